"""A saddle's manifolds, and the crossings and lobes of its tangle."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.plot.coordinates import (
    Abscissa,
    Coordinates,
    abscissa_of,
    check_coordinates,
    mark_states,
    phase_axes,
)
from billiard_tangles.plot.periodic_orbits import orbits
from billiard_tangles.plot.portraits import frequency_bar
from billiard_tangles.plot.style import (
    MANIFOLD_COLOURS,
    SADDLE_MARKER,
    SERIES_COLOURS,
    STABILITY_MARKERS,
    label_once,
    plain_text,
    title_panel,
)
from billiard_tangles.storage.tabular import settled_digits
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.table import Table

if TYPE_CHECKING:
    from billiard_tangles.manifolds.charts import LocalManifold, SaddleManifolds

CHART_SAMPLES = 1001
# Matplotlib's renderer is slow on longer lines, and fails on much longer ones.
POINTS_IN_A_LINE = 10_000
# A curve with more points is drawn as pixels, to keep a PDF small.
MOST_VECTOR_POINTS = 100_000

LOBE_COLOURS = (SERIES_COLOURS[1], SERIES_COLOURS[2])
LOBE_LABELS = ("lobe", "next lobe")
LOBE_OPACITY = 0.6
_CROSSING = {**STABILITY_MARKERS["elliptic"], "marker": "D", "markersize": 2.2, "zorder": 4}
_REPORTED = {**STABILITY_MARKERS["elliptic"], "marker": "*", "markersize": 7.5, "zorder": 6}


@ignoring_underflow
def manifolds(
    result: SaddleManifolds | LocalManifold | xr.Dataset | Orbit | Table,
    *,
    linewidth: float = 0.5,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Draw unstable manifolds in red and stable ones in blue. Return the axis.

    `result` is a loaded manifolds file, a result of `local_manifold`, or one of `grow_manifold`.
    Given a saddle, or a table for its longest diameter, this grows both manifolds.
    `coordinates` is "theta" or "birkhoff", as in `portrait`.
    """
    shown: Any = result
    check_coordinates(coordinates)
    if saddle := _saddle_of(result):
        from billiard_tangles.manifolds.growth import saddle_manifolds

        shown = saddle_manifolds(saddle)
    # Told apart by their attributes, since importing their classes would load the compiler.
    if hasattr(shown, "curves"):
        ax = orbits(shown.orbit, coordinates=coordinates, ax=ax)
        for kind, curve in shown.curves.items():
            _draw_curve(ax, curve, kind, linewidth, abscissa_of(shown.orbit, coordinates))
    elif hasattr(shown, "coefficients"):
        ax = orbits(shown.orbit, coordinates=coordinates, ax=ax)
        _draw_chart(ax, shown, linewidth, abscissa_of(shown.orbit, coordinates))
    elif isinstance(shown, xr.Dataset) and "segment" in shown:
        abscissa = abscissa_of(shown, coordinates)
        ax = phase_axes(ax, coordinates)
        _draw_curve(ax, shown, shown.attrs["kind"], linewidth, abscissa)
    else:
        raise ValueError(
            f"expected a saddle, a table, or a local or grown manifold, not {type(result).__name__}"
        )
    return ax


def _saddle_of(subject: object) -> Orbit | None:
    """The orbit that a plot must compute from, if it was given no result."""
    if isinstance(subject, Table):
        from billiard_tangles.orbits.birkhoff import longest_diameter

        return longest_diameter(subject)
    return subject if isinstance(subject, Orbit) else None


def _draw_curve(
    ax: Axes, curve: xr.Dataset, kind: str, linewidth: float, abscissa: Abscissa
) -> None:
    """Draw a grown manifold, lifting the pen between its segments."""
    starts = np.flatnonzero(np.diff(curve["segment"].values)) + 1
    theta, r = (np.insert(curve[name].values, starts, np.nan) for name in ("theta", "r"))
    for start in range(0, theta.size - 1, POINTS_IN_A_LINE):
        piece = slice(start, start + POINTS_IN_A_LINE + 1)
        ax.plot(
            abscissa(theta[piece]),
            r[piece],
            color=MANIFOLD_COLOURS[kind],
            linewidth=linewidth,
            rasterized=theta.size > MOST_VECTOR_POINTS,
            label=label_once(ax, kind),
        )


def _draw_chart(ax: Axes, chart: LocalManifold, linewidth: float, abscissa: Abscissa) -> None:
    """Draw P_j([−1, 1]) at every point j of the orbit, on each turn of θ that it reaches."""
    arcs = []
    for j in range(chart.orbit.period):
        theta, r = chart(np.linspace(-1, 1, CHART_SAMPLES), point=j)
        lifted = np.unwrap(theta, period=1)
        for turn in np.unique(np.floor(lifted)):
            arcs.append([np.append(lifted - turn, np.nan), np.append(r, np.nan)])
    theta, r = np.concatenate(arcs, axis=1)
    colour, label = MANIFOLD_COLOURS[chart.kind], label_once(ax, chart.kind)
    ax.plot(abscissa(theta), r, color=colour, linewidth=linewidth, label=label)


def add_manifold_keys(figure: Figure, axes: Any) -> None:
    """Add the faded colour bar beside these axes, and the manifolds' colours below the figure."""
    frequency_bar(figure, axes, faded=True)
    lines = [
        Line2D([], [], color=c, label=f"{kind} manifold") for kind, c in MANIFOLD_COLOURS.items()
    ]
    dot = Line2D([], [], **STABILITY_MARKERS["hyperbolic"], label="periodic point")
    figure.legend(handles=[*lines, dot], loc="outside lower center", ncols=3)


@ignoring_underflow
def tangle(
    result: xr.DataTree | pd.DataFrame | Orbit | Table,
    *,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Draw a saddle's primary homoclinic points and the lobes between them. Return the axis.

    `result` is a result of `find_tangle`, a loaded file from `tangles/`, or a result of
    `find_homoclinics`, which has only the points that it reports. Those are stars. Given a saddle,
    or a table for its longest diameter, this calls `find_tangle`. Each kind of mark is labelled
    for `ax.legend()`. `coordinates` is "theta" or "birkhoff", as in `portrait`. A frame that
    records no table can only be drawn in θ.
    """
    check_coordinates(coordinates)
    if saddle := _saddle_of(result):
        from billiard_tangles.manifolds.lobes import find_tangle

        result = find_tangle(saddle)
    shown: Any = result
    if "lobe_area" not in getattr(shown, "keys", tuple)():
        raise ValueError(
            "expected a saddle, a table, a result of find_homoclinics or find_tangle, or a loaded "
            "file from tangles/"
        )
    abscissa = abscissa_of(result, coordinates)
    ax = phase_axes(ax, coordinates)
    if "lobes" in shown:
        for kind in MANIFOLD_COLOURS:
            if f"global_{kind}" in shown:
                _draw_curve(ax, shown[f"global_{kind}"].to_dataset(), kind, 0.5, abscissa)
        _draw_lobes(ax, *_places(shown["lobes"], abscissa))
        mark_states(ax, *_places(shown["orbit"], abscissa), **SADDLE_MARKER)
        if note := shown["lobes"].attrs.get("note"):
            ax.text(0.02, 0.02, textwrap.fill(note, 40), transform=ax.transAxes, size="x-small")
    mark_states(ax, *_places(shown, abscissa), "reported point", **_REPORTED)
    return ax


def _places(data: Any, abscissa: Abscissa) -> tuple[Floats, Floats]:
    return abscissa(data["theta"].values), data["r"].values


def _draw_lobes(ax: Axes, x: Floats, r: Floats) -> None:
    for row, images in enumerate(np.stack([x, r], axis=-1)):
        copies = [copy for sides in images for copy in _polygons(sides)]
        if not copies:
            continue
        lobes = PolyCollection(copies, color=LOBE_COLOURS[row % 2], alpha=LOBE_OPACITY, lw=0)
        lobes.set_label(label_once(ax, LOBE_LABELS[row % 2]))
        ax.add_collection(lobes, autolim=False)
    x, r = (each[:, :, 0, [0, -1]].ravel() for each in (x, r))
    mark_states(ax, x, r, "primary crossing", **_CROSSING)


def _polygons(sides: Floats) -> list[Floats]:
    """An outline without its repeated points, moved by each whole turn that brings it into view."""
    outline = np.concatenate([sides[0], sides[1, ::-1]])
    if np.isnan(outline).any():
        return []
    outline = outline[np.r_[True, np.diff(outline, axis=0).any(axis=1)]]
    turns = np.arange(np.floor(outline[:, 0].min()), np.ceil(outline[:, 0].max()))
    return [outline - [turn, 0] for turn in turns]


def draw_tangle_figure(
    figure: Figure, name: str, found: xr.DataTree, coordinates: Coordinates
) -> None:
    """The period-2 saddle's tangle, whole and close up on its largest lobe."""
    whole, close = figure.subplots(1, 2, width_ratios=[3, 2])
    area, error = (found.dataset[key].values for key in ("lobe_area", "lobe_area_error"))
    row = int(np.argmax(area > (1 - 1e-9) * area.max()))
    x, r = (each[row] for each in _places(found["lobes"], abscissa_of(found, coordinates)))
    image = (np.nanmax(x, axis=(1, 2)) - np.nanmin(x, axis=(1, 2))).argmax()
    x, r = x[image] - np.floor(np.nanmean(x[image])), r[image]
    if np.isnan(r).any():  # Only the corners are known, and they may lie level.
        r = r + np.nanmax(np.abs(r)) * np.array([[[-0.2]], [[0.2]]])
    close.set(xlim=np.clip(_around(x), 0, 1), ylim=_around(r))
    for ax in (whole, close):
        tangle(found, coordinates=coordinates, ax=ax)
    reach = min(1, 1.15 * float(np.abs(found["global_unstable"]["r"]).max()))
    whole.set_ylim(-reach, reach)
    for connector in whole.indicate_inset_zoom(close, linewidth=0.6).connectors or ():
        connector.set_visible(False)
    title_panel(whole, 0, f"Table {plain_text(name)}: the tangle of the period-2 saddle")
    title_panel(close, 1, f"A lobe of area {_area_text(area[row], error[row])}")
    figure.legend(handles=_tangle_key(), loc="outside lower center", ncols=7)


def _around(values: Floats) -> tuple[float, float]:
    low, high = np.nanmin(values), np.nanmax(values)
    return low - 0.15 * (high - low), high + 0.15 * (high - low)


def _area_text(area: float, error: float) -> str:
    """Six digits, or as many as a fitted wall settles."""
    text = settled_digits(area, error, 7)
    return f"{area:.6g}" if text == settled_digits(area, 0, 7) else f"{text} ± {error:.1g}"


def _tangle_key() -> list[Line2D | Patch]:
    lines = [Line2D([], [], color=c, label=kind) for kind, c in MANIFOLD_COLOURS.items()]
    marks = {"saddle": SADDLE_MARKER, "primary crossing": _CROSSING, "reported point": _REPORTED}
    lobes = zip(LOBE_COLOURS, LOBE_LABELS, strict=True)
    return [
        *lines,
        *(Patch(facecolor=colour, alpha=LOBE_OPACITY, label=label) for colour, label in lobes),
        *(Line2D([], [], **style, label=label) for label, style in marks.items()),
    ]
