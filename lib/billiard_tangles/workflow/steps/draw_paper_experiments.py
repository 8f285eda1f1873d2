"""Draws the two experiments that the paper gives in words, and the coverage of the seas."""

from pathlib import Path

from billiard_tangles.errors import ComputationError
from billiard_tangles.paper.datasets import load_coverage
from billiard_tangles.paper.figures import experiments
from billiard_tangles.paper.figures.phase_space import Scene
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset


def run(
    *,
    study: Path,
    amplified_portrait: Path,
    amplified_manifolds: Path,
    seas: list[Path],
    convergence: list[Path],
    amplified: list[Path],
    coverage: list[Path],
) -> None:
    with saved_figure(*convergence, height=2.9) as figure:
        experiments.draw_convergence(figure, read_dataset(study))
    with saved_figure(*amplified, height=3.4) as figure, reason_shown(figure):
        scene = Scene("C", read_dataset(amplified_portrait), load_manifolds(amplified_manifolds))
        experiments.draw_amplified(figure, scene)
    with saved_figure(*coverage, height=3) as figure, reason_shown(figure):
        found, reasons = load_coverage(seas)
        if not found:
            raise ComputationError("; ".join(dict.fromkeys(reasons.values())))
        experiments.draw_coverage(figure, found)
