"""The figures in the plane of the table: shapes (5 and 6), and diagrams of a bounce (7, 8 and 16).

The diagrams are drawn to scale on a real table. Their points and vectors are complex numbers.
"""

from cmath import phase, rect
from collections.abc import Mapping

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from billiard_tangles.paper.tables import convexity_limit, eccentricity, family_table
from billiard_tangles.plot.shapes import draw_outline
from billiard_tangles.plot.style import GUIDE_COLOUR, MANIFOLD_COLOURS, SERIES_COLOURS, title_panel
from billiard_tangles.table import Table

LAST_EPSILON = 10
MARGIN = 1.08


def draw_tables(figure: Figure, tables: Mapping[str, Table]) -> None:
    groups = ("ABC", "DE")
    outlines = [
        np.concatenate([tables[name].position(np.linspace(0, 1, 65)) for name in names])
        for names in groups
    ]
    # Both panels have one scale, so each is as wide as its tables.
    widths = [MARGIN * np.abs(points[:, 0]).max() for points in outlines]
    height = MARGIN * max(np.abs(points[:, 1]).max() for points in outlines)
    axes = figure.subplots(1, 2, width_ratios=widths, sharey=True)
    for index, (ax, names) in enumerate(zip(axes, groups, strict=True)):
        ellipse = tables[names[0]].ellipse
        draw_outline(ax, ellipse, color="black", linestyle="--", linewidth=0.7, label="ellipse")
        for name, colour in zip(names, SERIES_COLOURS, strict=False):
            draw_outline(ax, tables[name], color=colour, linewidth=0.9, label=f"Table {name}")
        ax.set(xlim=(-widths[index], widths[index]), ylim=(-height, height))
        ax.legend(loc="center")
        ax.label_outer()
        title_panel(ax, index, f"Ellipse of eccentricity {eccentricity(ellipse):.4f}")


def draw_family(figure: Figure) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1.15, 1])
    colours = ScalarMappable(Normalize(0, LAST_EPSILON), matplotlib.colormaps["cividis"])
    for epsilon in range(LAST_EPSILON + 1):
        draw_outline(left, family_table(epsilon), color=colours.to_rgba(np.array(epsilon)), lw=0.8)
    bar = left.inset_axes((1.03, 0, 0.04, 1))
    figure.colorbar(colours, cax=bar, label=r"$\varepsilon$")
    title_panel(left, 0, r"The tables for $\varepsilon = 0, 1, \ldots, 10$")

    epsilons = np.linspace(0, LAST_EPSILON, 101)
    curvatures = [family_table(epsilon).wall.least_curvature for epsilon in epsilons]
    limit = convexity_limit()
    right.axhline(0, color=GUIDE_COLOUR, linewidth=0.6)
    right.plot(epsilons, curvatures)
    right.plot(limit, 0, "o", color="black")
    note = rf"convexity is lost at $\varepsilon = {limit:.4f}$"
    right.annotate(note, (limit, 0), (-4, -6), textcoords="offset points", ha="right", va="top")
    right.set(xlim=(0, LAST_EPSILON), xlabel=r"$\varepsilon$", ylabel="least signed curvature")
    title_panel(right, 1, "Their least curvature")


RAY_COLOUR = MANIFOLD_COLOURS["unstable"]
TANGENT_COLOUR = SERIES_COLOURS[0]
ELLIPSE_COLOUR = SERIES_COLOURS[2]
TABLE_FILL = "#f4f4f4"
START, LANDING = 0.86, 0.27  # the chord of Figures 7 and 8


def draw_notation(figure: Figure) -> None:
    table = family_table(2)
    start, landing = _point(table, START), _point(table, LANDING)
    tangent, ray = _direction(table, START), _unit(landing - start)
    left, right = figure.subplots(1, 2)
    for ax in (left, right):
        _draw_table(ax, table, (-1.25, 1.7), (-1.2, 1.4))
        _dot(ax, start, r"$B(\theta)$", 0.3 - 0.13j)

    title_panel(left, 0, "The outgoing ray")
    _line(left, start, start + 0.9)
    _arrow(left, start, 0.95 * tangent, "$T$", TANGENT_COLOUR)
    _arrow(left, start, 0.95 * ray, r"$\mathbf{v}$", RAY_COLOUR)
    _angle(left, start, 1, tangent, 0.42, r"$\tau$")
    _angle(left, start, tangent, ray, 0.3, r"$\gamma$")

    title_panel(right, 1, "The next point on the boundary")
    _line(right, start - 0.4 * ray, landing + 0.4 * ray, colour="black")
    _arrow(right, start, 0.7 * ray, "", RAY_COLOUR)
    _label(right, start + 0.45 * ray + 0.1, r"$\mathbf{v}$", RAY_COLOUR)
    _dot(right, landing, r"$B(\hat\theta)$", 0.17 + 0.16j)
    _label(right, (start + landing) / 2 - 0.58 + 0.12j, r"$L(s) = B(\theta) + s\,\mathbf{v}$")


def draw_reflection(figure: Figure) -> None:
    table = family_table(2)
    theta, next_theta = 0.72, 0.1
    start, landing = _point(table, theta), _point(table, next_theta)
    tangent, ray = _direction(table, next_theta), _unit(landing - start)
    reflected = tangent**2 / ray
    ax = figure.subplots()
    _draw_table(ax, table, (-1.15, 1.95), (-1.25, 1.7))
    _line(ax, start, landing, colour=RAY_COLOUR)
    _line(ax, landing, landing + 0.95)
    _arrow(ax, landing, 0.9 * tangent, r"$\hat T$", TANGENT_COLOUR)
    _arrow(ax, landing, 0.9 * ray, r"$\mathbf{v}$", RAY_COLOUR)
    _arrow(ax, landing, 0.9 * reflected, r"$\hat{\mathbf{v}}$", RAY_COLOUR)
    _angle(ax, landing, 1, ray, 0.55, r"$\hat\rho$")
    _angle(ax, landing, ray, tangent, 0.48, r"$\hat\gamma$")
    _angle(ax, landing, tangent, reflected, 0.48, r"$\hat\gamma$")
    _angle(ax, landing, 1, tangent, 0.2, r"$\hat\tau$", along=0.7)
    _dot(ax, start, r"$B(\theta)$", -0.15j)
    _dot(ax, landing, r"$B(\hat\theta)$", 0.37 - 0.15j)
    _label(ax, 1.2 - 1.12j, r"$\hat r = \cos\hat\gamma = \cos(\hat\rho - \hat\tau)$")


def draw_modified_guess(figure: Figure) -> None:
    """The ray v leaves the table's tangent at so small an angle that it misses the ellipse."""
    table, theta, gamma = family_table(9), 0.62, 0.28
    tangent, ellipse_tangent = _direction(table, theta), _direction(table.ellipse, theta)
    incoming, ray = tangent * rect(1, -gamma), tangent * rect(1, gamma)
    left, right = figure.subplots(1, 2)
    panels = {"On the table": (left, table), "On the associated ellipse": (right, table.ellipse)}
    for index, (title, (ax, shape)) in enumerate(panels.items()):
        point, along = _point(shape, theta), _direction(shape, theta)
        x, y = point.real, point.imag
        _draw_table(ax, shape, (x - 0.55, x + 0.65), (y - 0.48, y + 0.52))
        title_panel(ax, index, title)
        _line(ax, point - 0.5 * along, point + 0.5 * along)
        _arrow(ax, point - 0.38 * incoming, 0.37 * incoming, "", "black")
        _label(ax, point - 0.43 * incoming + 0.03, r"$\mathbf{v}_{-1}$")
        _arrow(ax, point, 0.3 * ray, "", RAY_COLOUR)
        _label(
            ax, point + (0.34 * ray if index else 0.24 * ray + 0.07), r"$\mathbf{v}$", RAY_COLOUR
        )
        _dot(ax, point, r"$E(\theta)$" if index else r"$B(\theta)$", -0.1 - 0.05j)
    _arrow(right, point, 0.38 * ellipse_tangent**2 / incoming, r"$\mathbf{v}_e$", ELLIPSE_COLOUR)


def _point(table: Table, theta: float) -> complex:
    return complex(*table.position(theta))


def _direction(table: Table, theta: float) -> complex:
    return _unit(complex(*table.tangent(theta)))


def _unit(vector: complex) -> complex:
    return vector / abs(vector)


def _draw_table(
    ax: Axes, table: Table, x_range: tuple[float, float], y_range: tuple[float, float]
) -> None:
    outline = draw_outline(ax, table, color="black")
    ax.fill(*outline.get_data(), color=TABLE_FILL, zorder=0)
    ax.set(xlim=x_range, ylim=y_range)
    ax.set_axis_off()


def _label(ax: Axes, at: complex, text: str, colour: str = "black") -> None:
    ax.text(at.real, at.imag, text, color=colour, ha="center", va="center", fontsize=11)


def _dot(ax: Axes, at: complex, text: str, offset: complex) -> None:
    ax.plot(at.real, at.imag, "o", color="black", zorder=5)
    _label(ax, at + offset, text)


def _line(ax: Axes, start: complex, end: complex, colour: str = GUIDE_COLOUR) -> None:
    ax.plot([start.real, end.real], [start.imag, end.imag], "--", color=colour, linewidth=0.7)


def _arrow(ax: Axes, start: complex, vector: complex, text: str, colour: str) -> None:
    end = start + vector
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.2, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=style)
    _label(ax, end + 0.12 * vector, text, colour)


def _angle(
    ax: Axes,
    vertex: complex,
    first: complex,
    second: complex,
    radius: float,
    text: str,
    along: float = 0.5,
) -> None:
    """Mark the angle from the unit vector `first` to `second`, with its label `along` the arc."""
    opening = phase(second / first)
    arc = vertex + radius * first * np.exp(1j * np.linspace(0, opening, 40))
    ax.plot(arc.real, arc.imag, color="black", linewidth=0.6)
    _label(ax, vertex + (radius + 0.11) * first * rect(1, along * opening), text)
