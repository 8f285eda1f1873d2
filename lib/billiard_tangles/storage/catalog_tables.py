"""A catalog as a table to print, in the style of the paper's appendix."""

from collections.abc import Sequence
from pathlib import Path

from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.storage.tabular import Column, write_table

COLUMNS = (
    Column("period", "Period", "d"),
    Column("winding", "Winding", "d"),
    Column("theta", "θ", ".5f"),
    Column("r", "r", ".5f", latex="$r$"),
    Column("length", "Length", ".5f"),
    Column("stability", "Stability"),
    Column("residue", "Residue", ".3e"),
    Column("origin", "Origin"),
    Column("id", "Id"),
)


def write_catalog_table(name: str, catalog: Catalog, paths: Sequence[Path]) -> None:
    frame = catalog.frame
    is_family = ~frame["isolated"] & (frame["stability"] != "undecided")
    rows = frame.assign(stability=frame["stability"].mask(is_family, "family"))
    caption = (
        f"The catalog of table {name}: {catalog._count()}, each by one of its points. The "
        "residue is (2 − trace)/4. A continuous family has one row. Other orbits may exist."
    )
    columns = list(COLUMNS)
    if error := catalog.table.fit_error:
        columns.insert(-2, Column("residue_error", "Error", ".0e"))
        caption += (
            f" The wall was fitted to within {error:.2g}, which could move each residue by its "
            "error. An undecided row may stand for any number of orbits."
        )
    write_table(rows.to_dict("records"), columns, paths, caption=caption)


def write_missing_table(name: str, reason: str, paths: Sequence[Path]) -> None:
    write_table([], COLUMNS, paths, caption=f"Table {name} has no catalog: {reason}.")
