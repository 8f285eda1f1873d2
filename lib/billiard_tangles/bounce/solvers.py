"""The two ways to find a ray's next hit, behind one interface, and which of them a wall gets.

A solver names a point of the wall by a *place*, a complex number of its own kind. It keeps what it
knows of the last place that it arrived at in `scratch_rows` rows. Derivatives are in t = 2πθ, and
lengths in units of `unit_length`.

    place_at(θ), theta_at(place)            a place, and its θ in [0, 1]
    arrive(place, scratch)                  B′ there
    next_hit(place, ray, scratch)           the next place, at which it arrives, and B′ there
    point_and_bend(place, scratch)          B and B″ where it last arrived
"""

import math
from functools import lru_cache

from billiard_tangles.bounce.patch_solver import PatchSolver, patch_solver
from billiard_tangles.bounce.series_solver import SeriesSolver, series_solver
from billiard_tangles.support.compiled import method
from billiard_tangles.walls.fourier import FourierWall, is_series_quicker
from billiard_tangles.walls.wall import Wall

Solver = SeriesSolver | PatchSolver

place_at = method("place_at")
theta_at = method("theta_at")
arrive = method("arrive")
next_hit = method("next_hit")
point_and_bend = method("point_and_bend")


def solver_for(wall: Wall) -> Solver:
    # Equal series may differ in what their fits leave open.
    return _solver(wall, wall.single_hit)


def unit_length(wall: Wall) -> float:
    """A power of two near the wall's size, so that high powers of lengths do not overflow."""
    return 2.0 ** math.frexp(wall.size)[1]


# A long series takes milliseconds to prepare, and up to some megabytes to keep.
@lru_cache(maxsize=16)
def _solver(wall: Wall, single_hit: bool) -> Solver:
    wall.require("the billiard map", "smooth")
    if isinstance(wall, FourierWall) and is_series_quicker(wall.degree, single_hit):
        return series_solver(wall, unit_length(wall))
    return patch_solver(wall, unit_length(wall))
