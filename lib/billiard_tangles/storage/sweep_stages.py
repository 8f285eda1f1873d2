"""The stages of a sweep. The config, the rules, the stored file and the figure follow these lists.

A `Stage` measures each member, and a `FamilyStage` the family as a whole.

No stage's step imports this module, so adding a stage recomputes no other.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from billiard_tangles.bifurcations.costs import diagram_megabytes, diagram_seconds
from billiard_tangles.bounce.costs import usual_bounce_seconds
from billiard_tangles.chaos.defaults import MEASURE_NAMES as MEASURES
from billiard_tangles.chaos.defaults import measure_megabytes, measured_bounces
from billiard_tangles.manifolds.costs import TANGLE_MB
from billiard_tangles.proofs.costs import (
    FAMILY_PROOF_MB,
    MANY_TRIALS,
    family_proof_seconds,
    proof_megabytes,
)
from billiard_tangles.transport.costs import breakup_seconds

# A batch of members is long beside the start-up of a job.
SECONDS_PER_BATCH = 50
# Rough costs of one member on one core. They size the batches and the requests, and no result.
MULTIPLIER_SECONDS, LOBE_SECONDS, PROOF_SECONDS, BOXES_A_SECOND = 0.1, 1, 3, 500
# A fitted member has a long series, so work in Arb on it is counted as this many fits.
FITS_IN_ARB = 10
BREAKUP_POINTS_A_MEGABYTE = 200  # of its longest orbit


@dataclass(frozen=True)
class Stage:
    """What a stage measures on each member, and what that takes.

    Attributes:
        step: The name of its rule, and of its module under `steps/`.
        numbers, texts: The long name of each variable that the step gives for a member.
        axis_labels: The numbers that get a panel in the figure, with the bars of any <name>_error.
        companions: By such a number, another that shares its panel, as a dashed line.
        seconds: One member's work. This and the next two are functions of the sweep's settings.
        megabytes: The memory that the step needs, beyond the interpreter's.
        params: The step's own arguments.
        folders: The step's outputs besides its measurements, each a folder for every batch.
        parallel: Whether the step can use several threads.
    """

    step: str
    numbers: dict[str, str]
    axis_labels: dict[str, str]
    seconds: Callable[[Any], float]
    megabytes: Callable[[Any], float] = lambda sweep: 0
    params: dict[str, Callable[[Any], Any]] = field(default_factory=dict)
    companions: dict[str, str] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    folders: tuple[str, ...] = ()
    parallel: bool = False

    def batches(self, sweep: Any) -> list[list[str]]:
        """The values of the parameter that each job takes."""
        size = math.ceil(SECONDS_PER_BATCH / self.seconds(sweep))
        return [sweep.members[k : k + size] for k in range(0, len(sweep.members), size)]


STAGES = {
    "phase_space": Stage(
        "measure_chaos",
        numbers={"chaotic_share": "the same as share", **MEASURES},
        axis_labels={
            "share": "Chaotic share of phase space",
            "mean_lyapunov": "Mean exponent (metric entropy)",
        },
        seconds=lambda sweep: (
            sweep.measuring["samples"]
            * measured_bounces(sweep.chaos.max_bounces)
            * usual_bounce_seconds(sweep.harmonics, not sweep.allow_nonconvex)
            + sweep.fitting_seconds
        ),
        megabytes=lambda sweep: measure_megabytes(sweep.measuring["samples"]),
        params={"measuring": lambda sweep: sweep.measuring},
        parallel=True,
    ),
    "multiplier": Stage(
        "measure_multiplier",
        numbers={"multiplier": "larger multiplier of the longest period-2 orbit"},
        axis_labels={"multiplier": "Period-2 multiplier"},
        seconds=lambda sweep: MULTIPLIER_SECONDS + sweep.fitting_seconds,
    ),
    "tangles": Stage(
        "measure_lobe",
        numbers={
            "lobe_area": "area in (arclength, r) of that orbit's largest primary lobe",
            "lobe_area_error": "estimated error of lobe_area",
        },
        axis_labels={"lobe_area": "Largest lobe area"},
        seconds=lambda sweep: LOBE_SECONDS + FITS_IN_ARB * sweep.fitting_seconds,
        megabytes=lambda sweep: TANGLE_MB,
        texts={"lobe_note": "the branches that have no part in lobe_area, or empty"},
    ),
    "proofs": Stage(
        "measure_entropy",
        numbers={
            "entropy_lower_bound": "proved lower bound on topological entropy per bounce",
            "chosen_entropy_lower_bound": "that bound, through whichever saddle the search chose",
            "chosen_period": "least period of the chosen saddle",
            "chosen_radius": "the chosen saddle's proof holds for every wall this near, in C^2",
        },
        axis_labels={
            "entropy_lower_bound": "Entropy proved through period 2",
            "chosen_entropy_lower_bound": "Topological entropy: proved bound",
        },
        companions={"chosen_entropy_lower_bound": "entropy_lower_bound"},
        seconds=lambda sweep: (
            PROOF_SECONDS
            + sweep.proofs.max_boxes / BOXES_A_SECOND
            + FITS_IN_ARB * sweep.fitting_seconds
        ),
        megabytes=lambda sweep: max(
            TANGLE_MB, proof_megabytes(sweep.proofs.max_boxes, sweep.harmonics)
        ),
        params={
            "max_boxes": lambda sweep: sweep.proofs.max_boxes,
            "radius": lambda sweep: sweep.proofs.radius,
        },
        texts={
            "certificate": "path of the certificate from this file's folder",
            "chosen_certificate": "path of the chosen saddle's certificate, likewise",
            "chosen_reason": "why no saddle gave a proof, or empty",
        },
        folders=("certificates",),
    ),
}


@dataclass(frozen=True)
class FamilyStage:
    """One result for a whole family. Its name is its config key, and that of its file and caption.

    Attributes:
        step, drawing: The names of the rules, and the modules, that compute it and draw it.
        seconds, megabytes: Its cost, as functions of the sweep's settings.
        suffix: Of its file.
        part_step: If there is one, it runs once for each of the stage's `jobs`, and `step` only
            joins the parts.
    """

    step: str
    drawing: str
    seconds: Callable[[Any], float]
    megabytes: Callable[[Any], float]
    suffix: str = "nc"
    part_step: str | None = None


# About how many members each makes, which counts where they are fitted.
DIAGRAM_MEMBERS, BREAKUP_MEMBERS = 100, 150

FAMILY_STAGES = {
    "bifurcations": FamilyStage(
        "follow_orbits",
        "draw_bifurcations",
        seconds=lambda sweep: (
            diagram_seconds(sweep.bifurcations.max_period, sweep.harmonics)
            + DIAGRAM_MEMBERS * sweep.fitting_seconds
        ),
        megabytes=lambda sweep: diagram_megabytes(sweep.bifurcations.max_period, sweep.harmonics),
    ),
    "breakup": FamilyStage(
        "find_breakup",
        "draw_breakup",
        seconds=lambda sweep: (
            breakup_seconds(sweep.breakup.max_period, sweep.harmonics)
            + BREAKUP_MEMBERS * sweep.fitting_seconds
        ),
        megabytes=lambda sweep: sweep.breakup.max_period / BREAKUP_POINTS_A_MEGABYTE,
    ),
    "family_proof": FamilyStage(
        "prove_family",
        "draw_family_proof",
        seconds=lambda sweep: family_proof_seconds(sweep.harmonics, MANY_TRIALS),
        megabytes=lambda sweep: FAMILY_PROOF_MB,
        suffix="json",
        part_step="prove_family_part",
    ),
}
