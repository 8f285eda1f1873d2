"""The refusal of a wall that cannot meet H0, before any search."""

from billiard_tangles.errors import NotProved
from billiard_tangles.table import Table


class NotConvex(NotProved):
    """H0 fails, which no other boxes and no other orbit can mend."""


def check_strictly_convex(table: Table) -> None:
    if table.wall.convexity == "uncertain":
        raise NotConvex(
            "the wall's fit_error leaves open whether it is convex, and a proof needs positive "
            "curvature"
        )
    if not table.convex:
        within = " to within its fit" if table.fit_error else ""
        fault = "a dent" if table.wall.dented else f"a flat point{within}"
        raise NotConvex(
            f"the wall is not strictly convex: it has {fault}, and a proof needs positive curvature"
        )
