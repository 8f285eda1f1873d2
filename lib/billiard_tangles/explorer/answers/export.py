"""A view as a file."""

from collections.abc import Iterator
from typing import Literal

import xarray as xr

from billiard_tangles.explorer.answers.chaos import grid_ladder, settled_portrait
from billiard_tangles.explorer.answers.question import Answer, Question
from billiard_tangles.explorer.exports.files import Format, export
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable


class Export(Question):
    kind: Literal["export"]
    lane = "worker"
    format: Format
    view: View
    _portrait: xr.Dataset | None = None

    def pack(self, typed: TypedTable) -> None:
        self._portrait = settled_portrait(typed, self.view.grid)

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        grid = self.view.grid
        columns, rows = grid_ladder(typed.table, grid.columns, grid.rows)[-1]
        shown = grid.model_copy(update={"columns": columns, "rows": rows})
        view = self.view.model_copy(update={"grid": shown})
        file = export(typed, view, self.format, self._portrait)
        yield {"name": file.name, "mediaType": file.media_type, "content": file.content}
