"""Steps that compute what only the paper needs."""

import json
import logging
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import xarray as xr

from billiard_tangles.errors import ANSWERS
from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.paper import flag, formulas, measurements, solver
from billiard_tangles.paper.coverage import sea_coverage
from billiard_tangles.paper.datasets import described, save_data
from billiard_tangles.paper.tables import amplified_table
from billiard_tangles.storage.manifolds import load_manifolds, save_manifolds
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.table import Table, table_of

PRINTED_GUESS = (0.25, 0.0)  # of the amplified table's period-2 saddle, in Section 5.1

logger = logging.getLogger(__name__)


def flag_portrait(*, portrait: Path, table: Table, sampling: dict[str, Any]) -> None:
    save_data(flag.flag_portrait(table, **sampling), portrait, table, **sampling)


def trace_examples(
    *, on_ellipse: Path, on_table: Path, portrait: Path, table: Table, sampling: dict[str, Any]
) -> None:
    for shape, path in ((table.ellipse, on_ellipse), (table, on_table)):
        save_data(flag.example_orbits(shape), path, shape)
    flag_portrait(portrait=portrait, table=table.ellipse, sampling=sampling)


def grow_panel(
    *, saddle: Path, panel: Path, table: Table, changes: dict[str, Any], growth: dict[str, Any]
) -> None:
    stored = load_manifolds(saddle)
    options = {
        "order": stored.local["unstable"].order,
        "bounces": stored.curves["unstable"].attrs["requested_bounces"],
        **{f"scale_{kind}": chart.scale for kind, chart in stored.local.items()},
    }
    save_manifolds(saddle_manifolds(stored.orbit, **(options | changes), **growth), panel)


def sample_close_up(*, panel: Path, close_up: Path, table: Table, sampling: dict[str, Any]) -> None:
    saddle = load_manifolds(panel)
    window = flag.TANGLE_WINDOW if panel.stem == "fig15" else flag.arcs_window(saddle)
    save_data(flag.close_up(saddle, window, **sampling), close_up, table, **sampling)


def study_convergence(*, study: Path) -> None:
    limits = {"max_newton_steps": solver.MAX_NEWTON_STEPS, "step_tolerance": solver.STEP_TOLERANCE}
    save_data(solver.study_convergence(), study, None, **limits)


def amplify_table(
    *,
    portrait: Path,
    manifolds: Path,
    table: Table,
    sampling: dict[str, Any],
    growth: dict[str, Any],
) -> None:
    amplified = amplified_table(table)
    flag_portrait(portrait=portrait, table=amplified, sampling=sampling)
    orbit = refine_orbit(amplified, *PRINTED_GUESS, 2)
    save_manifolds(saddle_manifolds(orbit, **growth), manifolds)


def measure_coverage(
    *, portrait: Path, saddle: Path, coverage: Path, table: Table, limits: dict[str, int]
) -> None:
    stored = load_manifolds(saddle)
    data = sea_coverage(read_dataset(portrait), list(stored.local.values()), **limits)
    drawn = min(limits["bounces"], *(curve.attrs["bounces"] for curve in stored.curves.values()))
    data["drawn"] = described("bounces that the paper's figures show", drawn)
    save_data(data, coverage, table, **limits)


def measure_claims(
    *,
    panels: list[Path],
    tangle: Path,
    ellipse_portrait: Path,
    amplified_manifolds: Path,
    numbers: Path,
    tables: dict[str, dict[str, Any]],
) -> None:
    """A measurement that has no answer leaves its reason, and costs no other its numbers."""
    shapes = {name: table_of(spec) for name, spec in tables.items()}
    files = {path.stem: path for path in panels}

    @cache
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
        "splitting": lambda: measurements.splitting(read_dataset(tangle)),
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
