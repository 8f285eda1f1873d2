"""Draws the stability of a table's periodic orbits against their rotation."""

from pathlib import Path

from billiard_tangles.plot.periodic_orbits import draw_catalog_figure
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.netcdf import read_netcdf


def run(*, catalog: Path, pictures: list[Path], name: str) -> None:
    with saved_figure(*pictures, height=5.2) as figure, reason_shown(figure):
        draw_catalog_figure(figure, name, read_catalog(read_netcdf(catalog)))
