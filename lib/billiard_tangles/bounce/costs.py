"""What the map costs, for forecasts and for cutting work into pieces that Ctrl-C can wait for.

The figures are fits to timings on the machine of docs/performance.md, good to a factor of two or
so. The workflow's planner imports this module, so it needs the standard library alone.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from billiard_tangles.walls.fourier import FourierWall

# Compiled code cannot be interrupted, so it returns to Python this often by these figures. That
# leaves room for walls that cost fifty times as much.
SPURT_SECONDS = 0.02

# One state alone takes about as long as this many in lanes, and a few take a little longer.
LEAST_COMPANY = 12

# Turning one state into the kernel's form, or back into θ and r, with its copies.
READOUT_SECONDS = 15e-9

# Python's share of one call of the analytic map, and the arrays for one node of a path.
CALL_SECONDS = 2e-4
NODE_MEGABYTES = 1.6e-4


def is_series_quicker(harmonics: int, convex: bool) -> bool:
    """Than the patches, by timings of both. Only they can find the first hit on a dented wall."""
    return convex and harmonics <= 6


def bounce_seconds(wall: "FourierWall") -> float:
    """Seconds of one core for one bounce of one state among many."""
    usual = usual_bounce_seconds(wall.degree, wall.single_hit)
    # The more a wall turns to and fro, the more crossings of a line must be tried. On walls with
    # up to a thousand ripples, this is right to a factor of five.
    return usual if wall.single_hit else usual + 16e-9 * (wall.total_turning - 1)


def usual_bounce_seconds(harmonics: int, convex: bool) -> float:
    """The same for a wall that is not yet built, if it has a dent or two at most."""
    if is_series_quicker(harmonics, convex):
        return 1e-9 * (5 + 1.5 * harmonics)
    return 25e-9 if convex else 35e-9


def flight_seconds(
    wall: "FourierWall", states: int, bounces: int, *, recorded: bool = False
) -> float:
    """Seconds for that many bounces of each state, of which all or only the last are read out."""
    bounce = bounce_seconds(wall)
    readouts = states * (1 + (bounces if recorded else 1))
    return max(states, LEAST_COMPANY) * bounces * bounce + readouts * READOUT_SECONDS


def continuation_seconds(harmonics: int) -> float:
    """Seconds for solving the analytic bounce, with its Jacobian, at one node of a path."""
    return 1e-9 * (400 + 45 * harmonics)


def per_spurt(seconds: float) -> int:
    """How many tasks of that length to give to compiled code at once."""
    return max(1, int(SPURT_SECONDS / seconds))
