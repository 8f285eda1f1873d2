"""A wall's keys in a config. `walls/description.py` lists them, and here each kind has its type."""

import numbers
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    create_model,
)

from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.description import (
    COEFFICIENTS,
    FAMILY_FORMS,
    FORMS,
    KEYS,
    Form,
    Kind,
    keys_of,
)
from billiard_tangles.workflow.config.fields import Coefficient, Misplaced, Positive, Real, Section

# The keys of one form give way to a later document's of another.
RIVAL_FORMS = [{key.name for key in form.own_keys} for form in dict.fromkeys(FORMS + FAMILY_FORMS)]


class PointsPath(NamedTuple):
    """A path as a config has it, and the folder that it is relative to."""

    name: str
    folder: Path


def _formula(value: Any) -> Any:
    if isinstance(value, list | dict):
        raise ValueError("expected a formula; put it in quotes if it starts with a bracket")
    return str(value) if isinstance(value, numbers.Real) else value


def _column(value: Any) -> Any:
    """A config's scalars are all text, so digits stand for a column's number."""
    return int(value) if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,9}", value) else value


def _points(value: Any, info: ValidationInfo) -> Any:
    """A job gets the points themselves, so it runs again exactly when they change."""
    if isinstance(value, PointsPath):
        from billiard_tangles.walls.points.sources import points_of_file

        path = value.folder / os.path.expanduser(value.name)  # noqa: PTH111
        return points_of_file(path, info.data.get("columns"))
    try:
        return TypeAdapter(list[list[Real]]).validate_python(value)
    except ValidationError:
        raise ValueError("expected the path of a file, or a list of pairs [x, y]") from None


_Formula = Annotated[str, BeforeValidator(_formula)]
_TYPES: dict[Kind, Any] = {
    "formula": _Formula,
    "harmonics": Annotated[list[Coefficient], Field(max_length=MAX_HARMONICS)],
    "pair": list[Coefficient],
    "points": Annotated[Any, BeforeValidator(_points)],
    "columns": list[Annotated[str | int, BeforeValidator(_column)]],
    "real": Real,
    "positive": Positive,
    "constants": dict[str, _Formula],
}


class _WallSection(Section):
    advice: ClassVar[dict[str, str]] = {
        r"(?i)(r|rho|ρ|radius|radial|radii)(_?(cos|sin|phi|theta)\w*|\(.*\))?": (
            "give a radius as a formula under 'polar', such as 1 + 0.08*cos(2*phi)"
        ),
        r"(?i)h(_?(cos|sin)\w*|\(.*\))?": "give a support function as a formula under 'support'",
    }


def _section(name: str, forms: Sequence[Form], **more: Any) -> Any:
    """A section with every key of these forms. The library checks that they make one wall."""
    # The points come last, since they are read by their columns.
    keys = sorted(keys_of(forms).values(), key=lambda key: key.kind == "points")
    fields: dict[str, Any] = {key.name: (_TYPES[key.kind] | None, None) for key in keys}
    return create_model(name, __base__=_WallSection, __module__=__name__, **fields, **more)


CoefficientSettings = _TYPES["lists"] = _section("CoefficientSettings", [COEFFICIENTS])
WallSettings = _section("WallSettings", FORMS, allow_nonconvex=(bool, False))
FamilySettings = _section("FamilySettings", FAMILY_FORMS, allow_nonconvex=(bool, False))


@contextmanager
def faults_at_their_keys() -> Iterator[None]:
    """The library opens a message with the argument at fault, and a config gives its line."""
    try:
        yield
    except ValueError as error:
        key, _, cause = str(error).partition(": ")
        if key in (*KEYS, "parameter"):
            raise Misplaced(cause, key) from None
        raise


def with_points_located(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """One document's values, with each path of points tied to that document's folder."""
    if not isinstance(tables := values.get("tables"), dict):
        return values

    def located(table: Any) -> Any:
        has_path = isinstance(table, dict) and isinstance(table.get("points"), str)
        return table | {"points": PointsPath(table["points"], folder)} if has_path else table

    return values | {"tables": {name: located(table) for name, table in tables.items()}}
