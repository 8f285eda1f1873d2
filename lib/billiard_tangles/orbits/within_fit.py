"""What the orbits of a fitted series say about the wall that was meant.

The searches work on the series. Their results pass through here, which takes back each stability
and each count that the fit's error could explain.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from flint import arb

from billiard_tangles.arrays import Floats
from billiard_tangles.cautions import warn
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.floor import FIRST_BITS
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.precise_action import precise_chords
from billiard_tangles.orbits.sensitivity import residue_error
from billiard_tangles.precision import precision
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.plane import wrap

# A residue that is known to be this near 0 or 1 is called parabolic. The root of the default
# tolerance is below it, and that is how near a degenerate orbit's can be known.
PARABOLIC = 1e-6
# Of the way round a ring: uneven, so that no symmetry hides its wells.
RING_PROBES = (0.5, 0.29, 0.87)

Entry = tuple[Orbit, str]  # with its origin


def judged(orbit: Orbit) -> Orbit:
    """The orbit with its `residue_error`, and with no more said of it than that allows."""
    if not orbit.table.fit_error:
        return orbit
    orbit = replace(orbit, residue_error=residue_error(orbit))
    if not is_in_doubt(orbit):
        return orbit
    undecided = replace(orbit, stability="undecided")
    parabolic = replace(
        orbit, stability="parabolic", residue=float(orbit.residue > 0.5), lyapunov=0.0
    )
    relief = _relief(orbit) if _may_slide(orbit) else np.inf
    if relief < length_blur(orbit.table, orbit.period):
        wall = orbit.table.wall
        is_family = wall.is_ellipse and wall.fit_error < PARABOLIC * wall.size
        return replace(parabolic if is_family else undecided, isolated=False)
    # On a shallow ring every residue is small, and that is no sign of a degenerate orbit.
    is_sharp = orbit.residue_error < PARABOLIC * min(1, relief / orbit.table.wall.size)
    return parabolic if is_sharp else undecided


def is_in_doubt(orbit: Orbit) -> bool:
    """Whether the fit's error could take the trace to 2 or −2."""
    margin = min(abs(orbit.residue), abs(orbit.residue - 1))
    return orbit.residue_error > 0 and margin <= orbit.residue_error < np.inf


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
    undecided = [orbit for orbit in orbits if orbit.stability == "undecided"]
    if undecided:
        periods = sorted({orbit.period for orbit in undecided})
        listed = (
            ", ".join(map(str, periods)) if len(periods) < 4 else f"{periods[0]} to {periods[-1]}"
        )
        warn(
            f"the wall's fit_error of {undecided[0].table.fit_error:.2g} could explain the "
            f"stability or the number of some orbits of period {listed}, so they are 'undecided'"
        )


def _may_slide(orbit: Orbit) -> bool:
    """Whether the residue is small, and could be 0."""
    return orbit.residue_error > 0 and abs(orbit.residue) <= min(orbit.residue_error, 1)


def length_blur(table: Table, period: int) -> float:
    """Of a difference of two lengths: a wall within δ changes each by at most 2δ a chord."""
    return 4 * period * table.wall.position_error


def _way_round(orbit: Orbit) -> Floats:
    """The move along its ring that takes the polygon to its next copy."""
    is_ordered = polygons.is_ordered(orbit.theta)
    return (polygons.gaps if is_ordered else polygons.shift_to_nearest_copy)(orbit.theta)


def _relief(orbit: Orbit) -> float:
    """How much the length varies round the orbit's ring."""
    if not orbit.isolated:
        return 0.0
    way, climbing = _way_round(orbit), polygons.is_ordered(orbit.theta)
    return max(_rise(orbit, fraction * way, climbing=climbing) for fraction in RING_PROBES)


def _rise(orbit: Orbit, shift: Floats, *, climbing: bool = False) -> float:
    """How much the length differs on the floor of the orbit's valley, that far along it."""
    table, pin = orbit.table, int(np.argmax(np.abs(shift)))
    guess = wrap(polygons.with_pin(orbit.theta + shift, pin))
    theta, converged = polygons.held(table, guess, climbing=climbing)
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
    """A ring's longest orbit, or the middle one of a cluster."""

    def spread(entry: Entry) -> float:
        shifts = (polygons.shift_between(entry[0].theta, other.theta) for other, _ in group)
        return sum(np.abs(shift).max() for shift in shifts)

    return next((entry for entry in group if not entry[0].isolated), None) or min(group, key=spread)
