"""Statements about the periodic orbits and their local manifolds."""

from billiard_tangles.paper.comparison.evidence import (
    PRINTED_DIGITS,
    Evidence,
    Finding,
    row_names,
    statement,
)

ORDER_OF_ROUNDING = 1e-15  # a number "of order 1e-16" is below this
# Our reading of "machine precision" for a defect, which sums the rounding of a whole series.
MACHINE_PRECISION = 1e-13


@statement(
    "Appendix A.2",
    "Each row is a point of a periodic orbit.",
    "Those rows appear to be the guesses from which Newton's method started. The table of rows "
    "below gives the points.",
)
def orbit_points(evidence: Evidence) -> Finding:
    saddles = evidence.saddles
    rough = saddles[saddles["distance"] > PRINTED_DIGITS]
    text = f"{len(saddles) - len(rough)} of {len(evidence.rows)} rows are right to four decimals"
    if not rough.empty:
        text += f". The rest are up to {rough['distance'].max():.3f} away: {row_names(rough)}"
    return text, rough.empty and len(saddles) == len(evidence.rows)


@statement(
    "Section 4.4",
    "Multiple shooting converges from a guess read off the portrait.",
    "The guess is too rough for Newton's method with no damping.",
)
def shooting(evidence: Evidence) -> Finding:
    single, multiple = (
        "converges" if evidence[f"{method}_shooting"] else "diverges"
        for method in ("single", "multiple")
    )
    text = f"From Table E's period-4 row, multiple shooting {multiple} and single shooting {single}"
    return text, bool(evidence["multiple_shooting"])


@statement(
    "Appendix A.2",
    "Table B has orbits of period 30 at (0.5, ±0.4877).",
    "The paper's manifolds are still those of these orbits, run more than once. A scale is a norm "
    "over all points, so the same chart has a smaller scale on the orbit run once.",
)
def least_periods(evidence: Evidence) -> Finding:
    saddles = evidence.saddles
    repeated = saddles[saddles["period"] != saddles["printed_period"]]
    findings = (
        f"Table {row.table}'s period {row.printed_period} has least period {row.period:g}, and its "
        f"scale {row.printed_scale_unstable:g} becomes {row.scale_unstable:.6f}"
        for row in repeated.itertuples()
    )
    return "; ".join(dict.fromkeys(findings)) or "Every period is least", repeated.empty


@statement(
    "Section 5.2",
    "Seven orbits were found on each of Tables A and B.",
    "The appendix has one row for each saddle and each direction of travel, and we count its rows.",
)
def orbit_count(evidence: Evidence) -> Finding:
    counts = [int((evidence.saddles["table"] == name).sum()) for name in "AB"]
    return f"The appendix has {counts[0]} saddles on A, and {counts[1]} on B", counts == [7, 7]


@statement(
    "Section 4.2",
    "No orbit had negative multipliers.",
    "The period is odd, so the multiplier has a real root and the paper's method still applies. "
    "Each branch of a manifold changes sides once a period.",
)
def negative_multipliers(evidence: Evidence) -> Finding:
    negative = evidence.saddles[evidence.saddles["trace"] < 0]
    findings = (
        f"Table {row.table}'s period {row.printed_period} has trace {row.trace:.6f} and "
        f"multiplier {row.multiplier:.6f}"
        for row in negative.itertuples()
    )
    return "; ".join(dict.fromkeys(findings)) or "Every trace is positive", negative.empty


@statement(
    "Section 4.5",
    "The scale is ‖P′(0)‖².",
    "The published scales are the norm itself, of the first-order coefficients over all the "
    "orbit's points. Only that reading gives the decay of Figure 12.",
    misprint=True,
)
def scale(evidence: Evidence) -> Finding:
    norm, square = evidence["tail_as_norm"], evidence["tail_as_square"]
    text = (
        f"Figure 12's last coefficient is {square:.0e} if the scale is the squared norm, and "
        f"{norm:.0e} if it is the norm"
    )
    return text, square < ORDER_OF_ROUNDING


@statement(
    "Figure 12",
    "The coefficients fall to order 1e-16 by n = N.",
    "The scale is too near the radius of convergence for that order.",
)
def decay(evidence: Evidence) -> Finding:
    return f"{evidence['tail_as_norm']:.1e} at n = N", evidence["tail_as_norm"] < ORDER_OF_ROUNDING


@statement(
    "Section 5.2",
    "The charts are accurate to machine precision.",
    "Those rows stop the series at a low order for their scale. Their defects are still far below "
    "what a figure can show.",
)
def defects(evidence: Evidence) -> Finding:
    saddles = evidence.saddles
    coarse = saddles[saddles["defect"] > MACHINE_PRECISION]
    fine = len(saddles) - len(coarse)
    text = f"{fine} of {len(saddles)} saddles have defects below {MACHINE_PRECISION:g}"
    if not coarse.empty:
        text += f". The rest reach {coarse['defect'].max():.0e}: {row_names(coarse)}"
    return text, coarse.empty


@statement(
    "Section 4.7",
    "The derivative of P(λσ) in λ has the coefficients N L p, that is n λⁿ pₙ.",
    "They are n λⁿ⁻¹ pₙ. This is one column of Newton's matrix, so it changes no solution.",
    misprint=True,
)
def derivative(evidence: Evidence) -> Finding:
    printed, divided = evidence["c_as_printed"], evidence["c_over_lambda"]
    text = f"Against differences it is off by {printed:.2g}, and by {divided:.0e} once divided by λ"
    return text, printed < divided


@statement(
    "Section 5.1",
    "F(P(μz)) = P(z) holds with |μ| > 1.",
    "It holds with 0 < |μ| < 1, as the paper's lemma on unstable manifolds says.",
    misprint=True,
)
def mu(evidence: Evidence) -> Finding:
    small, large = evidence["small_mu_error"], evidence["large_mu_error"]
    text = (
        f"On Figure 11's saddle the error is {large:.2g} with μ = {1 / evidence['small_mu']:.4f}, "
        f"and {small:.0e} with μ = {evidence['small_mu']:.4f}"
    )
    return text, large < small
