"""`prove_chaos`, which gives a saddle, a table or a family each to its own search."""

from typing import Any

from billiard_tangles.family import Family
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.certificate import Certificate, FamilyCertificate
from billiard_tangles.proofs.search.chaos import prove_saddle, prove_table
from billiard_tangles.proofs.search.family import cover
from billiard_tangles.proofs.search.goal import goal_of
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.table import Table


@ignoring_underflow
def prove_chaos(
    subject: Table | Orbit | Family,
    /,
    *,
    max_boxes: int | None = None,
    radius: float | None = None,
    interval: Any = None,
) -> Certificate | FamilyCertificate:
    """Prove that there is a transverse homoclinic orbit, and bound the entropy from below.

    The search is deterministic and its work is bounded. If it fails it raises NotProved with the
    reason, which never means that the table is integrable.

    Args:
        subject: A saddle, a table whose saddle is to be chosen, or a family.
        max_boxes: 4,000 by default. More give a higher bound, and cost time in proportion. It is
            exceeded only if the shortest loops need more.
        radius: The theorem then holds for every C² wall this near, in the norm of `fit_error`. By
            default it is ten times the `fit_error`. With less than the `fit_error`, the theorem
            is about the fitted series, and not about the wall that was meant.
        interval: For a family, which takes neither of those: the parameter's two ends.
    """
    if isinstance(subject, Family):
        for name, value in {"max_boxes": max_boxes, "radius": radius}.items():
            if value is not None:
                raise ValueError(f"{name} is for one table, and a family takes only an interval")
        if interval is None:
            raise ValueError('a family needs an interval, such as interval=("0.1", "0.2")')
        return cover(subject, interval).certificate()
    if not isinstance(subject, Table | Orbit):
        kind = type(subject).__name__
        raise ValueError(f"expected a table, a periodic orbit or a family, not {kind}")
    if interval is not None:
        raise ValueError("interval is for a Family, and not for one table or orbit")
    if isinstance(subject, Table):
        return prove_table(subject, goal_of(subject, max_boxes, radius))
    return prove_saddle(subject, goal_of(subject.table, max_boxes, radius))
