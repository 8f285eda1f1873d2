"""Claims about the tangles, and about Table C with its perturbation enlarged."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.paper.comparison.evidence import (
    NEARLY_ALL,
    ROUNDING,
    Evidence,
    Finding,
    claim,
    least_percent,
    listed,
)

VISIBLE_ANGLE = 1e-3


@claim(
    "Figures 13 and 14",
    "At the highest orders, even the local manifolds cross.",
    "At the printed scales the local manifolds stop short of each other.",
)
def local_crossings(evidence: Evidence) -> Finding:
    panels = ("13a", "13b", "13c", "14a", "14b")
    counts = {panel: evidence[f"fig{panel}_crossings"] for panel in panels}
    text = ", ".join(f"{count:g} in {panel}" for panel, count in counts.items())
    return f"Crossings away from the saddle: {text}", min(counts["13c"], counts["14b"]) > 0


@claim(
    "Section 5.2",
    "Every computed tangle visibly crosses.",
    "These manifolds do cross, but by less than double precision resolves, so any crossing in a "
    "picture of them comes from drawing. These numbers come from extended precision.",
)
def visible_crossing(evidence: Evidence) -> Finding:
    angle, area = evidence["splitting_angle"], evidence["splitting_area"]
    text = f"In Figure 9 the largest angle is {angle:.2e} radians, and lobe area {area:.2e}"
    return text, angle > VISIBLE_ANGLE


@claim(
    "Section 5.2",
    "The manifolds stay inside the connected chaotic sea of their saddle.",
    "The portrait's cells are too coarse for a thin sea, or it takes orbits that stay long beside "
    "an island for regular ones.",
)
def trapped(evidence: Evidence) -> Finding:
    shares = {
        name: data["inside"][data["resolved"]].item() for name, data in _seas(evidence).items()
    }
    return f"Of the curves' length: {_by_table(shares)}", min(shares.values()) >= NEARLY_ALL


@claim(
    "Section 5.2, Figures 2–4 and 15",
    "The manifolds, as drawn, fill their chaotic sea.",
    "A few bounces trace the sea's main folds, which the eye joins up. The rest of it lies behind "
    "partial barriers, and takes far longer to reach: see the next row.",
)
def filled_as_drawn(evidence: Evidence) -> Finding:
    seas = _seas(evidence).items()
    shares = {
        name: data["reach"][min(data["drawn"], data["bounce"][-1])].item() for name, data in seas
    }
    return f"They reach {_by_table(shares)}", min(shares.values()) >= NEARLY_ALL


@claim(
    "Section 5.2",
    "The whole manifolds fill their chaotic sea.",
    "These shares are lower bounds that still grow. Also, the portrait joins chaotic layers that "
    "a barrier thinner than its cells keeps apart.",
)
def filled(evidence: Evidence) -> Finding:
    seas = _seas(evidence)
    shares = {name: data["reach"][-1].item() for name, data in seas.items()}
    bounces = max(data["bounce"][-1].item() for data in seas.values())
    text = f"After {bounces:,} bounces, at least {_by_table(shares, least_percent)}"
    return text, min(shares.values()) >= NEARLY_ALL


@claim(
    "Section 5.1",
    "Multiplying all of Table C's coefficients by 3.5 perturbs it strongly.",
    "That would only enlarge the table. We take it to mean the harmonics k ≥ 2.",
)
def all_coefficients(evidence: Evidence) -> Finding:
    change = evidence["enlargement_change"]
    return f"The largest change in a bounce is {change:.0e}", change > ROUNDING


@claim(
    "Sections 2.1 and 5.1",
    "The tables are convex, the amplified one included.",
    "A ray can meet this boundary more than twice, and we take its first hit. The map then has "
    "jumps, at which the manifolds break.",
)
def amplified_convexity(evidence: Evidence) -> Finding:
    curvature = evidence["amplified_curvature"]
    return f"With k ≥ 2 times 3.5, the least curvature is {curvature:.4f}", curvature > 0


@claim(
    "Section 5.1",
    "On that table, chaos fills |r| ≤ 0.5.",
    "Islands remain in that band.",
)
def amplified_chaos(evidence: Evidence) -> Finding:
    share = evidence["amplified_chaos"]
    return f"{share:.1%} of that band is chaotic", share >= NEARLY_ALL


@claim(
    "Section 5.1",
    "Its period-2 saddle is near θ = 0.25 and 0.75.",
    "Those are the ends of the ellipse's short axis, and serve as a guess. The perturbation moves "
    "the orbit along the boundary.",
)
def amplified_saddle(evidence: Evidence) -> Finding:
    theta = evidence.values("amplified_theta")
    text = (
        f"θ = {listed(theta, '.8f')}, with trace {evidence['amplified_trace']:.7f} and charts of "
        f"defect {evidence['amplified_defect']:.0e}"
    )
    return text, np.allclose(theta, [0.25, 0.75], rtol=0, atol=0.01)


def _seas(evidence: Evidence) -> dict[str, xr.Dataset]:
    if not evidence.coverage:
        raise ComputationError("no table's sea could be measured")
    return evidence.coverage


def _by_table(shares: dict[str, float], percent: Callable[[float], str] = "{:.1%}".format) -> str:
    return ", ".join(f"{percent(share)} on {name}" for name, share in shares.items())


CLAIMS = (
    local_crossings,
    visible_crossing,
    trapped,
    filled_as_drawn,
    filled,
    all_coefficients,
    amplified_convexity,
    amplified_chaos,
    amplified_saddle,
)
