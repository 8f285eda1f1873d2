"""A bifurcation diagram as a picture."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    GUIDE_COLOUR,
    SERIES_COLOURS,
    axis_or_new,
    plain_text,
    title_panel,
)
from billiard_tangles.support.arrays import Floats, ignoring_underflow

if TYPE_CHECKING:
    from billiard_tangles.bifurcations.diagram import Diagram

_AXIS_LABELS = {
    "theta": r"$\theta$ of each bounce",
    "r": r"$r$ of one bounce",
    "length": "length per bounce",
    "trace": r"trace (logarithmic beyond $\pm 2$)",
}
# From period 2 up. Those after the series colours are as far from them as will print.
_COLOURS = (*SERIES_COLOURS, "#332288", "#999933", "#882255", "#44aa99", "#555555")
_LINES: dict[str, dict[str, Any]] = {
    "stable": {"linestyle": "solid", "linewidth": 1.3},
    "unstable": {"linestyle": (0, (3.5, 1.8)), "linewidth": 0.8},
    "undecided": {"linestyle": "dotted", "linewidth": 0.8},
}
_STYLE_OF = {"elliptic": "stable", "hyperbolic": "unstable"}
_OPEN = {"markerfacecolor": "white", "markeredgewidth": 0.8, "markersize": 3.6}
_MARKERS: dict[str, dict[str, Any]] = {
    "period doubling": {**_OPEN, "marker": "o"},
    "pitchfork": {**_OPEN, "marker": "^", "markersize": 4.2},
    "fold": {"marker": "s", "markersize": 3},
    "transcritical": {**_OPEN, "marker": "D", "markersize": 3.2},
    "resonance": {**_OPEN, "marker": "*", "markersize": 5.5},
    "lost": {"marker": "x", "markeredgewidth": 0.9, "markersize": 4},
}
_SHADES: dict[str, dict[str, Any]] = {
    "dented": {"label": "not convex", "facecolor": CHAOS_COLOUR},
    "none": {"label": "no table", "facecolor": "none", "edgecolor": GUIDE_COLOUR, "hatch": "///"},
}
# Curves that agree to this many decimals are drawn once: their dashes would fill each other's gaps.
SAME_CURVE = 6
# The axis of θ starts here, so that its edge splits no fork about an axis of symmetry.
SEAM = -0.11
PANEL_HEIGHT, LEGEND_HEIGHT = 2.1, 0.8  # inches


@ignoring_underflow
def bifurcations(
    diagram: Diagram,
    *,
    quantity: str = "theta",
    period: int | Iterable[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot "theta", "r", "length" per bounce or "trace" along the branches. Return the axis.

    `period` chooses one period or several. Each has its colour. Stable branches are solid and
    unstable ones dashed, each kind of bifurcation has its marker, and a cross ends a branch that is
    lost. All are labelled for `ax.legend()`. The trace's scale is logarithmic beyond ±2.
    """
    if not hasattr(diagram, "bifurcations"):
        raise ValueError(f"expected a result of follow_orbits, not {type(diagram).__name__}")
    if quantity not in _AXIS_LABELS:
        raise ValueError(f"quantity must be one of {list(_AXIS_LABELS)}, not {quantity!r}")
    branches = diagram.branches[diagram.branches["period"].isin(_periods(diagram, period))]
    ax = axis_or_new(ax)
    curves = {number: _curves(diagram, number, quantity) for number in branches["branch"]}
    _draw_branches(ax, branches, curves, wraps=quantity == "theta")
    _mark_points(ax, diagram, branches, curves, wraps=quantity == "theta")
    for shape, stretches in diagram._stretches.groupby("shape"):
        for index, (low, high) in enumerate(stretches[["low", "high"]].to_numpy()):
            if shape in _SHADES:
                style: dict[str, Any] = _SHADES[shape] | ({"label": None} if index else {})
                ax.axvspan(low, high, linewidth=0, zorder=0, **style)
    if quantity == "trace":
        _scale_trace(ax)
    ax.autoscale_view()
    ax.set(xlim=diagram.interval, xlabel=plain_text(diagram.family.parameter))
    ax.set_ylabel(_AXIS_LABELS[quantity])
    if quantity == "theta":
        ax.set_ylim(SEAM, SEAM + 1)
    return ax


def draw_diagram_figure(figure: Figure, diagram: Diagram) -> None:
    """Fill a figure with a row for each period, of its bounces and its traces, and one legend."""
    periods = range(2, diagram.max_period + 1)
    axes = figure.subplots(len(periods), 2, sharex=True, squeeze=False)
    legend: dict[str, Any] = {}
    for row, period in enumerate(periods):
        for column, quantity in enumerate(("theta", "trace")):
            ax = bifurcations(diagram, quantity=quantity, period=period, ax=axes[row, column])
            title_panel(ax, 2 * row + column, f"Period {period}")
            ax.set_xlabel(ax.get_xlabel() if period == periods[-1] else "")
            handles, labels = ax.get_legend_handles_labels()
            legend.update(zip(labels, handles, strict=True))
    figure.align_ylabels()
    if diagram.resolution > 0:
        figure.suptitle(
            f"Resolution {diagram.resolution:.2g} in the parameter: a narrower closed loop of "
            "orbits can be missed",
            fontsize="medium",
        )
    order = [*_LINES, *_MARKERS, *(shade["label"] for shade in _SHADES.values())]
    if handles := [legend[label] for label in order if label in legend]:
        figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 7))


def figure_height(diagram: Diagram) -> float:
    """In inches, for `draw_diagram_figure`."""
    return LEGEND_HEIGHT + PANEL_HEIGHT * (diagram.max_period - 1)


def _periods(diagram: Diagram, period: int | Iterable[int] | None) -> list[int]:
    known = range(2, diagram.max_period + 1)
    chosen = [*known] if period is None else [*period] if isinstance(period, Iterable) else [period]
    if not chosen or any(each not in known for each in chosen):
        raise ValueError(f"period must be from 2 to {diagram.max_period}, not {period!r}")
    return chosen


def _curves(diagram: Diagram, number: int, quantity: str) -> tuple[pd.DataFrame, Floats]:
    """A branch's rows, and a column of values for each of its curves."""
    rows = diagram.frame[diagram.frame["branch"] == number]
    if quantity == "theta":
        return rows, diagram._polygons(number)[1]
    values = rows[quantity] / (rows["period"] if quantity == "length" else 1)
    return rows, values.to_numpy()[:, None]


def _draw_branches(
    ax: Axes, branches: pd.DataFrame, curves: dict[int, Any], *, wraps: bool
) -> None:
    lines: dict[tuple[int, str], dict[bytes, Floats]] = {}
    for number, period in zip(branches["branch"], branches["period"], strict=True):
        rows, columns = curves[number]
        for run, style in _runs(rows["stability"].tolist()):
            for column in columns[run].T:
                for line in _split_at_seam(rows["parameter"].to_numpy()[run], column, wraps):
                    key = (line[[0, len(line) // 2, -1]].round(SAME_CURVE) + 0.0).tobytes()
                    lines.setdefault((period, style), {})[key] = line
    for (period, style), drawn in sorted(lines.items(), reverse=True):
        ax.add_collection(
            LineCollection(list(drawn.values()), color=_COLOURS[period - 2], **_LINES[style])
        )
    for period in sorted({period for period, _ in lines}):
        ax.plot([], [], color=_COLOURS[period - 2], linewidth=3, label=f"period {period}")
    for style in (style for style in _LINES if any(style == used for _, used in lines)):
        ax.plot([], [], color="black", label=style, **_LINES[style])


def _runs(stabilities: list[str]) -> list[tuple[slice, str]]:
    """Runs of one style that share their ends. A row in doubt takes its neighbours' style, unless
    the whole branch is in doubt."""
    decided = [(row, _STYLE_OF[word]) for row, word in enumerate(stabilities) if word in _STYLE_OF]
    if not decided:
        return [(slice(None), "undecided")]
    starts = [(0, decided[0][1])] + [now for last, now in pairwise(decided) if now[1] != last[1]]
    stops = [row + 1 for row, _ in starts[1:]] + [len(stabilities)]
    return [(slice(start, stop), style) for (start, style), stop in zip(starts, stops, strict=True)]


def _split_at_seam(parameters: Floats, values: Floats, wraps: bool) -> list[Floats]:
    """The line as points. An angle that leaves the axis goes on from the other side."""
    turns = np.floor(values - SEAM) if wraps else np.zeros_like(values)
    points = np.column_stack([parameters, values - turns])
    return np.split(points, np.flatnonzero(np.diff(turns)) + 1)


def _mark_points(
    ax: Axes, diagram: Diagram, branches: pd.DataFrame, curves: dict[int, Any], *, wraps: bool
) -> None:
    """A bifurcation is marked on the first of its branches that is shown."""
    meetings = diagram.bifurcations[["parameter", "kind", "branches"]].to_numpy()
    places = [
        (kind, value, next((number for number in numbers if number in curves), None))
        for value, kind, numbers in meetings
    ]
    for side in ("low", "high"):
        lost = branches[branches[f"{side}_end"] == "lost"]
        places += [("lost", *place) for place in zip(lost[side], lost["branch"], strict=True)]
    points: dict[tuple[str, int], set[tuple[float, float]]] = defaultdict(set)
    for kind, value, number in places:
        if number is not None:
            rows, columns = curves[number]
            heights = np.round([np.interp(value, rows["parameter"], c) for c in columns.T], 4)
            heights = (heights - SEAM) % 1 + SEAM if wraps else heights
            points[kind, rows["period"].iloc[0]] |= {(value, height) for height in heights}
    for (kind, period), marked in points.items():
        x, y = np.transpose(sorted(marked))
        ax.plot(x, y, linestyle="none", color=_COLOURS[period - 2], zorder=3, **_MARKERS[kind])
    for kind in (kind for kind in _MARKERS if any(kind == used for used, _ in points)):
        ax.plot([], [], linestyle="none", color="black", label=kind, **_MARKERS[kind])


def _scale_trace(ax: Axes) -> None:
    """An orbit is stable between the two guides, which stay apart over any range."""
    for level in (-2, 2):
        ax.axhline(level, color=GUIDE_COLOUR, linewidth=0.4, zorder=0.5)
    decades = np.log10(np.abs(ax.dataLim.intervaly).max())
    ax.set_yscale("symlog", linthresh=2, linscale=max(1, decades / 3))
    stride = math.ceil(decades / 4)
    powers = 10.0 ** np.arange(stride, decades + 2 * stride, stride)
    outer = [5, *powers] if decades < 1.5 else powers
    ticks = sorted([*np.negative(outer), -2, 0, 2, *outer])
    ax.yaxis.set_major_locator(FixedLocator(ticks))
    ax.yaxis.set_major_formatter(lambda value, _: _tick_label(value))
    ax.yaxis.set_minor_locator(FixedLocator([]))


def _tick_label(value: float) -> str:
    if abs(value) < 1000:
        return f"${value:.0f}$"
    return f"${'-' if value < 0 else ''}10^{{{np.log10(abs(value)):.0f}}}$"
