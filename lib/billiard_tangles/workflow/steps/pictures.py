"""Draws a table's overview."""

from functools import partial
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.growth import SaddleManifolds
from billiard_tangles.plot.coordinates import Coordinates
from billiard_tangles.plot.overview import Loaders, draw_overview
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset, read_netcdf
from billiard_tangles.table import table_of


def run(
    *,
    section: Path,
    exponents: Path,
    measure: Path,
    catalog: Path,
    saddles: list[Path],
    overview: Path,
    name: str,
    table: dict[str, Any],
    coordinates: Coordinates = "theta",
) -> None:
    loaders = Loaders(
        section=partial(read_dataset, section),
        exponents=partial(read_dataset, exponents),
        measure=partial(read_dataset, measure),
        catalog=lambda: read_catalog(read_netcdf(catalog)),
        saddles=partial(_usable, saddles),
    )
    with saved_figure(overview, height=10.2, width=8) as figure:
        draw_overview(figure, name, table_of(table), loaders, coordinates)


def _usable(paths: list[Path]) -> list[SaddleManifolds]:
    """The saddles that were found. If there are none, the first one's reason is raised."""
    saddles, failures = [], []
    for path in paths:
        try:
            saddles.append(load_manifolds(path))
        except ComputationError as error:
            failures.append(error)
    if not saddles:
        raise failures[0]
    return saddles
