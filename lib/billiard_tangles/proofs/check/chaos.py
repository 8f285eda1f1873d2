"""The theorems of chaos on one table, and on every C² wall near it.

docs/proofs.md states and proves them. Both have the hypotheses H0 to H5 of a horseshoe, and the
second tests them with wider enclosures of the wall.
"""

from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, arb

from billiard_tangles.proofs.check.form import Series, Source, rational, read_header, require
from billiard_tangles.proofs.check.geometry import Curve, Jet, Workprec, ball
from billiard_tangles.proofs.check.horseshoe import KEYS, Horseshoe, check_horseshoe, read_horseshoe
from billiard_tangles.proofs.check.printing import (
    entropy_sentence,
    fit_caveat,
    listing,
    rounded_down,
    spelled,
)


class TableClaim(NamedTuple):
    table: Series
    horseshoe: Horseshoe
    source: Source = None

    def check(self, workprec: Workprec) -> None:
        with workprec(self.horseshoe.precision):
            curve = Curve(self.table)
        check_horseshoe(self.horseshoe, curve, workprec)

    def statement(self) -> str:
        return (
            f"  The table with the exact coefficients\n{listing(self.table)}"
            f"{_conclusion(self.horseshoe)}{fit_caveat(self.source)}"
        )


def read_table(document: dict[str, Any]) -> TableClaim:
    table, source = read_header(document, KEYS)
    return TableClaim(table, read_horseshoe(document, len(table["x_cos"])), source)


class NearbyCurves(Curve):
    """Encloses every wall whose value and two derivatives in 2πt are within δ of the table's.

    H0, H1 and H2 meet the wall through `jet` alone, at the centres of the boxes too.
    """

    def __init__(self, table: Series, radius: str) -> None:
        super().__init__(table)
        widths = [arb(0, ball(radius) * (2 * arb.pi()) ** order) for order in range(3)]
        self.slack = [acb(width, width) for width in widths]

    def jet(self, t: Any) -> Jet:
        point, tangent, bend = super().jet(t)
        return point + self.slack[0], tangent + self.slack[1], bend + self.slack[2]


class NeighbourhoodClaim(NamedTuple):
    table: Series
    horseshoe: Horseshoe
    source: Source
    radius: str

    def check(self, workprec: Workprec) -> None:
        with workprec(self.horseshoe.precision):
            curves = NearbyCurves(self.table, self.radius)
        check_horseshoe(self.horseshoe, curves, workprec)

    def statement(self) -> str:
        radius = rounded_down(Fraction(self.radius))
        return (
            f"  Let δ = {spelled(radius)}. Take the table with the exact coefficients"
            f"\n{listing(self.table)}"
            "  and move it anywhere. Every closed C² wall that is within δ of it at each t = 2πθ,\n"
            "  and whose first and second derivatives in t are too,\n"
            f"{_conclusion(self.horseshoe)}{fit_caveat(self.source, _scope(self.source, radius))}"
        )


def read_neighbourhood(document: dict[str, Any]) -> NeighbourhoodClaim:
    table, source = read_header(document, ("radius", *KEYS))
    require(rational(document["radius"], "radius") > 0, "Form", "the radius must be positive")
    horseshoe = read_horseshoe(document, len(table["x_cos"]))
    return NeighbourhoodClaim(table, horseshoe, source, document["radius"])


def _conclusion(horseshoe: Horseshoe) -> str:
    """What H0 to H5 say of a wall."""
    box, one = horseshoe.boxes[0], 2**horseshoe.unit_bits
    # Twelve decimals of the centre are printed, so the radius grows by one in that place.
    s, t = (f"0.{value % one * 10**12 // one:012d}" for value in (box.s, box.t))
    radius = "{}.{:012d}".format(*divmod(max(box.hull) * 10**12 // one + 2, 10**12))
    return (
        "  is strictly convex. Its billiard map has a uniformly hyperbolic invariant set that\n"
        f"  contains a saddle of least period {horseshoe.period} and a transverse homoclinic orbit."
        f"\n  The saddle has consecutive bounces within {radius} of θ = {s} and {t}.\n"
        f"  {entropy_sentence(horseshoe.mu)}."
    )


def _scope(source: Source, radius: Decimal) -> str:
    """What the theorem says of the wall that a fit was made for. Points have no derivatives."""
    if source is None or '"points"' in source["form"]:
        return "That is an estimate from points, of whose wall nothing is proved."
    if Fraction(source["fit_error"]) > Fraction(radius):
        return "That is beyond δ, so the theorem does not cover that wall."
    return "If that is right, the theorem covers that wall."
