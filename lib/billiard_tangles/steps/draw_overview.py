"""Draws a table's overview."""

from pathlib import Path

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.saddle import SaddleManifolds
from billiard_tangles.plot.coordinates import Coordinates
from billiard_tangles.plot.overview import draw_overview
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.storage.portraits import load_portrait


def run(
    *,
    portrait: Path,
    catalog: Path,
    saddles: list[Path],
    overview: Path,
    name: str,
    coordinates: Coordinates = "theta",
) -> None:
    with saved_figure(overview, height=7.2, width=8) as figure:
        draw_overview(
            figure,
            name,
            load_portrait(portrait),
            lambda: read_catalog(read_netcdf(catalog)),
            lambda: _usable(saddles),
            coordinates,
        )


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
