"""Periodic orbits and manifolds in phase space: θ or arclength across, and r up.

Pictures of a tangle's lobes, and of the boxes of a proof.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.plot.certificates import bound_along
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
    SERIES_COLOURS,
    STABILITY_MARKERS,
    axis_or_new,
    label_once,
)
from billiard_tangles.proofs.certificate import FamilyCertificate
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.table import Table

if TYPE_CHECKING:
    from billiard_tangles.manifolds.charts import LocalManifold
    from billiard_tangles.manifolds.growth import SaddleManifolds
    from billiard_tangles.orbits.catalog import Catalog
    from billiard_tangles.support.arrays import Floats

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
        from billiard_tangles.manifolds.growth import saddle_manifolds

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


if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from billiard_tangles.proofs.certificate import Certificate
    from billiard_tangles.support.arrays import Floats

LOBE_COLOURS = (SERIES_COLOURS[1], SERIES_COLOURS[2])
LOBE_LABELS = ("lobe", "next lobe")
LOBE_OPACITY = 0.6
_SADDLE = {**STABILITY_MARKERS["hyperbolic"], "markersize": 3.5, "zorder": 5}
_CROSSING = {**STABILITY_MARKERS["elliptic"], "marker": "D", "markersize": 2.2, "zorder": 4}
_REPORTED = {**STABILITY_MARKERS["elliptic"], "marker": "*", "markersize": 7.5, "zorder": 6}
_TURNS = (-1, 0, 1)
_CORNERS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
ZOOM_RANGE = 7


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
    if saddle := saddle_of(result):
        from billiard_tangles.storage.tangles import find_tangle

        return tangle(find_tangle(saddle), coordinates=coordinates, ax=ax)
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
                draw_curve(ax, shown[f"global_{kind}"].to_dataset(), kind, 0.5, abscissa)
        _draw_lobes(ax, *_places(shown["lobes"], abscissa))
        _mark(ax, *_places(shown["orbit"], abscissa), _SADDLE)
        if note := shown["lobes"].attrs.get("note"):
            ax.text(0.02, 0.02, textwrap.fill(note, 40), transform=ax.transAxes, size="x-small")
    _mark(ax, *_places(shown, abscissa), _REPORTED, "reported point")
    return ax


def tangle_key() -> list[Line2D | Patch]:
    """The entries of a legend for `tangle`."""
    lines = [Line2D([], [], color=c, label=kind) for kind, c in MANIFOLD_COLOURS.items()]
    marks = {"saddle": _SADDLE, "primary crossing": _CROSSING, "reported point": _REPORTED}
    lobes = zip(LOBE_COLOURS, LOBE_LABELS, strict=True)
    return [
        *lines,
        *(Patch(facecolor=colour, alpha=LOBE_OPACITY, label=label) for colour, label in lobes),
        *(Line2D([], [], **style, label=label) for label, style in marks.items()),
    ]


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
    _mark(ax, x, r, _CROSSING, "primary crossing")


def _polygons(sides: Floats) -> list[Floats]:
    """An outline without its repeated points, moved by each whole turn that brings it into view."""
    outline = np.concatenate([sides[0], sides[1, ::-1]])
    if np.isnan(outline).any():
        return []
    outline = outline[np.r_[True, np.diff(outline, axis=0).any(axis=1)]]
    turns = np.arange(np.floor(outline[:, 0].min()), np.ceil(outline[:, 0].max()))
    return [outline - [turn, 0] for turn in turns]


def _mark(ax: Axes, x: Floats, r: Floats, style: dict[str, Any], label: str = "") -> None:
    across = np.add.outer(_TURNS, x % 1).ravel()
    ax.plot(across, np.tile(r, len(_TURNS)), **style, label=label_once(ax, label))


@ignoring_underflow
def certificate(
    proof: Certificate | FamilyCertificate | Orbit | Table,
    *,
    zoom: bool = False,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Draw the boxes of a certificate. Return the axis.

    They are too small to see in the phase space, so each is a dot coloured by its size. With
    `zoom`, those near the saddle's first box are drawn to scale, in the coordinates of that box.
    Otherwise `coordinates`, which is "theta" or "birkhoff", places the dots as in `portrait`.

    For a family's certificate, draw the proved bound on the entropy along its interval. Given a
    table or a saddle, this calls `prove_chaos`.
    """
    check_coordinates(coordinates)
    if isinstance(proof, Orbit | Table):
        from billiard_tangles.proofs.chaos import prove_chaos

        proof = prove_chaos(proof)
    if isinstance(proof, FamilyCertificate):
        if zoom or coordinates != "theta":
            raise ValueError("zoom and coordinates are for the certificate of one table")
        return bound_along([proof], axis_or_new(ax))
    if not hasattr(getattr(proof, "_claim", None), "horseshoe"):
        raise ValueError(
            f"expected a certificate of chaos on one table, not {type(proof).__name__}"
        )
    horseshoe = proof._claim.horseshoe
    boxes, one = np.array(horseshoe.boxes, dtype=object), 2**horseshoe.unit_bits
    frames = (boxes[:, 2:] / one).astype(float).reshape(-1, 2, 2)
    if zoom:
        offsets = (boxes[:, :2] - boxes[0, :2] + one // 2) % one - one // 2
        return _draw_to_scale(axis_or_new(ax), (offsets / one).astype(float), frames)

    abscissa = abscissa_of(proof, coordinates)
    ax = phase_axes(ax, coordinates)
    s, t = (boxes[:, :2] % one / one).astype(float).T
    table = proof.table
    chord, tangent = table.position(t) - table.position(s), table.tangent(s)
    r = np.vecdot(chord, tangent) / np.hypot(*chord.T) / np.hypot(*tangent.T)
    x, size = abscissa(s), np.abs(frames).sum(axis=2).max(axis=1)
    order = np.argsort(size)
    dots = ax.scatter(x[order], r[order], c=size[order], s=2.5, norm=LogNorm(), linewidths=0)
    ax.figure.colorbar(
        dots, ax=ax, label=r"half-width of the box in $\theta$", aspect=30, pad=0.015
    )
    _mark(ax, x[: proof.period], r[: proof.period], _SADDLE)
    return ax


def _draw_to_scale(ax: Axes, offsets: Floats, frames: Floats) -> Axes:
    corners = offsets[:, None] + _CORNERS @ frames.swapaxes(1, 2)
    corners = corners @ np.linalg.inv(frames[0]).T
    shown = corners[(np.abs(corners).min(axis=1) < ZOOM_RANGE).all(axis=1)]
    colours = [SERIES_COLOURS[1]] + [SERIES_COLOURS[0]] * (len(shown) - 1)
    ax.add_collection(
        PolyCollection(list(shown), facecolor=colours, edgecolor=colours, alpha=0.45, linewidth=0.5)
    )
    limits = (-ZOOM_RANGE, ZOOM_RANGE)
    ax.set(xlim=limits, ylim=limits, aspect="equal")
    ax.set(xlabel=r"$\xi$ (unstable)", ylabel=r"$\eta$ (stable)")
    return ax
