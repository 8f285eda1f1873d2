"""The checker of certificates: with hypotheses/, all the code of ours that a proof rests on.

It imports Arb and the standard library alone. docs/proofs.md states the theorem and proves it.
"""

from collections.abc import Iterable
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path

from flint import ctx

from billiard_tangles.proofs.hypotheses import form, geometry, graph
from billiard_tangles.proofs.hypotheses.form import MAX_BYTES, MAX_DIGITS, SERIES, Claim, Refused


def check(data: bytes) -> Claim:
    """Return the claim in a certificate's text if it is proved, and raise Refused if not."""
    claim = form.check_form(form.parse(data))
    graph.check_loop(claim)
    graph.check_growth(claim)
    with ctx.workprec(claim.precision):
        curve = geometry.Curve(claim.table)
        geometry.check_table(curve)
        geometry.check_edges(claim, curve)
    graph.check_separation(claim)
    return claim


def read(path: str | PathLike[str]) -> bytes:
    """The file's bytes, or just enough of them to show that there are too many."""
    with Path(path).open("rb") as file:
        return file.read(MAX_BYTES + 1)


def entropy_bound(claim: Claim) -> Decimal:
    """ln μ, rounded down to six significant digits."""
    with ctx.workprec(4 * MAX_DIGITS):
        mantissa, exponent = geometry.ball(claim.mu).log().lower().man_exp()
    # With this margin, the double nearest to the result is a lower bound too.
    bound = int(mantissa) * Fraction(2) ** int(exponent) * (1 - Fraction(1, 2**50))
    return Context(prec=6, rounding=ROUND_FLOOR).divide(bound.numerator, bound.denominator)


def theorem(claim: Claim) -> str:
    """The statement that `check` has proved."""
    box, one = claim.boxes[0], 2**claim.unit_bits
    series = "".join(f"    {name} = [{', '.join(claim.table[name])}]\n" for name in SERIES)
    # Twelve decimals of the centre are printed, so the radius grows by one in that place.
    s, t = (f"0.{value % one * 10**12 // one:012d}" for value in (box.s, box.t))
    radius = Decimal(max(box.hull) * 10**12 // one + 2).scaleb(-12)
    return (
        f"  The table with the exact coefficients\n{series}"
        "  is strictly convex. Its billiard map has a uniformly hyperbolic invariant set that\n"
        f"  contains a saddle of least period {claim.period} and a transverse homoclinic orbit.\n"
        f"  The saddle has consecutive bounces within {radius:f} of θ = {s} and {t}.\n"
        f"  The topological entropy is at least {entropy_bound(claim)} per bounce."
    )


def verify_files(paths: Iterable[str | Path]) -> int:
    """Print each file's theorem or its fault. Return 0 if there are files and all are proofs."""
    proved = []
    for path in paths:
        try:
            print(f"{path}: PROVED\n{theorem(check(read(path)))}")
            proved.append(True)
        except (Refused, OSError) as error:
            print(f"{path}: NOT PROVED. {error}")
            proved.append(False)
    return 0 if proved and all(proved) else 1
