"""The Hessian of the length of excursions, whose pivots are the tangents to the two manifolds."""

from typing import Any

import numpy as np

from billiard_tangles.arrays import Integers
from billiard_tangles.manifolds.action import Excursions, chords_along, spend_on_step
from billiard_tangles.orbits.tridiagonal import eliminate, pivots_of, substitute
from billiard_tangles.support.compiled import jit


class Hessian:
    """The tridiagonal Hessian of the length, eliminated from both ends. Needs the level in force.

    Let W(θ_j) be the length when every other bounce obeys the law of reflection. Then `gap` = W′
    and `twist` = W″ are the differences, between the unstable and the stable manifold, in the
    momentum r|B′| and in its slope. The pivots give the tangents to the two manifolds.
    """

    def __init__(self, excursions: Excursions) -> None:
        spend_on_step(excursions.saddle, excursions.level, *excursions.theta.shape)
        self.chords = found = chords_along(excursions, excursions.padded(1))
        self.gradient = gradient = excursions.level.exact(found.d2[:-1] + found.d1[1:])
        self.off = off = found.d12[1:-1]
        self.diagonal = diagonal = found.d22[:-1] + found.d11[1:]
        self.tiny = tiny = excursions.level.tiny_pivot(excursions.saddle.table)
        self.forward = Elimination(diagonal, off, gradient, tiny)
        self.backward = Elimination(diagonal[::-1], off[::-1], gradient[::-1], tiny)
        self.gap = self.forward.residual + self.backward.residual[::-1] - gradient
        self.twist = self.forward.pivot + self.backward.pivot[::-1] - diagonal

    def solve(self, right: Any) -> Any:
        """H⁻¹ right, in each column."""
        system = Elimination(self.diagonal, self.off, right, self.tiny)
        last = np.full(right.shape[1], len(right) - 1)
        return system.solved_before(last, system.residual[-1] / system.pivot[-1])

    def newton_step(self, pin: Integers, slide: Any) -> Any:
        """The step that moves the pin by `slide`, and solves the equations of all other rows."""
        rows = np.arange(len(self.gradient))
        before = self.forward.solved_before(pin, -slide)
        after = self.backward.solved_before(rows[-1] - pin, -slide)[::-1]
        return -np.where(rows[:, None] < pin, before, after)


class Elimination:
    """Of H x = gradient in each column. Row j then reads pivot x_j + off x_{j+1} = residual."""

    def __init__(self, diagonal: Any, off: Any, gradient: Any, tiny: Any) -> None:
        # Transposed, so that each column lies together in memory.
        self._pivots, self._off, self._y = (each.T.copy() for each in (diagonal, off, gradient))
        run = _eliminate_each if diagonal.dtype == object else _eliminate_doubles
        run(self._pivots, self._off, self._y, tiny)

    @property
    def pivot(self) -> Any:
        return self._pivots.T

    @property
    def residual(self) -> Any:
        return (self._pivots * self._y).T

    def solved_before(self, pin: Integers, at_pin: Any) -> Any:
        """x up to each column's pin, given its value there. The later rows mean nothing."""
        x = self._y.copy()
        x[np.arange(len(pin)), pin] = at_pin
        run = _substitute_each if x.dtype == object else _substitute_doubles
        run(self._pivots, self._off, x, pin)
        return x.T


def _eliminate_each(diagonals: Any, offs: Any, rights: Any, tiny: Any) -> None:
    """In place, for the system in each row."""
    for k in range(len(diagonals)):
        pivots = pivots_of(diagonals[k], offs[k], tiny)
        y = eliminate(pivots, offs[k], rights[k])
        # Assigning whole rows would compile far more slowly.
        for j in range(len(y)):
            diagonals[k, j], rights[k, j] = pivots[j], y[j]


def _substitute_each(pivots: Any, offs: Any, x: Any, known: Integers) -> None:
    for k in range(len(x)):
        substitute(pivots[k], offs[k], x[k], known[k])


_eliminate_doubles, _substitute_doubles = jit(_eliminate_each), jit(_substitute_each)
