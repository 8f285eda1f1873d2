"""The view as a figure for a paper."""

from pathlib import Path
from tempfile import TemporaryDirectory

import xarray as xr

from billiard_tangles.explorer.exports.plain import plain_view, title_of
from billiard_tangles.explorer.exports.portable.contents import contents_of
from billiard_tangles.explorer.exports.portable.drawing import PANEL_HEIGHT, draw
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.support.progress import stop_if_cancelled, warn


def figure_file(typed: TypedTable, view: View, suffix: str, portrait: xr.Dataset | None) -> bytes:
    shown = plain_view(view)
    contents = contents_of(typed.table, shown, portrait)
    for note in contents.notes:
        warn(note)
    with TemporaryDirectory() as folder:
        path = Path(folder, f"view.{suffix}")
        with saved_figure(path, height=PANEL_HEIGHT) as figure:
            draw(figure, contents, shown, title_of(typed))
            stop_if_cancelled()
        return path.read_bytes()
