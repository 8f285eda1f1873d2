"""Steps that draw. They are apart from the rest, so that an edit to plot/ reruns only them."""

from functools import partial
from pathlib import Path

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.growth import SaddleManifolds
from billiard_tangles.plot import tangles
from billiard_tangles.plot.bifurcations import draw_diagram_figure, figure_height
from billiard_tangles.plot.certificates import draw_family_proof_figure
from billiard_tangles.plot.coordinates import Coordinates, abscissa_of
from billiard_tangles.plot.overview import Loaders
from billiard_tangles.plot.overview import draw_overview as draw_page
from billiard_tangles.plot.periodic_orbits import draw_catalog_figure
from billiard_tangles.plot.portraits import draw_chaos_panels
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.section import section as draw_section
from billiard_tangles.plot.style import plain_text, reason_shown, title_panel
from billiard_tangles.plot.sweep import draw_panels, panel_rows
from billiard_tangles.plot.transport import draw_breakup_figure, draw_transport_figure
from billiard_tangles.proofs.outcome import PartlyProved
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.diagrams import read_diagram
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset, read_netcdf
from billiard_tangles.storage.tangles import settled_digits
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
    """Draws a table's overview."""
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
    """Draws a table's Poincaré section, and its verdicts beside its exponents."""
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
    """Draws a table's last circle, its caustic, and the fluxes."""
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
    """Draws the stability of a table's periodic orbits against their rotation."""
    with saved_figure(*pictures, height=5.2) as figure, reason_shown(figure):
        draw_catalog_figure(figure, name, read_catalog(read_netcdf(catalog)))


def draw_tangle(
    *, tangle: Path, pictures: list[Path], name: str, coordinates: Coordinates = "theta"
) -> None:
    """Draws the lobes and homoclinic points of a table's period-2 saddle, whole and close up."""
    with saved_figure(*pictures, height=3.5) as figure, reason_shown(figure):
        stored = read_netcdf(tangle)
        whole, close = figure.subplots(1, 2, width_ratios=[3, 2])
        area, lobes = stored.dataset["lobe_area"].values, stored["lobes"].to_dataset()
        row = int(np.argmax(area > (1 - 1e-9) * area.max()))
        theta, r = (lobes[key].values[row] for key in ("theta", "r"))
        x = abscissa_of(stored, coordinates)(theta)
        image = (np.nanmax(x, axis=(1, 2)) - np.nanmin(x, axis=(1, 2))).argmax()
        x, r = x[image] - np.floor(np.nanmean(x[image])), r[image]
        if np.isnan(r).any():  # Only the corners are known, and they may lie level.
            r = r + np.nanmax(np.abs(r)) * np.array([[[-0.2]], [[0.2]]])
        close.set(xlim=np.clip(_around(x), 0, 1), ylim=_around(r))
        for ax in (whole, close):
            tangles.tangle(stored, coordinates=coordinates, ax=ax)
        reach = min(1, 1.15 * float(np.abs(stored["global_unstable"]["r"]).max()))
        whole.set_ylim(-reach, reach)
        for connector in whole.indicate_inset_zoom(close, linewidth=0.6).connectors or ():
            connector.set_visible(False)
        title_panel(whole, 0, f"Table {plain_text(name)}: the tangle of the period-2 saddle")
        error = stored.dataset["lobe_area_error"].values[row]
        title_panel(close, 1, f"A lobe of area {_with_doubt(area[row], error)}")
        figure.legend(handles=tangles.tangle_key(), loc="outside lower center", ncols=7)


def _with_doubt(area: float, error: float) -> str:
    """Six digits, or as many as a fitted wall settles."""
    text = settled_digits(area, error, 7)
    return f"{area:.6g}" if text == settled_digits(area, 0, 7) else f"{text} ± {error:.1g}"


def _around(values: np.ndarray) -> tuple[float, float]:
    low, high = np.nanmin(values), np.nanmax(values)
    return low - 0.15 * (high - low), high + 0.15 * (high - low)


def draw_proof(
    *, certificate: Path, pictures: list[Path], name: str, coordinates: Coordinates = "theta"
) -> None:
    """Draws the boxes of the certificate for a table's period-2 saddle."""
    with saved_figure(*pictures, height=3.0) as figure, reason_shown(figure):
        proof = load_certificate(certificate)
        whole, close = figure.subplots(1, 2, width_ratios=[3, 2])
        tangles.certificate(proof, coordinates=coordinates, ax=whole)
        tangles.certificate(proof, zoom=True, ax=close)
        claim = f"{len(proof._claim.horseshoe.boxes):,} boxes prove entropy ≥ {proof._bound}"
        fitted = ", as fitted" if proof.table.fit_error else ""
        claim += f", radius {proof._radius:g}" if proof._radius else ""
        title_panel(whole, 0, f"Table {plain_text(name)}{fitted}: {claim}")
        title_panel(close, 1, "To scale, near the saddle's box")


def draw_sweep(*, sweep: Path, picture: Path) -> None:
    """Draws a sweep's measurements against its parameter."""
    data = read_dataset(sweep)
    with saved_figure(picture, height=2.5 * panel_rows(data)) as figure:
        draw_panels(figure, data)


def draw_bifurcations(*, result: Path, pictures: list[Path]) -> None:
    """Draws a family's bifurcation diagram."""
    with saved_figure(*pictures, height=2.5) as figure, reason_shown(figure):
        diagram = read_diagram(read_netcdf(result))
        figure.set_figheight(figure_height(diagram))
        draw_diagram_figure(figure, diagram)


def draw_breakup(*, result: Path, pictures: list[Path]) -> None:
    """Draws how the convergents of a circle close in on its breakup."""
    with saved_figure(*pictures, width=5, height=3.3) as figure, reason_shown(figure):
        draw_breakup_figure(figure, read_breakup(read_netcdf(result)))


def draw_family_proof(*, result: Path, pictures: list[Path]) -> None:
    """Draws the proved bound on the entropy along a sweep's interval."""
    with saved_figure(*pictures, width=5, height=3.3) as figure, reason_shown(figure):
        try:
            proved, unproved = [load_certificate(result)], []
        except PartlyProved as error:
            if not error.proved:
                raise
            proved, unproved = error.proved, error.unproved
        draw_family_proof_figure(figure, proved, unproved)
