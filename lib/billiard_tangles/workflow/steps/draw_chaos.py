"""Draws a table's Poincaré section, and its verdicts beside its exponents."""

from functools import partial
from pathlib import Path

from billiard_tangles.plot.coordinates import Coordinates
from billiard_tangles.plot.portraits import draw_chaos_panels
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.section import section as draw_section
from billiard_tangles.plot.style import plain_text, reason_shown
from billiard_tangles.storage.netcdf import read_dataset


def run(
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
