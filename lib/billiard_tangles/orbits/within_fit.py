"""What the orbits of a fitted series say about the wall that was meant.

The searches work on the series. Their results pass through here, which takes back each stability
and each count that the fit's error could explain.

The error of a residue is found to first order. Hill's formula gives R = K det H, where H is the
Hessian of the length and 1/K is a product of its off-diagonal entries. So δR = R (tr H⁻¹δH −
Σ δL₁₂/L₁₂). The wall changes H directly, through its jets at the vertices. It also changes the
gradient g, and so moves the vertices by −H⁻¹δg.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
from flint import arb

from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.action import Chords, precise_chords, precise_chords_between
from billiard_tangles.orbits.newton import solve_tridiagonal
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import (
    FIRST_BITS,
    ROUGHLY,
    Diverged,
    PrecisePolygon,
    hill_residue,
    precise_polygon,
    relax,
    tiny_pivot,
)
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import progress, warn
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.plane import wrap

# A residue that is known to be this near 0 or 1 is called parabolic. The root of the default
# tolerance is below it, and that is how near a degenerate orbit's can be known.
PARABOLIC = 1e-6
# Of the way round a chain: uneven, so that no symmetry hides its wells.
CHAIN_PROBES = (0.5, 0.29, 0.87)

Entry = tuple[Orbit, str]  # with its origin


def judged(orbit: Orbit) -> Orbit:
    """The orbit with its `residue_error`, and with no more said of it than that allows."""
    if not orbit.table.fit_error:
        return orbit
    orbit = replace(orbit, residue_error=_residue_error(orbit))
    if not is_in_doubt(orbit):
        return orbit
    undecided = replace(orbit, stability="undecided")
    nearest = float(orbit.residue > 0.5)
    parabolic = replace(orbit, stability="parabolic", residue=nearest, lyapunov=0.0)
    relief = _relief(orbit) if _may_slide(orbit) else np.inf
    if relief < length_blur(orbit.table, orbit.period):
        wall = orbit.table.wall
        is_family = wall.is_ellipse and wall.fit_error < PARABOLIC * wall.size
        return replace(parabolic if is_family else undecided, isolated=False)
    # On a shallow chain every residue is small, and that is no sign of a degenerate orbit.
    is_sharp = orbit.residue_error < PARABOLIC * min(1, relief / orbit.table.wall.size)
    return parabolic if is_sharp else undecided


def judged_entries(entries: Sequence[Entry]) -> list[Entry]:
    """A search's orbits, with one standing for all that a change within the fit could merge."""
    classes: dict[tuple[int, int], list[Entry]] = defaultdict(list)
    for orbit, origin in progress(entries, "errors of the residues"):
        if 2 * orbit.winding <= orbit.period:
            classes[orbit.period, orbit.winding].append((judged(orbit), origin))
    kept = [entry for alike in classes.values() for entry in _merged(alike)]
    one_way = [entry for entry in kept if 2 * entry[0].winding < entry[0].period]
    return kept + [(orbit.reversed()._from_least_point(), origin) for orbit, origin in one_way]


def warn_of_undecided(orbits: Iterable[Orbit]) -> None:
    if undecided := [orbit for orbit in orbits if orbit.stability == "undecided"]:
        periods = [str(period) for period in sorted({orbit.period for orbit in undecided})]
        listed = ", ".join(periods) if len(periods) < 4 else f"{periods[0]} to {periods[-1]}"
        warn(
            f"the wall's fit_error of {undecided[0].table.fit_error:.2g} could explain the "
            f"stability or the number of some orbits of period {listed}, so they are 'undecided'"
        )


def is_in_doubt(orbit: Orbit) -> bool:
    """Whether the fit's error could take the trace to 2 or −2."""
    margin = min(abs(orbit.residue), abs(orbit.residue - 1))
    return orbit.residue_error > 0 and margin <= orbit.residue_error < np.inf


def length_blur(table: Table, period: int) -> float:
    """Of a difference of two lengths: a wall within δ changes each by at most 2δ a chord."""
    return 4 * period * table.wall.position_error


def _may_slide(orbit: Orbit) -> bool:
    """Whether the residue is small, and could be 0."""
    return orbit.residue_error > 0 and abs(orbit.residue) <= min(orbit.residue_error, 1)


def _relief(orbit: Orbit) -> float:
    """How much the length varies round the orbit's chain."""
    if not orbit.isolated:
        return 0.0
    way, climbing = _way_round(orbit), polygons.is_ordered(orbit.theta)
    return max(_rise(orbit, fraction * way, climbing=climbing) for fraction in CHAIN_PROBES)


def _way_round(orbit: Orbit) -> Floats:
    """The move along its chain that takes the polygon to its next copy."""
    is_ordered = polygons.is_ordered(orbit.theta)
    return (polygons.gaps if is_ordered else polygons.shift_to_nearest_copy)(orbit.theta)


def _rise(orbit: Orbit, shift: Floats, *, climbing: bool = False) -> float:
    """How much the length differs once the polygon has slid that far, and relaxed."""
    table, held = orbit.table, int(np.argmax(np.abs(shift)))
    guess = wrap(polygons.ending_at(orbit.theta + shift, held))
    theta, converged = newton.relax(table, guess, climbing=climbing)
    if not converged:
        return np.inf
    with precision(FIRST_BITS):
        return abs(float(_length(table, theta) - _length(table, orbit.theta)))


def _length(table: Table, theta: Floats) -> arb:
    return precise_chords(table, midpoints([*theta, theta[0]])).length.sum()


def _merged(entries: list[Entry]) -> list[Entry]:
    """In one period and winding, an orbit that may slide joins the nearest if the way is level."""
    firm = [entry for entry in entries if not _may_slide(entry[0])]
    groups: list[list[Entry]] = []
    for entry in sorted((e for e in entries if _may_slide(e[0])), key=lambda e: -e[0].length):
        orbit = entry[0]
        ways = [
            (polygons.shift_between(orbit.theta, other.theta), group)
            for group in groups
            for other, _ in group
        ]
        shift, group = min(ways, key=lambda way: np.abs(way[0]).max(), default=(np.ones(1), []))
        reach = np.abs(_way_round(orbit)).max()
        # An ellipse's families are known in closed form, and so are distinct.
        is_known = orbit.table.wall.is_ellipse and orbit.period > 2
        may_join = np.abs(shift).max() <= reach and not is_known
        blur = length_blur(orbit.table, orbit.period)
        if may_join and max(_rise(orbit, shift / 2), _rise(orbit, shift)) < blur:
            group.append(entry)
        else:
            groups.append([entry])
    return firm + [_representative(group) for group in groups]


def _representative(group: list[Entry]) -> Entry:
    """A flat chain's longest orbit, or the middle one of a cluster."""

    def spread(entry: Entry) -> float:
        shifts = (polygons.shift_between(entry[0].theta, other.theta) for other, _ in group)
        return sum(np.abs(shift).max() for shift in shifts)

    return next((entry for entry in group if not entry[0].isolated), None) or min(group, key=spread)


def _residue_error(orbit: Orbit) -> float:
    """The largest change from any wall within `fit_error`, to first order."""
    table = orbit.table
    theta = midpoints(polygons.ending_at(orbit.theta, newton.softest_vertex(table, orbit.theta)))
    try:
        polygon = relax(table, theta, FIRST_BITS, ROUGHLY)
    except Diverged:  # no reduced action, so doubles have placed the orbit well
        polygon = precise_polygon(table, theta, FIRST_BITS)
    with precision(polygon.bits):
        if polygon.flat:
            bent = polygon.reduction._replace(curvature=tiny_pivot(table, polygon.bits))
            polygon = polygon._replace(reduction=bent)
        inverse = _Inverse(polygon)
        # Differences over this step keep a third of the bits, which is more than a double has.
        nudge = arb(2) ** (-polygon.bits // 3)
        slopes = _slopes(polygon, nudge)
        diagonal, beside = inverse.near_diagonal()
        across = 2 * beside - 1 / polygon.chords.d12

        def of_hessian(c: Chords) -> Balls:
            return diagonal * c.d11 + polygons.ahead(diagonal) * c.d22 + across * c.d12

        direct = _by_vertex(slopes, of_hessian)
        along_wall = (table.wall.precise_jets(polygon.theta + nudge) - polygon.jets) / nudge
        adjoint = inverse.times(midpoints((direct * along_wall).sum(axis=0)))
        by_moving = _by_vertex(slopes, lambda c: adjoint * c.d1 + polygons.ahead(adjoint) * c.d2)

        residue = abs(hill_residue(polygon))
        fixed, moved = (_worst(each) * table.fit_error * residue for each in (direct, by_moving))
        # Beside a fold the orbit moves as a square root, and is lost at half the linear estimate.
        moved = min((2 * moved).mid(), (2 * moved * residue).mid().sqrt().mid())
        return float(fixed + moved)


class _Inverse:
    """H⁻¹ = T⁻¹ + vvᵀ/W″, where T is H without the held vertex, and v is dθ/dt."""

    def __init__(self, polygon: PrecisePolygon) -> None:
        self.pivots, self.off = midpoints(polygon.reduction.pivots), midpoints(polygon.chords.d12)
        self.direction = midpoints([*-polygon.reduction.lag, 1])
        self.curvature = polygon.reduction.curvature.mid()

    def times(self, vector: Balls) -> Balls:
        held = np.append(solve_tridiagonal(self.pivots, self.off, vector[:-1]), 0)
        return midpoints(held + self.direction * (self.direction @ vector / self.curvature))

    def near_diagonal(self) -> tuple[Balls, Balls]:
        """The entries (j, j) and (j, j + 1), the last of which wraps round."""
        diagonal, beside = midpoints([0] * len(self.off)), midpoints([0] * len(self.off))
        for j in reversed(range(len(self.pivots))):
            ratio = self.off[j] / self.pivots[j]
            beside[j] = -ratio * diagonal[j + 1]
            diagonal[j] = (1 / self.pivots[j] - ratio * beside[j]).mid()
        v = self.direction
        return diagonal + v * v / self.curvature, beside + v * polygons.ahead(v) / self.curvature


def _slopes(polygon: PrecisePolygon, nudge: arb) -> Chords:
    """The chords' derivatives, along the axes (which end, which entry of its jet, chord)."""
    ends = np.stack([polygon.jets, polygons.ahead(polygon.jets)])
    cases = list(np.ndindex(ends.shape[:2]))
    nudged = np.repeat(ends[:, :, None], len(cases), axis=2)
    for case, (end, entry) in enumerate(cases):
        nudged[end, entry, case] += nudge
    pairs = zip(precise_chords_between(*nudged), polygon.chords, strict=True)
    return Chords(*(((new - old) / nudge).reshape(ends.shape) for new, old in pairs))


def _by_vertex(slopes: Chords, weighted: Callable[[Chords], Balls]) -> Balls:
    """The derivative of a sum over the chords, in each entry of each vertex's jet."""
    as_start, as_end = weighted(slopes)
    return as_start + polygons.behind(as_end)


def _worst(derivatives: Balls) -> arb:
    """The most that jets of norm 1 can make of them. A derivative in θ is 2π times one in t."""
    total = arb(0)
    for order in range(3):
        x, y = map(midpoints, derivatives[2 * order : 2 * order + 2])
        total += (2 * math.pi) ** order * np.sqrt(x * x + y * y).sum()
    return total.mid()
