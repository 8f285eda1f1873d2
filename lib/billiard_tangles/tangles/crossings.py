"""Points of homoclinic orbits, each named by its place in both of a saddle's charts."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.manifolds.action import DOUBLES, Excursions, check_rows, spend_on_step
from billiard_tangles.manifolds.charts import LocalManifold
from billiard_tangles.manifolds.parameterization import local_manifold
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.tangles.places import Places, age, history, moved


class Charts(NamedTuple):
    unstable: LocalManifold
    stable: LocalManifold


def charts_of(saddle: Orbit) -> Charts:
    check_rows(2 * DOUBLES.tail(saddle))
    return Charts(local_manifold(saddle, "unstable"), local_manifold(saddle, "stable"))


@dataclass(frozen=True)
class Crossings:
    """States that lie, or nearly lie, on both manifolds, each named once in either chart."""

    charts: Charts
    unstable: Places
    stable: Places

    def __len__(self) -> int:
        return len(self.unstable.sigma)

    @property
    def ages(self) -> tuple[Floats, Floats]:
        unstable, stable = self.charts
        return age(unstable, self.unstable.sigma), age(stable, self.stable.sigma)

    @property
    def transit(self) -> Floats:
        """The bounces from one chart's edge to the other's, the same all along an orbit."""
        return np.add(*self.ages)

    def take(self, index: ArrayLike) -> "Crossings":
        return Crossings(self.charts, self.unstable.take(index), self.stable.take(index))

    def after(self, bounces: ArrayLike) -> "Crossings":
        """Other points of the same orbits."""
        unstable = moved(self.charts.unstable, self.unstable, bounces)
        return Crossings(self.charts, unstable, moved(self.charts.stable, self.stable, bounces))

    def to_balance(self) -> Integers:
        """The bounces to the point of each orbit that is equally far along both manifolds."""
        return np.rint(-np.subtract(*self.ages) / 2).astype(int)

    def balanced(self) -> "Crossings":
        return self.after(self.to_balance())

    def slid(self, phase: ArrayLike) -> "Crossings":
        """Further out on the unstable manifold by `phase` bounces, and further in on the stable."""
        factor = np.exp(self.charts.unstable.orbit.lyapunov * np.asarray(phase))
        return replace(
            self,
            unstable=self.unstable._replace(sigma=self.unstable.sigma * factor),
            stable=self.stable._replace(sigma=self.stable.sigma / factor),
        )

    def excursions(self) -> Excursions:
        """The past on the unstable manifold joined to the future on the stable, at the pin."""
        saddle = self.charts.unstable.orbit
        half = DOUBLES.tail(saddle) + max(0, math.ceil(np.max(self.ages)))
        check_rows(2 * half + 1)
        spend_on_step(saddle, DOUBLES, 2 * half + 1, len(self))
        past, _ = history(self.charts.unstable, self.unstable, half)
        future, _ = history(self.charts.stable, self.stable, half)
        theta = np.concatenate([past, future[-2::-1]])
        ends = self.unstable.point - half, self.stable.point + half, np.full(len(self), half)
        return Excursions(saddle, DOUBLES, theta, *ends)
