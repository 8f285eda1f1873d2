"""The workflow's plots. Each draws on `ax`, or on a new figure, and returns the axis.

Only `view` fills a whole figure. They follow the caller's Matplotlib settings and change none of
them. `house_style` gives the workflow's settings to a block of code.

Given a bare table, a plot imports what computes its data only then, so that drawing a stored result
does not load the compiler.
"""

from billiard_tangles.plot.bifurcations import bifurcations
from billiard_tangles.plot.certificates import certificate
from billiard_tangles.plot.explored import view
from billiard_tangles.plot.periodic_orbits import catalog, orbits
from billiard_tangles.plot.portraits import exponents, portrait, verdicts
from billiard_tangles.plot.section import frequency, section
from billiard_tangles.plot.shapes import table, trajectory
from billiard_tangles.plot.style import house_style
from billiard_tangles.plot.sweep import sweep
from billiard_tangles.plot.tangles import manifolds, tangle
from billiard_tangles.plot.transport import breakup, caustics, circles, flux

__all__ = [
    "bifurcations",
    "breakup",
    "catalog",
    "caustics",
    "certificate",
    "circles",
    "exponents",
    "flux",
    "frequency",
    "house_style",
    "manifolds",
    "orbits",
    "portrait",
    "section",
    "sweep",
    "table",
    "tangle",
    "trajectory",
    "verdicts",
    "view",
]
