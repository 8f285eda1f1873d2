"""The checker of certificates: with hypotheses/, all the code of ours that a proof rests on.

It imports Arb and the standard library alone. docs/proofs.md states the theorem and proves it.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path

from flint import ctx

from billiard_tangles.proofs.hypotheses import form, geometry, graph
from billiard_tangles.proofs.hypotheses.form import MAX_BYTES, MAX_DIGITS, SERIES, Claim, Refused

# Every field is given, since the others would come from the caller's decimal.DefaultContext.
_SIX_DIGITS_DOWN = Context(6, ROUND_FLOOR, -999_999, 999_999, 1, 0, flags=[], traps=[])
_UNLOCKED = nullcontext()


def check(data: bytes, arb_lock: AbstractContextManager[object] = _UNLOCKED) -> Claim:
    """Return the claim in a certificate's text if it is proved, and raise Refused if not.

    Threads that share Arb's precision pass the lock that guards it.
    """
    claim = form.check_form(form.parse(data))
    graph.check_loop(claim)
    graph.check_growth(claim)
    with arb_lock, ctx.workprec(claim.precision):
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
    return _SIX_DIGITS_DOWN.divide(bound.numerator, bound.denominator)


def theorem(claim: Claim) -> str:
    """The statement that `check` has proved."""
    box, one = claim.boxes[0], 2**claim.unit_bits
    series = "".join(f"    {name} = [{', '.join(claim.table[name])}]\n" for name in SERIES)
    # Twelve decimals of the centre are printed, so the radius grows by one in that place.
    s, t = (f"0.{value % one * 10**12 // one:012d}" for value in (box.s, box.t))
    radius = "{}.{:012d}".format(*divmod(max(box.hull) * 10**12 // one + 2, 10**12))
    entropy = _SIX_DIGITS_DOWN.to_sci_string(entropy_bound(claim))
    fit_error = claim.source["fit_error"] if claim.source else "0"
    caveat = (
        "\n  Recorded, and not proved: these coefficients were fitted to another wall, with an"
        f"\n  error of {fit_error}. The theorem is about the coefficients alone."
    )
    return (
        f"  The table with the exact coefficients\n{series}"
        "  is strictly convex. Its billiard map has a uniformly hyperbolic invariant set that\n"
        f"  contains a saddle of least period {claim.period} and a transverse homoclinic orbit.\n"
        f"  The saddle has consecutive bounces within {radius} of θ = {s} and {t}.\n"
        f"  The topological entropy is at least {entropy} per bounce."
    ) + (caveat if Fraction(fit_error) else "")


def verify_files(paths: Iterable[str | Path]) -> int:
    """Print each file's theorem or its fault. Return 0 if there are files and all are proofs."""
    proved = []
    for path in paths:
        try:
            verdict = f"PROVED\n{theorem(check(read(path)))}"
            proved.append(True)
        except (Refused, OSError) as error:
            verdict = f"NOT PROVED. {error}"
            proved.append(False)
        # A failure to print is no fault of the file's.
        print(f"{path}: {verdict}", flush=True)
    return 0 if proved and all(proved) else 1
