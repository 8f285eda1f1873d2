"""Statements about the tangles, and about Table C with its perturbation enlarged."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.paper.comparison.evidence import (
    NEARLY_ALL,
    ROUNDING,
    Conclusion,
    Evidence,
    Finding,
    joined_by_and,
    least_percent,
    statement,
)

# In radians. At this angle two lines part by about a pixel across a whole figure.
VISIBLE_ANGLE = 1e-3
# In turns. The paper gives the amplified table's saddle to two decimals.
NEAR_THE_PRINTED = 0.01


@statement(
    "Figures 13 and 14",
    "At the highest orders, even the local manifolds cross.",
    "At the printed scales the local manifolds stop short of each other.",
)
def charts_cross(evidence: Evidence) -> Finding:
    panels = ("13a", "13b", "13c", "14a", "14b")
    counts = {panel: evidence[f"fig{panel}_crossings"] for panel in panels}
    text = ", ".join(f"{count:g} in {panel}" for panel, count in counts.items())
    return f"Crossings away from the saddle: {text}", min(counts["13c"], counts["14b"]) > 0


@statement(
    "Section 5.2",
    "Every computed tangle visibly crosses.",
    "In extended precision these manifolds do cross, so the conclusion of chaos stands. But the "
    "angle is far too small for a picture to show, or for double precision to resolve.",
)
def visible_crossing(evidence: Evidence) -> Finding:
    angle, area = evidence["splitting_angle"], evidence["splitting_area"]
    text = f"In Figure 9 the angle is at most {angle:.2e} radians, and a lobe's area {area:.2e}"
    return text, angle > VISIBLE_ANGLE


@statement(
    "Section 5.2",
    "The manifolds stay inside the connected chaotic sea of their saddle.",
    "The portrait's cells are too coarse for a thin sea.",
    Conclusion(
        "The manifolds leave their sea",
        "the manifolds are trapped in the chaotic region of their saddle",
        "a part of them lies outside that region, as our portrait shows it",
    ),
)
def trapped(evidence: Evidence) -> Finding:
    shares = {
        name: data["inside"][data["resolved"]].item() for name, data in _seas(evidence).items()
    }
    return f"Of the curves' length: {_by_table(shares)}", min(shares.values()) >= NEARLY_ALL


@statement(
    "Section 5.2, Figures 2–4 and 15",
    "The manifolds, as drawn, fill their chaotic sea.",
    "A few bounces trace the sea's main folds, which the eye joins up. The rest of it lies behind "
    "partial barriers, and takes far longer to reach.",
)
def filled_as_drawn(evidence: Evidence) -> Finding:
    seas = _seas(evidence).items()
    shares = {
        name: data["reach"][min(data["drawn"], data["bounce"][-1])].item() for name, data in seas
    }
    return f"They reach {_by_table(shares)}", min(shares.values()) >= NEARLY_ALL


@statement(
    "Section 5.2",
    "The whole manifolds fill their chaotic sea.",
    "These shares are lower bounds that still grow, so they do not contradict the paper. Also, "
    "the portrait joins chaotic layers that a barrier thinner than its cells keeps apart.",
)
def filled(evidence: Evidence) -> Finding:
    seas = _seas(evidence)
    shares = {name: data["reach"][-1].item() for name, data in seas.items()}
    bounces = max(data["bounce"][-1].item() for data in seas.values())
    text = f"After {bounces:,} bounces, at least {_by_table(shares, least_percent)}"
    return text, min(shares.values()) >= NEARLY_ALL


@statement(
    "Section 5.1",
    "Multiplying all of Table C's coefficients by 3.5 perturbs it strongly.",
    "That would only enlarge the table. We take it to mean the harmonics k ≥ 2.",
    misprint=True,
)
def all_coefficients(evidence: Evidence) -> Finding:
    change = evidence["enlargement_change"]
    return f"The largest change in a bounce is {change:.0e}", change > ROUNDING


@statement(
    "Sections 2.1 and 5.1",
    "The tables are convex, the amplified one included.",
    "A ray can meet this boundary more than twice, and we take its first hit. The map then has "
    "jumps, at which the manifolds break. The saddle and its local manifolds can still be found.",
    Conclusion(
        "The strongly perturbed table is not convex",
        "its method still works on Table C with a perturbation 3.5 times as large",
        "this table has a dent, so the test lies outside the paper's setting of convex tables",
    ),
)
def amplified_convexity(evidence: Evidence) -> Finding:
    curvature = evidence["amplified_curvature"]
    text = f"With the harmonics k ≥ 2 multiplied by 3.5, the least curvature is {curvature:.4f}"
    return text, curvature > 0


@statement(
    "Section 5.1",
    "On that table, chaos fills |r| ≤ 0.5.",
    "Islands remain in that band.",
)
def amplified_chaos(evidence: Evidence) -> Finding:
    share = evidence["amplified_chaos"]
    return f"{share:.1%} of that band is chaotic", share >= NEARLY_ALL


@statement(
    "Section 5.1",
    "Its period-2 saddle is near θ = 0.25 and 0.75.",
    "Those are the ends of the ellipse's short axis, and serve as a guess. The perturbation moves "
    "the orbit along the boundary.",
)
def amplified_saddle(evidence: Evidence) -> Finding:
    theta = evidence.values("amplified_theta")
    text = (
        f"θ = {joined_by_and(theta, '.8f')}, with trace {evidence['amplified_trace']:.7f} and "
        f"charts of defect {evidence['amplified_defect']:.0e}"
    )
    return text, np.allclose(theta, [0.25, 0.75], rtol=0, atol=NEAR_THE_PRINTED)


def _seas(evidence: Evidence) -> dict[str, xr.Dataset]:
    if not evidence.coverage:
        raise ComputationError("no table's sea could be measured")
    return evidence.coverage


def _by_table(shares: dict[str, float], percent: Callable[[float], str] = "{:.1%}".format) -> str:
    return ", ".join(f"{percent(share)} on {name}" for name, share in shares.items())
