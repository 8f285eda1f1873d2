"""A view of the explorer as a figure: the table beside its phase space."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from billiard_tangles.plot import periodic_orbits, portraits, shapes, tangles
from billiard_tangles.plot.coordinates import check_coordinates
from billiard_tangles.plot.style import PAGE_WIDTH, figure_or_new
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.table import Table, check_table

if TYPE_CHECKING:
    from billiard_tangles.transport.results import Circle
    from billiard_tangles.view import Contents, FollowedOrbit, RefinedCycle

ORBIT_COLOURS = (
    *("#b5179e", "#00795c", "#b86e00", "#5b2a86", "#0099b8", "#6b7a00"),
    *("#7a3b1e", "#f0609e", "#4d5d6c", "#2fb344", "#9a7bff", "#ff8c1a"),
)
# An orbit's dots are squares, smaller than any periodic point, and lie below the manifolds.
LARGEST_DOT, DOTS_LAYER = 1.6, 1.5
DRAWN_CHORDS = 200
CIRCLE_PHASES = 2049
# On a shorter axis, the ticks count from a value that the label gives.
SHORT_AXIS = 2e-3
# Frequencies that are closer than this differ only by rounding.
LEAST_SCALE = 1e-12
TEXT_WIDTH, PANEL_HEIGHT, LINE_HEIGHT = PAGE_WIDTH - 0.3, 3.3, 0.16  # inches
TITLE_LETTERS, FONT_SIZE = 100, 9
MOST_LEGEND_COLUMNS = 5
LEGEND_NAMES = {
    **{kind: f"{kind} manifold" for kind in ("unstable", "stable")},
    **{kind: f"{kind} point" for kind in ("hyperbolic", "elliptic", "parabolic")},
    "reported point": "measured crossing",
}
COARSE_CURVES = "Manifolds are drawn straight between their samples, which is coarse at this scale."


@ignoring_underflow
def view(
    table: Table, *, title: str = "", figure: Figure | None = None, **options: Any
) -> Contents:
    """Compute a view of the explorer, and draw the table beside its phase space.

    It fills and resizes `figure`, which must be empty, or a new one. What it returns prints as the
    view's numbers, and as a note on any part that has no answer and is left out. The options are:

    - `coordinates`: "theta" or "birkhoff", as in `portrait`.
    - `window`: (left, right, bottom, top) in those coordinates, by default all of phase space.
    - `columns`, `rows`: of the portrait, by default 400 and 300. A cell has its centre's verdict.
    - `colouring`: "verdict", "frequency" or "exponent". `scale` has the ends of the colour bar.
    - `orbits`: a mapping for each start, with `theta` and `r`. A true `circle` adds its invariant
      circle and caustic, and `colour` is a number from 0 to 11.
    - `bounces`: how many are drawn of each, by default 2,000. `chosen` is the index of the orbit
      whose chords are drawn.
    - `cycles`: a mapping for each periodic orbit, with the lists `theta` and `r` of all its states.
      Its manifolds grow by any `bounces`, to at most the option `max_points`, and a true `lobes`
      adds its crossings and lobes.
    - `catalog`: the longest period of a catalog to mark.
    """
    # Imported late, so that drawing a stored result does not load the compiler.
    from billiard_tangles.view import ViewOptions, contents_of

    check_table(table)
    shown = ViewOptions(**options)
    check_coordinates(shown.coordinates)
    contents = contents_of(table, shown)
    draw_view(figure_or_new(figure), contents, title)
    return contents


def draw_view(figure: Figure, contents: Contents, title: str) -> None:
    """Fill an empty figure, and set its size."""
    options = contents.options
    plane, phase = figure.subplots(1, 2, width_ratios=[2, 3])
    coordinates: Any = options.coordinates
    left, right, bottom, top = options.window
    phase.set(xlim=(left, right), ylim=(bottom, top))
    _draw_portrait(phase, contents)
    shapes.table(contents.table, orbits=[each.orbit for each in contents.cycles], ax=plane)
    if contents.catalog:
        periodic_orbits.orbits(contents.catalog, coordinates=coordinates, ax=phase)
    for each, chords in zip(contents.cycles, plane.get_legend_handles_labels()[0], strict=True):
        _draw_cycle(phase, contents, each, chords.get_color())
    for index, orbit in enumerate(contents.orbits):
        _draw_orbit(plane, phase, contents, orbit, has_chords=index == options.chosen)

    plane.set_title("(a) The table")
    phase.set_title("(b) Phase space")
    plane.set_adjustable("datalim")
    _count_from_an_origin(phase.xaxis, r"$\theta$" if coordinates == "theta" else "$s$/perimeter")
    _count_from_an_origin(phase.yaxis, "$r$")
    heading = textwrap.wrap(title, TITLE_LETTERS)
    if _has_curves(contents) and min(right - left, top - bottom) < SHORT_AXIS:
        heading.append(COARSE_CURVES)
        # A PDF's numbers could not hold the far corners of a lobe.
        for lobes in phase.collections:
            lobes.set_rasterized(True)
    # As plain text, in smaller type if wide letters would run off the page.
    text = figure.suptitle("\n".join(heading), fontsize=FONT_SIZE, parse_math=False)
    inches = text.get_window_extent().width / figure.dpi
    text.set_fontsize(FONT_SIZE * TEXT_WIDTH / max(inches, TEXT_WIDTH))
    lines = len(heading) + _add_legend(figure, phase, plane)
    figure.set_size_inches(PAGE_WIDTH, PANEL_HEIGHT + LINE_HEIGHT * lines)


def _has_curves(contents: Contents) -> bool:
    return any(each.manifolds or each.tangle is not None for each in contents.cycles)


def _draw_portrait(ax: Axes, contents: Contents) -> None:
    shown = contents.options
    faded = bool(contents.orbits or contents.catalog) or _has_curves(contents)
    options: dict[str, Any] = {"faded": faded, "coordinates": shown.coordinates, "ax": ax}
    low, high = shown.scale
    if shown.colouring == "verdict":
        portraits.verdicts(contents.portrait, **options)
    elif shown.colouring == "exponent":
        portraits.exponents(contents.portrait, vmax=high or None, **options)
    else:
        margin = LEAST_SCALE if abs(high - low) < LEAST_SCALE else 0
        cells = contents.painted_portrait()
        portraits.portrait(cells, vmin=low - margin, vmax=high + margin, **options)
        bar = ax.figure.axes[-1].yaxis
        key = bar.get_label_text().removeprefix("frequency ")
        _count_from_an_origin(bar, "frequency", f"\n{key}")


def _draw_cycle(ax: Axes, contents: Contents, shown: RefinedCycle, colour: Any) -> None:
    """Its points are ringed in the colour of its chords."""
    orbit, tangle = shown.orbit, shown.tangle
    coordinates: Any = contents.options.coordinates
    for curve in shown.manifolds.curves.values() if shown.manifolds else ():
        tangles.manifolds(curve, coordinates=coordinates, ax=ax)
    if tangle is not None:
        own_curves = ["global_unstable", "global_stable"] if shown.manifolds else []
        tangles.tangle(tangle.drop_nodes(own_curves), coordinates=coordinates, ax=ax)
    periodic_orbits.orbits(orbit, coordinates=coordinates, ax=ax)
    across = contents.across(orbit.theta)
    for turn in (-1, 0, 1):
        ax.plot(across + turn, orbit.r, "o", color=colour, fillstyle="none", markersize=7, zorder=4)


def _draw_orbit(
    plane: Axes, phase: Axes, contents: Contents, orbit: FollowedOrbit, has_chords: bool
) -> None:
    table = contents.table
    colour = ORBIT_COLOURS[orbit.colour % len(ORBIT_COLOURS)]
    if has_chords:
        path = table.position(orbit.theta[: DRAWN_CHORDS + 1])
        plane.plot(*path.T, color=colour, linewidth=0.25, alpha=0.5, zorder=1)
        plane.plot(*path[0], "s", color=colour, markersize=3, zorder=4)

    across = contents.across(orbit.theta)
    left, right, bottom, top = contents.options.window
    seen = (left <= across) & (across <= right) & (bottom <= orbit.r) & (orbit.r <= top)
    size = float(np.clip(30 / math.sqrt(1 + seen.sum()), 0.5, LARGEST_DOT))
    dots: dict[str, Any] = {"color": colour, "markeredgewidth": 0, "zorder": DOTS_LAYER}
    phase.plot(across[seen], orbit.r[seen], "s", markersize=size, rasterized=size < 1, **dots)
    if orbit.verdict == "regular":
        error = orbit.frequency_error + 2 * math.pi * table.fit_error / table.perimeter
        places = min(6, math.floor(-math.log10(2 * error)))
        label = f"regular, frequency {orbit.frequency:.{places}f}" if places > 0 else "regular"
    else:
        label = f"{orbit.verdict}, exponent {orbit.lyapunov:#.2g}"
    phase.plot([], [], "s", markersize=4, label=label, **dots)

    if circle := orbit.circle:
        phase.plot(*_circle_across(circle, contents), color=colour, label="its circle and caustic")
        plane.plot(*circle.caustic(np.linspace(0, 1, CIRCLE_PHASES)).T, color=colour)


def _circle_across(circle: Circle, contents: Contents) -> tuple[Floats, Floats]:
    """The part of the circle that spans the window. Each round closes in on its phases."""
    start, stop = 0.0, 1 - 1e-14
    for _ in range(4):
        phases = np.linspace(start, stop, CIRCLE_PHASES)
        theta, r = circle(phases)
        across = contents.across(theta)
        first, last = np.searchsorted(across, contents.options.window[:2])
        start, stop = phases[max(first - 1, 0)], phases[min(last, CIRCLE_PHASES - 1)]
    return across, r


def _count_from_an_origin(axis: Axis, quantity: str, remark: str = "") -> None:
    """Label a short axis as, say, (θ − 0.312345678) × 10⁹, so that its ticks have few digits."""
    low, high = axis.get_view_interval()
    if high - low >= SHORT_AXIS:
        return
    places = -math.floor(math.log10(1.001 * (high - low)))
    origin, unit = round((low + high) / 2, places), 10.0**-places
    ends = (low - origin) / unit, (high - origin) / unit
    counts = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(*ends)
    counts = [count for count in counts if ends[0] <= count <= ends[1]]
    labels = [f"{round(count, 6) + 0:g}".replace("-", "−") for count in counts]
    axis.set_ticks([origin + count * unit for count in counts], labels)
    if origin:
        digits = f"{abs(origin):.{places}f}".rstrip("0").rstrip(".")
        quantity = f"({quantity} {'−' if origin > 0 else '+'} {digits})"
    axis.set_label_text(f"{quantity} × $10^{{{places}}}${remark}")


def _add_legend(figure: Figure, *axes: Axes) -> int:
    """In as many columns as fit. Return the number of its lines."""
    keys = [key for ax in axes for key in zip(*ax.get_legend_handles_labels(), strict=True)]
    handles, names = [key[0] for key in keys], [LEGEND_NAMES.get(key[1], key[1]) for key in keys]
    for columns in range(min(len(keys), MOST_LEGEND_COLUMNS), 0, -1):
        legend = figure.legend(handles, names, loc="outside lower center", ncols=columns)
        if legend.get_window_extent().width / figure.dpi < TEXT_WIDTH:
            return math.ceil(len(keys) / columns)
        legend.remove()
    return 0
