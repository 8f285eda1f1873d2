"""The paper's three tables: the coefficients, and its saddles as printed and as computed."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.orbits.catalog import orbit_id
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.paper.tables import eccentricity
from billiard_tangles.proofs.certificate import OrbitCertificate
from billiard_tangles.storage.tabular import Column, TableRow, write_table
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.plane import centred

LAST_SHORT_PERIOD = 4  # the first appendix table ends here

APPENDIX_COLUMNS = (
    Column("table", "Table"),
    Column("label"),
    Column("printed_period", "Period", "d"),
    Column("printed_theta", "θ", ".4f"),
    Column("printed_r", "r", ".4f", latex="$r$"),
    Column("printed_scale_unstable", "Scale u", "g", latex="scale$_u$"),
    Column("printed_scale_stable", "Scale s", "g", latex="scale$_s$"),
    Column("printed_bounces", "M", "d", latex="$M$"),
    Column("order", "N", "d", latex="$N$"),
    Column("period", "K", "d", latex="$K$"),
    Column("theta", "θ refined", ".8f"),
    Column("r", "r refined", ".8f", latex="$r$ refined"),
    Column("multiplier", "Multiplier", ".4f"),
    Column("defect", "Defect", ".0e"),
    *map(Column, ["distance", "winding", "trace", "length", "scale_unstable", "scale_stable"]),
    *map(Column, ["defect_unstable", "defect_stable", "bounces", "note"]),
    Column("proved", "Proved", latex=""),
    *map(Column, ["id", "residue_low", "residue_high"]),
)


def appendix_row(printed: Mapping[str, Any], saddle: SaddleManifolds) -> TableRow:
    """The printed parameters, and beside them the orbit that they lead to."""
    orbit = saddle.orbit
    theta, r = float(orbit.theta[0]), float(orbit.r[0])
    bounces = min(curve.attrs["bounces"] for curve in saddle.curves.values())
    return {
        **printed_part(printed),
        "period": orbit.period,
        # On the turn of the printed value, so that 0 does not print as 1.
        "theta": theta - round(theta - printed["theta"]),
        "r": r,
        "distance": math.hypot(centred(theta - printed["theta"]), r - printed["r"]),
        "winding": orbit.winding,
        "trace": orbit.trace,
        "multiplier": float(np.real(orbit.multipliers[0])),
        "length": orbit.length,
        "defect": max(chart.defect for chart in saddle.local.values()),
        **{f"defect_{kind}": chart.defect for kind, chart in saddle.local.items()},
        **{f"scale_{kind}": chart.scale for kind, chart in saddle.local.items()},
        "bounces": bounces,
        "note": f"grown for only {bounces} bounces" if bounces < printed["bounces"] else None,
    }


def printed_part(printed: Mapping[str, Any]) -> TableRow:
    unchanged = ("table", "label", "order")
    return {key if key in unchanged else f"printed_{key}": value for key, value in printed.items()}


def proved_part(orbit: Orbit | None, certificate: OrbitCertificate | None) -> TableRow:
    """Whether the certificate of the row's table has its orbit, and if so the residue's bounds."""
    if orbit is None:
        return {"proved": "no"}
    label = orbit_id(orbit)
    frame = None if certificate is None else certificate.frame.set_index("id")
    if frame is None or label not in frame.index:
        return {"proved": "no", "id": label}
    bounds = {key: float(frame[key][label]) for key in ("residue_low", "residue_high")}
    return {"proved": "yes", "id": label, **bounds}


def write_appendix(rows: Sequence[TableRow], short: Sequence[Path], long: Sequence[Path]) -> None:
    for paths, is_short in ((short, True), (long, False)):
        chosen = [row for row in rows if (row["printed_period"] <= LAST_SHORT_PERIOD) == is_short]
        periods = ", ".join(map(str, sorted({row["printed_period"] for row in chosen})))
        caption = (
            f"Saddles of periods {periods}. The first eight columns are as printed in the paper: M "
            "is the number of bounces and N the order. Then come the least period K, the refined "
            "point, its unstable multiplier, and the larger of its two charts' defects. "
            + _which_are_proved(chosen)
        )
        notes = [f" {row['table']} {row['label']}: {row['note']}." for row in chosen if row["note"]]
        write_table(chosen, APPENDIX_COLUMNS, paths, caption=caption + "".join(notes))


def _which_are_proved(rows: Sequence[TableRow]) -> str:
    missing = [f"{row['table']} {row['label']}" for row in rows if row["proved"] == "no"]
    claim = "proved in ball arithmetic to exist, to have least period K and to be a saddle"
    if len(missing) == len(rows):
        return f"No row's orbit is {claim}."
    return f"Each row's orbit is {claim}{', except for ' * bool(missing)}{', '.join(missing)}."


def write_coefficients(tables: Mapping[str, Table], paths: Sequence[Path]) -> None:
    """The paper's Table 1, with a column for each coefficient that some table uses."""
    rows = [
        {
            "table": name,
            **{
                f"{series}_{k}": value
                for series in as_series(table.wall).coefficients
                for k, value in enumerate(getattr(table, series), start=1)
            },
            "eccentricity": eccentricity(table),
            "least_curvature": table.wall.least_curvature,
        }
        for name, table in tables.items()
    ]
    harmonics = max(len(table.x_cos) for table in tables.values())
    columns = [
        Column(f"{axis}_{wave}_{k}", f"{axis}: {wave} {k}", ".12g", f"${letter}_{{{k},{index}}}$")
        for index, axis in enumerate("xy", start=1)
        for letter, wave in (("a", "cos"), ("b", "sin"))
        for k in range(1, harmonics + 1)
        if any(row.get(f"{axis}_{wave}_{k}") for row in rows)
    ]
    write_table(
        [dict.fromkeys((column.key for column in columns), 0.0) | row for row in rows],
        [
            Column("table", "Table"),
            *columns,
            Column("eccentricity", "Eccentricity", ".4f"),
            Column("least_curvature", "Least curvature", ".4f"),
        ],
        paths,
        caption="The Fourier coefficients of the tables, by harmonic, with the eccentricity of the "
        "associated ellipse and the least curvature of the boundary. Other coefficients are zero.",
    )
