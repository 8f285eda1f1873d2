"""Numbers for the statement of a theorem. Each is rounded to the side that keeps it true."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from flint import ctx

from billiard_tangles.proofs.check.form import MAX_DIGITS, SERIES, Series, Source
from billiard_tangles.proofs.check.geometry import ball, exact

# Every field is given, since the others would come from the caller's decimal.DefaultContext.
_DOWN = Context(6, ROUND_FLOOR, -999_999, 999_999, 1, 0, flags=[], traps=[])
_UP = Context(6, ROUND_CEILING, -999_999, 999_999, 1, 0, flags=[], traps=[])


def rounded_down(value: Fraction) -> Decimal:
    """To six significant digits."""
    return _DOWN.divide(value.numerator, value.denominator)


def rounded_up(value: Fraction) -> Decimal:
    return _UP.divide(value.numerator, value.denominator)


def spelled(value: Decimal) -> str:
    return _DOWN.to_sci_string(value)


def entropy_bound(mu: Fraction) -> Decimal:
    """ln μ, rounded down."""
    with ctx.workprec(4 * MAX_DIGITS):
        lower = exact(ball(mu).log().lower())
    # With this margin, the double nearest to the result is a lower bound too.
    return rounded_down(lower * (1 - Fraction(1, 2**50)))


def entropy_sentence(mu: Fraction) -> str:
    """The map has to be extended to r = ±1, since entropy is defined on a compact space."""
    bound = spelled(entropy_bound(mu))
    return f"The topological entropy is at least {bound} per bounce, on the closed annulus"


def listing(table: Series) -> str:
    return "".join(f"    {name} = [{', '.join(table[name])}]\n" for name in SERIES)


def fit_caveat(source: Source, scope: str = "The theorem is about the coefficients alone.") -> str:
    """What is only recorded stands apart from what is proved."""
    if source is None or not Fraction(source["fit_error"]):
        return ""
    return (
        "\n  Recorded, and not proved: these coefficients were fitted to another wall, with an"
        f"\n  error of {source['fit_error']}. {scope}"
    )
