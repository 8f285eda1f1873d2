"""Collects the measurements of a sweep's members in one NetCDF file."""

import json
import logging
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from billiard_tangles.steps.members import Family, convex_member, member_coefficients
from billiard_tangles.storage.netcdf import write_netcdf

logger = logging.getLogger(__name__)

# The long names of each stage's numbers.
NUMBERS = {
    "phase_space": {"chaotic_share": "chaotic share of the area in (arclength, r)"},
    "multiplier": {"multiplier": "larger multiplier of the longest period-2 orbit"},
    "tangles": {
        "lobe_area": "area in (arclength, r) of that orbit's largest primary lobe",
        "lobe_area_error": "estimated error of lobe_area",
    },
    "proofs": {"entropy_lower_bound": "proved lower bound on topological entropy per bounce"},
}


def run(
    *, parts: list[Path], sweep: Path, family: Family, values: list[str], settings: dict[str, Any]
) -> None:
    parameter = _along("parameter of the family", [float(value) for value in values])
    parameter.attrs["symbol"] = settings["parameter"]
    variables = _table_variables(family, values)
    for stage in settings["stages"]:
        measurements: dict[str, Any] = {}
        for part in parts:
            if part.name.startswith(stage):
                measurements |= json.loads(part.read_text())
        variables |= _stage_variables(stage, [measurements[value] for value in values])
    data = xr.Dataset(variables, {"parameter": parameter})
    write_netcdf(data, sweep, "sweep", None, settings | {"family": family})
    if skipped := int((~data["convex"]).sum()):
        logger.warning("%s: %d of %d members are not convex tables", sweep, skipped, len(values))


def _table_variables(family: Family, values: list[str]) -> dict[str, xr.Variable]:
    convex = [_is_convex(family, value) for value in values]
    variables = {"convex": _along("whether the member is a strictly convex table", convex)}
    members = [member_coefficients(family, value) for value in values]
    lists = np.array([list(zip_longest(*each.values(), fillvalue=0)) for each in members], float)
    for column, name in enumerate(family):
        attributes = {"long_name": f"Fourier coefficients {name}, from the first harmonic"}
        variables[name] = xr.Variable(("parameter", "harmonic"), lists[..., column], attributes)
    return variables


def _is_convex(family: Family, value: str) -> bool:
    try:
        return convex_member(family, value).convex
    except ValueError:
        return False


def _stage_variables(stage: str, measurements: list[dict[str, Any]]) -> dict[str, xr.Variable]:
    texts = {f"{stage}_reason": ("reason", f"why the stage {stage} gave NaN, or empty")}
    if stage == "proofs":
        texts["certificate"] = ("certificate", "path of the certificate from this file's folder")
    numbers = {
        name: _along(long_name, [each.get(name, np.nan) for each in measurements])
        for name, long_name in NUMBERS[stage].items()
    }
    return numbers | {
        name: _along(long_name, np.array([each.get(key, "") for each in measurements], object))
        for name, (key, long_name) in texts.items()
    }


def _along(long_name: str, values: Any) -> xr.Variable:
    return xr.Variable("parameter", values, {"long_name": long_name})
