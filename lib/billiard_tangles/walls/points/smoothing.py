"""The smoothest wall that some points support, and how far from it the true wall may lie.

Schwarz's Bayesian information criterion chooses the fit. Its error has two parts: what the noise
leaves open, in its own harmonics and the next few, and the tail of a series that falls slowly.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import fdtr, stdtrit

from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.walls.points.guides import Guide, Offsets, guides_for

# A first, rough fit only supplies the normals along which the full one measures its residuals.
ROUGH_HARMONICS, MOST_HARMONICS = 16, 256
# Points times harmonics squared in one factorisation, which takes about a second.
MOST_WORK = 5e8
POINTS_A_HARMONIC = 3  # two fix its coefficients, and the third is left to show the noise
# At least the first number are kept free beyond a fit, to see how it would change with more. The
# second are, where the points allow, since a wall with a symmetry has only every n-th harmonic.
SPARE_HARMONICS, AMPLE_HARMONICS = 2, 8
FEWEST_COMPARED = 4  # so that even an ellipse's error counts the first bumps that it could have
# A lead in the criterion that is usually called very strong evidence. With less, an ellipse wins.
STRONG_EVIDENCE = 10
# In standard deviations: a harmonic that noise seldom gives, and one that it never does.
LIKELY, CLEAR = 3.5, 5
CONFIDENCE = 0.99
# The decay of a series shows from this many harmonics.
LONG_SERIES = 6
# From one octave to the next, a corner doubles Σ k²|c_k|. A jump in the curvature keeps it level,
# and is as high as about two octaves of it. A smooth wall's grows by less than the second.
CORNER_GROWTH, SMOOTH_GROWTH = 2, 0.4
# Points fold the harmonics that they cannot resolve into those that they can, and blur the last.
TAIL_MARGIN = 1.75
# Ratios between an outline and rays. On a rough wall it seldom does so well.
FAR_FEWER, FAR_NEARER = 0.7, 8
# A share of the size. Points that lie further from a curve are not on it.
MOST_SCATTER = 0.03


class Choice(NamedTuple):
    """One of the fits in `offsets`, and its score, of which less is better."""

    offsets: Offsets
    harmonics: int
    score: float

    @property
    def numbers(self) -> int:
        return int(self.offsets.guide.numbers(self.harmonics))

    @property
    def spare(self) -> int:
        """The degrees of freedom of the residuals."""
        return len(self.offsets.guide.points) - self.numbers

    @property
    def scatter(self) -> float:
        """The noise that the residuals show."""
        return math.sqrt(self.offsets.squares[self.harmonics] / self.spare)

    @property
    def reach(self) -> int:
        """The harmonics that were fitted, if those that the guide stands for are counted too."""
        return min(max(self.harmonics, self.offsets.guide.freedom // 2), self.offsets.harmonics)


class Smoothing(NamedTuple):
    """A fit, the noise that it assumes, and the two parts of its error."""

    choice: Choice
    noise: float
    near_error: float
    tail_error: float


def smoothest(points: Complexes, floor: float, least_noise: float, is_known: bool) -> Smoothing:
    """`points` have mean 0 and size 1, and no residual below `floor` means anything.

    Unless it `is_known`, the noise is estimated along with the fit.
    """
    known = least_noise if is_known else None
    choices = [_best_along(guide, floor, known) for guide in guides_for(points)]
    ellipses = [
        Choice(offsets, 0, _scores(offsets, floor, known)[0] - STRONG_EVIDENCE)
        for offsets, *_ in choices
        if offsets.guide.is_ellipse
    ]
    best = _best(choices + ellipses)
    noise = math.hypot(max(best.scatter, least_noise), floor)
    rays = _best([choice for choice in choices if not choice.offsets.guide.is_outline])
    return Smoothing(best, noise, _near_error(best, rays, noise), _tail_error(best, rays, noise))


def _best(choices: list[Choice]) -> Choice:
    return min(choices, key=lambda choice: choice.score)


def _best_along(guide: Guide, floor: float, noise: float | None) -> Choice:
    """Every length is tried, since a fine ripple looks like noise to a short series."""
    count = len(guide.points)
    # A wave that is much shorter than a gap between points is free to do anything there.
    resolved = min(count / POINTS_A_HARMONIC + AMPLE_HARMONICS, count / 2 - 1, 2 / guide.widest_gap)
    most = int(min(resolved, MOST_HARMONICS, math.sqrt(MOST_WORK / count)))
    rough = _best_of(Offsets(guide, min(ROUGH_HARMONICS, most), guide.rough_wall), floor, noise)
    return _best_of(Offsets(guide, most, rough.offsets.wall(rough.harmonics)), floor, noise)


def _best_of(offsets: Offsets, floor: float, noise: float | None) -> Choice:
    scores = _scores(offsets, floor, noise)[: _longest(offsets) + 1]
    return Choice(offsets, int(scores.argmin()), float(scores.min()))


def _longest(offsets: Offsets) -> int:
    most = min(offsets.harmonics - SPARE_HARMONICS, len(offsets.guide.points) // POINTS_A_HARMONIC)
    return max(most, 0)


def _scores(offsets: Offsets, floor: float, noise: float | None) -> Floats:
    """−2 ln(likelihood) + p ln n, for n points and p numbers.

    Where the noise is estimated, Hurvich and Tsai's correction adds weight to a p near n.
    """
    count = len(offsets.guide.points)
    numbers = offsets.guide.numbers(np.arange(offsets.harmonics + 1))
    numbers = numbers[numbers < count - 1]
    squares = offsets.squares[: len(numbers)]
    # Of two guides that fit equally well, the simpler is taken.
    penalty = (numbers + offsets.guide.freedom / 4) * math.log(count)
    if noise:
        return squares / (noise**2 + floor**2) + penalty
    misfit = count * np.log(squares / count + floor**2)
    return misfit + penalty + 2 * numbers * (numbers + 1) / (count - numbers - 1)


def _near_error(choice: Choice, rays: Choice, noise: float) -> float:
    """What the next harmonics would change, and how far the noise could move the fit."""
    offsets, fitted = choice.offsets, choice.harmonics
    likely = _standing_out(offsets, LIKELY * noise, max(2 * fitted, AMPLE_HARMONICS))
    # An ellipse may have won against a longer fit.
    rival = rays.harmonics if fitted == 0 and offsets.guide.is_ellipse else 0
    more = max(fitted + _stride(choice, noise), choice.reach, FEWEST_COMPARED, rival, *likely)
    more = min(more, offsets.harmonics)
    deviations = stdtrit(choice.spare, CONFIDENCE)
    seen = offsets.change(fitted, more) + deviations * noise * offsets.deviation(choice.reach)
    return float(max(seen, 2 * noise * offsets.deviation(more)))


def _tail_error(choice: Choice, rays: Choice, noise: float) -> float:
    """Two more octaves of a series that goes on beneath the noise as it was going.

    An outline slows down where a wall is rough, and so hides how its series falls. Rays do not, so
    they are the witness, unless the wall plainly suits the outline better.
    """
    is_own = choice.offsets.guide.is_outline and _outdoes(choice, rays)
    witness = choice if is_own else rays
    if (last := witness.harmonics) < LONG_SERIES:
        return 0.0
    growth = min(_growth(witness, noise), SMOOTH_GROWTH if is_own else CORNER_GROWTH)
    return TAIL_MARGIN * witness.offsets.change(last // 2, last) * (growth + growth**2)


def _outdoes(outline: Choice, rays: Choice) -> bool:
    """Whether it leaves only noise with far fewer numbers, or lies far nearer with as many."""
    if rays.scatter > MOST_SCATTER:
        return True
    if outline.numbers < FAR_FEWER * rays.numbers and _leaves_only_noise(outline):
        return True
    theirs = rays.offsets.squares[min(outline.numbers // 2, rays.offsets.harmonics)]
    is_far_nearer = theirs > FAR_NEARER**2 * outline.offsets.squares[outline.harmonics]
    # Where the points are sparsest, shorter waves would merely join them.
    is_resolved = POINTS_A_HARMONIC * outline.harmonics * outline.offsets.guide.widest_gap < 1
    return bool(is_far_nearer and is_resolved)


def _leaves_only_noise(choice: Choice) -> bool:
    """By the F test against the longest fit."""
    offsets = choice.offsets
    longest = choice._replace(harmonics=_longest(offsets))
    if not 0 < longest.spare < choice.spare:
        return True
    gain = offsets.squares[choice.harmonics] - offsets.squares[longest.harmonics]
    added = choice.spare - longest.spare
    return bool(fdtr(added, longest.spare, gain / added / longest.scatter**2) < CONFIDENCE)


def _growth(choice: Choice, noise: float) -> float:
    """Of Σ k²|c_k| in an octave: the less of that into the fit's last one, and that out of it."""
    offsets, last = choice.offsets, choice.harmonics
    # The first two harmonics may be the guide's own, and a symmetric wall may lack the third.
    edges = np.array([max(last // 4, 2), max(last // 2, 4), last, min(2 * last, offsets.harmonics)])
    squares = np.add.reduceat(offsets.amplitudes[: edges[-1]] ** 2, edges[:-1]) / np.diff(edges)
    heights, middles = np.sqrt(squares), np.sqrt((edges[:-1] + 0.5) * (edges[1:] + 0.5))
    # Heights that fall as k^−p make the sum grow by 2^(3 − p).
    into, out = -np.diff(np.log(heights + np.finfo(float).tiny)) / np.diff(np.log(middles))
    # If the next harmonic is out of sight, a series that was falling cannot be seen to end.
    is_unseen = into > 1 and last + _stride(choice, noise) > offsets.harmonics
    return float(2 ** (3 - (into if is_unseen else max(into, out, 0))))


def _stride(choice: Choice, noise: float) -> int:
    """How far on the next harmonic lies. A wall with a symmetry of order n has only every n-th."""
    clear = _standing_out(choice.offsets, CLEAR * noise, choice.harmonics)
    # The last three show the order. The first two may be the guide's own, and most walls that are
    # no ellipse have a third.
    clear = [k for k in clear if k > 2]
    return max(SPARE_HARMONICS, math.gcd(*clear[-3:]) if clear != [3] else 1)


def _standing_out(offsets: Offsets, level: float, most: int) -> list[int]:
    """The harmonics up to `most` that take more than level² off the sum of the squares."""
    gains = -np.diff(offsets.squares[: most + 1])
    return (np.flatnonzero(gains > level**2) + 1).tolist()
