"""The members of a family, and the measuring of each in turn."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from billiard_tangles.cautions import warnings_about
from billiard_tangles.decimals import decimal_digits
from billiard_tangles.errors import ANSWERS, Unsuitable
from billiard_tangles.limits import MAX_COEFFICIENT_DIGITS
from billiard_tangles.progress import progress
from billiard_tangles.table import Table

# For each list of coefficients, each entry's value at 0 and its rate of change, as decimals.
Family = dict[str, list[list[str]]]
Measurement = dict[str, Any]


def member_coefficients(family: Family, value: str) -> dict[str, Any]:
    """Computed in decimal, so that a proof is about exactly the table that the config means."""
    with decimal_digits(MAX_COEFFICIENT_DIGITS):
        return {
            name: [Decimal(base) + Decimal(value) * Decimal(rate) for base, rate in entries]
            for name, entries in family.items()
        }


def convex_member(family: Family, value: str) -> Table:
    """The member's table, or Unsuitable with the reason why it is not a convex table."""
    table = Table(**member_coefficients(family, value), allow_nonconvex=True)
    if not table.convex:
        curvature = table._boundary.least_curvature
        raise Unsuitable(f"the table is not convex: its least curvature is {curvature:.4g}")
    return table


def is_convex(family: Family, value: str) -> bool:
    try:
        return convex_member(family, value).convex
    except Unsuitable:
        return False


def measure_members(
    family: Family, values: list[str], measure: Callable[[Table, str], Measurement]
) -> dict[str, Measurement]:
    """By value, each member's measurement or the reason why there is none."""
    measurements = {}
    for value in progress(values, "members"):
        try:
            with warnings_about(f"The member at {value}"):
                measurements[value] = measure(convex_member(family, value), value)
        except ANSWERS as error:
            measurements[value] = {"reason": str(error)}
    return measurements
