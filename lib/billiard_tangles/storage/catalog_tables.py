"""A catalog as a table to print, in the style of the paper's appendix."""

from collections.abc import Collection, Sequence
from pathlib import Path

from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.storage.tabular import Column, settled_digits, write_table

MOST_DIGITS = 7  # of a length
COLUMNS = (
    Column("period", "Period", "d"),
    Column("winding", "Winding", "d"),
    Column("theta", "θ", ".5f"),
    Column("r", "r", ".5f", latex="$r$"),
    Column("length", "Length", "g"),
    Column("stability", "Stability"),
    Column("residue", "Residue", ".3e"),
    Column("origin", "Origin"),
    Column("id", "Id"),
    Column("proved", "Proved", latex=""),
)


def write_catalog_table(
    name: str, catalog: Catalog, proved: Collection[str], paths: Sequence[Path]
) -> None:
    """`proved` has the ids of the orbits in the catalog's certificate."""
    frame = catalog.frame
    is_family = ~frame["isolated"] & (frame["stability"] != "undecided")
    # A wall within δ changes a length by at most 2δ a chord.
    blurs = 2 * frame["period"] * catalog.table.wall.position_error
    rows = frame.assign(
        length=[
            settled_digits(*each, MOST_DIGITS) for each in zip(frame["length"], blurs, strict=True)
        ],
        stability=frame["stability"].mask(is_family, "family"),
        proved=["yes" if label in proved else "no" for label in frame["id"]],
    )
    caption = (
        f"The catalog of table {name}: {catalog._count()}. A row has one point of its orbit. The "
        "residue is (2 − trace)/4. A continuous family has one row. Other orbits may exist. "
        f"Proved in ball arithmetic to exist, with their periods and windings: {len(proved):,} of "
        f"the {len(frame):,} rows."
    )
    columns = list(COLUMNS)
    if error := catalog.table.fit_error:
        columns.insert(-3, Column("residue_error", "Error", ".0e"))
        caption += (
            f" The wall was fitted to within {error:.2g}, which could move each residue by its "
            "error. A length stops at the first digit that it could move. An undecided row may "
            "stand for any number of orbits. The proofs are about the fitted series."
        )
    starred = rows.assign(id=rows["id"].mask(rows["proved"] == "no", rows["id"] + "*"))
    legend = " A star marks each row that is not proved." * (len(proved) < len(frame))
    for path in paths:
        # A LaTeX page has no room for another column.
        shown, end = (starred, legend) if path.suffix == ".tex" else (rows, "")
        write_table(shown.to_dict("records"), columns, [path], caption=caption + end)


def write_missing_table(name: str, reason: str, paths: Sequence[Path]) -> None:
    write_table([], COLUMNS, paths, caption=f"Table {name} has no catalog: {reason}.")
