"""From a guess to the periodic orbit beside it, by multiple shooting."""

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats
from billiard_tangles.cautions import warn
from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.angles import centred, wrap
from billiard_tangles.geometry.states import checked_states
from billiard_tangles.limits import MAX_PERIOD, whole_number
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import forewarn_of_orbit, polish
from billiard_tangles.orbits.within_fit import judged, warn_of_undecided
from billiard_tangles.table import Table, check_table
from billiard_tangles.underflow import ignoring_underflow

# A tenth of the wall. The paper's rough guesses lie up to 0.074 from their orbits.
FAR = 0.1


@ignoring_underflow
def refine_orbit(table: Table, theta: ArrayLike, r: ArrayLike, period: int) -> Orbit:
    """The periodic orbit beside a guess, over its least period, which divides `period`.

    The guess is one state (θ, r), or two arrays with all `period` states in order. A strongly
    unstable orbit needs them all. The result starts at its point nearest the first guessed state.
    A RuntimeWarning gives the distance in (θ, r) if a guessed state is over 0.1 from its point.
    """
    check_table(table)
    period = whole_number("period", period, 2, MAX_PERIOD)
    r_is_guessed = np.size(r) == np.size(theta)
    theta, r = _checked_guess(theta, r, period)
    forewarn_of_orbit(table, period)
    guesses = theta[None] if len(theta) == period else _shots(table, theta[0], r[0], period)
    orbits, reason = [], "Newton's method did not converge. Try a closer guess, or all the points"
    for polygon in _critical_polygons(table, guesses):
        try:
            orbits.append(polish(table, polygon).orbit)
        except ComputationError as error:
            reason = str(error)
    if not orbits:
        raise ComputationError(
            f"no orbit of period {period} was found from (theta, r) = ({theta[0]:g}, {r[0]:g}): "
            f"{reason}"
        )

    def distances(orbit: Orbit) -> Floats:
        return np.hypot(centred(orbit.theta - theta[0]), orbit.r - r[0])

    best = min(orbits, key=lambda orbit: distances(orbit).min())
    found = best._starting_at(int(distances(best).argmin()))
    # `best` keeps the numbering of a whole guess, which the nearest point of a long orbit may not.
    miss = min(_distance(orbit, theta, r if r_is_guessed else None) for orbit in (best, found))
    if miss > FAR:
        warn(
            f"the orbit of period {found.period} that was found lies {miss:.2g} from the guess "
            f"that starts at (theta, r) = ({theta[0]:g}, {r[0]:g}), so it may not be the one "
            f"meant: it starts at ({found.theta[0]:.6g}, {found.r[0]:.6g})"
        )
    found = judged(found)
    warn_of_undecided([found])
    return found


def _distance(orbit: Orbit, theta: Floats, r: Floats | None) -> float:
    """The largest distance from guessed state j to point j. With no r, it is in θ alone."""
    points = np.arange(len(theta)) % orbit.period
    in_r = 0 if r is None else orbit.r[points] - r
    return float(np.hypot(centred(orbit.theta[points] - theta), in_r).max())


def _critical_polygons(table: Table, guesses: Floats) -> list[Floats]:
    """Where Newton's method goes from each guess, as far as doubles can tell.

    Along a flat valley its steps are rounding noise, and land on any orbit. There the first vertex
    is held at the guess, and the slide is left to `polish`.
    """
    held, settled = polygons.solve(table, np.roll(guesses, -1, axis=1), pinned=True)
    flat = [
        ok and polygons.is_flat(polygons.measure(table, p)[1])
        for p, ok in zip(held, settled, strict=True)
    ]
    ends, converged = polygons.solve(table, guesses)
    return polygons.distinct(np.concatenate([np.roll(held[flat], 1, axis=1), ends[converged]]))


def _checked_guess(theta: ArrayLike, r: ArrayLike, period: int) -> tuple[Floats, Floats]:
    shapes = np.atleast_1d(theta).shape, np.atleast_1d(r).shape
    if shapes[0] not in ((1,), (period,)) or shapes[1] not in ((1,), shapes[0]):
        raise ValueError(
            f"the guess must be one point or all {period} points, "
            f"but theta has shape {shapes[0]} and r has shape {shapes[1]}"
        )
    theta, r = checked_states(np.atleast_1d(theta), r)
    theta = wrap(theta)
    if len(theta) > 1 and (theta == np.roll(theta, 1)).any():
        raise ValueError("two successive points of the guess have the same theta")
    return theta, r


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
