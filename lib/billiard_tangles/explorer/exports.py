"""Each export of a view, as a file that the browser saves."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

import xarray as xr

from billiard_tangles.explorer.answers.chaos import grid_ladder, settled_portrait
from billiard_tangles.explorer.answers.question import Answer, Question
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.support.progress import stop_if_cancelled, warn
from billiard_tangles.view import Contents, ViewOptions, contents_of
from billiard_tangles.walls.description import FORMULA_KEYS, LIST_KEYS

Format = Literal["pdf", "png", "data", "config", "python"]

LONGEST_PART = 120  # of a title, in letters


class File(NamedTuple):
    name: str
    media_type: str
    content: bytes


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


def export(
    typed: TypedTable, view: View, format: Format, portrait: xr.Dataset | None = None
) -> File:
    """Each maker is imported when it is needed, so that the server starts sooner."""
    if format in ("config", "python"):
        from billiard_tangles.explorer.export_text import config, script

        if format == "config":
            return File("billiard-config.yaml", "application/yaml", config(typed, view).encode())
        text = script(typed, view, title_of(typed))
        return File("billiard_view.py", "text/x-python", text.encode())

    contents = contents_of(typed.table, ViewOptions(**view.options()), portrait)
    for note in contents.notes:
        warn(note)
    if format == "data":
        from billiard_tangles.explorer.archive import archive

        return File("billiard-data.zip", "application/zip", archive(contents))
    name = f"billiard-view.{format}"
    media_type = "application/pdf" if format == "pdf" else "image/png"
    return File(name, media_type, _figure(contents, title_of(typed), name))


def _figure(contents: Contents, title: str, name: str) -> bytes:
    from billiard_tangles.plot.explored import PANEL_HEIGHT, draw_view
    from billiard_tangles.plot.saving import saved_figure

    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        with saved_figure(path, height=PANEL_HEIGHT) as figure:
            draw_view(figure, contents, title)
            stop_if_cancelled()
        return path.read_bytes()


def title_of(typed: TypedTable) -> str:
    """The wall as it was typed, on one line of printable text."""
    arguments, table = typed.arguments, typed.table
    parts = [f"{key}: {arguments[key]}" for key in FORMULA_KEYS if key in arguments]
    parts += [f"{key}: [{', '.join(arguments[key])}]" for key in LIST_KEYS if key in arguments]
    if "points" in arguments:
        form = table.wall.form
        parts += [f"{form['count']:,} points" + f" from {form['points']}" * bool(form["points"])]
    parts += [f"{name} = {value}" for name, value in arguments.get("constants", {}).items()]
    if table.fit_error:
        parts += [f"fit error {table.fit_error:.2g}"]
    return "; ".join(map(_one_short_line, parts))


def _one_short_line(text: str) -> str:
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return line if len(line) <= LONGEST_PART else f"{line[:LONGEST_PART]}…"
