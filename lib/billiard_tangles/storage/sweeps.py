"""A sweep on disk. docs/sweeps.md describes the file."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from billiard_tangles.errors import Unsuitable
from billiard_tangles.family import Family, member_wall
from billiard_tangles.storage.netcdf import write_netcdf
from billiard_tangles.storage.sweep_stages import STAGES
from billiard_tangles.support.arrays import Floats
from billiard_tangles.walls.coefficients import NAMES, as_float
from billiard_tangles.walls.description import LIST_KEYS
from billiard_tangles.walls.fourier import as_series


def sweep_dataset(
    spec: dict[str, Any],
    values: list[str],
    symbol: str,
    stages: Mapping[str, Mapping[str, dict[str, Any]]],
) -> xr.Dataset:
    """The members along `parameter`, with each stage's measurement of each value."""
    parameter = _along("parameter of the family", [float(value) for value in values])
    parameter.attrs["symbol"] = symbol
    variables = _table_variables(spec, values)
    for stage, measurements in stages.items():
        rows = [measurements[value] for value in values]
        for name, long_name in STAGES[stage].numbers.items():
            variables[name] = _along(long_name, [row.get(name, np.nan) for row in rows])
        texts = {"reason": f"why the stage {stage} gave NaN, or empty"} | STAGES[stage].texts
        for key, long_name in texts.items():
            name = f"{stage}_reason" if key == "reason" else key
            variables[name] = _along(long_name, np.array([r.get(key, "") for r in rows], object))
    return xr.Dataset(variables, {"parameter": parameter})


def save_sweep(
    data: xr.Dataset, path: Path, spec: dict[str, Any], settings: dict[str, Any]
) -> None:
    family = spec
    if "perturbation" in spec:
        base, rate = spec["table"], spec["perturbation"]
        keys = [key for key in LIST_KEYS if key in (*NAMES, *base, *rate)]
        pairs = {k: [*zip_longest(base.get(k, ()), rate.get(k, ()), fillvalue="0")] for k in keys}
        family = pairs | {key: spec[key] for key in spec.keys() - {"table", "perturbation"}}
    write_netcdf(data, path, "sweep", None, settings | {"family": family})


def _table_variables(spec: dict[str, Any], values: list[str]) -> dict[str, xr.Variable]:
    family = Family(**spec)
    shapes, series, centres, errors = zip(
        *(_member(family, value) for value in values), strict=True
    )
    lists = np.zeros((len(values), max(map(len, series)), len(NAMES)))
    for row, harmonics in zip(lists, series, strict=True):
        row[: len(harmonics)] = harmonics
    lists[np.isnan(errors)] = np.nan
    variables = {
        "convex": _along(
            "whether the member is a strictly convex table", np.equal(shapes, "strict")
        ),
        "flat": _along("whether it is a convex table with a flat point", np.equal(shapes, "flat")),
        "fit_error": _along("distance of its series from its formula, in C^2", list(errors)),
    }
    for column, name in enumerate(NAMES):
        attributes = {"long_name": f"Fourier coefficients {name}, from the first harmonic"}
        variables[name] = xr.Variable(("parameter", "harmonic"), lists[..., column], attributes)
    for axis, constants in zip("xy", np.transpose(centres), strict=True):
        variables[f"centre_{axis}"] = _along(f"constant term of {axis}", constants)
    return variables


def _member(family: Family, value: str) -> tuple[str, Floats, list[float], float]:
    """Its convexity, harmonics, centre and fit_error, as far as it has them."""
    try:
        wall = member_wall(family, value)
    except Unsuitable:
        return "", np.zeros((1, len(NAMES))), [np.nan, np.nan], np.nan
    shape = ""
    with suppress(Unsuitable):
        shape = wall.convexity
    return shape, as_series(wall).harmonics, [*map(as_float, wall.centre)], wall.fit_error


def _along(long_name: str, values: Any) -> xr.Variable:
    return xr.Variable("parameter", values, {"long_name": long_name})
