"""Each export, as a file that the browser saves."""

from typing import Literal, NamedTuple

import xarray as xr

from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable

Format = Literal["pdf", "png", "data", "config", "python"]


class File(NamedTuple):
    name: str
    media_type: str
    content: bytes


def export(
    typed: TypedTable, view: View, format: Format, portrait: xr.Dataset | None = None
) -> File:
    """Each maker is imported when it is needed, so that text does not wait for Matplotlib."""
    match format:
        case "pdf" | "png":
            from billiard_tangles.explorer.exports.figure import figure_file

            media_type = "application/pdf" if format == "pdf" else "image/png"
            content = figure_file(typed, view, format, portrait)
            return File(f"billiard-view.{format}", media_type, content)
        case "data":
            from billiard_tangles.explorer.exports.archive import archive

            return File("billiard-data.zip", "application/zip", archive(typed, view, portrait))
        case "config":
            from billiard_tangles.explorer.exports.config import config

            return File("billiard-config.yaml", "application/yaml", config(typed, view).encode())
        case "python":
            from billiard_tangles.explorer.exports.script import script

            return File("billiard_view.py", "text/x-python", script(typed, view).encode())
    raise ValueError(f"the format must be pdf, png, data, config or python, not {format!r:.60}")
