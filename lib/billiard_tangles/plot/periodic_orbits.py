"""A catalog as a picture: stability against rotation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from billiard_tangles.plot.style import (
    SERIES_COLOURS,
    axis_or_new,
    fit_remark,
    plain_text,
    title_panel,
)
from billiard_tangles.support.arrays import ignoring_underflow

if TYPE_CHECKING:
    import pandas as pd

    from billiard_tangles.orbits.catalog import Catalog

FAINT = 0.35
_AXIS_LABELS = {"residue": "|Greene's residue|", "lyapunov": "Lyapunov exponent per bounce"}
_MARKERS: dict[str, dict[str, Any]] = {
    "hyperbolic": {"marker": "+", "color": SERIES_COLOURS[5], "markersize": 4},
    "hyperbolic, with reflection": {"marker": "x", "color": "black", "markersize": 3},
    "elliptic": {"marker": "o", "color": SERIES_COLOURS[0], "markersize": 3.5},
    "parabolic": {"marker": "s", "color": SERIES_COLOURS[2], "markersize": 3},
    "continuous family": {"marker": "D", "color": SERIES_COLOURS[2], "markersize": 2.5},
    "undecided": {"marker": "^", "color": SERIES_COLOURS[3], "markersize": 3},
}


@ignoring_underflow
def catalog(catalog: Catalog, *, quantity: str = "residue", ax: Axes | None = None) -> Axes:
    """Plot each orbit's "residue" or "lyapunov" against winding / period. Return the axis.

    The residue's modulus is on a logarithmic scale. Where it is zero or overflows, the marker sits
    on the lower or the upper edge. Orbits beyond the census are faint, since only some kinds were
    sought there. Each kind of orbit is labelled for `ax.legend()`.
    """
    if quantity not in _AXIS_LABELS:
        raise ValueError(f'quantity must be "residue" or "lyapunov", not {quantity!r}')
    if not hasattr(catalog, "frame"):
        raise ValueError(f"expected a result of find_orbits, not {type(catalog).__name__}")
    ax = axis_or_new(ax)
    frame = catalog.frame
    rotation = (frame["winding"] / frame["period"]).to_numpy()
    values = frame[quantity].abs().to_numpy(dtype=float)
    label = _AXIS_LABELS[quantity]
    if quantity == "residue":
        label += " (0 on the lower edge)" if (values == 0).any() else ""
        on_scale = values[(values > 0) & np.isfinite(values)]
        low, high = on_scale.min(initial=0.1), on_scale.max(initial=1.0)
        margin = max(2.0, high**0.04 / low**0.04)
        ax.set(yscale="log", ylim=(low / margin, high * margin))
        values = np.clip(values, *ax.get_ylim())
    kinds = _kinds(frame)
    end = catalog.census_period
    beyond = (frame["period"] > (end or catalog.max_period)).to_numpy()
    for kind, marker in _MARKERS.items():
        style = {"linestyle": "none", "fillstyle": "none", "markeredgewidth": 0.6, **marker}
        parts = {1.0: (kinds == kind) & ~beyond, FAINT: (kinds == kind) & beyond}
        for index, alpha in enumerate(alpha for alpha in parts if parts[alpha].any()):
            points = rotation[parts[alpha]], values[parts[alpha]]
            ax.plot(*points, label=None if index else kind, alpha=alpha, clip_on=False, **style)
    if beyond.any():
        ax.plot([], [], linestyle="none", label=f"faint: beyond the census (period > {end})")
    ax.set(xlim=(0, 1), xlabel="rotation (winding / period)", ylabel=label)
    return ax


def draw_catalog_figure(figure: Figure, name: str, found: Catalog) -> None:
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=[3, 2])
    catalog(found, quantity="residue", ax=upper).set_xlabel("")
    catalog(found, quantity="lyapunov", ax=lower)
    count = found._count(joint=";\n")
    title_panel(upper, 0, f"Table {plain_text(name)}{fit_remark(found.table)}: {count}")
    title_panel(lower, 1, "Their rates of stretching")
    figure.legend(*upper.get_legend_handles_labels(), loc="outside lower center", ncols=6)


def _kinds(frame: pd.DataFrame) -> np.ndarray:
    kinds = frame["stability"].astype(str)
    reflecting = (kinds == "hyperbolic") & (frame["residue"] > 0)
    kinds = kinds.mask(reflecting, "hyperbolic, with reflection")
    return kinds.where(frame["isolated"] | (kinds == "undecided"), "continuous family").to_numpy()
