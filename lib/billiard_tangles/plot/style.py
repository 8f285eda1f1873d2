"""One look for every figure: colours, type and sizes. Nothing here changes Matplotlib's defaults.

Red and blue, the colour map and the series colours all stay distinct under the common kinds of
colour blindness. The fonts ship with Matplotlib, so drawing needs no LaTeX.
"""

import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from billiard_tangles.errors import ComputationError
from billiard_tangles.table import Table

MANIFOLD_COLOURS = {"unstable": "#d7261e", "stable": "#1546b8"}
SERIES_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
# Dark first, to stand out on a faded portrait.
CIRCLE_COLOURS = ("#b2182b", *SERIES_COLOURS[:5])
FREQUENCY_COLOUR_MAP = "viridis"
EXPONENT_COLOUR_MAP = "magma_r"
CHAOS_COLOUR = "#e2e2e2"
UNDECIDED_COLOUR = "black"
UNDECIDED_EXPONENT_COLOUR = "#9bd0f0"  # their colour map ends in black
VERDICT_COLOURS = {"regular": "#8fc1e3", "chaotic": "#d55e00", "undecided": UNDECIDED_COLOUR}
GUIDE_COLOUR = "#777777"

_DOT = {"linestyle": "none", "markeredgecolor": "black", "markeredgewidth": 0.4}
STABILITY_MARKERS: dict[str, dict[str, Any]] = {
    "hyperbolic": {**_DOT, "marker": "o", "markerfacecolor": "black"},
    "elliptic": {**_DOT, "marker": "o", "markerfacecolor": "white"},
    "parabolic": {**_DOT, "marker": "s", "markerfacecolor": SERIES_COLOURS[1]},
    "undecided": {**_DOT, "marker": "^", "markerfacecolor": SERIES_COLOURS[3]},
}
SADDLE_MARKER = {**STABILITY_MARKERS["hyperbolic"], "markersize": 3.5, "zorder": 5}

PAGE_WIDTH = 7.0  # inches: the text width of a two-column journal page

_SETTINGS: dict[str, Any] = {
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=SERIES_COLOURS),
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "font.family": ["STIXGeneral", "DejaVu Serif"],
    "font.size": 9,
    "image.interpolation": "none",  # a PDF then holds a portrait's own pixels
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.5,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # TrueType, because publishers refuse Type 3 fonts
    "savefig.dpi": 400,
    **{f"{tick}.labelsize": 8 for tick in ("xtick", "ytick")},
    **{f"{tick}.major.size": 2.5 for tick in ("xtick", "ytick")},
    **{f"{tick}.major.width": 0.6 for tick in ("xtick", "ytick")},
    **{f"{tick}.minor.size": 1.5 for tick in ("xtick", "ytick")},
    **{f"{tick}.minor.width": 0.4 for tick in ("xtick", "ytick")},
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in the style of the workflow's figures, and then restore the caller's settings.

    Make the figure and save it within the block. The style suits a figure that is 7 inches wide.
    """
    with matplotlib.style.context(["default", _SETTINGS]):
        yield


def axis_or_new(ax: Axes | None) -> Axes:
    """Return `ax`, or the axis of a new pyplot figure, which a notebook then shows."""
    return figure_or_new(None).subplots() if ax is None else ax


def figure_or_new(figure: Figure | None) -> Figure:
    if figure is not None:
        figure.set_layout_engine("constrained")
        return figure
    from matplotlib import pyplot  # chooses a backend, which the workflow never needs

    return pyplot.figure(layout="constrained")


@contextmanager
def reason_shown(target: Axes | Figure, *, letters: int = 50) -> Iterator[None]:
    """If a result that the block loads is a stored failure, show the reason in its place.

    `letters` is the width of a line.
    """
    try:
        yield
    except ComputationError as error:
        if isinstance(target, Figure):
            target.clear()
            target = target.subplots()
        text = textwrap.fill(plain_text(f"Not drawn: {error}"), letters)
        target.text(0.5, 0.5, text, ha="center", va="center", transform=target.transAxes)
        target.set(xticks=[], yticks=[])


def title_panel(ax: Axes, index: int, text: str = "") -> None:
    """Title a panel "(a) text", with the letter at `index` in the alphabet."""
    ax.set_title(f"({chr(ord('a') + index)}) {text}".strip())


def label_once(ax: Axes, label: str) -> str | None:
    """The label, unless the axis's legend has it already."""
    drawn = [*ax.lines, *ax.collections]
    return None if any(each.get_label() == label for each in drawn) else label


def fit_remark(table: Table) -> str:
    """What a title says of a fitted wall."""
    return f"; fit error {table.fit_error:.2g}" if table.fit_error else ""


def with_error(value: float, error: float) -> str:
    """Such as "0.3980 ± 0.0019": both to the second digit of the error, or to the units."""
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{places}f} ± {error:.{places}f}"


def plain_text(name: str) -> str:
    """Escape a user's text, so that Matplotlib does not read it as a formula."""
    return name.replace("$", r"\$")
