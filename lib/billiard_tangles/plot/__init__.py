"""The workflow's plots. Each draws on `ax`, or on a new figure, and returns the axis.

They follow the caller's Matplotlib settings and change none of them.
"""

from billiard_tangles.plot.frequency import frequency
from billiard_tangles.plot.phase_space import manifolds, orbits
from billiard_tangles.plot.portraits import exponents, portrait
from billiard_tangles.plot.section import section
from billiard_tangles.plot.shapes import table, trajectory
from billiard_tangles.plot.stability import catalog
from billiard_tangles.plot.sweep import sweep
from billiard_tangles.plot.tangles import certificate, tangle

__all__ = [
    "catalog",
    "certificate",
    "exponents",
    "frequency",
    "manifolds",
    "orbits",
    "portrait",
    "section",
    "sweep",
    "table",
    "tangle",
    "trajectory",
]
