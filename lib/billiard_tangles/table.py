"""A billiard table: its shape and its map."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats
from billiard_tangles.bounce import costs
from billiard_tangles.geometry.angles import wrap
from billiard_tangles.geometry.boundary import Boundary
from billiard_tangles.geometry.coefficients import NAMES, Coefficients, exact_decimals
from billiard_tangles.geometry.shape import check_shape
from billiard_tangles.geometry.states import checked_states, finite_array
from billiard_tangles.limits import MAX_BOUNCES, MAX_TRAJECTORY_STATES, whole_number
from billiard_tangles.progress import forewarn, progress
from billiard_tangles.underflow import ignoring_underflow

# Table 1 of Bishop, Chenoweth, Fleurantin, Sander and Mireles James: x_cos, then y_sin.
_PAPER_TABLES = {
    "A": ([1.1, 0.03], [1, 0.03]),
    "B": ([1.1, 0.05, 0.00015], [1, 0.035, 0.0001]),
    "C": ([1.1, 0.08, 0.0002], [1, 0.095, 0.0001]),
    "D": ([2, 0.04], [1, 0.035]),
    "E": ([2, 0.05], [1, 0.065]),
}


class Table:
    """The table inside the counter-clockwise curve B(θ) = (x, y), of period 1 in θ:

        x = Σ_k x_cos[k−1] cos 2πkθ + x_sin[k−1] sin 2πkθ,  and y likewise.

    A coefficient is a number or a decimal string. A float means its shortest decimal form. A curve
    that is degenerate, self-crossing, clockwise or not strictly convex raises ValueError. With
    `allow_nonconvex` the last kind is accepted, and a ray bounces at the first wall that it hits.

    A state is (θ, r), where r is the cosine of the angle from the tangent to the outgoing ray.
    """

    @ignoring_underflow
    def __init__(
        self,
        x_cos: Coefficients,
        y_sin: Coefficients,
        *,
        x_sin: Coefficients = (),
        y_cos: Coefficients = (),
        allow_nonconvex: bool = False,
    ) -> None:
        if not isinstance(allow_nonconvex, bool | np.bool_):
            raise ValueError(f"allow_nonconvex must be True or False, not {allow_nonconvex!r}")
        self._decimals = exact_decimals(dict(zip(NAMES, (x_cos, x_sin, y_cos, y_sin), strict=True)))
        self._boundary = Boundary(np.column_stack([self._floats(name) for name in NAMES]))
        self._allow_nonconvex = bool(allow_nonconvex)
        self._convex = check_shape(self._boundary, allow_nonconvex=self._allow_nonconvex)

    x_cos = property(lambda self: self._floats("x_cos"))
    x_sin = property(lambda self: self._floats("x_sin"))
    y_cos = property(lambda self: self._floats("y_cos"))
    y_sin = property(lambda self: self._floats("y_sin"))

    @property
    def allow_nonconvex(self) -> bool:
        return self._allow_nonconvex

    @property
    def convex(self) -> bool:
        """Whether the curvature is positive everywhere."""
        return self._convex

    @property
    @ignoring_underflow
    def perimeter(self) -> float:
        return float(self._boundary.arclength(1.0))

    @property
    def ellipse(self) -> "Table":
        """The associated ellipse: the first harmonic alone."""
        first: dict[str, Any] = {name: row[:1] for name, row in self._decimals.items()}
        return Table(**first)

    @ignoring_underflow
    def position(self, theta: ArrayLike) -> Floats:
        """B(θ), with shape (..., 2)."""
        return self._boundary.derivative(finite_array("theta", theta), 0)

    @ignoring_underflow
    def tangent(self, theta: ArrayLike) -> Floats:
        """B′(θ), with shape (..., 2). Its length is d(arclength)/dθ, not 1."""
        return self._boundary.derivative(finite_array("theta", theta), 1)

    @ignoring_underflow
    def curvature(self, theta: ArrayLike) -> Floats:
        """B′ × B″ / |B′|³, positive where the table is convex."""
        return self._boundary.curvature(finite_array("theta", theta))

    @ignoring_underflow
    def arclength(self, theta: ArrayLike) -> Floats:
        """The length of the wall from 0 to θ. It grows by one perimeter with each turn."""
        return self._boundary.arclength(finite_array("theta", theta))

    @ignoring_underflow
    def step(self, theta: ArrayLike, r: ArrayLike, *, bounces: int = 1) -> tuple[Floats, Floats]:
        """The state after that many bounces, with θ in [0, 1). A negative count goes back.

        Complex states give the analytic continuation of each bounce, in a straight line from the
        state's real part. A singularity on that line raises ComputationError.
        """
        bounces = whole_number("bounces", bounces, -MAX_BOUNCES, MAX_BOUNCES)
        theta, r = checked_states(theta, r, allow_complex=True)
        states = theta.ravel(), r.ravel()
        if np.iscomplexobj(theta) or np.iscomplexobj(r):
            self._forewarn_continuation("The complex step", theta.size, abs(bounces), nodes=2)
            next_theta, next_r = self._complex_step(*states, bounces)
        else:
            # Imported here so that checking a table's shape does not load the compiler.
            from billiard_tangles.bounce import flight

            seconds = self._flight_seconds(theta.size, abs(bounces))
            forewarn("The step", seconds=seconds, megabytes=24e-6 * theta.size)
            next_theta, next_r = flight.step(self._boundary, self._convex, *states, bounces)
        return next_theta.reshape(theta.shape)[()], next_r.reshape(theta.shape)[()]

    @ignoring_underflow
    def trajectory(
        self, theta: ArrayLike, r: ArrayLike, *, bounces: int = 100
    ) -> tuple[Floats, Floats]:
        """The given state and the |bounces| that follow it, along a new last axis.

        θ is lifted: it gains between 0 and 1 with each bounce, or loses that much going back.
        """
        from billiard_tangles.bounce import flight

        bounces = whole_number("bounces", bounces, -MAX_BOUNCES, MAX_BOUNCES)
        theta, r = checked_states(theta, r)
        count = theta.size * (abs(bounces) + 1)
        whole_number("the number of states", count, 0, MAX_TRAJECTORY_STATES)
        seconds = self._flight_seconds(theta.size, abs(bounces), recorded=True)
        forewarn("The trajectory", seconds=seconds, megabytes=16e-6 * count)
        thetas, rs = flight.trajectory(
            self._boundary, self._convex, theta.ravel(), r.ravel(), bounces
        )
        shape = (*theta.shape, abs(bounces) + 1)
        return thetas.reshape(shape), rs.reshape(shape)

    @ignoring_underflow
    def jacobian(self, theta: ArrayLike, r: ArrayLike) -> np.ndarray:
        """The derivative of one bounce, with shape (..., 2, 2) and in the order (θ, r).

        Its determinant is |B′(θ)| / |B′(next θ)|: the map preserves area in (arclength, r).
        """
        from billiard_tangles.bounce import analytic

        theta, r = checked_states(theta, r, allow_complex=True)
        is_complex = np.iscomplexobj(theta) or np.iscomplexobj(r)
        self._forewarn_continuation("The Jacobian", theta.size, 1, nodes=1 + is_complex)
        matrices = analytic.bounce(self._boundary, self._convex, theta.ravel(), r.ravel()).jacobian
        return np.array(matrices if is_complex else matrices.real).reshape(*theta.shape, 2, 2)

    def _complex_step(
        self, theta: np.ndarray, r: np.ndarray, bounces: int
    ) -> tuple[np.ndarray, np.ndarray]:
        from billiard_tangles.bounce import analytic

        direction = -1 if bounces < 0 else 1
        r = direction * r + 0j
        for _ in progress(range(abs(bounces)), "bouncing"):
            theta, r, *_ = analytic.bounce(
                self._boundary, self._convex, theta - np.floor(theta.real), r
            )
        return wrap(theta.real) + 1j * theta.imag, direction * r

    def _flight_seconds(self, states: int, bounces: int, *, recorded: bool = False) -> float:
        """The time of one core for that many real bounces of each state."""
        harmonics = len(self._boundary.harmonics)
        readouts = 1 + (bounces if recorded else 1)
        bouncing = (
            max(states, costs.LEAST_COMPANY)
            * bounces
            * costs.bounce_seconds(harmonics, self._convex)
        )
        return bouncing + states * readouts * costs.readout_seconds(harmonics)

    def _forewarn_continuation(self, work: str, states: int, bounces: int, *, nodes: int) -> None:
        solving = states * nodes * costs.continuation_seconds(len(self._boundary.harmonics))
        seconds = bounces * (costs.CALL_SECONDS + self._flight_seconds(states, 1) + solving)
        forewarn(work, seconds=seconds, megabytes=costs.NODE_MEGABYTES * nodes * states)

    def _floats(self, name: str) -> tuple[float, ...]:
        return tuple(map(float, self._decimals[name]))

    @property
    def _spec(self) -> dict[str, Any]:
        """Plain arguments that build this table again."""
        return {**self._decimals, "allow_nonconvex": self._allow_nonconvex}

    @property
    def _attributes(self) -> dict[str, str]:
        """How a Dataset records its table."""
        return {"table": json.dumps(self._spec)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._decimals == other._decimals

    def __hash__(self) -> int:
        return hash(repr(self._decimals))

    def __repr__(self) -> str:
        shown = [name for name in NAMES if name in ("x_cos", "y_sin") or any(self._floats(name))]
        arguments = [f"{name}=[{', '.join(self._decimals[name])}]" for name in shown]
        return f"Table({', '.join(arguments + ['allow_nonconvex=True'] * self._allow_nonconvex)})"


def check_table(table: object) -> None:
    if not isinstance(table, Table):
        raise ValueError(f"table must be a Table, such as paper_table('A'), not {table!r:.60}")


def paper_table(name: str) -> Table:
    """Table "A", "B", "C", "D" or "E" of *Dynamics of perturbed elliptical billiard tables*."""
    if not isinstance(name, str) or name not in _PAPER_TABLES:
        raise ValueError(f"the paper's tables are {', '.join(_PAPER_TABLES)}, not {name!r}")
    return Table(*_PAPER_TABLES[name])
