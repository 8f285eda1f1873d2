"""Periodic orbits: their points in phase space, and a catalog's stability against rotation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.plot.coordinates import (
    Coordinates,
    abscissa_of,
    check_coordinates,
    mark_states,
    phase_axes,
)
from billiard_tangles.plot.style import (
    SERIES_COLOURS,
    STABILITY_MARKERS,
    axis_or_new,
    fit_remark,
    plain_text,
    title_panel,
)
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.table import Table

if TYPE_CHECKING:
    from billiard_tangles.orbits.catalog import Catalog

FAINT = 0.35  # the opacity of an orbit beyond the census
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
            x = np.concatenate([places[i] for i in alike])
            r = np.concatenate([chosen[i].r for i in alike])
            label = f"beyond the census (period > {census})" if beyond else stability
            alpha = FAINT if beyond else None
            mark_states(ax, x, r, label, **marker, markersize=size, alpha=alpha, zorder=4)
    return ax


def as_orbits(source: Any) -> list[Orbit]:
    if isinstance(source, Mapping):
        source = source.values()
    chosen = list(source) if isinstance(source, Iterable) else [source]
    if not all(hasattr(orbit, "stability") for orbit in chosen):
        raise ValueError("expected an orbit, several orbits or a catalog")
    return chosen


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
    kinds = frame["stability"].astype(str)
    reflecting = (kinds == "hyperbolic") & (frame["residue"] > 0)
    kinds = kinds.mask(reflecting, "hyperbolic, with reflection")
    kinds = kinds.where(frame["isolated"] | (kinds == "undecided"), "continuous family")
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
