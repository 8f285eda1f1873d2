"""The portrait of a window, from coarse to sharp, and the measure and proof of the table's chaos.

Each grid of a ladder is classified by one short run, which makes a sharp picture. On the last grid,
each cell then gets what `view.verdicts` gives it. Seconds are of one core, by the library's
forecast. web/src/views/panels/ChaosPanel.tsx shows the measure and the proof.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import Literal, cast

import numba
import numpy as np
import xarray as xr

from billiard_tangles.bounce.flight import flight_seconds
from billiard_tangles.chaos.classify import classify
from billiard_tangles.chaos.defaults import FIRST_BOUNCES, MEASURE_SAMPLES
from billiard_tangles.chaos.measure import measure_chaos
from billiard_tangles.explorer.answers.question import Answer, Question
from billiard_tangles.explorer.limits import MOST_SECONDS
from billiard_tangles.explorer.scene import Grid, Radius
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.chaos import prove_chaos
from billiard_tangles.support.progress import chunks
from billiard_tangles.table import Table
from billiard_tangles.view import cell_centres, frequency_error, shown_frequency, verdicts

REGULAR, CHAOTIC, UNDECIDED, PENDING = range(4)

# For the first picture, for each later band of rows, and for one that is followed to its verdicts.
FIRST_SECONDS, BAND_SECONDS, SETTLING_SECONDS = 0.02, 0.25, 1.0
SETTLING_BOUNCES = 25_000  # of a cell, in the mean over the paper's tables
FEWEST_CELLS = 200  # of a first picture, since fewer would show nothing
# Each grid has at most this many times the cells of the last. The coarse ones then add little.
SHARPENING = 8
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
            for band in chunks(rows, _band_rows(table, columns) if level else rows):
                result = classify(table, theta[band], r[band], max_bounces=FIRST_BOUNCES)
                yield {**where, "row": band.start, "settled": False, **_cells(result, PENDING)}
        bands = []
        for band in chunks(rows, _settling_rows(table, columns)):
            bands.append(result := verdicts(table, theta[band], r[band]))
            yield {**where, "row": band.start, "settled": True, **_cells(result, UNDECIDED)}
        _settled.append((typed, self.grid, xr.concat(bands, "orbit_0")))


def _cells(result: xr.Dataset, in_doubt: int) -> dict[str, np.ndarray]:
    flags = [result["chaotic"].values, result["undecided"].values]
    return {
        "verdict": np.select(flags, [CHAOTIC, in_doubt], REGULAR).astype(np.uint8),
        "frequency": shown_frequency(result),
        "frequencyError": frequency_error(result),
        "exponent": result["lyapunov"].values,
    }


def settled_portrait(typed: TypedTable, grid: Grid) -> xr.Dataset | None:
    found = (cells for table, asked, cells in _settled.copy() if table is typed and asked == grid)
    return next(found, None)


def grid_ladder(table: Table, columns: int, rows: int) -> list[tuple[int, int]]:
    """Ever finer grids of that shape. The last is the one asked for, if the wall can afford it."""
    last = min(columns * rows, _states(table, MOST_SECONDS, SETTLING_BOUNCES))
    first = min(last, max(FEWEST_CELLS, _states(table, FIRST_SECONDS, FIRST_BOUNCES)))
    steps = math.ceil(math.log(last / first, SHARPENING))
    scales = np.sqrt(np.geomspace(first, last, steps + 1) / (columns * rows))
    return [(_lines(columns, scale), _lines(rows, scale)) for scale in scales]


def _lines(asked: int, scale: float) -> int:
    """An even count keeps the cells' centres off the table's lines of symmetry."""
    return asked if scale >= 1 else max(2, 2 * round(asked * scale / 2))


def _band_rows(table: Table, columns: int) -> int:
    return _states(table, BAND_SECONDS, FIRST_BOUNCES) // columns


def _settling_rows(table: Table, columns: int) -> int:
    """Each core gets a whole band's work, since the long runs of a few cells do not share well."""
    return _states(table, SETTLING_SECONDS * numba.get_num_threads(), SETTLING_BOUNCES) // columns


def _states(table: Table, seconds: float, bounces: int) -> int:
    many = 1_000  # a few states cost as much as a full vector of them
    return int(many * seconds / flight_seconds(table.wall, many, bounces))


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


class Proof(Question):
    kind: Literal["proof"]
    lane = "worker"
    radius: Radius | None

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        certificate = cast(Certificate, prove_chaos(typed.table, radius=self.radius))
        yield {
            "theorem": str(certificate),
            "entropy": str(certificate._bound),
            "radius": f"{certificate._radius:g}",
            "coversTheFit": bool(certificate.radius >= typed.table.fit_error),
            "certificate": certificate._data,
        }
