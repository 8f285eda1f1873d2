"""Runs the paper's solver beside ours on the ε family."""

from pathlib import Path

from billiard_tangles.paper.datasets import save_data
from billiard_tangles.paper.solver import MAX_NEWTON_STEPS, STEP_TOLERANCE, study_convergence


def run(*, study: Path) -> None:
    limits = {"max_newton_steps": MAX_NEWTON_STEPS, "step_tolerance": STEP_TOLERANCE}
    save_data(study_convergence(), study, None, **limits)
