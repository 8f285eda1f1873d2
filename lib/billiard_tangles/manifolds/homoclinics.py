"""The primary homoclinic orbits of a saddle, with their crossing angles and lobe areas.

`primary.py` finds the orbits, and they are measured here. An area is the difference in length of
the two orbits at its corners, as in MacKay, Meiss and Percival (1984). An angle comes from the
pivots of the length's Hessian. The precision is doubled, and the orbits' tails lengthened, until
two levels agree.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from billiard_tangles.errors import ComputationError, NoSplitting
from billiard_tangles.manifolds.action import (
    LEVELS,
    Excursions,
    Hessian,
    chords_along,
    saddle_angles,
    solve_excursions,
)
from billiard_tangles.manifolds.intersections import Crossings, charts_of
from billiard_tangles.manifolds.primary import Primaries, primary_orbits
from billiard_tangles.manifolds.saddles import check_saddle, searching
from billiard_tangles.manifolds.within_fit import (
    WithinFit,
    angle_errors,
    lobe_errors,
    on_finer_fits,
    within_fit,
)
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Floats, Integers, ignoring_underflow
from billiard_tangles.support.progress import warn
from billiard_tangles.table import table_attributes
from billiard_tangles.walls.plane import centred, wrap

# Of two levels, in each area and angle. The finer one is reported, and is far better than this.
AGREEMENT = 1e-8
# Distances that agree to this share are equal by symmetry. Rounding must not choose between them.
TIE = 1e-9
# A formula is fitted more finely if its fit leaves more than this share of a lobe or angle open.
SETTLED = 1e-4
WORK = "the search for homoclinic orbits"


@ignoring_underflow
def find_homoclinics(orbit: Orbit) -> pd.DataFrame:
    """The primary homoclinic orbits of a saddle.

    A crossing is primary if the two arcs that lead to it meet nowhere else. Each branch, unstable
    or stable, is paired with the arc of the other manifold that it reaches first: the one with the
    crossing of least |σ_u σ_s|, and any within 1% of that. Each pair is listed once, with its rows
    in their order along the unstable arc. So `orbit.reversed()` gives the same orbits with r → −r.

    Each row gives an orbit's state (`theta`, `r`) farthest from the saddle's points, and the signs
    of σ on the two arcs that cross there (`unstable_branch`, `stable_branch`). `angle` is the acute
    angle between them, in radians in (arclength, r). `lobe_area` is the area in (arclength, r) that
    they enclose up to the next primary crossing along the unstable branch. `lobe_area_error` is
    how much that area changed when the precision was last doubled, plus what the wall's
    `fit_error` could change. A fitted wall has an `angle_error` too. A formula that was given no
    `tolerance` is fitted as finely as four digits of each need, and `attrs["refit_error"]` then has
    the error of that fit.

    Raises NoSplitting if the manifolds coincide or the fit could explain a lobe, ComputationError
    if their crossings cannot be resolved within the budget of work, and ValueError if the orbit is
    not a saddle. If that is so of only some branches, they are left out, and both `attrs["note"]`
    and a RuntimeWarning say so.
    """
    return measure_homoclinics(orbit)[1]


class MeasuredPair(NamedTuple):
    """The rows of a pair of arcs, and the states of their orbits, one to a column.

    The middle state of each is that of `front.balanced()`.
    """

    front: Crossings
    theta: Floats
    r: Floats
    rows: pd.DataFrame

    @property
    def doubt(self) -> float:
        """The largest error of a lobe or an angle, as a share of it."""
        names = [name for name in ("lobe_area", "angle") if f"{name}_error" in self.rows]
        return max((self.rows[f"{name}_error"] / self.rows[name]).max() for name in names)

    @property
    def is_beyond_fit(self) -> bool:
        """Whether each lobe is larger than its error, so that the true wall has it too."""
        return bool((self.rows["lobe_area"] > self.rows["lobe_area_error"]).all())


def measure_homoclinics(orbit: Orbit) -> tuple[list[MeasuredPair], pd.DataFrame]:
    """The pairs of arcs whose lobes the fit cannot explain, and the frame of all their rows."""
    check_saddle(orbit)
    saddle, pairs, notes = _on_a_fine_enough_fit(orbit)
    kept = [pair for pair in pairs if pair.is_beyond_fit]
    if not kept:
        with searching(saddle, WORK):  # which words the reason for a weak saddle
            raise NoSplitting(within_fit(saddle.table))
    if left_out := len(pairs) - len(kept):
        notes.append(
            f"{left_out} of the pairs of branches are left out: {within_fit(saddle.table)}"
        )
    for note in notes:
        warn(note)
    frame = pd.concat([pair.rows for pair in kept], ignore_index=True)
    frame.attrs = table_attributes(orbit.table)
    if saddle is not orbit:
        frame.attrs["refit_error"] = saddle.table.fit_error
    if notes:
        frame.attrs["note"] = "; ".join(notes)
    return kept, frame


class Search(NamedTuple):
    saddle: Orbit
    pairs: list[MeasuredPair]
    notes: list[str]


def _on_a_fine_enough_fit(orbit: Orbit) -> Search:
    best = _search(orbit)
    finer = on_finer_fits(orbit)
    while not (best.pairs and all(pair.doubt <= SETTLED for pair in best.pairs)):
        try:
            if (saddle := next(finer, None)) is None:
                break
            best = _search(saddle)
        except ComputationError:
            # More harmonics can exhaust the budget, and fewer digits are still an answer.
            if any(pair.is_beyond_fit for pair in best.pairs):
                break
            raise
    return best


def _search(saddle: Orbit) -> Search:
    """It has no pairs if some arcs were not seen to split by as much as the fit's error."""
    found = Search(saddle, [], [])
    with searching(saddle, WORK), suppress(WithinFit):
        primaries = primary_orbits(charts_of(saddle), tell=found.notes.append)
        return found._replace(pairs=[measured_pair(each) for each in primaries])
    return found


class Measures(NamedTuple):
    """The states and crossing angles at every row of some excursions, and their lobes' areas."""

    theta: Floats
    r: Floats
    angle: Floats
    lobe_area: Floats


def measured_pair(primaries: Primaries) -> MeasuredPair:
    """One pair's rows, at the first level of precision that confirms the level before it."""
    coarse = primaries.excursions
    before = measures_of(coarse)
    for level in LEVELS[LEVELS.index(coarse.level) + 1 :]:
        fine, converged, *_ = solve_excursions(coarse.at(level))
        if not converged.all():
            break
        after = measures_of(fine)
        rows, columns = farthest_rows(fine.saddle, after), np.arange(len(fine))
        angle = after.angle[rows, columns]
        earlier_angle = before.angle[rows - (fine.held - coarse.held), columns]
        error = np.abs(after.lobe_area - before.lobe_area) + np.spacing(after.lobe_area)
        if max(*(error / after.lobe_area), *np.abs(earlier_angle / angle - 1)) < AGREEMENT:
            frame = reported_points(primaries.front, after, rows).assign(
                angle=angle, lobe_area=after.lobe_area, lobe_area_error=error + lobe_errors(fine)
            )
            if fine.saddle.table.fit_error:
                frame["angle_error"] = np.abs(angle - earlier_angle) + angle_errors(fine, rows)
            return MeasuredPair(primaries.front, after.theta, after.r, frame)
        coarse, before = fine, after
    raise ComputationError("the lobes' areas did not settle as the precision was raised")


def measures_of(excursions: Excursions) -> Measures:
    """The slope dr/ds of either manifold follows from its momentum r|B′| = L₂ = −L₁."""
    with excursions.level.in_force():
        hessian = Hessian(excursions)
        # Two neighbouring primary orbits differ in length by the area of the lobe between them.
        cycle = saddle_angles(excursions.saddle, excursions.level)
        sides = chords_along(excursions, np.append(cycle, cycle[0]))
        action = excursions.surplus(hessian.chords.length, sides.length)
        lobe_area = np.abs((np.roll(action, -1) - action).astype(float))
        momentum_slope = (hessian.forward.pivot - hessian.chords.d11[1:]).astype(float)
        twist = hessian.twist().astype(float)
    wall = excursions.saddle.table.wall
    theta = wrap(excursions.theta.astype(float))
    speed = wall.speed(theta)
    r = hessian.chords.d2[:-1].astype(float) / speed
    speed_slope = np.sum(wall.derivative(theta, 1) * wall.derivative(theta, 2), -1) / speed
    unstable = (momentum_slope - r * speed_slope) / speed**2
    difference = twist / speed**2
    angle = np.arctan2(np.abs(difference), np.abs(1 + unstable * (unstable - difference)))
    return Measures(theta, r, angle, lobe_area)


def farthest_rows(saddle: Orbit, measures: Measures) -> Integers:
    """The row of each orbit that is farthest from the saddle in (θ, r): the first, in a tie."""
    distance = np.full(measures.r.shape, np.inf)
    for theta, r in zip(saddle.theta, saddle.r, strict=True):
        distance = np.minimum(distance, np.hypot(centred(measures.theta - theta), measures.r - r))
    return np.argmax(distance > (1 - TIE) * distance.max(axis=0), axis=0)


def reported_points(front: Crossings, measures: Measures, rows: Integers) -> pd.DataFrame:
    """The state of each orbit in its row, and the branches that cross there."""
    there, columns = front.balanced().after(rows - len(measures.r) // 2), np.arange(len(front))
    return pd.DataFrame(
        {
            "theta": measures.theta[rows, columns],
            "r": measures.r[rows, columns],
            "unstable_branch": np.sign(there.unstable.sigma).astype(int),
            "stable_branch": np.sign(there.stable.sigma).astype(int),
        }
    )
