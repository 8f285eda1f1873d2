"""Steps that draw. They are apart from the rest, so that an edit to plot/ reruns only them."""

from functools import partial
from pathlib import Path

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.plot.bifurcations import draw_diagram_figure, figure_height
from billiard_tangles.plot.certificates import draw_certificate_figure, draw_family_proof_figure
from billiard_tangles.plot.coordinates import Coordinates
from billiard_tangles.plot.overview import Loaders
from billiard_tangles.plot.overview import draw_overview as draw_page
from billiard_tangles.plot.periodic_orbits import draw_catalog_figure
from billiard_tangles.plot.portraits import draw_chaos_panels
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.section import section as draw_section
from billiard_tangles.plot.style import plain_text, reason_shown
from billiard_tangles.plot.sweep import draw_panels, panel_rows
from billiard_tangles.plot.tangles import draw_tangle_figure
from billiard_tangles.plot.transport import draw_breakup_figure, draw_transport_figure
from billiard_tangles.proofs.outcome import PartlyProved
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.diagrams import read_diagram
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset, read_netcdf
from billiard_tangles.storage.transport import read_breakup, read_last_circle
from billiard_tangles.table import Table


def draw_overview(
    *,
    section: Path,
    exponents: Path,
    measure: Path,
    catalog: Path,
    saddles: list[Path],
    overview: Path,
    name: str,
    table: Table,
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
        draw_page(figure, name, table, loaders, coordinates)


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


def draw_chaos(
    *,
    section: Path,
    exponents: Path,
    measure: Path,
    section_pictures: list[Path],
    exponent_pictures: list[Path],
    name: str,
    coordinates: Coordinates = "theta",
) -> None:
    with saved_figure(*section_pictures, height=5.2) as figure, reason_shown(figure):
        ax = draw_section(read_dataset(section), coordinates=coordinates, ax=figure.subplots())
        ax.set_title(f"Table {plain_text(name)}: Poincaré section")
    with saved_figure(*exponent_pictures, height=3.3) as figure, reason_shown(figure):
        samples, load_measure = read_dataset(exponents), partial(read_dataset, measure)
        draw_chaos_panels(figure.subplots(1, 2), 0, samples, load_measure, coordinates)
        figure.suptitle(f"Table {plain_text(name)}", size="medium")


def draw_transport(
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


def draw_catalog(*, catalog: Path, pictures: list[Path], name: str) -> None:
    with saved_figure(*pictures, height=5.2) as figure, reason_shown(figure):
        draw_catalog_figure(figure, name, read_catalog(read_netcdf(catalog)))


def draw_tangle(
    *, tangle: Path, pictures: list[Path], name: str, coordinates: Coordinates = "theta"
) -> None:
    with saved_figure(*pictures, height=3.5) as figure, reason_shown(figure):
        draw_tangle_figure(figure, name, read_netcdf(tangle), coordinates)


def draw_proof(
    *, certificate: Path, pictures: list[Path], name: str, coordinates: Coordinates = "theta"
) -> None:
    with saved_figure(*pictures, height=3.0) as figure, reason_shown(figure):
        draw_certificate_figure(figure, name, load_certificate(certificate), coordinates)


def draw_sweep(*, sweep: Path, picture: Path) -> None:
    data = read_dataset(sweep)
    with saved_figure(picture, height=2.5 * panel_rows(data)) as figure:
        draw_panels(figure, data)


def draw_bifurcations(*, result: Path, pictures: list[Path]) -> None:
    with saved_figure(*pictures, height=2.5) as figure, reason_shown(figure):
        diagram = read_diagram(read_netcdf(result))
        figure.set_figheight(figure_height(diagram))
        draw_diagram_figure(figure, diagram)


def draw_breakup(*, result: Path, pictures: list[Path]) -> None:
    with saved_figure(*pictures, width=5, height=3.3) as figure, reason_shown(figure):
        draw_breakup_figure(figure, read_breakup(read_netcdf(result)))


def draw_family_proof(*, result: Path, pictures: list[Path]) -> None:
    with saved_figure(*pictures, width=5, height=3.3) as figure, reason_shown(figure):
        try:
            proved, unproved = [load_certificate(result)], []
        except PartlyProved as error:
            if not error.proved:
                raise
            proved, unproved = error.proved, error.unproved
        draw_family_proof_figure(figure, proved, unproved)
