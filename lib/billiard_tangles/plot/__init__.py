"""The workflow's plots. Each draws on `ax`, or on a new figure, and returns the axis.

They follow the caller's Matplotlib settings and change none of them.
"""

from billiard_tangles.plot.phase_space import manifolds, orbits, portrait
from billiard_tangles.plot.shapes import table
from billiard_tangles.plot.stability import catalog
from billiard_tangles.plot.sweep import sweep
from billiard_tangles.plot.tangles import certificate, tangle

__all__ = ["catalog", "certificate", "manifolds", "orbits", "portrait", "sweep", "table", "tangle"]
