"""A sweep's measurements against its parameter."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    GUIDE_COLOUR,
    SERIES_COLOURS,
    axis_or_new,
    plain_text,
    title_panel,
)
from billiard_tangles.storage.sweep_stages import STAGES
from billiard_tangles.support.arrays import ignoring_underflow

AXIS_LABELS = {name: text for stage in STAGES.values() for name, text in stage.axis_labels.items()}
COMPANIONS = {name: other for stage in STAGES.values() for name, other in stage.companions.items()}
MOST_MARKERS = 100


@ignoring_underflow
def sweep(data: xr.Dataset, *, quantity: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot one of a stored sweep's quantities, by default its first. Return the axis.

    Members that are not convex are shaded. A cross on the lower edge marks a convex member with
    no value, whose reason is in the data. Both are labelled for `ax.legend()`. A quantity with an
    error has bars.
    """
    available = _measured(data)
    if not available:
        raise ValueError("expected a sweep, as `load` returns it")
    quantity = quantity or next(iter(available))
    if quantity == "chaotic_share" and quantity not in available:
        quantity = "share"
    if quantity not in available:
        raise ValueError(f"quantity must be one of {list(available)}, not {quantity!r}")
    ax = axis_or_new(ax)
    parameter, values = data["parameter"].values, data[quantity].values
    convex = (data["convex"] | data.get("flat", False)).values

    if (other := COMPANIONS.get(quantity, "")) in data:
        ax.plot(parameter, data[other].values, "--", color=GUIDE_COLOUR, label=AXIS_LABELS[other])
    size = 2.5 if len(values) <= MOST_MARKERS else 1
    [line] = ax.plot(parameter, values, marker="o", markersize=size)
    if f"{quantity}_error" in data:
        errors = data[f"{quantity}_error"].values
        ax.errorbar(parameter, values, errors, fmt="none", color=line.get_color(), linewidth=0.8)
    if (missing := parameter[convex & np.isnan(values)]).size:
        edge: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(missing, 0 * missing, "x", color=SERIES_COLOURS[5], label="no result", **edge)
    _shade_nonconvex(ax, parameter, convex)
    ax.set(xlabel=plain_text(data["parameter"].attrs["symbol"]), ylabel=available[quantity])
    if quantity != "multiplier":
        ax.set_ylim(bottom=0)
    return ax


def _measured(data: xr.Dataset) -> dict[str, str]:
    """The quantities that the sweep's stages gave, with their labels."""
    variables = getattr(data, "data_vars", {})
    labels = {name: label for name, label in AXIS_LABELS.items() if name in variables}
    # So it is in versions 1 and 2 of the file.
    if "chaotic_share" in variables and "flag" in data["chaotic_share"].attrs.get("long_name", ""):
        labels["chaotic_share"] = "Chaotic share by the paper's flag"
    return labels


def draw_panels(figure: Figure, data: xr.Dataset) -> None:
    """Fill a figure with one panel for each quantity, and one legend."""
    quantities = _with_panels(data)
    rows = panel_rows(data)
    columns = math.ceil(len(quantities) / rows)
    axes = np.ravel(figure.subplots(rows, columns, sharex=True))
    for unused in axes[len(quantities) :]:
        unused.remove()
    legend: dict[str, Artist] = {}
    for index, (ax, quantity) in enumerate(zip(axes, quantities, strict=False)):
        sweep(data, quantity=quantity, ax=ax)
        title_panel(ax, index)
        ax.tick_params(labelbottom=True)
        handles, labels = ax.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    if legend:
        figure.legend(handles=list(legend.values()), loc="outside lower center", ncols=3)


def panel_rows(data: xr.Dataset) -> int:
    """Up to three panels share one row, and more go two to a row."""
    count = len(_with_panels(data))
    return 1 if count <= 3 else math.ceil(count / 2)


def _with_panels(data: xr.Dataset) -> list[str]:
    quantities = _measured(data)
    return [name for name in quantities if name not in map(COMPANIONS.get, quantities)]


def _shade_nonconvex(ax: Axes, parameter: np.ndarray, convex: np.ndarray) -> None:
    """Shade each run of such members, out to halfway to its neighbours."""
    edges = np.concatenate([parameter[:1], (parameter[:-1] + parameter[1:]) / 2, parameter[-1:]])
    changes = np.flatnonzero(np.diff(convex, prepend=True, append=True))
    for start, stop in changes.reshape(-1, 2):
        label = "not convex" if start == changes[0] else None
        ax.axvspan(edges[start], edges[stop], color=CHAOS_COLOUR, linewidth=0, label=label)
