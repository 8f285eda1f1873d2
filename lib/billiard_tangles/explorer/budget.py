"""How many samples a wall can afford. Seconds are of one core, by the library's forecast."""

import math

import numba
import numpy as np

from billiard_tangles.bounce.costs import flight_seconds
from billiard_tangles.chaos.defaults import FIRST_BOUNCES
from billiard_tangles.explorer.limits import MOST_SECONDS
from billiard_tangles.table import Table

# For the first picture, for each later band of rows, and for one that is followed to its verdicts.
FIRST_SECONDS, BAND_SECONDS, SETTLING_SECONDS = 0.02, 0.25, 1.0
SETTLING_BOUNCES = 25_000  # of a cell, in the mean over the paper's tables
FEWEST_CELLS = 200  # of a first picture, since fewer would show nothing
# Each grid has at most this many times the cells of the last. The coarse ones then add little.
SHARPENING = 8


def grid_ladder(table: Table, columns: int, rows: int) -> list[tuple[int, int]]:
    """Ever finer grids of that shape. The last is the one asked for, if the wall can afford it."""
    last = min(columns * rows, _states(table, MOST_SECONDS, SETTLING_BOUNCES))
    first = min(last, max(FEWEST_CELLS, _states(table, FIRST_SECONDS, FIRST_BOUNCES)))
    steps = math.ceil(math.log(last / first, SHARPENING))
    scales = np.sqrt(np.geomspace(first, last, steps + 1) / (columns * rows))
    return [(_lines(columns, scale), _lines(rows, scale)) for scale in scales]


def band_rows(table: Table, columns: int) -> int:
    return _states(table, BAND_SECONDS, FIRST_BOUNCES) // columns


def settling_rows(table: Table, columns: int) -> int:
    """Each core gets a whole band's work, since the long runs of a few cells do not share well."""
    return _states(table, SETTLING_SECONDS * numba.get_num_threads(), SETTLING_BOUNCES) // columns


def _states(table: Table, seconds: float, bounces: int) -> int:
    many = 1_000  # a few states cost as much as a full vector of them
    return int(many * seconds / flight_seconds(table.wall, many, bounces))


def _lines(asked: int, scale: float) -> int:
    """An even count keeps the cells' centres off the table's lines of symmetry."""
    return asked if scale >= 1 else max(2, 2 * round(asked * scale / 2))
