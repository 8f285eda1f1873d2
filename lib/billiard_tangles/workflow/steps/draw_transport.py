"""Draws a table's last circle, its caustic, and the fluxes."""

from pathlib import Path

from billiard_tangles.plot.coordinates import Coordinates
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import plain_text
from billiard_tangles.plot.transport import draw_transport_figure
from billiard_tangles.storage.netcdf import read_dataset, read_netcdf
from billiard_tangles.storage.transport import read_last_circle


def run(
    *,
    exponents: Path,
    circle: Path,
    fluxes: Path,
    pictures: list[Path],
    name: str,
    coordinates: Coordinates,
) -> None:
    with saved_figure(*pictures, height=6) as figure:
        draw_transport_figure(
            figure,
            lambda: read_dataset(exponents),
            lambda: read_last_circle(read_netcdf(circle)),
            lambda: read_dataset(fluxes),
            coordinates,
        )
        figure.suptitle(f"Table {plain_text(name)}", size="medium")
