"""Statements about the tables, the billiard map and the paper's solver."""

import numpy as np
import xarray as xr

from billiard_tangles.paper.comparison.evidence import (
    NEARLY_ALL,
    ROUNDING,
    Conclusion,
    Evidence,
    Finding,
    joined_by_and,
    statement,
)
from billiard_tangles.paper.tables import FIRST_UNRELIABLE, LAST_RELIABLE

PRINTED_ECCENTRICITIES = (0.4583, 1.7321)
HALF_A_PRINTED_DIGIT = 5e-5


@statement(
    "Table 1, Figures 1 and 5",
    "The ellipses have eccentricities 0.4583 and 1.7321.",
    "The printed values are √(a² − b²)/b. The eccentricity of Section 3.1 divides by a.",
    misprint=True,
)
def eccentricities(evidence: Evidence) -> Finding:
    ours, ratios = evidence.values("eccentricity"), evidence.values("focus_over_minor_axis")
    text = f"{joined_by_and(ours, '.4f')}; √(a² − b²)/b is {joined_by_and(ratios, '.4f')}"
    return text, np.allclose(ours, PRINTED_ECCENTRICITIES, rtol=0, atol=HALF_A_PRINTED_DIGIT)


@statement(
    "Section 3.1",
    "y(θ) has two sums of sines.",
    "One of the two is meant to be a sum of cosines, as in x(θ).",
    misprint=True,
)
def two_sine_sums(evidence: Evidence) -> Finding:
    return f"The largest cosine of y or sine of x in A–E is {evidence['unused_series']:g}", None


@statement(
    "Section 3.1, Figure 6",
    "The family loses convexity at ε ≈ 9.",
    "The least curvature is not zero near ε = 9.",
)
def loss_of_convexity(evidence: Evidence) -> Finding:
    limit = evidence.convergence["convexity_limit"].item()
    return f"ε = {limit:.10f}, within {abs(limit - 55 / 6):.0e} of 55/6", round(limit) == 9


@statement("Section 3.1", "Tables A–C have ε < 4.", "The config's tables are not the paper's.")
def small_epsilon(evidence: Evidence) -> Finding:
    return f"The largest is {evidence['largest_epsilon']:.2f}", evidence["largest_epsilon"] < 4


@statement("Section 2.1", "On a circle, θ gains arccos(r)/π.", "The computed map is in error.")
def circle(evidence: Evidence) -> Finding:
    error = evidence["circle_error"]
    return f"True to {error:.0e} on 1,000 states", error < ROUNDING


@statement(
    "Abstract, Section 4.3",
    "The map preserves area.",
    "It does in (arclength, r), as Section 5.2 notes. In (θ, r) its determinant is the ratio "
    "‖B′(θ)‖ / ‖B′(θ̂)‖, which cancels around a periodic orbit, so no multiplier is affected.",
)
def area(evidence: Evidence) -> Finding:
    low, high = evidence["least_determinant"], evidence["greatest_determinant"]
    text = (
        f"On Table E the determinant in (θ, r) runs from {low:.3f} to {high:.3f}. "
        f"In (arclength, r) it is 1 to {evidence['arclength_determinant_error']:.0e}"
    )
    return text, max(1 - low, high - 1) < ROUNDING


@statement(
    "Section 5.2",
    "The frequency increases with r.",
    "A ray with r near 1 makes a short step forwards, and one with r near −1 nearly a whole turn. "
    "The twist is monotone, as the argument needs, but has the other sign.",
)
def twist(evidence: Evidence) -> Finding:
    low, high = evidence.values("end_frequencies")
    return (
        f"On Table A at θ = 0 it is {low:.6f} for r = −0.9, and {high:.6f} for r = 0.9",
        high > low,
    )


@statement(
    "Figure 1",
    "An orbit with a caustic on the ellipse is chaotic on Table A.",
    "The paper gives no starts, and none of our three changes its class.",
)
def lost_caustic(evidence: Evidence) -> Finding:
    before, after = evidence.examples["ellipse"], evidence.examples["table"]
    orbit = int(after["digits"].values.argmin())
    text = (
        f"From ({after['theta'][orbit, 0].item():g}, {after['r'][orbit, 0].item():g}) the averages "
        f"agree to {before['digits'][orbit].item():.1f} digits on the ellipse, and to "
        f"{after['digits'][orbit].item():.1f} on Table A"
    )
    return text, bool(after["chaotic"][orbit] and not before["chaotic"][orbit])


@statement(
    "Section 4.3",
    "1,000 bounces suffice to tell chaos from order.",
    "Orbits that stay long beside an island look regular at first, and regular ones beside a "
    "separatrix converge slowly. This moves the edges of the grey regions in the figures, and "
    "hides thin layers, but every main sea is where the paper shows it.",
)
def enough_bounces(evidence: Evidence) -> Finding:
    right = evidence.values("flag_right")
    shares = ", ".join(
        f"{share:.1%} on {name}" for name, share in zip("ABCDE", right, strict=False)
    )
    count = evidence["flag_states"]
    error = np.sqrt(min(right) * (1 - min(right)) / count)
    text = (
        f"Of {count:,} states, uniform in area, runs of up to 100,000 bounces confirm the class of "
        f"{shares}, each to within about {error:.1%}. On A's ellipse, which has no chaos, "
        f"{evidence['ellipse_chaos']:.2%} of the portrait is flagged"
    )
    return text, min(right) >= NEARLY_ALL


@statement(
    "Section 3.3",
    "The paper's solver does not fail on small perturbations of an ellipse.",
    "These tables are too far from their ellipses for its starting guess.",
    Conclusion(
        "The solver fails on small perturbations",
        "its solver is reliable on tables near an ellipse",
        "it misses some bounces on Tables A–E",
    ),
)
def small_perturbations(evidence: Evidence) -> Finding:
    stalled, misled = evidence["solver_stalls"], evidence["solver_wrong_roots"]
    text = (
        f"Of {evidence['solver_states']:,} states on A–E it stalls on {stalled} and finds a wrong "
        f"root on {misled}"
    )
    return text, stalled + misled == 0


@statement(
    "Section 3.3",
    f"Newton's method converges up to ε = {LAST_RELIABLE}, and fails from ε = {FIRST_UNRELIABLE}.",
    "The paper states neither its tolerance nor its limit on Newton's steps.",
)
def newton_stalls(evidence: Evidence) -> Finding:
    stalled = evidence.convergence["unconverged"].sel(guess="same_angle")
    first = first_epsilon(stalled)
    return f"The paper's solver first stalls at ε = {first:.4g}", (
        LAST_RELIABLE < first <= FIRST_UNRELIABLE
    )


@statement(
    "Section 3.3",
    f"Up to ε = {LAST_RELIABLE} the method finds the bounce.",
    "Convergence does not show that the root is the right one. Deflation removes the root θ̂ = θ, "
    "but not its copies θ̂ = θ ± 1.",
    Conclusion(
        "The solver goes wrong a little before it stalls",
        f"its solver can be used on the ε family up to ε = {LAST_RELIABLE}",
        "within that range it can converge to a point that is not the next bounce, with no sign "
        "of failure",
    ),
)
def newton_misleads(evidence: Evidence) -> Finding:
    first = first_epsilon(evidence.convergence["wrong_root"].sel(guess="same_angle"))
    return (
        f"As we rebuilt it from the text, it first converges to a wrong root at ε = {first:.4g}"
    ), first > LAST_RELIABLE


@statement(
    "Section 3.3",
    f"From ε = {FIRST_UNRELIABLE} the perturbation is too large to compute with.",
    "The guess is the bounce on the ellipse, which grows worse with ε. The map is well defined on "
    "every convex table, and a bracketed solver in one variable always finds it.",
    Conclusion(
        "Larger perturbations can be computed",
        f"from ε = {FIRST_UNRELIABLE} the perturbation is too large, and its method impractical",
        "only the starting guess gives out there, and the map can be computed for as long as the "
        "table is convex",
    ),
)
def beyond_newton(evidence: Evidence) -> Finding:
    error, failures = evidence.convergence["aim_error"], evidence.convergence["our_failures"].sum()
    last = error["epsilon"].max().item()
    text = (
        f"Our solver fails on {failures.item()} orbits up to ε = {last:g}, "
        f"with the ray's angle right to {error.max().item():.0e}"
    )
    return text, failures.item() > 0


@statement(
    "Section 3.4",
    "The printed ∂g/∂(θ, r) and ∂k/∂(θ, r) have their columns in the order (θ, r).",
    "They are in the order (r, θ). The printed ∂k shows this in its own entries.",
    misprint=True,
)
def columns(evidence: Evidence) -> Finding:
    printed, swapped = evidence["columns_as_printed"], evidence["columns_swapped"]
    text = f"Against differences, ∂g is off by {printed:.1g} as printed, and {swapped:.0e} swapped"
    return text, printed < swapped


def first_epsilon(failures: xr.DataArray) -> float:
    """The least ε with a failure, which is infinite if there is none."""
    return float(failures["epsilon"].values[failures.values > 0].min(initial=np.inf))
