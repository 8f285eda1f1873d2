"""A proof of chaos on one table, or on all the walls near it."""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from billiard_tangles.proofs.check.chaos import NeighbourhoodClaim
from billiard_tangles.proofs.check.printing import rounded_down
from billiard_tangles.proofs.checked import Checked, entropy_of, float_below
from billiard_tangles.proofs.recorded import recorded_table
from billiard_tangles.proofs.theorems.table import TableClaim
from billiard_tangles.proofs.writing import encoded, header, horseshoe_fields
from billiard_tangles.support.precision import decimal_digits
from billiard_tangles.table import Table

# More than the 17 that tell two doubles apart, so one step up stays below the next double.
RADIUS_DIGITS = 20


class Certificate(Checked):
    """A transverse homoclinic orbit and a lower bound on the entropy, proved in ball arithmetic.

    It is made from the bytes of its file, and only if the checker accepts them, so every instance
    is a proof. Printing it gives the theorem. docs/proofs.md describes the format.
    """

    _claim: TableClaim | NeighbourhoodClaim

    @cached_property
    def table(self) -> Table:
        """It has the coefficients that were checked, and shows a formula only if that gives them.
        Its `fit_error` is not proved."""
        return recorded_table(self._claim.table, self._claim.source)

    @property
    def period(self) -> int:
        """The least period of the saddle."""
        return self._claim.horseshoe.period

    @property
    def radius(self) -> float:
        """The theorem holds for every C² wall this near, in the norm of `fit_error`."""
        return float_below(Fraction(getattr(self._claim, "radius", 0)))

    @property
    def _radius(self) -> Decimal:
        """Rounded down, as the theorem prints it."""
        with decimal_digits():
            return rounded_down(Fraction(getattr(self._claim, "radius", 0))).normalize()

    @property
    def entropy_lower_bound(self) -> float:
        """The topological entropy per bounce is at least this. It is rounded down to six digits."""
        return float(self._bound)

    @property
    def _bound(self) -> Decimal:
        return entropy_of(self._claim.horseshoe.mu)

    def __repr__(self) -> str:
        with decimal_digits():
            boxes = len(self._claim.horseshoe.boxes)
            radius = f", radius {self._radius:g}" if self._radius else ""
            fit_error = Fraction((self._claim.source or {}).get("fit_error", 0))
            scope = ", for the fitted series alone" * (fit_error > self._radius)
            return (
                f"<certificate of chaos: period {self.period}, {boxes:,} boxes, "
                f"entropy at least {self._bound}{radius}{scope}>"
            )


def radius_text(radius: float) -> str:
    """A decimal from this double to below the next: its short spelling, unless that is lower."""
    short = Decimal(repr(radius))
    if Fraction(short) >= Fraction(radius):
        return f"{short:f}"
    with decimal_digits(RADIUS_DIGITS) as context:
        return f"{context.next_plus(context.divide(*radius.as_integer_ratio())):f}"


def encode_chaos(claim: TableClaim | NeighbourhoodClaim) -> bytes:
    if isinstance(claim, NeighbourhoodClaim):
        opening = header(claim.table, claim.source, "neighbourhood") | {"radius": claim.radius}
    else:
        opening = header(claim.table, claim.source)
    return encoded(opening | horseshoe_fields(claim.horseshoe))
