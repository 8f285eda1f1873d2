"""Presents a table's catalog: as a figure of stability against rotation, and as tables."""

from pathlib import Path

from billiard_tangles.errors import ComputationError
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.stability import draw_catalog_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.catalog_tables import write_catalog_table, write_missing_table
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.netcdf import read_netcdf


def run(
    *, catalog: Path, certificate: Path, pictures: list[Path], tables: list[Path], name: str
) -> None:
    with saved_figure(*pictures, height=5.2) as figure, reason_shown(figure):
        try:
            orbits = read_catalog(read_netcdf(catalog))
        except ComputationError as error:
            write_missing_table(name, str(error), tables)
            raise
        write_catalog_table(name, orbits, _proved(certificate), tables)
        draw_catalog_figure(figure, name, orbits)


def _proved(certificate: Path) -> set[str]:
    try:
        return set(load_certificate(certificate).frame["id"])
    except ComputationError:
        return set()
