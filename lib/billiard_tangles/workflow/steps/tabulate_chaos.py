"""Tabulates each table's chaotic share and mean exponent."""

from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.storage.netcdf import read_netcdf, stored_fit_error
from billiard_tangles.storage.tabular import Column, write_table

CAPTION = (
    "The chaotic share of the area in (arclength, r), and the mean Lyapunov exponent per bounce. "
    "An error is one standard deviation of the sampling, plus what the undecided orbits could add. "
    "The mean estimates the metric entropy, which is at most the topological entropy, but may lie "
    "on either side of a proved lower bound on that."
)
OF_FITS = " Where a wall was fitted, the errors also hold the change within its fit error."
UNSEEN = " Chaos with an exponent below {:.2g} is not seen."
NUMBERS = [
    Column("share", "Chaotic share", "#.4g"),
    Column("share_error", "Error", ".1e"),
    Column("mean_lyapunov", "Mean exponent (metric entropy)", "#.4g"),
    Column("mean_lyapunov_error", "Error", ".1e"),
]


def run(*, measures: list[Path], tables: list[Path], names: list[str]) -> None:
    rows, least_exponent = [], 0.0
    for name, path in zip(names, measures, strict=True):
        row: dict[str, Any] = {"table": name, "fit_error": stored_fit_error(path)}
        try:
            measure = read_netcdf(path)
            row |= {column.key: measure[column.key].item() for column in NUMBERS}
            least_exponent = max(least_exponent, measure.attrs["least_exponent"])
        except ComputationError as error:
            row["note"] = str(error)
        rows.append(row)
    fitted, noted = (any(row.get(key) for row in rows) for key in ("fit_error", "note"))
    columns = [
        Column("table", "Table"),
        *NUMBERS,
        Column("fit_error", "Fit error" if fitted else None, ".1e"),
        Column("note", "Note" if noted else None),
    ]
    caption = CAPTION + OF_FITS * fitted + UNSEEN.format(least_exponent) * bool(least_exponent)
    write_table(rows, columns, tables, caption=caption)
