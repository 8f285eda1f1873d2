"""From a guess to the periodic orbit beside it, by multiple shooting.

One state does not place the other vertices of a strong saddle, so the search widens to discs round
it. If a disc holds a point of period q, its images after k and k − q bounces share a point. They
have equal areas, so their edges cross, and each crossing is a polygon that nearly closes.

`nearest_orbit` runs the same search over every period of a catalog, for a click on a picture.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import scipy  # loads scipy.spatial on first use, which a whole guess does without
from numpy.typing import ArrayLike

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import ellipse, newton, polygons
from billiard_tangles.orbits.action import outgoing_r
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import forewarn_of_orbit, polish
from billiard_tangles.orbits.within_fit import judged, warn_of_undecided
from billiard_tangles.support.arrays import (
    Booleans,
    Complexes,
    Floats,
    Integers,
    checked_states,
    ignoring_underflow,
)
from billiard_tangles.support.limits import MAX_PERIOD, whole_number
from billiard_tangles.support.progress import progress, warn
from billiard_tangles.table import Table, check_table
from billiard_tangles.walls.plane import centred, wrap

if TYPE_CHECKING:  # it loads pandas
    from billiard_tangles.orbits.catalog import Catalog

# A tenth of the wall. The paper's rough guesses lie up to 0.074 from their orbits.
FAR = 0.1
# An orbit this near is the one meant, even if the search cannot rule out a nearer one.
NEAR = 1e-3
# A disc this small is still round in doubles, and stretches as a point does.
LEAST_RADIUS = 1e-13
# Each disc is this much wider than the last. Even where nothing stretches, the first is no wider
# than that, since a crossing lies a radius away from its orbit.
WIDENING, FIRST_RADIUS = 3, 0.003
# The longest side of the polygon that stands for a disc's image: well within Newton's reach.
SIDE = 0.02
# The vertices of that polygon: at first, and at the most. Long periods get fewer, to keep to the
# bounces.
FIRST_VERTICES, MOST_VERTICES, MOST_BOUNCES = 32, 30_000, 1_000_000
# Of a turn round the disc. A side that is still long between such neighbours is a jump at a dent.
JUMP = 1e-9
# Discs are cut off at this |r|.
LARGEST_R = 1 - 1e-12
# In θ: polygons that Newton's method leaves this close are polished only once.
SAME_END = 1e-8

# The members of a family that are compared at once, for each bounce of its period and after that.
PHASES_A_BOUNCE, PHASES = 32, 33
# Members are compared until their distances agree to this share, or their phases to rounding.
FINE, ROUNDING = 1e-3, 1e-13


class _Tangled(Exception):
    """A disc's images are too long to follow."""


@ignoring_underflow
def refine_orbit(table: Table, theta: ArrayLike, r: ArrayLike, period: int) -> Orbit:
    """The periodic orbit beside a guess, over its least period, which divides `period`.

    The guess is one state (θ, r), or two arrays with all `period` states in order. Round one state
    the search widens until it meets an orbit, and raises ComputationError if too many pass near it
    to tell which is meant. The result starts at its point nearest the first guessed state. A
    RuntimeWarning gives the distance in (θ, r) if a guessed state is over 0.1 from its point.
    """
    check_table(table)
    table.wall.require("an orbit from a guess", "smooth")
    period = whole_number("period", period, 2, MAX_PERIOD)
    r_is_guessed = np.size(r) == np.size(theta)
    theta, r = _checked_guess(theta, r, period)
    forewarn_of_orbit(table, period)
    search = _NearbySearch(table, theta[0], r[0])
    if len(theta) == period:
        search.start_from(theta[None])
    else:
        search.shoot(period)
        # A rough guess means the orbit that its own trajectory follows, unless one is far nearer.
        search.reach = max(search.reach / 2, min(search.reach, NEAR))
        if not search.widen(period) and not _is_meant(search, period):
            search.best = None
            search.reason = "too many pass near it to tell which is meant. Give all the points"
    if search.best is None:
        raise ComputationError(
            f"no orbit of period {period} was found from (theta, r) = ({theta[0]:g}, {r[0]:g}): "
            f"{search.reason}"
        )
    found = search.from_nearest_point(search.best)
    # `best` keeps the numbering of a whole guess, which the nearest point of a long orbit may not.
    miss = min(_miss(orbit, theta, r if r_is_guessed else None) for orbit in (search.best, found))
    if miss > FAR:
        warn(
            f"the orbit of period {found.period} that was found lies {miss:.2g} from the guess "
            f"that starts at (theta, r) = ({theta[0]:g}, {r[0]:g}), so it may not be the one "
            f"meant: it starts at ({found.theta[0]:.6g}, {found.r[0]:.6g})"
        )
    found = judged(found)
    warn_of_undecided([found])
    return found


def _checked_guess(theta: ArrayLike, r: ArrayLike, period: int) -> tuple[Floats, Floats]:
    shapes = np.atleast_1d(theta).shape, np.atleast_1d(r).shape
    if shapes[0] not in ((1,), (period,)) or shapes[1] not in ((1,), shapes[0]):
        raise ValueError(
            f"the guess must be one point or all {period} points, "
            f"but theta has shape {shapes[0]} and r has shape {shapes[1]}"
        )
    theta, r = checked_states(np.atleast_1d(theta), r)
    theta = wrap(theta)
    if len(theta) > 1 and (theta == polygons.behind(theta)).any():
        raise ValueError("two successive points of the guess have the same theta")
    return theta, r


@dataclass
class _NearbySearch:
    """The `best` orbit so far near a state. Another must pass within `reach` to take its place.

    A change of `aspect` in r counts as much as a change of 1 in θ.
    """

    table: Table
    theta: float
    r: float
    aspect: float = 1.0
    reach: float = np.inf
    best: Orbit | None = None
    reason: str = "Newton's method did not converge. Try a closer guess, or all the points"
    _flat_chains: set[tuple[int, int]] = field(default_factory=set)  # by period and winding

    def distances(self, theta: Floats, r: Floats) -> Floats:
        return np.hypot(centred(theta - self.theta), (r - self.r) / self.aspect)

    def distance_of(self, orbit: Orbit | None) -> float:
        return np.inf if orbit is None else float(self.distances(orbit.theta, orbit.r).min())

    def from_nearest_point(self, orbit: Orbit) -> Orbit:
        return orbit._starting_at(int(self.distances(orbit.theta, orbit.r).argmin()))

    def start_from(self, guesses: Floats) -> None:
        """Newton's method from each polygon, whose first vertex is at the state or beside it.

        Where the action is flat its steps are rounding noise, and land on any orbit. There the
        first vertex is held, and the slide is left to `polish`.
        """
        table = self.table
        held, settled = newton.solve(table, polygons.ahead(guesses), held=True)
        for theta in self._nearer(polygons.behind(held[settled])):
            chain = len(theta), polygons.winding_of(theta)
            if chain not in self._flat_chains and self._is_flat(theta):
                self._flat_chains.add(chain)
                self._try(theta)
        ends, converged = newton.solve(table, guesses)
        for theta in self._nearer(ends[converged]):
            chain = len(theta), polygons.winding_of(theta)
            if chain not in self._flat_chains or not self._is_flat(theta):
                self._try(theta)

    def shoot(self, period: int) -> None:
        """Start from the state's own trajectory."""
        self.start_from(_shots(self.table, self.theta, self.r, period))

    def widen(self, period: int) -> bool:
        """Search ever wider discs, out to the reach. False if one was too tangled to follow."""
        if self.reach < SAME_END:
            return True
        # The two images are shortest if they meet where they have stretched alike.
        turns = np.linspace(0, 1, FIRST_VERTICES)
        ahead, behind = (_lengths(*self._paths(LEAST_RADIUS, turns, n)) for n in (period, -period))
        longer = np.maximum(ahead[1:], behind[-2::-1])
        forwards = 1 + int(longer.argmin())
        radius = min(LEAST_RADIUS / longer.min(), FIRST_RADIUS)
        searched = 0.0
        while searched < (limit := self.reach if self.reach < np.inf else FAR):
            searched, radius = min(radius, limit), WIDENING * radius
            try:
                self.start_from(self._closings(searched, forwards, period - forwards))
            except _Tangled:
                return False
        return True

    def _closings(self, radius: float, forwards: int, backwards: int) -> Floats:
        """Polygons that leave the disc's edge, and come back to it after so many bounces."""
        most = min(MOST_VERTICES, MOST_BOUNCES // (forwards + backwards))
        out, ahead = self._image(radius, forwards, most)
        back, behind = self._image(radius, -backwards, most)
        i, j = _crossings(ahead, behind)
        if len(i) > most:
            raise _Tangled
        future = self._paths(radius, out[i], forwards)[0]
        past = self._paths(radius, back[j], -backwards)[0]
        return wrap(np.hstack([future[:, :-1], past[:, :0:-1]]))

    def _image(self, radius: float, bounces: int, most: int) -> tuple[Floats, Floats]:
        """The turns round the disc's edge at which it is sampled, and their images as rows."""
        turns = np.linspace(0, 1, FIRST_VERTICES + 1)
        while True:
            theta, r = self._paths(radius, turns, bounces)
            # The angle of the ray, unlike r, keeps grazing states apart.
            points = np.column_stack([theta[:, -1], np.arccos(r[:, -1]) / np.pi])
            parts = np.ceil(np.hypot(*np.diff(points, axis=0).T) / SIDE)
            parts = np.where(np.diff(turns) > JUMP, np.maximum(parts, 1), 1)
            if parts.max() == 1:
                return turns, points
            if parts.sum() > most:
                raise _Tangled
            places = np.append(0, parts.cumsum())
            turns = np.interp(np.arange(places[-1] + 1), places, turns)

    def _paths(self, radius: float, turns: Floats, bounces: int) -> tuple[Floats, Floats]:
        edge = radius * np.exp(2j * np.pi * turns)
        r = np.clip(self.r + self.aspect * edge.imag, -LARGEST_R, LARGEST_R)
        return self.table.trajectory(self.theta + edge.real, r, bounces=bounces)

    def _nearer(self, candidates: Floats) -> Iterator[Floats]:
        """Those that would beat the best orbit, nearest first. Each place is given once."""
        with np.errstate(invalid="ignore"):  # a failed search may leave two vertices together
            r = outgoing_r(self.table, candidates, polygons.ahead(candidates))
        distances, last = self.distances(candidates, r).min(axis=1), -np.inf
        for index in np.argsort(distances, kind="stable"):
            if not distances[index] < self.reach - SAME_END:
                return
            if distances[index] > last + SAME_END:
                last = distances[index]
                yield candidates[index]

    def _is_flat(self, theta: Floats) -> bool:
        return newton.measure(self.table, polygons.ending_at(theta, 0))[1].is_flat

    def _try(self, theta: Floats) -> None:
        try:
            orbit = polish(self.table, theta).orbit
        except ComputationError as error:
            self.reason = str(error)
            return
        if (distance := self.distance_of(orbit)) < self.reach:
            self.best, self.reach = orbit, distance


def _shots(table: Table, theta: float, r: float, period: int) -> Floats:
    """Polygons from the trajectory through one state, each with that state as its first vertex.

    Errors grow both ways in time, so the shots differ in where the past and the future meet. Each
    is closed in two ways: by one faulty chord, and by spreading the mismatch over all chords.
    """
    future = table.trajectory(theta, r, bounces=period)[0]
    past = table.trajectory(theta, -r, bounces=period)[0]
    # The reversed ray passes the same points, but it lifts each step s as 1 − s.
    lifted = np.concatenate([(past - np.arange(period + 1))[:0:-1], future])
    shots = []
    for behind in dict.fromkeys(period * quarters // 4 for quarters in (2, 0, 4, 1, 3)):
        path = lifted[period - behind : 2 * period - behind + 1]
        advance = path[-1] - path[0]
        drift = advance - np.clip(np.rint(advance), 1, period - 1)
        spread = path - drift * (np.arange(period + 1) - behind) / period
        shots += [np.roll(polygon[:-1], -behind) for polygon in (path, spread)]
    return wrap(shots)


def _lengths(theta: Floats, r: Floats) -> Floats:
    """Of the curve through the rows, after each bounce."""
    return np.hypot(np.diff(theta, axis=0), np.diff(r, axis=0)).sum(axis=0)


def _crossings(first: Floats, second: Floats) -> tuple[Integers, Integers]:
    """The sides at which two curves on the cylinder cross, by their first vertices."""
    # The angle lies within (0, 1), so its box is never wrapped round.
    one, other = (scipy.spatial.KDTree(wrap(c[:-1]), boxsize=[1, 2]) for c in (first, second))
    pairs = one.sparse_distance_matrix(other, 2 * SIDE, output_type="ndarray")
    i, j = pairs["i"], pairs["j"]
    a, b = (np.diff(curve, axis=0) @ [1, 1j] for curve in (first, second))
    a, b, gap = a[i], b[j], centred(second[j, 0] - first[i, 0]) + 1j * (second[j, 1] - first[i, 1])

    def straddles(side: Complexes, start: Complexes, end: Complexes) -> Booleans:
        return (start * side.conj()).imag * (end * side.conj()).imag <= 0

    cross = straddles(a, gap, gap + b) & straddles(b, -gap, a - gap)
    return i[cross], j[cross]


def _is_meant(search: _NearbySearch, period: int) -> bool:
    """Whether the best orbit is very near the state, or the state's trajectory stays beside it."""
    if search.best is None:
        return False
    path = search.table.trajectory(search.theta, search.r, bounces=period)
    is_followed = _miss(search.from_nearest_point(search.best), *path) < FAR
    return is_followed or search.distance_of(search.best) < NEAR


def _miss(orbit: Orbit, theta: Floats, r: Floats | None) -> float:
    """The largest distance from guessed state j to point j. With no r, it is in θ alone."""
    points = np.arange(len(theta)) % orbit.period
    in_r = 0 if r is None else orbit.r[points] - r
    return float(np.hypot(centred(orbit.theta[points] - theta), in_r).max())


def nearest_orbit(
    catalog: "Catalog", theta: float, r: float, *, within: tuple[float, float] = (1e-12, 2e-12)
) -> Orbit:
    """Of a catalog's orbits, the members of its families, and others of its periods near the state.

    `within` is what a few pixels span in θ and in r, and distances are measured in those units.
    Of the orbits that pass within 1, the shortest period wins. It starts at its nearest point.
    """
    table, longest, tolerance = catalog.table, catalog.max_period, within[0]
    search = _NearbySearch(table, theta, r, aspect=within[1] / within[0])

    def rank(orbit: Orbit | None) -> tuple[float, float, float]:
        distance = search.distance_of(orbit)
        return max(distance, tolerance), orbit.period if orbit else np.inf, distance

    best = min(catalog.values(), key=rank, default=None)
    for period in progress(range(2, longest + 1), "orbits nearby"):
        distance, shortest, _ = rank(best)
        if distance == tolerance and shortest < period:
            break
        if table.wall.is_ellipse:
            best = min([best, *_nearest_members(search, period)], key=rank)
        else:
            search.reach = distance
            search.shoot(period)
            search.widen(period)
            best = min(best, search.best, key=rank)
    if best is None:
        raise ComputationError(f"no periodic orbit was found up to period {longest}")
    return search.from_nearest_point(judged(best) if best is search.best else best)


def _nearest_members(search: _NearbySearch, period: int) -> Iterator[Orbit]:
    """Of each of an ellipse's families of that period, and of its reverse."""
    for hull in ellipse.hulls(search.table, period):
        # A swinging orbit is on one side of the major axis at even bounces, and the other at odd.
        for bounce in range(2):
            phase, is_reversed = _nearest_phase(search, hull, bounce, period)
            orbit = ellipse.member(search.table, hull(np.array(phase), np.arange(period)))
            yield orbit.reversed() if is_reversed else orbit


def _nearest_phase(
    search: _NearbySearch, hull: ellipse.Hull, bounce: int, period: int
) -> tuple[float, bool]:
    """Zoom in on the member whose state at that bounce is nearest, with r of either sign."""
    table, phases = search.table, np.linspace(0, 1, PHASES_A_BOUNCE * period + 1)
    while True:
        theta, following = hull(phases, np.array([[bounce], [bounce + 1]]))
        r = outgoing_r(table, theta, following)
        distances = search.distances(theta, np.array([r, -r]))
        side, nearest = divmod(int(distances.argmin()), len(phases))
        step, around = phases[1] - phases[0], distances[side, max(nearest - 1, 0) : nearest + 2]
        if np.ptp(around) < FINE * around.min() or step < ROUNDING:
            return float(phases[nearest]), bool(side)
        phases = phases[nearest] + np.linspace(-step, step, PHASES)
