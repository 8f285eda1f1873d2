"""The portrait of a window, from coarse to sharp, and the measure of the table's chaos.

Each grid of a ladder is classified by one short run, which settles most cells. On the last grid,
the rest are then followed until each cell has what `calls.verdicts` gives it.
"""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
import xarray as xr

from billiard_tangles.explorer.answers.question import Answer, Question
from billiard_tangles.explorer.calls import cell_centres, verdicts
from billiard_tangles.explorer.limits import MOST_SECONDS
from billiard_tangles.explorer.view import Grid
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.phase_space.classify import classify
from billiard_tangles.phase_space.costs import (
    FIRST_BOUNCES,
    LONGEST_BOUNCES,
    MEASURE_SAMPLES,
    followed_bounces,
    measured_bounces,
)
from billiard_tangles.phase_space.measure import measure_chaos
from billiard_tangles.progress import pieces
from billiard_tangles.table import Table

REGULAR, CHAOTIC, UNDECIDED, PENDING = range(4)

# Of one core, by the library's forecast: for the first picture, and for each later band of rows.
FIRST_SECONDS, BAND_SECONDS = 0.03, 0.15
FEWEST_CELLS = 200
# Each grid has at most this many times the cells of the last. The coarse ones then add a fifth.
SHARPENING = 7
# A first estimate of the chaos takes this share of the samples.
ROUGH_SHARE = 0.1


class Portrait(Question):
    kind: Literal["portrait"]
    grid: Grid

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        table, window = typed.table, self.grid.window.edges
        ladder = grid_ladder(table, self.grid.columns, self.grid.rows)
        band_cells = int(BAND_SECONDS / _seconds_each(table, FIRST_BOUNCES))
        for level, (columns, rows) in enumerate(ladder):
            theta, r = cell_centres(table, self.grid.coordinates, window, columns, rows)
            where = {"level": level, "levels": len(ladder), "columns": columns, "rows": rows}
            bands = []
            for band in pieces(rows, band_cells // columns if level else rows):
                result = classify(table, theta[band], r[band], max_bounces=FIRST_BOUNCES)
                bands.append((band, cells := _cells(result, in_doubt=PENDING)))
                yield {**where, "row": band.start, "settled": False, **cells}
        for band, cells in bands:
            pending = cells["verdict"] == PENDING
            result = verdicts(table, theta[band][pending], r[band][pending])
            for name, values in _cells(result, in_doubt=UNDECIDED).items():
                cells[name][pending] = values
            yield {**where, "row": band.start, "settled": True, **cells}


class Measure(Question):
    kind: Literal["measure"]
    lane = "background"

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        affordable = MOST_SECONDS / _seconds_each(typed.table, measured_bounces(LONGEST_BOUNCES))
        samples = min(MEASURE_SAMPLES, affordable)
        for share in (ROUGH_SHARE, 1):
            chaos = measure_chaos(typed.table, samples=int(share * samples))
            yield {
                "share": float(chaos["share"]),
                "shareError": float(chaos["share_error"]),
                "exponent": float(chaos["mean_lyapunov"]),
                "exponentError": float(chaos["mean_lyapunov_error"]),
                "samples": chaos.attrs["samples"],
            }


def grid_ladder(table: Table, columns: int, rows: int) -> list[tuple[int, int]]:
    """Ever finer grids of that shape. The last is the one asked for, if the wall can afford it."""
    affordable = MOST_SECONDS / _seconds_each(
        table, followed_bounces(FIRST_BOUNCES, LONGEST_BOUNCES)
    )
    last = min(columns * rows, affordable)
    first = min(last, max(FEWEST_CELLS, FIRST_SECONDS / _seconds_each(table, FIRST_BOUNCES)))
    steps = math.ceil(math.log(last / first, SHARPENING))
    scales = np.sqrt(np.geomspace(first, last, steps + 1) / (columns * rows))
    return [(_lines(columns, scale), _lines(rows, scale)) for scale in scales]


def _lines(asked: int, scale: float) -> int:
    """An even count keeps the cells' centres off the table's lines of symmetry."""
    return asked if scale >= 1 else max(2, 2 * round(asked * scale / 2))


def _seconds_each(table: Table, bounces: int) -> float:
    """The time of one state among many."""
    many = 1_000
    return table._flight_seconds(many, bounces) / many


def _cells(result: xr.Dataset, in_doubt: int) -> dict[str, np.ndarray]:
    flags = [result["chaotic"].values, result["undecided"].values]
    return {
        "verdict": np.select(flags, [CHAOTIC, in_doubt], REGULAR).astype(np.uint8),
        "frequency": result["frequency"].values,
        "exponent": result["lyapunov"].values,
    }
