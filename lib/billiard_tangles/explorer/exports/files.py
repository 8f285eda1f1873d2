"""Each export, as a file that the browser saves."""

from typing import Literal, NamedTuple

from billiard_tangles.explorer.view import View
from billiard_tangles.explorer.walls import TypedTable

Format = Literal["pdf", "png", "data", "config", "python"]


class File(NamedTuple):
    name: str
    media_type: str
    content: bytes


def export(typed: TypedTable, view: View, format: Format) -> File:
    raise NotImplementedError
