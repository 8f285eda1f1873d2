"""Steps that tabulate all the tables."""

from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.netcdf import read_dataset, read_netcdf, stored_fit_error
from billiard_tangles.storage.tabular import Column, settled_digits, write_table

CAPTION = (
    "The tangle of the period-2 saddle: its largest crossing angle, in radians, and its largest "
    "lobe, both in (arclength, r). Entropies are topological and per bounce. The proved one is a "
    "lower bound, rounded down. The estimate is the measured growth rate of that saddle's "
    "manifold. It is not a bound, and other zones of the table may have more entropy. The chosen "
    "saddle is the one that the search prefers, of any period."
)
OF_RADII = " A proof with a radius holds for every wall that near, with two derivatives."
OF_FITS = (
    " Where a wall was fitted, the proof is about its series, which lies within the fit error."
)
REFUTED = "The estimate is left out: it is below a proved bound, so refuted."
# Where the error leaves so many settled.
MOST_DIGITS = {"angle": 6, "lobe_area": 8}
COLUMNS = [
    Column("table", "Table"),
    Column("angle", "Angle", "g"),
    Column("lobe_area", "Lobe area", "g"),
    Column("lobe_area_error", "Error", ".0e"),
    Column("proved_entropy", "Proved entropy ≥", "f"),
    Column("estimated_entropy", "Entropy (estimate)", "#.2g"),
    Column("chosen_period", "Chosen period", "d"),
    Column("chosen_entropy", "Its entropy ≥", "f"),
]

CHAOS_CAPTION = (
    "The chaotic share of the area in (arclength, r), and the mean Lyapunov exponent per bounce. "
    "An error is one standard deviation of the sampling, plus what the undecided orbits could add. "
    "The mean estimates the metric entropy, which is at most the topological entropy, but may lie "
    "on either side of a proved lower bound on that."
)
CHAOS_OF_FITS = " Where a wall was fitted, the errors also hold the change within its fit error."
UNSEEN = " Chaos with an exponent below {:.2g} is not seen."
CHAOS_COLUMNS = [
    Column("share", "Chaotic share", "#.4g"),
    Column("share_error", "Error", ".1e"),
    Column("mean_lyapunov", "Mean exponent (metric entropy)", "#.4g"),
    Column("mean_lyapunov_error", "Error", ".1e"),
]


def tabulate_tangles_and_proofs(
    *,
    tangles: list[Path],
    certificates: list[Path],
    chosen: list[Path],
    summary: list[Path],
    names: list[str],
) -> None:
    """Tabulates each table's splitting, proved entropy and estimated entropy."""
    rows = [_row(*each) for each in zip(names, tangles, certificates, chosen, strict=True)]
    note = Column("note", "Note" if any("note" in row for row in rows) else None)
    has_radius = any(row.get("radius") for row in rows)
    columns = [*COLUMNS, Column("radius", "Radius" if has_radius else None, "g")]
    caption = CAPTION + OF_RADII * has_radius
    if any("fit_error" in row for row in rows):
        columns += [Column("fit_error", "Fit error", ".1e")]
        columns.insert(2, Column("angle_error", "Error", ".0e"))
        caption += OF_FITS
    for path in summary:
        shown = rows if path.suffix == ".csv" else [_rounded(row) for row in rows]
        write_table(shown, [*columns, note], [path], caption=caption)


def _row(name: str, tangle: Path, main: Path, chosen: Path) -> dict[str, Any]:
    splitting, proofs = _splitting(tangle), _proofs(main, chosen)
    row = {"table": name} | splitting | proofs
    if fit_error := stored_fit_error(tangle):
        row["fit_error"] = fit_error
    proved = max(row.get(key, 0) for key in ("proved_entropy", "chosen_entropy"))
    if row.get("estimated_entropy", proved) < proved:
        del row["estimated_entropy"]
        row["note"] = f"{REFUTED} {row.get('note', '')}".strip()
    # With no angle, the proof's note gives the same reason as the tangle's.
    if "angle" in row and "note" in splitting and "note" in proofs:
        row["note"] += f". In the tangle, {splitting['note']}"
    return row


def _rounded(row: dict[str, Any]) -> dict[str, Any]:
    return row | {
        name: settled_digits(row[name], row.get(f"{name}_error", 0), most)
        for name, most in MOST_DIGITS.items()
        if name in row
    }


def _splitting(path: Path) -> dict[str, Any]:
    try:
        tangle = read_dataset(path)
    except ComputationError as error:
        return {"note": str(error)}
    values = {"note": tangle.attrs["note"]} if "note" in tangle.attrs else {}
    for name in MOST_DIGITS:
        largest = tangle.isel(homoclinic=tangle[name].argmax("homoclinic"))
        values |= {key: largest[key].item() for key in (name, f"{name}_error") if key in largest}
    if "growth_rate" in tangle:
        values["estimated_entropy"] = tangle["growth_rate"].item()
    return values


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


def tabulate_chaos(*, measures: list[Path], tables: list[Path], names: list[str]) -> None:
    """Tabulates each table's chaotic share and mean exponent."""
    rows, least_exponent = [], 0.0
    for name, path in zip(names, measures, strict=True):
        row: dict[str, Any] = {"table": name, "fit_error": stored_fit_error(path)}
        try:
            measure = read_netcdf(path)
            row |= {column.key: measure[column.key].item() for column in CHAOS_COLUMNS}
            least_exponent = max(least_exponent, measure.attrs["least_exponent"])
        except ComputationError as error:
            row["note"] = str(error)
        rows.append(row)
    fitted, noted = (any(row.get(key) for row in rows) for key in ("fit_error", "note"))
    columns = [
        Column("table", "Table"),
        *CHAOS_COLUMNS,
        Column("fit_error", "Fit error" if fitted else None, ".1e"),
        Column("note", "Note" if noted else None),
    ]
    caption = (
        CHAOS_CAPTION
        + CHAOS_OF_FITS * fitted
        + UNSEEN.format(least_exponent) * bool(least_exponent)
    )
    write_table(rows, columns, tables, caption=caption)
