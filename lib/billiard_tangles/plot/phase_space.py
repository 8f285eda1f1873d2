"""Periodic orbits and manifolds in phase space: θ or arclength across, and r up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.plot.coordinates import (
    Abscissa,
    Coordinates,
    abscissa_of,
    check_coordinates,
    phase_axes,
)
from billiard_tangles.plot.portraits import frequency_bar
from billiard_tangles.plot.style import (
    MANIFOLD_COLOURS,
    STABILITY_MARKERS,
    label_once,
)
from billiard_tangles.table import Table
from billiard_tangles.underflow import ignoring_underflow

if TYPE_CHECKING:
    from billiard_tangles.arrays import Floats
    from billiard_tangles.manifolds.charts import LocalManifold
    from billiard_tangles.manifolds.saddle import SaddleManifolds
    from billiard_tangles.orbits.catalog import Catalog

CHART_SAMPLES = 1001
# Matplotlib's renderer is slow on longer lines, and fails on much longer ones.
POINTS_IN_A_LINE = 10_000
# A curve with more points is drawn as pixels, to keep a PDF small.
MOST_VECTOR_POINTS = 100_000
BEYOND_CENSUS_OPACITY = 0.35


@ignoring_underflow
def orbits(
    orbits: Orbit | Iterable[Orbit] | Catalog | Table,
    *,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Mark every point of one orbit, several, or a whole catalog. Return the axis.

    Hyperbolic points are black dots, elliptic ones white dots, parabolic ones squares, and
    undecided ones triangles. Each kind is labelled for `ax.legend()`. A catalog's orbits beyond its
    census are faint. Given a table, this calls `find_orbits`. `coordinates` is "theta" or
    "birkhoff", as in `portrait`.
    """
    check_coordinates(coordinates)
    if isinstance(orbits, Table):
        from billiard_tangles.orbits.search import find_orbits

        orbits = find_orbits(orbits)
    chosen, census = as_orbits(orbits), getattr(orbits, "census_period", np.inf)
    places = [abscissa_of(orbit, coordinates)(orbit.theta) for orbit in chosen]
    ax = phase_axes(ax, coordinates)
    points = sum(orbit.period for orbit in chosen)
    size = float(np.clip(4.2 / max(points, 1) ** 0.22, 1.7, 3.5))
    for beyond, (stability, marker) in product((False, True), STABILITY_MARKERS.items()):
        group = stability, beyond
        alike = [i for i, o in enumerate(chosen) if (o.stability, o.period > census) == group]
        if alike:
            x = np.concatenate([places[i] for i in alike]) % 1
            r = np.concatenate([chosen[i].r for i in alike])
            # The neighbouring turns complete a marker that lies on the seam.
            x, r = np.concatenate([x - 1, x, x + 1]), np.tile(r, 3)
            label = label_once(
                ax, f"beyond the census (period > {census})" if beyond else stability
            )
            alpha = BEYOND_CENSUS_OPACITY if beyond else None
            ax.plot(x, r, **marker, markersize=size, alpha=alpha, label=label, zorder=4)
    return ax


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
    if saddle := saddle_of(result):
        from billiard_tangles.manifolds.saddle import saddle_manifolds

        shown = saddle_manifolds(saddle)
    # Told apart by their attributes, since importing their classes would load the compiler.
    if hasattr(shown, "curves"):
        ax = orbits(shown.orbit, coordinates=coordinates, ax=ax)
        for kind, curve in shown.curves.items():
            draw_curve(ax, curve, kind, linewidth, abscissa_of(shown.orbit, coordinates))
    elif hasattr(shown, "coefficients"):
        ax = orbits(shown.orbit, coordinates=coordinates, ax=ax)
        draw_chart(ax, shown, linewidth, abscissa_of(shown.orbit, coordinates))
    elif isinstance(shown, xr.Dataset) and "segment" in shown:
        abscissa = abscissa_of(shown, coordinates)
        ax = phase_axes(ax, coordinates)
        draw_curve(ax, shown, shown.attrs["kind"], linewidth, abscissa)
    else:
        raise ValueError(
            f"expected a saddle, a table, or a local or grown manifold, not {type(result).__name__}"
        )
    return ax


def saddle_of(subject: object) -> Orbit | None:
    """The orbit that a plot must compute from, if it was given no result."""
    if isinstance(subject, Table):
        from billiard_tangles.orbits.birkhoff import longest_diameter

        return longest_diameter(subject)
    return subject if isinstance(subject, Orbit) else None


def add_manifold_keys(figure: Figure, axes: Any) -> None:
    """Add the faded colour bar beside these axes, and the manifolds' colours below the figure."""
    frequency_bar(figure, axes, faded=True)
    lines = [
        Line2D([], [], color=c, label=f"{kind} manifold") for kind, c in MANIFOLD_COLOURS.items()
    ]
    dot = Line2D([], [], **STABILITY_MARKERS["hyperbolic"], label="periodic point")
    figure.legend(handles=[*lines, dot], loc="outside lower center", ncols=3)


def draw_curve(
    ax: Axes, curve: xr.Dataset, kind: str, linewidth: float, abscissa: Abscissa
) -> None:
    """Draw a grown manifold, lifting the pen between its segments."""
    starts = np.flatnonzero(np.diff(curve["segment"].values)) + 1
    theta, r = (np.insert(curve[name].values, starts, np.nan) for name in ("theta", "r"))
    for piece in _overlapping_slices(theta.size):
        ax.plot(
            abscissa(theta[piece]),
            r[piece],
            color=MANIFOLD_COLOURS[kind],
            linewidth=linewidth,
            rasterized=theta.size > MOST_VECTOR_POINTS,
            label=label_once(ax, kind),
        )


def draw_chart(ax: Axes, chart: LocalManifold, linewidth: float, abscissa: Abscissa) -> None:
    """Draw P_j([−1, 1]) at every point j of the orbit."""
    sigma = np.linspace(-1, 1, CHART_SAMPLES)
    arcs = [arc for j in range(chart.orbit.period) for arc in _on_each_turn(*chart(sigma, point=j))]
    theta, r = np.concatenate(arcs, axis=1)
    ax.plot(
        abscissa(theta),
        r,
        color=MANIFOLD_COLOURS[chart.kind],
        linewidth=linewidth,
        label=label_once(ax, chart.kind),
    )


def _on_each_turn(theta: Floats, r: Floats) -> Iterator[Floats]:
    """Copies of an arc, moved by whole turns, that together cover θ in [0, 1]. Each ends in NaN."""
    lifted = np.unwrap(theta, period=1)
    for turn in np.unique(np.floor(lifted)):
        yield np.array([np.append(lifted - turn, np.nan), np.append(r, np.nan)])


def _overlapping_slices(count: int) -> list[slice]:
    starts = range(0, count - 1, POINTS_IN_A_LINE)
    return [slice(start, start + POINTS_IN_A_LINE + 1) for start in starts]


def as_orbits(source: Any) -> list[Orbit]:
    if isinstance(source, Mapping):
        source = source.values()
    chosen = list(source) if isinstance(source, Iterable) else [source]
    if not all(hasattr(orbit, "stability") for orbit in chosen):
        raise ValueError("expected an orbit, several orbits or a catalog")
    return chosen
