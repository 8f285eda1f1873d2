"""The one result type of every search for periodic orbits."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from billiard_tangles.orbits.polygons import starting_at
from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.table import Table

Stability = Literal["hyperbolic", "elliptic", "parabolic", "undecided"]


@dataclass(frozen=True, eq=False, repr=False)
class Orbit:
    """A periodic orbit over its least period. The bounce takes point j to point j + 1.

    Attributes:
        table: The table that the orbit lives on.
        theta, r: The states of all its points, with θ in [0, 1). They are read-only.
        winding: The sum of the forward steps in θ, each in (0, 1).
        length: The sum of the chords' lengths.
        stability: "hyperbolic", "elliptic" or "parabolic", decided in extended precision. On a
            fitted wall it is "undecided" if the fit's error could explain it.
        residue: Greene's (2 − trace)/4, with all its digits even where `trace` rounds to 2.
        lyapunov: ln |larger multiplier| / period, which stays finite where `trace` overflows.
        isolated: False if the orbit is one member of a continuous family, or on a fitted wall
            if the fit cannot tell it from one.
        residue_error: How far the wall's `fit_error` could move the residue.
    """

    table: Table
    theta: Floats
    r: Floats
    winding: int
    length: float
    stability: Stability
    residue: float
    lyapunov: float
    isolated: bool = True
    residue_error: float = 0.0

    def __post_init__(self) -> None:
        for name in ("theta", "r"):
            values = np.array(getattr(self, name), dtype=float)
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    @property
    def period(self) -> int:
        """The least number of bounces after which the orbit repeats."""
        return len(self.theta)

    @property
    def trace(self) -> float:
        """The trace of the Jacobian of `period` bounces. It is ±inf if it overflows a double."""
        return 2 - 4 * self.residue

    @property
    def multipliers(self) -> Floats | Complexes:
        """The eigenvalues of that Jacobian: real with the unstable one first, or, for an elliptic
        orbit, complex with the positive imaginary part first."""
        half_trace = 1 - 2 * self.residue
        half_gap = 2 * math.sqrt(abs(self.residue)) * math.sqrt(abs(1 - self.residue))
        if self.stability == "elliptic" or 0 < self.residue < 1:
            return np.array([complex(half_trace, half_gap), complex(half_trace, -half_gap)])
        larger = half_trace + self._multiplier_sign * half_gap
        return np.array([larger, 1 / larger])

    def reversed(self) -> "Orbit":
        """The same polygon run backwards, from the same first θ."""
        order = -np.arange(self.period)
        winding = self.period - self.winding
        return replace(self, theta=self.theta[order], r=0.0 - self.r[order], winding=winding)

    @property
    def _multiplier_sign(self) -> int:
        return 1 if self.trace >= 0 else -1

    def _monodromy(self) -> Floats:
        """The Jacobian of `period` bounces from the first point, in doubles."""
        product = np.eye(2)
        for jacobian in self.table.jacobian(self.theta, self.r):
            product = jacobian @ product
        return product

    def _starting_at(self, point: int) -> "Orbit":
        return replace(self, theta=starting_at(self.theta, point), r=starting_at(self.r, point))

    def _from_least_point(self) -> "Orbit":
        """The same orbit from its point of least θ, and of least r among those."""
        return self._starting_at(int(np.lexsort((self.r, self.theta))[0]))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Orbit):
            return NotImplemented
        names = [field.name for field in fields(self) if field.name != "table"]
        same = (np.array_equal(getattr(self, name), getattr(other, name)) for name in names)
        return self.table == other.table and all(same)

    def __hash__(self) -> int:
        return hash((self.table, self.period, self.winding, self.length))

    def __repr__(self) -> str:
        kind = f"{self.stability} orbit"
        if not self.isolated:
            is_known = self.stability != "undecided"
            kind = "orbit of a continuous family" if is_known else "orbit of an undecided ring"
        return (
            f"<{kind}: period {self.period}, winding {self.winding}, residue {self.residue:.6g}, "
            f"from (theta, r) = ({self.theta[0]:.6g}, {self.r[0]:.6g})>"
        )


def stability_of(residue: Any) -> Stability:
    """From a residue that has all its digits: a double, or a ball of radius 0."""
    if residue < 0 or residue > 1:
        return "hyperbolic"
    return "elliptic" if 0 < residue < 1 else "parabolic"
