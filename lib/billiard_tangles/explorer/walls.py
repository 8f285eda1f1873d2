"""The wall's fields on the page: which there are, what stands in them, and the table they make."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from billiard_tangles.explorer.limits import MAX_CONSTANTS, MAX_FILE_BYTES
from billiard_tangles.explorer.scene import Part
from billiard_tangles.support.text import decoded
from billiard_tangles.table import Table, table_with
from billiard_tangles.walls.description import FORMS, FORMULA_KEYS, KEYS, POINTS, Form, Key
from billiard_tangles.walls.forms import check_wall, wall_of
from billiard_tangles.walls.formulas.notation import is_symbol
from billiard_tangles.walls.formulas.parser import ANGLE
from billiard_tangles.walls.formulas.written import has_variable, names_in
from billiard_tangles.walls.points.sources import points_of_text


def _fields(form: Form) -> list[Key]:
    """The keys that are typed as text. A file and the constants have controls of their own."""
    return [key for key in form.keys if key.kind not in ("points", "constants")]


def _for_the_page(form: Form) -> dict[str, Any]:
    keys = _fields(form)
    return {
        "name": form.title,
        "tags": [key.name for key in form.own_keys],
        "fields": {key.name: key.label or key.name for key in keys if not key.rare},
        "rare": {key.name: key.label or key.name for key in keys if key.rare},
        "example": {key.name: key.example for key in keys if key.example},
        "variable": form.variable,
        "hasFile": form == POINTS,
    }


PAGE_FORMS = [_for_the_page(form) for form in FORMS]

_FIELD_NAMES = [key.name for form in FORMS for key in _fields(form)]

Value = Annotated[str, Field(max_length=1_000)]

MAX_FILE_NAME = 255  # as on the usual file systems
# In another form's formula, these are more likely slips than constants.
_COORDINATES = ("r", "x", "y", "z")


class PointFile(Part):
    """A file's `content` in base 64, or the `digest` of points that the server's config names."""

    name: Annotated[str, Field(max_length=MAX_FILE_NAME)]
    content: str | None = None
    digest: str = ""


class WallFields(Part):
    """Arguments of `Table`, as typed. A constant with an empty value has yet to be given one."""

    texts: dict[Literal[*_FIELD_NAMES], str]  # type: ignore[valid-type]
    points: PointFile | None = None
    constants: dict[str, Value] = Field(default_factory=dict, max_length=MAX_CONSTANTS)

    @property
    def values(self) -> dict[str, str]:
        return {name: text.strip() for name, text in self.constants.items() if text.strip()}


@dataclass(frozen=True)
class TypedTable:
    """A table, and the arguments of `Table` that make it.

    They have `allow_nonconvex` only if the wall needs it. Their `points` are a mapping of the
    `file`'s name and the `values` in it.
    """

    table: Table
    arguments: dict[str, Any]


def outline_of(fields: WallFields) -> dict[str, Any]:
    """What the page must know of the formulas, even if they make no table."""
    formulas = {key: text for key, text in fields.texts.items() if key in FORMULA_KEYS}
    held = list(fields.values)
    if set(names_in(formulas, held)) != set(held):
        # A letter that was typed on the way to a word must not split it, as a would split amp.
        held = [name for name in held if not is_symbol(name) or name.lower() in ANGLE]
    names = names_in(formulas, held)
    if len(names) > MAX_CONSTANTS:
        raise ValueError(f"a wall may have {MAX_CONSTANTS} constants here: write in some values")
    return {
        "names": [{"name": n, "isSymbol": is_symbol(n) and n not in _COORDINATES} for n in names],
        "hasVariable": not formulas or has_variable(formulas, held),
    }


def typed_table(fields: WallFields, known_points: Mapping[str, Any]) -> TypedTable:
    """A dent is accepted, since the page shows whether the wall is convex."""
    read = {key: _argument(key, text) for key, text in fields.texts.items()}
    arguments: dict[str, Any] = {key: value for key, value in read.items() if value is not None}
    if fields.points:
        arguments["points"] = _points(fields.points, arguments.pop("columns", None), known_points)
    if fields.values:
        arguments["constants"] = fields.values
    wall = wall_of(arguments)
    check_wall(wall, allow_nonconvex=True)
    arguments |= {"allow_nonconvex": True} if wall.dented else {}
    return TypedTable(table_with(wall, wall.dented), arguments)


def texts_of(description: Mapping[str, Any]) -> dict[str, str]:
    """What to type for that wall. A list of zeros is left out, as are the columns of points."""
    texts = {}
    for name, key in KEYS.items():
        value = description.get(name)
        if key.kind in ("harmonics", "pair") and set(value or ()) - {"0"}:
            texts[name] = ", ".join(value or ())
        elif key.kind in ("formula", "real", "positive") and value is not None:
            texts[name] = str(value)
    return texts


def _argument(key: str, text: str) -> Any:
    kind = KEYS[key].kind
    if kind == "formula":
        return text
    if not text.strip():
        return None
    if kind == "columns":
        return _columns(text)
    if kind in ("harmonics", "pair"):
        return _entries(key, text.replace("−", "-"))
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise ValueError(
            f"{key}: write the {key} as a number with a decimal point, such as 0.001 or 1e-6"
        ) from None


def _columns(text: str) -> list[str | int]:
    """Two names, or two numbers from 0. A name with a space needs the comma."""
    names = re.split(r"[,;]" if re.search(r"[,;]", text) else r"\s+", text.strip())
    if len(names) != 2:
        raise ValueError("columns: name the columns of x and y, as in R, Z, or count them: 0, 1")
    return [int(name) if name.strip().isdecimal() else name.strip(" \"'") for name in names]


def _entries(key: str, text: str) -> list[str]:
    """The numbers of a list, which may stand in brackets."""
    # A comma between digits parts two numbers only where all are so parted, and one has a point.
    is_mixed = re.search(r"\d(\s+|,\s+|\s*;\s*)-?\d", text)
    if re.search(r"\d,\d", text) and (is_mixed or "." not in text or re.search(r",0\d", text)):
        raise ValueError(
            f"{key}: write decimals with a point, as in 1.05, and put a space after each comma"
        )
    return re.split(r"\s*[,;]\s*|\s+", text.strip("[]() \t,;"))


def _points(file: PointFile, columns: list[str | int] | None, known: Mapping[str, Any]) -> Any:
    if file.content is None:
        if file.digest not in known:
            raise ValueError(
                f"points: this view needs the file {file.name!r}, from a config that the explorer "
                "was not started with. Load the file here, or start it with that config"
            )
        if columns:
            raise ValueError(
                "columns: the config chose these. To choose others, load the file here"
            )
        return known[file.digest]
    content = base64.b64decode(file.content, validate=True)
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"points: a file may have at most {MAX_FILE_BYTES:,} bytes here")
    return points_of_text(decoded(content), file.name, columns)
