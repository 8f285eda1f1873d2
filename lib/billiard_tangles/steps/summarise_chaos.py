"""Tabulates each table's splitting, proved entropy and estimated entropy."""

import math
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.netcdf import read_dataset, stored_fit_error
from billiard_tangles.storage.tabular import Column, write_table

CAPTION = (
    "The tangle of the period-2 saddle: its largest crossing angle, in radians, and its largest "
    "lobe, both in (arclength, r). Entropies are topological and per bounce. The proved one is a "
    "lower bound, rounded down. The estimate is numerical, and is not a bound. The chosen saddle "
    "is the one that the search prefers, of any period."
)
OF_RADII = " A proof with a radius holds for every wall that near, with two derivatives."
OF_FITS = (
    " Where a wall was fitted, the proof is about its series, which lies within the fit error."
)
COLUMNS = [
    Column("table", "Table"),
    Column("angle", "Angle", "#.6g"),
    Column("lobe_area", "Lobe area", "#.8g"),
    Column("lobe_area_error", "Error", ".0e"),
    Column("proved_entropy", "Proved entropy ≥", "f"),
    Column("estimated_entropy", "Entropy (estimate)", ".2f"),
    Column("chosen_period", "Chosen period", "d"),
    Column("chosen_entropy", "Its entropy ≥", "f"),
]


def run(
    *,
    tangles: list[Path],
    certificates: list[Path],
    chosen: list[Path],
    summary: list[Path],
    names: list[str],
) -> None:
    rows = []
    for name, tangle, main, best in zip(names, tangles, certificates, chosen, strict=True):
        row: dict[str, Any] = {"table": name}
        if fit_error := stored_fit_error(tangle):
            row["fit_error"] = fit_error
        try:
            row |= _splitting(tangle)
        except ComputationError as error:
            row["note"] = str(error)
        row |= _proofs(main, best)
        if row.get("estimated_entropy", math.inf) < row.get("proved_entropy", -math.inf):
            del row["estimated_entropy"]
            row["note"] = "The estimate is left out: it is below the proved bound, so refuted."
        rows.append(row)
    note = Column("note", "Note" if any("note" in row for row in rows) else None)
    has_radius = any(row.get("radius") for row in rows)
    columns = [*COLUMNS, Column("radius", "Radius" if has_radius else None, "g")]
    caption = CAPTION + OF_RADII * has_radius
    if any("fit_error" in row for row in rows):
        columns, caption = [*columns, Column("fit_error", "Fit error", ".1e")], caption + OF_FITS
    write_table(rows, [*columns, note], summary, caption=caption)


def _splitting(path: Path) -> dict[str, float]:
    tangle = read_dataset(path)
    largest = tangle.isel(homoclinic=tangle["lobe_area"].argmax("homoclinic"))
    values = {name: largest[name].item() for name in ("lobe_area", "lobe_area_error")}
    if "entropy_estimate" in tangle:
        values["estimated_entropy"] = tangle["entropy_estimate"].item()
    return values | {"angle": tangle["angle"].max().item()}


def _proofs(main: Path, chosen: Path) -> dict[str, Any]:
    """Bounds are decimals, so that no format rounds them up."""
    try:
        best = load_certificate(chosen)
    except ComputationError as error:
        return {"note": f"Not proved: {error}"}
    row = {"chosen_period": best.period, "chosen_entropy": best._bound, "radius": best._radius}
    try:
        same = main.read_bytes() == chosen.read_bytes()
        return row | {"proved_entropy": (best if same else load_certificate(main))._bound}
    except ComputationError as error:
        return row | {"note": f"Not proved through period 2: {error}"}
