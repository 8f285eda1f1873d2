"""Invariant circles and their caustics, the flux against rotation, and a breakup's convergents."""

from collections.abc import Callable, Iterable
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from billiard_tangles.plot.coordinates import Coordinates, abscissa_of, phase_axes
from billiard_tangles.plot.portraits import portrait
from billiard_tangles.plot.samples import has_variables
from billiard_tangles.plot.shapes import draw_chords, table_axes
from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    CIRCLE_COLOURS,
    GUIDE_COLOUR,
    SERIES_COLOURS,
    axis_or_new,
    plain_text,
    reason_shown,
    title_panel,
    with_error,
)
from billiard_tangles.support.arrays import Booleans, Floats, ignoring_underflow
from billiard_tangles.support.limits import CURVE_PERIOD, whole_number
from billiard_tangles.table import Table
from billiard_tangles.transport.results import Breakup, Circle, LastCircle

PHASES = np.linspace(0, 1, 4097)
MOST_CHORDS = 10_000

# Fluxes fall without bound towards the wall, and would squeeze the rest of the curve.
DECADES = 14
NAMED_PERIOD = 5
# A flux whose error is a larger share of it than this is drawn as a bound.
DOUBTFUL = 0.5
CHORDS = 60
CAPTION = "At $p/q$ this includes area that only\ngoes round its islands, and never leaks"


@ignoring_underflow
def circles(
    circles: Circle | Iterable[Circle],
    *,
    mirrored: bool = False,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Draw one invariant circle or several, as over a `portrait`. Return the axis.

    `mirrored` adds each one's image in r = 0, on which the ball runs the other way. Each is
    labelled with its rotation for `ax.legend()`. `coordinates` is as in `portrait`.
    """
    chosen = _as_circles(circles)
    abscissas = [abscissa_of(circle, coordinates) for circle in chosen]
    ax = phase_axes(ax, coordinates)
    for circle, abscissa, colour in zip(chosen, abscissas, cycle(CIRCLE_COLOURS)):
        theta, r = circle(PHASES)
        x = abscissa(np.unwrap(theta, period=1))
        ax.plot(x, r, color=colour, label=_label(circle), zorder=3)
        if mirrored:
            ax.plot(x, -r, color=colour, zorder=3)
    return ax


@ignoring_underflow
def caustics(
    circles: Circle | Iterable[Circle], *, chords: int = 0, ax: Axes | None = None
) -> Axes:
    """Draw the table, and the caustic of one invariant circle or of several. Return the axis.

    With `chords`, that many bounces on each circle are drawn too. Each caustic has the colour and
    the label that `circles` gives it.
    """
    chosen = _as_circles(circles)
    chords = whole_number("chords", chords, 0, MOST_CHORDS)
    table = chosen[0].table
    if any(circle.table != table for circle in chosen):
        raise ValueError("every circle must belong to one table")
    ax = table_axes(ax, table)
    for circle, colour in zip(chosen, cycle(CIRCLE_COLOURS)):
        if chords:
            theta = circle(np.arange(chords + 1) * circle.rotation)[0]
            draw_chords(ax, table, theta, color=colour, linewidth=0.3, alpha=0.4)
        ax.plot(*circle.caustic(PHASES).T, color=colour, label=_label(circle), zorder=3)
    return ax


def _label(circle: Circle) -> str:
    return f"rotation {circle.rotation:.6g}"


def _as_circles(source: Any) -> list[Circle]:
    chosen = list(source) if np.iterable(source) else [source]
    if not chosen or not all(isinstance(circle, Circle) for circle in chosen):
        raise ValueError("expected a result of invariant_circle or last_circle, or several")
    return chosen


@ignoring_underflow
def flux(data: xr.Dataset | Table, *, ax: Axes | None = None) -> Axes:
    """Plot the flux against the rotation, on a logarithmic scale. Return the axis.

    `data` is a stored `fluxes.nc`, or a table, whose fluxes up to period 30 are then computed. The
    rationals are the peaks, which need not leak, and the noble rotations between them the barriers.
    A flux of 0 sits on the lower edge, and one that its error could explain is drawn as an upper
    bound. Each kind is labelled for `ax.legend()`.
    """
    if isinstance(data, Table):
        from billiard_tangles.transport.flux import flux_curve

        data = flux_curve(data, CURVE_PERIOD)
    if not has_variables(data, "rotation", "flux", "flux_error", "period"):
        raise ValueError("a flux curve needs a table, or a loaded fluxes.nc")
    ax = axis_or_new(ax)
    rotation, value, error, period = (
        data[name].values for name in ("rotation", "flux", "flux_error", "period")
    )
    known = (value > 0) & (error < DOUBTFUL * value)
    top = np.nanmax(value + error, initial=0) or 1.0
    bottom = max(value[known].min(initial=top / 100), top * 10.0**-DECADES)
    is_zero = (value == 0) & (error < bottom / 5)
    ax.set(yscale="log", xlim=(0, 0.51), ylim=(bottom / 5, 2 * top * (top / bottom) ** 0.12))
    ax.set(xlabel="rotation", ylabel=r"flux $\Delta W$ (area per bounce)")
    ax.text(0.02, 0.97, CAPTION, transform=ax.transAxes, va="top", size="small", color=GUIDE_COLOUR)

    def mark(chosen: Booleans, heights: Floats, label: str, shape: str, **style: Any) -> None:
        if chosen.any():
            ax.plot(rotation[chosen], heights[chosen], shape, label=label, **style)

    rational, blue, red = period > 0, SERIES_COLOURS[0], SERIES_COLOURS[5]
    ax.vlines(rotation[known & rational], bottom / 5, value[known & rational], CHAOS_COLOUR, lw=0.5)
    mark(known & rational, value, "resonance $p/q$", "o", color=blue, markersize=2.2)
    mark(known & ~rational, value, "noble barrier", "D", color=red, markersize=2.5)
    is_bound = ~known & ~is_zero & (error > 0)
    mark(is_bound, value + error, "upper bound", "v", color=GUIDE_COLOUR, fillstyle="none")
    edge = {"transform": ax.get_xaxis_transform(), "clip_on": False}
    zeros = np.zeros_like(value)
    mark(is_zero, zeros, "no flux", "^", color=SERIES_COLOURS[2], **edge)
    mark(np.isnan(value), zeros, "no result", "x", color="black", **edge)
    for index in np.flatnonzero(known & rational & (period <= NAMED_PERIOD)):
        name = f"{data['winding'].values[index]}/{period[index]}"
        place = rotation[index], value[index]
        ax.annotate(name, place, (0, 3), textcoords="offset points", ha="center", size="small")
    return ax


@ignoring_underflow
def breakup(found: Breakup, *, ax: Axes | None = None) -> Axes:
    """Plot how far each convergent's critical parameter lies from a breakup. Return the axis.

    Both scales are logarithmic, and the shaded band is the `error`. The last convergent gives the
    breakup itself, and is left out. Each side is labelled for `ax.legend()`.
    """
    if not isinstance(found, Breakup):
        raise ValueError(f"expected a result of breakup, not {type(found).__name__}")
    ax = axis_or_new(ax)
    periods, offsets = found.convergents["period"], found.convergents["parameter"] - float(found)
    for chosen, marker, side in ((offsets > 0, "^", "above"), (offsets < 0, "v", "below")):
        ax.loglog(periods[chosen], offsets[chosen].abs(), marker, label=f"critical {side} it")
    bottom = min(ax.get_ylim()[0], found.error / 3)
    ax.axhspan(bottom, found.error, color=CHAOS_COLOUR, linewidth=0, label="error")
    name = plain_text(found.family.parameter)
    ax.set(xlabel="period of the convergent", ylabel=f"|{name} − breakup|")
    ax.set_ylim(bottom=bottom)
    return ax


def draw_breakup_figure(figure: Figure, found: Breakup) -> None:
    ax = breakup(found, ax=figure.subplots())
    name = plain_text(found.family.parameter)
    ax.set_title(
        f"The circle of rotation {found.rotation:.9g} breaks at "
        f"{name} = {with_error(found, found.error)}"
    )
    ax.legend()


def draw_transport_figure(
    figure: Figure,
    load_samples: Callable[[], xr.Dataset],
    load_circle: Callable[[], LastCircle],
    load_fluxes: Callable[[], xr.Dataset],
    coordinates: Coordinates,
) -> None:
    """The last circle over the portrait, its caustic, and the fluxes. Any may show a reason."""
    upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=[8, 7]).flat
    phase, plane = upper.subplots(1, 2, width_ratios=[4, 3])
    curve = lower.subplots()
    titles = ["Phase space", "The last circle's caustic", "Flux through each rotation"]
    with reason_shown(phase):
        portrait(load_samples(), faded=True, coordinates=coordinates, ax=phase)
    with reason_shown(curve):
        flux(load_fluxes(), ax=curve)
    with reason_shown(plane, letters=40):
        circle = load_circle()
        circles(circle, mirrored=True, coordinates=coordinates, ax=phase)
        caustics(circle, chords=CHORDS, ax=plane)
        titles[0] = f"The last circle, of rotation {circle.rotation:.6f}"
        curve.axvline(circle.rotation, color=CIRCLE_COLOURS[0], linewidth=0.8, label="last circle")
    for index, ax in enumerate((phase, plane, curve)):
        title_panel(ax, index, titles[index])
    if curve.lines:
        lower.legend(loc="outside lower center", ncols=6)
