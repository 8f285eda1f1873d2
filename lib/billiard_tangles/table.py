"""A billiard table: its shape and its map."""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.support.arrays import (
    Floats,
    checked_states,
    finite_array,
    ignoring_underflow,
    is_plain_state,
)
from billiard_tangles.support.files import PathLike
from billiard_tangles.support.limits import MAX_BOUNCES, MAX_TRAJECTORY_STATES, whole_number
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.walls.coefficients import NAMES, Coefficients, Number, as_float
from billiard_tangles.walls.forms import check_wall, checked_waiver, tell_notes, wall_of
from billiard_tangles.walls.fourier import FourierWall, as_series
from billiard_tangles.walls.plane import wrap
from billiard_tangles.walls.records import as_written, attributes_of
from billiard_tangles.walls.wall import Wall

# So many bounces of one state are over before anyone could press Ctrl-C.
FEW_BOUNCES = 1_000

# Table 1 of Bishop, Chenoweth, Fleurantin, Sander and Mireles James: x_cos, then y_sin.
_PAPER_TABLES = {
    "A": ([1.1, 0.03], [1, 0.03]),
    "B": ([1.1, 0.05, 0.00015], [1, 0.035, 0.0001]),
    "C": ([1.1, 0.08, 0.0002], [1, 0.095, 0.0001]),
    "D": ([2, 0.04], [1, 0.035]),
    "E": ([2, 0.05], [1, 0.065]),
}


class Table:
    """The table inside a smooth closed wall B(θ) = (x, y), of period 1 in θ. Give one form:

        Table(polar="1 + 0.08*cos(2*phi)")     the radius at the polar angle φ = 2πθ
        Table(support="1 + 0.05*cos(3*phi)")   the support function at the normal's angle 2πθ
        Table(x="1.2*cos(t)", y="sin(t)")      with t = 2πθ
        Table(conformal="z + 0.15*z^2")        the image of z = exp(2πiθ)
        Table(implicit="x^4 + y^4 = 1")        the wall around the origin
        Table(points="wall.csv")               a path or an (n, 2) array, and perhaps its `noise`
        Table(x_cos=[1.1, 0.03], y_sin=[1])    x = centre[0] + Σ_k x_cos[k−1] cos 2πkθ
                                                   + x_sin[k−1] sin 2πkθ, and y likewise

    A formula's names take their values from `constants`, such as {"eps": "1/10", "c": "pi/3"}.
    `columns` says which of the points' columns are x and y, by name or by number from 0.

    Each form becomes such a Fourier series. A coefficient is a number, or a string such as "1.1" or
    "1/30", and a float means its shortest decimal form. A formula that is a trigonometric
    polynomial with rational coefficients is converted exactly. Any other is fitted until
    `fit_error` is within `tolerance`, by default 1e-13 of the wall's size.

    A wall that is degenerate, self-crossing, not smooth or not convex raises ValueError, and so do
    clockwise coefficients. With `allow_nonconvex` a dent is accepted, and a ray bounces at the
    first wall that it hits. docs/walls.md has the details.

    Two tables are equal if their series are, however they were written.

    A state is (θ, r), where r is the cosine of the angle from the tangent to the outgoing ray.
    """

    wall: Wall  # for the package's own use, and no part of the public interface
    _allow_nonconvex: bool

    def __init__(
        self,
        x_cos: Coefficients | None = None,
        y_sin: Coefficients | None = None,
        *,
        x_sin: Coefficients | None = None,
        y_cos: Coefficients | None = None,
        centre: Coefficients | None = None,
        polar: str | None = None,
        support: str | None = None,
        x: str | None = None,
        y: str | None = None,
        conformal: str | None = None,
        implicit: str | None = None,
        constants: Mapping[str, Number | complex] | None = None,
        points: PathLike | ArrayLike | None = None,
        columns: Sequence[str | int] | None = None,
        noise: float | None = None,
        tolerance: float | None = None,
        allow_nonconvex: bool = False,
    ) -> None:
        self._allow_nonconvex = checked_waiver(allow_nonconvex)
        self.wall = wall_of(locals())  # the keywords are the wall's description
        check_wall(self.wall, self._allow_nonconvex)
        tell_notes(self.wall)

    @property
    def x_cos(self) -> tuple[float, ...]:
        """The coefficients of cos 2πkθ in x, from k = 1."""
        return self._floats("x_cos")

    @property
    def x_sin(self) -> tuple[float, ...]:
        """The coefficients of sin 2πkθ in x, from k = 1."""
        return self._floats("x_sin")

    @property
    def y_cos(self) -> tuple[float, ...]:
        """The coefficients of cos 2πkθ in y, from k = 1."""
        return self._floats("y_cos")

    @property
    def y_sin(self) -> tuple[float, ...]:
        """The coefficients of sin 2πkθ in y, from k = 1."""
        return self._floats("y_sin")

    @property
    def allow_nonconvex(self) -> bool:
        """Whether a dent was allowed, even if the wall has none."""
        return self._allow_nonconvex

    @property
    def centre(self) -> tuple[float, float]:
        """The constant term of the series."""
        return as_float(self.wall.centre[0]), as_float(self.wall.centre[1])

    @property
    def fit_error(self) -> float:
        """How near the series is to the wall that was meant, or 0 if it is that wall.

        It is the largest distance between the two, or between their first or second derivatives in
        t = 2πθ, in the wall's units. It is measured and not proved, and for points an estimate.
        """
        return self.wall.fit_error

    @property
    def residual(self) -> float | None:
        """The root-mean-square distance of the points from the wall, if it was given by points."""
        return self.wall.form.get("residual")

    @property
    def convex(self) -> bool:
        """Whether the curvature is positive everywhere, by more than the fit could explain."""
        return self.wall.convexity == "strict" and not self.wall.breaks

    @property
    @ignoring_underflow
    def perimeter(self) -> float:
        """The length of the wall."""
        return self.wall.perimeter

    @property
    def ellipse(self) -> "Table":
        """The associated ellipse: the first harmonic alone."""
        first = {name: row[:1] for name, row in as_series(self.wall).coefficients.items()}
        return table_with(FourierWall(first, self.wall.centre), allow_nonconvex=False)

    @ignoring_underflow
    def position(self, theta: ArrayLike) -> Floats:
        """B(θ), with shape (..., 2)."""
        return self.wall.derivative(finite_array("theta", theta), 0) + self.centre

    @ignoring_underflow
    def tangent(self, theta: ArrayLike) -> Floats:
        """B′(θ), with shape (..., 2). Its length is d(arclength)/dθ, not 1."""
        return self.wall.derivative(finite_array("theta", theta), 1)

    @ignoring_underflow
    def curvature(self, theta: ArrayLike) -> Floats:
        """B′ × B″ / |B′|³, positive where the table is convex."""
        return self.wall.curvature(finite_array("theta", theta))

    @ignoring_underflow
    def arclength(self, theta: ArrayLike) -> Floats:
        """The length of the wall from 0 to θ. It grows by one perimeter with each turn."""
        return self.wall.arclength(finite_array("theta", theta))

    @ignoring_underflow
    def theta_at(self, length: ArrayLike) -> Floats:
        """The θ with that `arclength`. It grows by 1 with each perimeter, and does not wrap."""
        return self.wall.theta_at(finite_array("length", length))

    def step(self, theta: ArrayLike, r: ArrayLike, *, bounces: int = 1) -> tuple[Floats, Floats]:
        """The state after that many bounces, with θ in [0, 1). A negative count goes back.

        Complex states give the analytic continuation of each bounce, in a straight line from the
        state's real part. A singularity on that line raises ComputationError.
        """
        if type(bounces) is int and 0 < abs(bounces) <= FEW_BOUNCES and is_plain_state(theta, r):
            return _flight().step_alone(self.wall, theta, r, bounces)
        return self._step(theta, r, bounces)

    @ignoring_underflow
    def _step(self, theta: ArrayLike, r: ArrayLike, bounces: int) -> tuple[Floats, Floats]:
        bounces = whole_number("bounces", bounces, -MAX_BOUNCES, MAX_BOUNCES)
        theta, r = checked_states(theta, r, allow_complex=True)
        states = theta.ravel(), r.ravel()
        if np.iscomplexobj(theta) or np.iscomplexobj(r):
            next_theta, next_r = self._complex_step(*states, bounces)
        else:
            seconds = _flight().flight_seconds(self.wall, theta.size, abs(bounces))
            forewarn("The step", seconds=seconds, megabytes=24e-6 * theta.size)
            next_theta, next_r = _flight().step(self.wall, *states, bounces)
        return next_theta.reshape(theta.shape)[()], next_r.reshape(theta.shape)[()]

    @ignoring_underflow
    def trajectory(
        self, theta: ArrayLike, r: ArrayLike, *, bounces: int = 100
    ) -> tuple[Floats, Floats]:
        """The given state and the |bounces| that follow it, along a new last axis.

        θ is lifted: it gains between 0 and 1 with each bounce, or loses that much going back.
        """
        bounces = whole_number("bounces", bounces, -MAX_BOUNCES, MAX_BOUNCES)
        theta, r = checked_states(theta, r)
        count = theta.size * (abs(bounces) + 1)
        whole_number("the number of states", count, 0, MAX_TRAJECTORY_STATES)
        seconds = _flight().flight_seconds(self.wall, theta.size, abs(bounces), recorded=True)
        forewarn("The trajectory", seconds=seconds, megabytes=16e-6 * count)
        thetas, rs = _flight().trajectory(self.wall, theta.ravel(), r.ravel(), bounces)
        shape = (*theta.shape, abs(bounces) + 1)
        return thetas.reshape(shape), rs.reshape(shape)

    @ignoring_underflow
    def jacobian(self, theta: ArrayLike, r: ArrayLike) -> np.ndarray:
        """The derivative of one bounce, with shape (..., 2, 2) and in the order (θ, r).

        Its determinant is |B′(θ)| / |B′(next θ)|: the map preserves area in (arclength, r).
        """
        from billiard_tangles.bounce import analytic, jacobian

        theta, r = checked_states(theta, r, allow_complex=True)
        states = theta.ravel(), r.ravel()
        if np.iscomplexobj(theta) or np.iscomplexobj(r):
            self.wall.require("a complex Jacobian", "analytic")
            wall = as_series(self.wall)
            analytic.forewarn_continuation("The Jacobian", wall, theta.size, 1)
            return np.array(analytic.bounce(wall, *states).jacobian).reshape(*theta.shape, 2, 2)
        forewarn("The Jacobian", megabytes=33e-6 * theta.size)
        return jacobian.jacobian(self.wall, *states).reshape(*theta.shape, 2, 2)

    def _complex_step(
        self, theta: np.ndarray, r: np.ndarray, bounces: int
    ) -> tuple[np.ndarray, np.ndarray]:
        from billiard_tangles.bounce import analytic

        self.wall.require("a complex step", "analytic")
        wall = as_series(self.wall)
        analytic.forewarn_continuation("The complex step", wall, theta.size, abs(bounces))
        direction = -1 if bounces < 0 else 1
        r = direction * r + 0j
        for _ in progress(range(abs(bounces)), "bouncing"):
            theta, r, *_ = analytic.bounce(wall, theta - np.floor(theta.real), r)
        return wrap(theta.real) + 1j * theta.imag, direction * r

    def _floats(self, name: str) -> tuple[float, ...]:
        return tuple(as_series(self.wall).harmonics[:, NAMES.index(name)].tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.wall == other.wall

    def __hash__(self) -> int:
        return hash(self.wall)

    def __repr__(self) -> str:
        return as_written(self.wall, self._allow_nonconvex)


@cache
def _flight() -> Any:
    """Imported late, so that checking a table's shape does not load the compiler."""
    return import_module("billiard_tangles.bounce.flight")


def table_with(wall: Wall, allow_nonconvex: bool) -> Table:
    """The table inside a wall that is made already. Its notes are not told again."""
    check_wall(wall, allow_nonconvex)
    table = Table.__new__(Table)
    table.wall, table._allow_nonconvex = wall, allow_nonconvex
    return table


def table_of(spec: Mapping[str, Any]) -> Table:
    """The table of a config, from the plain data in which a job gets its keys."""
    return table_with(wall_of(spec), spec.get("allow_nonconvex", False))


def table_attributes(table: Table) -> dict[str, Any]:
    """How a Dataset records its table."""
    return attributes_of(table.wall, table.allow_nonconvex)


def check_table(table: object) -> None:
    if not isinstance(table, Table):
        raise ValueError(f"table must be a Table, such as paper_table('A'), not {table!r:.60}")


def paper_table(name: str) -> Table:
    """Table "A", "B", "C", "D" or "E" of *Dynamics of perturbed elliptical billiard tables*."""
    if not isinstance(name, str) or name not in _PAPER_TABLES:
        raise ValueError(f"the paper's tables are {', '.join(_PAPER_TABLES)}, not {name!r}")
    return Table(*_PAPER_TABLES[name])
