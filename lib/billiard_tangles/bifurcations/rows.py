"""A branch as rows: orbits so close together that straight lines between them are good."""

from contextlib import suppress

import numpy as np

from billiard_tangles.bifurcations.continuation import Branch, End
from billiard_tangles.bifurcations.corrector import holding
from billiard_tangles.bifurcations.detection import JUNCTION
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.segments import ERROR_MARGIN, LENGTH, RESIDUE
from billiard_tangles.orbits.polish import Diverged
from billiard_tangles.support.arrays import Floats

# What a straight line may miss halfway between two rows: in θ, in r, as a share of the length, and
# as a share of the trace or of 1, whichever is larger.
THETA_SAG, R_SAG, LENGTH_SAG, TRACE_SAG = 2e-5, 1e-4, 5e-7, 2e-4
# All branches start from one grid over the range, and halve its cells as they need.
CELLS = 64
# No row is nearer than this in u to a bifurcation, where the orbit is degenerate or is its parent.
# It is a hundred times the error of the bifurcation's place.
GAP = 2.0**-36
# A trace that only touches ±2 rounds to it over the root of that distance.
TOUCH_GAP = GAP**0.5
# Nor is a branch's last row nearer in θ: a catalog could not tell it from its parent.
LEAST_DISTANCE = 1e-8
# From one row to the next, the distance to a junction shrinks by no more than this.
APPROACH = 8.0
# A residue that is not this many times its error from 0 and 1 is computed afresh, in Arb.
CLEAR = 1e6
# In θ: Newton's method has left for another orbit if it moves this far.
STRAYED = 1e-6


def row_values(path: WallPath, branch: Branch, ellipses: list[float]) -> Floats:
    """A row of a panel's values for each of the branch's rows."""
    u = _first_rows(path, branch, ellipses)
    values, period = branch.at(u)[0], branch.period
    cells = np.stack([values[:-1], values[1:]], axis=1)
    while len(cells := cells[cells[:, 1, period] - cells[:, 0, period] > 4 * GAP]):
        middles = branch.at(cells[:, :, period].mean(axis=1))[0]
        sags = (np.abs(middles - cells.mean(axis=1)) > _allowed_sag(middles, period)).any(axis=1)
        cells, middles = cells[sags], middles[sags]
        u = np.append(u, middles[:, period])
        halves = np.stack([cells[:, 0], middles], axis=1), np.stack([middles, cells[:, 1]], axis=1)
        cells = np.concatenate(halves)
    return settled_values(path, branch, np.unique(u), ellipses)


def settled_values(path: WallPath, branch: Branch, u: Floats, ellipses: list[float]) -> Floats:
    """The branch at each u, with no stability that rests on the error of a series."""
    values, errors = branch.at(u)
    period, residues = branch.period, values[:, RESIDUE]
    nearest = (residues > 0.5).astype(float)
    for row in np.flatnonzero(np.abs(residues - nearest) < CLEAR * errors):
        z = values[row, : period + 1]
        # On an ellipse, or if it cannot be placed, the orbit is one of a family.
        if abs(residues[row] - nearest[row]) < ERROR_MARGIN * errors[row] or u[row] in ellipses:
            values[row, RESIDUE] = nearest[row]
        if u[row] not in ellipses:
            with suppress(Diverged):
                point = holding(path, z)
                if np.abs((moved := point.z.astype(float)) - z).max() < STRAYED:
                    values[row] = [*moved, *point.r, point.length, float(point.residue)]
    return values


def _first_rows(path: WallPath, branch: Branch, ellipses: list[float]) -> Floats:
    """The grid, the ends, each ellipse, and a row on each side of each event."""
    low, high = branch.u_range
    first, last = (
        _approach(branch, end, side) for end, side in zip(branch.ends, (1, -1), strict=True)
    )
    if not first[0] < last[0]:
        return np.array([(low + high) / 2])
    events = np.array([event.z[-1] for event in branch.events])
    gaps = np.array([GAP if event.crosses else TOUCH_GAP for event in branch.events])
    grid = np.linspace(*path.bounds, CELLS + 1)
    is_clear = np.abs(grid[:, None] - [*events, *ellipses]) > 2 * np.append(
        gaps, [GAP] * len(ellipses)
    )
    u = np.concatenate(
        [grid[is_clear.all(axis=1)], first, last, ellipses, events - gaps, events + gaps]
    )
    return np.unique(u[(first[0] <= u) & (u <= last[0])])


def _approach(branch: Branch, end: End, side: int) -> Floats:
    """The u of the row at an end, and of those that lead up to it if it is a junction."""
    if end.how != JUNCTION:
        return end.z[-1:]
    reach = np.ptp(branch.u_range) / 4
    gaps = GAP * APPROACH ** np.arange(np.log(1 / GAP) / np.log(APPROACH))
    u = end.z[-1] + side * np.append(gaps[gaps < reach / CELLS], reach)
    distances = np.abs(branch.at(u)[0][:, : branch.period] - end.z[:-1]).max(axis=1)
    return u[min(np.searchsorted(distances, LEAST_DISTANCE), len(u) - 1) :]


def _allowed_sag(values: Floats, period: int) -> Floats:
    allowed = np.full_like(values, R_SAG)
    allowed[:, :period] = THETA_SAG
    allowed[:, LENGTH] = LENGTH_SAG * values[:, LENGTH]
    allowed[:, RESIDUE] = TRACE_SAG * np.maximum(1, np.abs(2 - 4 * values[:, RESIDUE])) / 4
    return allowed
