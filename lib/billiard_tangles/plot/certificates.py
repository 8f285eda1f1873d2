"""Proofs of chaos: a table's boxes, and the bound on the entropy along a family's interval."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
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
    CHAOS_COLOUR,
    GUIDE_COLOUR,
    SADDLE_MARKER,
    SERIES_COLOURS,
    axis_or_new,
    label_once,
    plain_text,
    title_panel,
)
from billiard_tangles.proofs.certificate import Certificate, FamilyCertificate
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.table import Table

ZOOM_RANGE = 7  # in half-widths of the saddle's box
_CORNERS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])


@ignoring_underflow
def certificate(
    proof: Certificate | FamilyCertificate | Orbit | Table,
    *,
    zoom: bool = False,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Draw the boxes of a certificate. Return the axis.

    They are too small to see in the phase space, so each is a dot coloured by its size in θ.
    `coordinates`, which is "theta" or "birkhoff", places the dots as in `portrait`. With `zoom`,
    those near the saddle's first box are drawn to scale instead, in the coordinates of that box.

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
        return _bound_along([proof], axis_or_new(ax))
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
    mark_states(ax, x[: proof.period], r[: proof.period], **SADDLE_MARKER)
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


def draw_certificate_figure(
    figure: Figure, name: str, proof: Certificate, coordinates: Coordinates
) -> None:
    whole, close = figure.subplots(1, 2, width_ratios=[3, 2])
    certificate(proof, coordinates=coordinates, ax=whole)
    certificate(proof, zoom=True, ax=close)
    claim = f"{len(proof._claim.horseshoe.boxes):,} boxes prove entropy ≥ {proof._bound}"
    fitted = ", as fitted" if proof.table.fit_error else ""
    claim += f", radius {proof._radius:g}" if proof._radius else ""
    title_panel(whole, 0, f"Table {plain_text(name)}{fitted}: {claim}")
    title_panel(close, 1, "To scale, near the saddle's box")


def _bound_along(proofs: Sequence[FamilyCertificate], ax: Axes) -> Axes:
    """A step for each piece, in the colour of its saddle's period, above the uniform bound."""
    pieces = [piece for proof in proofs for piece in proof.frame.itertuples()]
    periods = sorted({piece.period for piece in pieces})
    for piece in sorted(pieces, key=lambda piece: piece.period):
        colour = SERIES_COLOURS[periods.index(piece.period) % len(SERIES_COLOURS)]
        ends, bound = (piece.low, piece.high), piece.entropy_lower_bound
        ax.fill_between(ends, bound, facecolor=colour, alpha=0.2, edgecolor="none")
        label = label_once(ax, f"saddle of period {piece.period}")
        ax.plot(ends, [bound] * 2, "|-", color=colour, markeredgewidth=0.5, label=label)
    for proof in proofs:
        ends, bound = _floats(proof.interval), proof.entropy_lower_bound
        ax.plot(ends, [bound] * 2, "--", color=GUIDE_COLOUR, label=label_once(ax, "uniform bound"))
    ax.set(xlabel=plain_text(proofs[0].family.parameter), ylabel="proved entropy per bounce")
    ax.set_ylim(bottom=0)
    return ax


def draw_family_proof_figure(
    figure: Figure, proved: Sequence[FamilyCertificate], unproved: Sequence[tuple[str, str]]
) -> None:
    ax = _bound_along(proved, figure.subplots())
    for number, ends in enumerate(unproved):
        # The edge keeps a narrow gap in sight.
        label = None if number else "not proved"
        ax.axvspan(*_floats(ends), facecolor=CHAOS_COLOUR, edgecolor=GUIDE_COLOUR, label=label)
    low, high = proved[0].interval
    where = "where it is proved" if unproved else f"for {low} ≤ {ax.get_xlabel()} ≤ {high}"
    ax.set_title(f"The entropy is at least {min(proof._bound for proof in proved)} {where}")
    figure.legend(loc="outside lower center", ncols=3)


def _floats(ends: tuple[str, str]) -> tuple[float, float]:
    return float(Fraction(ends[0])), float(Fraction(ends[1]))
