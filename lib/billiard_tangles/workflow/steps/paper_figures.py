"""Steps that draw the paper's figures."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.paper.datasets import load_coverage
from billiard_tangles.paper.figures import experiments, phase_space, shapes
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.table import table_of


def draw_paper_manifolds(
    *,
    panels: list[Path],
    portraits: list[Path],
    close_ups: list[Path],
    names: list[str],
    **figures: list[Path],
) -> None:
    """`names` and `portraits` are those of each panel's table, in the order of `panels`."""
    files = {each[0].stem: each for each in zip(panels, names, portraits, strict=True)}
    background = cache(read_dataset)
    near12, near13, near15 = close_ups

    def scene(name: str) -> phase_space.Scene:
        panel, table, portrait = files[name]
        return phase_space.Scene(table, background(portrait), load_manifolds(panel))

    @contextmanager
    def page(name: str, height: float) -> Iterator[Figure]:
        with saved_figure(*figures[name], height=height) as figure, reason_shown(figure):
            yield figure

    for name in ("fig09", "fig10", "fig11"):
        with page(name, 3.4) as figure:
            phase_space.draw_local_and_global(figure, scene(name))
    with page("fig12", 2.8) as figure:
        phase_space.draw_decay(figure, scene("fig12"), read_dataset(near12))
    with page("fig13", 6.4) as figure:
        phase_space.draw_orders(
            figure, [scene(f"fig13{part}") for part in "abc"], read_dataset(near13)
        )
    with page("fig14", 6) as figure:
        phase_space.draw_orders(figure, [scene(f"fig14{part}") for part in "ab"], None)
    with page("fig15", 4.2) as figure:
        phase_space.draw_tangle(figure, scene("fig15"), read_dataset(near15))


def draw_paper_shapes(
    *,
    fig05: list[Path],
    fig06: list[Path],
    fig07: list[Path],
    fig08: list[Path],
    fig16: list[Path],
    tables: dict[str, dict[str, Any]],
) -> None:
    """Draws the paper's figures that need no dynamics: 5 to 8, and 16."""
    with saved_figure(*fig05, height=2.65) as figure:
        shapes.draw_tables(figure, {name: table_of(spec) for name, spec in tables.items()})
    with saved_figure(*fig06, height=2.9) as figure:
        shapes.draw_family(figure)
    with saved_figure(*fig07, height=3.4) as figure:
        shapes.draw_notation(figure)
    with saved_figure(*fig08, height=3.2, width=3.4) as figure:
        shapes.draw_reflection(figure)
    with saved_figure(*fig16, height=2.9) as figure:
        shapes.draw_modified_guess(figure)


def draw_paper_portraits(
    *,
    portraits: list[Path],
    saddles: list[Path],
    on_ellipse: Path,
    on_table: Path,
    ellipse_portrait: Path,
    fig01: list[Path],
    fig02: list[Path],
    fig03: list[Path],
    fig04: list[Path],
    names: list[str],
    owners: list[str],
) -> None:
    """`names` has the table of each portrait, and `owners` that of each saddle."""
    portrait_of = dict(zip(names, portraits, strict=True))

    def panel(name: str) -> tuple[xr.Dataset, list[SaddleManifolds]]:
        found = []
        for owner, path in zip(owners, saddles, strict=True):
            # The title counts the saddles that are drawn, and the appendix says why one is not.
            with suppress(ComputationError):
                if owner == name:
                    found.append(load_manifolds(path))
        return read_dataset(portrait_of[name]), found

    with saved_figure(*fig01, height=4.4) as figure, reason_shown(figure):
        ellipse = read_dataset(on_ellipse), read_dataset(ellipse_portrait)
        table = read_dataset(on_table), read_dataset(portrait_of["A"])
        phase_space.draw_examples(figure, {"Ellipse": ellipse, "Table A": table})
    for paths, shown, height in ((fig02, "A", 5.2), (fig03, "BC", 9), (fig04, "DE", 9)):
        with saved_figure(*paths, height=height) as figure, reason_shown(figure):
            phase_space.draw_tangles(figure, {name: panel(name) for name in shown})


def draw_paper_experiments(
    *,
    study: Path,
    amplified_portrait: Path,
    amplified_manifolds: Path,
    seas: list[Path],
    convergence: list[Path],
    amplified: list[Path],
    coverage: list[Path],
) -> None:
    """Draws the two experiments that the paper gives in words, and the coverage of the seas."""
    with saved_figure(*convergence, height=2.9) as figure:
        experiments.draw_convergence(figure, read_dataset(study))
    with saved_figure(*amplified, height=3.4) as figure, reason_shown(figure):
        scene = phase_space.Scene(
            "C", read_dataset(amplified_portrait), load_manifolds(amplified_manifolds)
        )
        experiments.draw_amplified(figure, scene)
    with saved_figure(*coverage, height=3) as figure, reason_shown(figure):
        found, reasons = load_coverage(seas)
        if not found:
            raise ComputationError("; ".join(dict.fromkeys(reasons.values())))
        experiments.draw_coverage(figure, found)
