"""The portrait of a window, from coarse to sharp, and the measure of the table's chaos.

Each grid of a ladder is classified by one short run, which makes a sharp picture. On the last grid,
each cell then gets what `calls.verdicts` gives it.
"""

from collections import deque
from collections.abc import Iterator
from typing import Literal

import numpy as np
import xarray as xr

from billiard_tangles.chaos.classify import classify
from billiard_tangles.chaos.defaults import FIRST_BOUNCES, MEASURE_SAMPLES
from billiard_tangles.chaos.measure import measure_chaos
from billiard_tangles.explorer.answers.question import Answer, Question
from billiard_tangles.explorer.budget import band_rows, grid_ladder, settling_rows
from billiard_tangles.explorer.calls import cell_centres, frequency_error, shown_frequency, verdicts
from billiard_tangles.explorer.scene import Grid
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.support.progress import chunks

REGULAR, CHAOTIC, UNDECIDED, PENDING = range(4)

# A first estimate of the chaos takes this share of the samples.
ROUGH_SHARE = 0.1

# The portraits that were settled last, so that an export need not take as long again.
_settled: deque[tuple[TypedTable, Grid, xr.Dataset]] = deque(maxlen=2)


class Portrait(Question):
    kind: Literal["portrait"]
    grid: Grid

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        table, window = typed.table, self.grid.window.edges
        ladder = grid_ladder(table, self.grid.columns, self.grid.rows)
        for level, (columns, rows) in enumerate(ladder):
            theta, r = cell_centres(table, self.grid.coordinates, window, columns, rows)
            where = {"level": level, "levels": len(ladder), "columns": columns, "rows": rows}
            for band in chunks(rows, band_rows(table, columns) if level else rows):
                result = classify(table, theta[band], r[band], max_bounces=FIRST_BOUNCES)
                yield {**where, "row": band.start, "settled": False, **_cells(result, PENDING)}
        bands = []
        for band in chunks(rows, settling_rows(table, columns)):
            bands.append(result := verdicts(table, theta[band], r[band]))
            yield {**where, "row": band.start, "settled": True, **_cells(result, UNDECIDED)}
        _settled.append((typed, self.grid, xr.concat(bands, "orbit_0")))


def settled_portrait(typed: TypedTable, grid: Grid) -> xr.Dataset | None:
    found = (cells for table, asked, cells in _settled.copy() if table is typed and asked == grid)
    return next(found, None)


class Measure(Question):
    kind: Literal["measure"]
    lane = "background"
    rough: bool

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        samples = MEASURE_SAMPLES * (ROUGH_SHARE if self.rough else 1)
        chaos = measure_chaos(typed.table, samples=int(samples))
        yield {
            "share": float(chaos["share"]),
            "shareError": float(chaos["share_error"]),
            "exponent": float(chaos["mean_lyapunov"]),
            "exponentError": float(chaos["mean_lyapunov_error"]),
            "samples": chaos.attrs["samples"],
        }


def _cells(result: xr.Dataset, in_doubt: int) -> dict[str, np.ndarray]:
    flags = [result["chaotic"].values, result["undecided"].values]
    return {
        "verdict": np.select(flags, [CHAOTIC, in_doubt], REGULAR).astype(np.uint8),
        "frequency": shown_frequency(result),
        "frequencyError": frequency_error(result),
        "exponent": result["lyapunov"].values,
    }
