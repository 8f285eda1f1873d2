"""Steps that compute what only the paper needs."""

import json
import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from billiard_tangles.errors import ANSWERS
from billiard_tangles.manifolds.growth import SaddleManifolds, saddle_manifolds
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.paper import formulas, measurements
from billiard_tangles.paper.coverage import sea_coverage
from billiard_tangles.paper.datasets import described, save_data
from billiard_tangles.paper.flag import (
    TANGLE_WINDOW,
    arcs_window,
    close_up,
    example_orbits,
)
from billiard_tangles.paper.flag import flag_portrait as flagged
from billiard_tangles.paper.solver import MAX_NEWTON_STEPS, STEP_TOLERANCE
from billiard_tangles.paper.solver import study_convergence as convergence_study
from billiard_tangles.paper.tables import amplified_table
from billiard_tangles.storage.manifolds import load_manifolds, save_manifolds
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.table import Table, table_of
from billiard_tangles.workflow.steps.failures import reason_stored

PRINTED_GUESS = (0.25, 0.0)

logger = logging.getLogger(__name__)


def measure_claims(
    *,
    panels: list[Path],
    ellipse_portrait: Path,
    amplified_manifolds: Path,
    numbers: Path,
    tables: dict[str, dict[str, Any]],
) -> None:
    """Computes the single numbers by which the paper's statements are judged."""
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


def flag_portrait(*, portrait: Path, table: Table, sampling: dict[str, Any]) -> None:
    """Samples the paper's flag over a table's phase space, for the paper's figures."""
    save_data(flagged(table, **sampling), portrait, table, **sampling)


def trace_examples(
    *,
    on_ellipse: Path,
    on_table: Path,
    portrait: Path,
    table: Table,
    sampling: dict[str, Any],
) -> None:
    """Computes what Figure 1 needs beyond Table A's portrait."""
    for shape, path in ((table.ellipse, on_ellipse), (table, on_table)):
        save_data(example_orbits(shape), path, shape)
    save_data(flagged(table.ellipse, **sampling), portrait, table.ellipse, **sampling)


def grow_panels(
    *,
    saddles: list[Path],
    panels: list[Path],
    tables: list[dict[str, Any]],
    changes: list[dict[str, Any]],
    growth: dict[str, Any],
) -> None:
    """Grows the manifolds of Figures 9 to 15, from the stored saddles that they vary."""
    for source, path, table, change in zip(saddles, panels, tables, changes, strict=True):
        with reason_stored(path, table_of(table)):
            saddle = load_manifolds(source)
            options = {
                "order": saddle.local["unstable"].order,
                "bounces": saddle.curves["unstable"].attrs["requested_bounces"],
                **{f"scale_{kind}": chart.scale for kind, chart in saddle.local.items()},
            }
            save_manifolds(saddle_manifolds(saddle.orbit, **(options | change), **growth), path)


def sample_close_ups(
    *,
    panels: list[Path],
    close_ups: list[Path],
    tables: list[dict[str, Any]],
    sampling: dict[str, Any],
) -> None:
    """Samples the phase space finely where Figures 12, 13 and 15 enlarge it."""
    for panel, path, spec in zip(panels, close_ups, tables, strict=True):
        table = table_of(spec)
        with reason_stored(path, table):
            saddle = load_manifolds(panel)
            window = TANGLE_WINDOW if panel.stem == "fig15" else arcs_window(saddle)
            save_data(close_up(saddle, window, **sampling), path, table, **sampling)


def study_convergence(*, study: Path) -> None:
    """Runs the paper's solver beside ours on the ε family."""
    limits = {"max_newton_steps": MAX_NEWTON_STEPS, "step_tolerance": STEP_TOLERANCE}
    save_data(convergence_study(), study, None, **limits)


def amplify_table(
    *,
    portrait: Path,
    manifolds: Path,
    table: Table,
    sampling: dict[str, Any],
    growth: dict[str, Any],
) -> None:
    """The portrait and the period-2 manifolds of a table with its perturbation enlarged."""
    with reason_stored(portrait, table):
        amplified = amplified_table(table)
        save_data(flagged(amplified, **sampling), portrait, amplified, **sampling)
    with reason_stored(manifolds, table):
        orbit = refine_orbit(amplified_table(table), *PRINTED_GUESS, 2)
        save_manifolds(saddle_manifolds(orbit, **growth), manifolds)


def measure_coverage(
    *,
    portraits: list[Path],
    saddles: list[Path],
    coverage: list[Path],
    tables: list[dict[str, Any]],
    limits: dict[str, int],
) -> None:
    """Measures how much of its chaotic sea each table's period-2 tangle fills."""
    for portrait, source, path, spec in zip(portraits, saddles, coverage, tables, strict=True):
        table = table_of(spec)
        with reason_stored(path, table):
            saddle = load_manifolds(source)
            data = sea_coverage(read_dataset(portrait), list(saddle.local.values()), **limits)
            drawn = min(limits["bounces"], *(c.attrs["bounces"] for c in saddle.curves.values()))
            data["drawn"] = described("bounces that the paper's figures show", drawn)
            save_data(data, path, table, **limits)
