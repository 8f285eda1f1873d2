"""Isolas: closed loops of orbits, born and dying in two folds, which no catalog need meet.

Outside a fold its two orbits leave a ghost, a polygon at which the length's gradient is least but
not zero. However small a loop is, its ghost lasts far longer. So the gradient is minimised at a
fixed parameter, and from each ghost again with the parameter free. Both are Levenberg and
Marquardt's method, in doubles, on all the starts at once.
"""

from contextlib import suppress

import numpy as np
from numpy.random import Generator
from scipy.interpolate import make_interp_spline

from billiard_tangles.bifurcations.corrector import Point, correct, hessian_of
from billiard_tangles.bifurcations.detection import obstacle
from billiard_tangles.bifurcations.path import OFFSET, WallPath
from billiard_tangles.orbits.action import Chords, chords_between, gradient_of
from billiard_tangles.orbits.census import pieces_of_trajectories
from billiard_tangles.orbits.polish import Diverged
from billiard_tangles.orbits.polygons import ahead
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.fourier_series import jet_at

# The members on which ghosts are sought, and the starts on each, for each bounce of the period.
MEMBERS, STARTS_A_BOUNCE = 8, 24
# Through the path's samples, a spline of this degree follows the wall to rounding.
SPLINE_DEGREE = 7
# Towards a loop that is nearly a point, a step only quarters the gradient.
MOST_STEPS = 60
# At unit size: the gradient of an orbit, to rounding, and the least that is taken for a ghost's.
SETTLED, LEAST_GHOST = 1e-12, 1e-8
# The damping starts at the first. A gain divides it by the second, and a loss multiplies it.
FIRST_DAMPING, DAMPING_FACTOR = 1.0, 5.0
# A start has stalled once a step changes its gradient by less than this share.
STALLED = 1e-5
# In u, for the gradient's rate of change, and along a branch, to keep a seed off its very fold.
NUDGE = 1e-7
# An orbit is on a branch if its equations have full rank to this, and it has at least this residue.
# Otherwise it lies on a chain where the action is flat, or in the continuous family of one member.
FULL_RANK, LEAST_RESIDUE = 1e-7, 1e-11
# Orbits whose u and length agree to this many decimals have come from one ghost, or its images.
DECIMALS = 5


class Ghosts:
    """A row z is (θ_0, …, θ_{q−1}, u), as in `corrector.py`."""

    def __init__(self, path: WallPath) -> None:
        self.path = path
        series = path.series / np.abs(path.series).max()
        self._harmonics = make_interp_spline(path.samples / path.unit, series, SPLINE_DEGREE)

    def orbits(self, period: int, random: Generator) -> Floats:
        """One orbit beside each fold that a ghost leads to."""
        low, high = self.path.bounds
        starts, count = [], STARTS_A_BOUNCE * period
        for u in low + (high - low) * (np.arange(MEMBERS) + OFFSET) / MEMBERS:
            theta = pieces_of_trajectories(self.path.table(u), period, count, random)
            starts.append(np.column_stack([theta, np.full(count, u)]))
        z, sizes = self._minimised(np.concatenate(starts), moves_u=False)
        z, sizes = self._minimised(z[sizes > LEAST_GHOST], moves_u=True)
        z = z[sizes < SETTLED]
        marks = np.column_stack([z[:, -1], self._chords(z).length.sum(axis=1)]).round(DECIMALS)
        return z[np.unique(marks, axis=0, return_index=True)[1]]

    def seed_at(self, z: Floats) -> Point | None:
        """The orbit in Arb, if it lies on a branch."""
        _, sizes, directions = np.linalg.svd(self._equations(z[None], moves_u=True)[1][0])
        tangent = directions[-1]
        if sizes[-1] > FULL_RANK * sizes[0]:
            with suppress(Diverged):
                seed = correct(self.path, z + NUDGE * tangent, tangent[None])
                is_isolated = abs(seed.residue) > LEAST_RESIDUE
                if is_isolated and not obstacle(self.path, seed.z.astype(float), seed.r):
                    return seed
        return None

    @np.errstate(all="ignore")  # a start may collapse, and is then dropped as NaN
    def _minimised(self, z: Floats, *, moves_u: bool) -> tuple[Floats, Floats]:
        """Where each row ends, and the size of its gradient there."""
        gradient, jacobian = self._equations(z, moves_u=moves_u)
        sizes, damping = np.linalg.norm(gradient, axis=1), np.full(len(z), FIRST_DAMPING)
        rows = np.flatnonzero(sizes > SETTLED)
        for _ in range(MOST_STEPS):
            stop_if_cancelled()
            # Damping in proportion to the gradient vanishes at an orbit, and leaves Newton's step.
            normal = jacobian[rows] @ jacobian[rows].swapaxes(1, 2)
            shift = (damping * sizes)[rows] + 4 * np.spacing(np.einsum("nii->n", normal))
            normal += shift[:, None, None] * np.eye(normal.shape[1])
            weights = np.linalg.solve(normal, gradient[rows, :, None])
            trial = z[rows] - (weights * jacobian[rows]).sum(axis=1)
            trial[:, -1] = trial[:, -1].clip(*self.path.bounds)
            new_gradient, new_jacobian = self._equations(trial, moves_u=moves_u)
            ratios = np.linalg.norm(new_gradient, axis=1) / sizes[rows]
            gains = ratios < 1
            better = rows[gains]
            z[better], sizes[better] = trial[gains], sizes[better] * ratios[gains]
            gradient[better], jacobian[better] = new_gradient[gains], new_jacobian[gains]
            damping[rows] *= np.where(gains, 1 / DAMPING_FACTOR, DAMPING_FACTOR)
            rows = rows[(sizes[rows] > SETTLED) & (np.abs(ratios - 1) > STALLED)]
            if not len(rows):
                break
        return z, sizes

    def _equations(self, z: Floats, *, moves_u: bool) -> tuple[Floats, Floats]:
        """The gradient in θ, and its derivative in z, whose last column is 0 unless u moves."""
        chords = self._chords(z)
        gradient = gradient_of(chords)
        jacobian = np.zeros((*gradient.shape, z.shape[1]))
        jacobian[:, :, :-1] = hessian_of(chords)
        if moves_u:
            nudged = self._chords(z + NUDGE * np.eye(z.shape[1])[-1])
            jacobian[:, :, -1] = (gradient_of(nudged) - gradient) / NUDGE
        return gradient, jacobian

    def _chords(self, z: Floats) -> Chords:
        harmonics = np.moveaxis(self._harmonics(z[:, -1]), 0, -1)[..., None]
        jets = np.array(jet_at(harmonics, z[:, :-1]))
        return chords_between(jets, ahead(jets))
