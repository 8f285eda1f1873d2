"""Pictures of a tangle's lobes, and of the boxes of a proof."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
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
from billiard_tangles.plot.phase_space import draw_curve, saddle_of
from billiard_tangles.plot.style import (
    MANIFOLD_COLOURS,
    SERIES_COLOURS,
    STABILITY_MARKERS,
    axis_or_new,
    label_once,
)
from billiard_tangles.proofs.families.certificate import FamilyCertificate
from billiard_tangles.table import Table
from billiard_tangles.underflow import ignoring_underflow

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from billiard_tangles.arrays import Floats
    from billiard_tangles.proofs.certificate import Certificate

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
