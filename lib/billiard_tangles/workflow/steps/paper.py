"""Computes the single numbers by which the paper's statements are judged."""

import json
import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from billiard_tangles.errors import ANSWERS
from billiard_tangles.manifolds.growth import SaddleManifolds
from billiard_tangles.paper import formulas, measurements
from billiard_tangles.paper.datasets import save_data
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.table import table_of

logger = logging.getLogger(__name__)


def run(
    *,
    panels: list[Path],
    ellipse_portrait: Path,
    amplified_manifolds: Path,
    numbers: Path,
    tables: dict[str, dict[str, Any]],
) -> None:
    shapes = {name: table_of(spec) for name, spec in tables.items()}
    files = {path.stem: path for path in panels}

    def panel(name: str) -> SaddleManifolds:
        return load_manifolds(files[name])

    def crossings(name: str) -> formulas.Numbers:
        return measurements.local_crossings(name, panel(name))

    tasks: dict[str, Callable[[], formulas.Numbers]] = {
        "shapes": lambda: measurements.shapes(shapes),
        "circle": formulas.circle_law,
        "area": lambda: formulas.area_law(shapes["E"]),
        "columns": lambda: formulas.column_order(shapes["A"]),
        "frequencies": lambda: measurements.frequencies(shapes["A"]),
        "orbit length": lambda: measurements.orbit_length(shapes),
        "solver": lambda: measurements.solver_failures(shapes),
        "ellipse": lambda: measurements.ellipse_chaos(read_dataset(ellipse_portrait)),
        "shooting": lambda: measurements.rough_guess(shapes["E"]),
        "derivative": lambda: formulas.eigenvalue_derivative(panel("fig11").local["stable"]),
        "mu": lambda: formulas.unstable_equation(panel("fig11").local["unstable"]),
        "scale": lambda: formulas.scale_convention(list(panel("fig12").local.values())),
        "splitting": lambda: measurements.splitting(panel("fig09").orbit),
        "enlargement": lambda: measurements.enlargement(shapes["C"]),
        "amplified table": lambda: measurements.amplified(load_manifolds(amplified_manifolds)),
        **{name: partial(crossings, name) for name in files if name.startswith(("fig13", "fig14"))},
    }
    data, failures = xr.Dataset(), {}
    for name, task in tasks.items():
        try:
            data.update(task())
        except ANSWERS as error:
            logger.warning("%s lacks its numbers on %s: %s", numbers, name, error)
            failures[name] = str(error)
    save_data(data.assign_attrs(failures=json.dumps(failures)), numbers, None, tables=tables)
