"""Periodic orbits, invariant manifolds and proofs of chaos for smooth billiard tables.

The names in `__all__` are the public interface. Each loads on first use, so that importing the
package costs nothing and the proof checker runs without the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from billiard_tangles.errors import ComputationError, NoSplitting, NotProved, Unsuitable
from billiard_tangles.version import __version__

if TYPE_CHECKING:
    from billiard_tangles import plot
    from billiard_tangles.bifurcations.follow import follow_orbits
    from billiard_tangles.chaos.classify import classify
    from billiard_tangles.chaos.measure import measure_chaos
    from billiard_tangles.chaos.section import poincare_section
    from billiard_tangles.family import Family
    from billiard_tangles.manifolds.growth import grow_manifold
    from billiard_tangles.manifolds.homoclinics import find_homoclinics
    from billiard_tangles.manifolds.lobes import find_tangle
    from billiard_tangles.manifolds.parameterization import local_manifold
    from billiard_tangles.orbits.birkhoff import birkhoff_orbits
    from billiard_tangles.orbits.refine import refine_orbit
    from billiard_tangles.orbits.search import find_orbits
    from billiard_tangles.proofs.chaos import prove_chaos
    from billiard_tangles.proofs.search.orbits import prove_orbits
    from billiard_tangles.storage.results import load, save
    from billiard_tangles.table import Table, paper_table
    from billiard_tangles.transport.breakup import breakup
    from billiard_tangles.transport.circles import invariant_circle
    from billiard_tangles.transport.flux import flux
    from billiard_tangles.transport.last_circle import last_circle

__all__ = [
    "ComputationError",
    "Family",
    "NoSplitting",
    "NotProved",
    "Table",
    "Unsuitable",
    "__version__",
    "birkhoff_orbits",
    "breakup",
    "classify",
    "find_homoclinics",
    "find_orbits",
    "find_tangle",
    "flux",
    "follow_orbits",
    "grow_manifold",
    "invariant_circle",
    "last_circle",
    "load",
    "local_manifold",
    "measure_chaos",
    "paper_table",
    "plot",
    "poincare_section",
    "prove_chaos",
    "prove_orbits",
    "refine_orbit",
    "save",
]

_MODULE_OF = {
    "Family": "family",
    "Table": "table",
    "birkhoff_orbits": "orbits.birkhoff",
    "breakup": "transport.breakup",
    "classify": "chaos.classify",
    "find_homoclinics": "manifolds.homoclinics",
    "find_orbits": "orbits.search",
    "find_tangle": "manifolds.lobes",
    "flux": "transport.flux",
    "follow_orbits": "bifurcations.follow",
    "grow_manifold": "manifolds.growth",
    "invariant_circle": "transport.circles",
    "last_circle": "transport.last_circle",
    "load": "storage.results",
    "local_manifold": "manifolds.parameterization",
    "measure_chaos": "chaos.measure",
    "paper_table": "table",
    "poincare_section": "chaos.section",
    "prove_chaos": "proofs.chaos",
    "prove_orbits": "proofs.search.orbits",
    "refine_orbit": "orbits.refine",
    "save": "storage.results",
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(f"{__name__}.plot")
    if name in _MODULE_OF:
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
