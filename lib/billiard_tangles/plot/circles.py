"""Invariant circles in phase space, and their caustics in the table."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from billiard_tangles.plot.coordinates import Coordinates, abscissa_of, phase_axes
from billiard_tangles.plot.shapes import draw_chords, draw_outline
from billiard_tangles.plot.style import CIRCLE_COLOURS, axis_or_new
from billiard_tangles.support.limits import whole_number
from billiard_tangles.transport.results import Circle
from billiard_tangles.underflow import ignoring_underflow

PHASES = np.linspace(0, 1, 4097)
MOST_CHORDS = 10_000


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
    ax = axis_or_new(ax)
    draw_outline(ax, table, color="black", linewidth=1.2, zorder=3)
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
