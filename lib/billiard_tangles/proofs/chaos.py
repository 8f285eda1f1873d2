"""`prove_chaos`, which gives a saddle, a table or a family each to its own search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from billiard_tangles.family import Family
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.search.chaos import prove_saddle, prove_table
from billiard_tangles.proofs.search.goal import goal_of
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.table import Table

if TYPE_CHECKING:
    from billiard_tangles.proofs.certificate import FamilyCertificate


@overload
def prove_chaos(
    orbit: Table | Orbit, *, max_boxes: int | None = None, radius: float | None = None
) -> Certificate: ...
@overload
def prove_chaos(
    *, table: Table, max_boxes: int | None = None, radius: float | None = None
) -> Certificate: ...
@overload
def prove_chaos(orbit: Family, *, interval: Any) -> FamilyCertificate: ...
@overload
def prove_chaos(*, family: Family, interval: Any) -> FamilyCertificate: ...
@ignoring_underflow
def prove_chaos(
    orbit: Table | Orbit | Family | None = None,
    *,
    table: Table | None = None,
    family: Family | None = None,
    max_boxes: int | None = None,
    radius: float | None = None,
    interval: Any = None,
) -> Certificate | FamilyCertificate:
    """Prove that there is a transverse homoclinic orbit, and bound the entropy from below.

    The first argument is a saddle, a table whose saddle is to be chosen, or a family. By keyword,
    give one of `orbit`, `table` and `family`. The search is deterministic and its work is bounded.
    If it fails it raises NotProved with the reason, which never means that the table is integrable.

    Args:
        max_boxes: 4,000 by default. More give a higher bound, and cost time in proportion. It is
            exceeded only if the shortest loops need more.
        radius: The theorem then holds for every C² wall this near, in the norm of `fit_error`. By
            default it is ten times the `fit_error`. With less than the `fit_error`, the theorem
            is about the fitted series, and not about the wall that was meant.
        interval: For a family, which takes neither of those: the parameter's two ends.
    """
    given = [each for each in (orbit, table, family) if each is not None]
    if len(given) != 1:
        raise ValueError(f"expected one table, periodic orbit or family, and got {len(given)}")
    (subject,) = given
    if isinstance(subject, Family):
        for name, value in {"max_boxes": max_boxes, "radius": radius}.items():
            if value is not None:
                raise ValueError(f"{name} is for one table, and a family takes only an interval")
        if interval is None:
            raise ValueError('a family needs an interval, such as interval=("0.1", "0.2")')
        from billiard_tangles.proofs.search.family import prove_family

        return prove_family(subject, interval)
    if not isinstance(subject, Table | Orbit):
        kind = type(subject).__name__
        raise ValueError(f"expected a table, a periodic orbit or a family, not {kind}")
    if interval is not None:
        raise ValueError("interval is for a Family, and not for one table or orbit")
    if isinstance(subject, Table):
        return prove_table(subject, goal_of(subject, max_boxes, radius))
    return prove_saddle(subject, goal_of(subject.table, max_boxes, radius))
