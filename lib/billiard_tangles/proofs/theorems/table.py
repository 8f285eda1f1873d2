"""Chaos on one table. docs/proofs.md states the theorem and proves it."""

from typing import Any, NamedTuple

from billiard_tangles.proofs.check import geometry
from billiard_tangles.proofs.check import horseshoe as graph
from billiard_tangles.proofs.check.form import Series, Source, read_header
from billiard_tangles.proofs.check.geometry import Curve, Workprec
from billiard_tangles.proofs.check.printing import entropy_sentence, fit_caveat, listing
from billiard_tangles.proofs.hypotheses import edges
from billiard_tangles.proofs.hypotheses.horseshoe import KEYS, Horseshoe, read_horseshoe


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
            f"{conclusion(self.horseshoe)}{fit_caveat(self.source)}"
        )


def read_table(document: dict[str, Any]) -> TableClaim:
    table, source = read_header(document, KEYS)
    return TableClaim(table, read_horseshoe(document, len(table["x_cos"])), source)


def check_horseshoe(horseshoe: Horseshoe, curve: Curve, workprec: Workprec) -> None:
    """H0 to H5, with the cheapest first."""
    graph.check_loop(horseshoe)
    graph.check_growth(horseshoe)
    with workprec(horseshoe.precision):
        geometry.check_curvature(curve)
        edges.check_edges(horseshoe, curve)
    graph.check_separation(horseshoe)


def conclusion(horseshoe: Horseshoe) -> str:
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
