"""A sweep on disk. docs/sweeps.md describes the file."""

from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from billiard_tangles.storage.netcdf import write_netcdf
from billiard_tangles.sweeps.members import Family, Measurement, is_convex, member_coefficients
from billiard_tangles.sweeps.stages import STAGES

KIND = "sweep"


def sweep_dataset(
    family: Family, values: list[str], symbol: str, stages: Mapping[str, Mapping[str, Measurement]]
) -> xr.Dataset:
    """The members along `parameter`, with each stage's measurement of each value."""
    parameter = _along("parameter of the family", [float(value) for value in values])
    parameter.attrs["symbol"] = symbol
    variables = _table_variables(family, values)
    for stage, measurements in stages.items():
        variables |= _stage_variables(stage, [measurements[value] for value in values])
    return xr.Dataset(variables, {"parameter": parameter})


def save_sweep(data: xr.Dataset, path: Path, family: Family, settings: dict[str, Any]) -> None:
    write_netcdf(data, path, KIND, None, settings | {"family": family})


def _table_variables(family: Family, values: list[str]) -> dict[str, xr.Variable]:
    convex = [is_convex(family, value) for value in values]
    variables = {"convex": _along("whether the member is a strictly convex table", convex)}
    members = [member_coefficients(family, value) for value in values]
    lists = np.array([list(zip_longest(*each.values(), fillvalue=0)) for each in members], float)
    for column, name in enumerate(family):
        attributes = {"long_name": f"Fourier coefficients {name}, from the first harmonic"}
        variables[name] = xr.Variable(("parameter", "harmonic"), lists[..., column], attributes)
    return variables


def _stage_variables(stage: str, measurements: list[Measurement]) -> dict[str, xr.Variable]:
    def texts(key: str, long_name: str) -> xr.Variable:
        return _along(long_name, np.array([each.get(key, "") for each in measurements], object))

    return {
        **{
            name: _along(long_name, [each.get(name, np.nan) for each in measurements])
            for name, long_name in STAGES[stage].numbers.items()
        },
        f"{stage}_reason": texts("reason", f"why the stage {stage} gave NaN, or empty"),
        **{name: texts(name, long_name) for name, long_name in STAGES[stage].texts.items()},
    }


def _along(long_name: str, values: Any) -> xr.Variable:
    return xr.Variable("parameter", values, {"long_name": long_name})
