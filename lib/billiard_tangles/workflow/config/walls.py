"""The keys that describe a wall, which tables and sweeps share."""

import numbers
import os
import re
from collections.abc import Iterator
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

from billiard_tangles.support import limits
from billiard_tangles.walls.description import FORMULA_KEYS
from billiard_tangles.workflow.config.fields import Coefficient, Misplaced, Positive, Real, Section

_KEYS = (
    *FORMULA_KEYS,
    "points",
    "columns",
    "noise",
    "constants",
    "centre",
    "tolerance",
    "parameter",
    "table",
    "perturbation",
)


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


Harmonics = Annotated[list[Coefficient], Field(max_length=limits.MAX_HARMONICS)]
FormulaText = Annotated[str, BeforeValidator(_formula)]
Column = Annotated[str | int, BeforeValidator(_column)]
PointSource = Annotated[Any, BeforeValidator(_points)]


class CoefficientSettings(Section):
    """Entry k of a list multiplies the cosine or sine of 2πkθ, from k = 1."""

    advice: ClassVar[dict[str, str]] = {
        r"(?i)(r|rho|ρ|radius|radial|radii)(_?(cos|sin|phi|theta)\w*|\(.*\))?": (
            "give a radius as a formula under 'polar', such as 1 + 0.08*cos(2*phi)"
        ),
        r"(?i)h(_?(cos|sin)\w*|\(.*\))?": "give a support function as a formula under 'support'",
    }

    x_cos: Harmonics = Field(default_factory=list)
    x_sin: Harmonics = Field(default_factory=list)
    y_cos: Harmonics = Field(default_factory=list)
    y_sin: Harmonics = Field(default_factory=list)
    centre: list[Coefficient] = Field(default_factory=lambda: [0, 0])


_FIELDS: dict[str, Any] = dict.fromkeys(FORMULA_KEYS, (FormulaText | None, None))
_FormulaKeys: Any = create_model("_FormulaKeys", __base__=Section, **_FIELDS)


class FormulaSettings(_FormulaKeys):
    """The forms that are formulas, and the options that every form takes."""

    advice: ClassVar[dict[str, str]] = CoefficientSettings.advice

    constants: dict[str, FormulaText] | None = None
    tolerance: Positive | None = None
    allow_nonconvex: bool = False


@contextmanager
def faults_at_their_keys() -> Iterator[None]:
    """The library opens a message with the argument at fault, and a config gives its line."""
    try:
        yield
    except ValueError as error:
        key, _, cause = str(error).partition(": ")
        if key in _KEYS:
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
