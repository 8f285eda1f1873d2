"""The experiments that the paper describes only in words, and our measure of its tangles."""

from collections.abc import Mapping

import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, ScalarFormatter

from billiard_tangles.paper.figures.phase_space import Scene
from billiard_tangles.paper.tables import FIRST_UNRELIABLE
from billiard_tangles.plot import shapes
from billiard_tangles.plot.style import GUIDE_COLOUR, SERIES_COLOURS, title_panel
from billiard_tangles.plot.tangles import add_manifold_keys

GUESS_TITLES = {
    "same_angle": "Guess at the same $r$ (Section 3.3)",
    "reflected": "Guess by reflection (Appendix A.1)",
}
TABLE_MARKERS = "osD^v"


def draw_convergence(figure: Figure, study: xr.Dataset) -> None:
    axes = figure.subplots(1, 2, sharey=True)
    epsilon, orbits = study["epsilon"], study["orbits"].item()
    marks = {
        "paper's limit": FIRST_UNRELIABLE,
        "convexity is lost": study["convexity_limit"].item(),
    }
    for index, (ax, (guess, title)) in enumerate(zip(axes, GUESS_TITLES.items(), strict=True)):
        counts = study.sel(guess=guess)
        layers = {
            "stalls": counts["unconverged"],
            "converges to a wrong root": counts["wrong_root"],
        }
        labels = [f"the paper's solver {text}" for text in layers]
        ax.stackplot(epsilon, *layers.values(), labels=labels, colors=SERIES_COLOURS[4::-3])
        ax.plot(epsilon, study["our_failures"], "k", label="our solver fails")
        for text, place in marks.items():
            ax.axvline(place, color=GUIDE_COLOUR, linewidth=0.7, linestyle="--")
            ax.text(place - 0.1, 1.04 * orbits, text, size=8, ha="right")
        ax.set(xlim=(0, 9.5), ylim=(-0.04 * orbits, 1.12 * orbits), xlabel=r"$\varepsilon$")
        title_panel(ax, index, title)
    axes[0].set_ylabel(f"orbits that fail, of {orbits}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)


def draw_amplified(figure: Figure, scene: Scene) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.6])
    orbit = scene.saddle.orbit
    plain = {"color": GUIDE_COLOUR, "linestyle": "--", "linewidth": 0.7}
    shapes.draw_outline(left, orbit.table.ellipse, **plain)
    shapes.table(orbit.table, orbits=[orbit], ax=left).set_adjustable("datalim")
    title_panel(left, 0, r"Table C, harmonics $k \geq 2$ times 3.5")
    scene.draw(right, 0.4)
    title_panel(right, 1, f"Its period-{orbit.period} saddle, after {scene.bounces}")
    add_manifold_keys(figure, right)


def draw_coverage(figure: Figure, coverage: Mapping[str, xr.Dataset]) -> None:
    axes = figure.subplots(1, 2)
    titles = {
        "reach": "The sea that the manifolds reach",
        "inside": "The manifolds that lie in the sea",
    }
    for index, (ax, (share, title)) in enumerate(zip(axes, titles.items(), strict=True)):
        series = zip(coverage.items(), SERIES_COLOURS, TABLE_MARKERS, strict=False)
        for (name, data), colour, marker in series:
            resolved = data["resolved"].item()
            curves, points = (
                data.isel(bounce=slice(resolved + 1)),
                data.isel(bounce=slice(resolved, None)),
            )
            whole = {"marker": marker, "markevery": [-1], "label": f"Table {name}"}
            ax.plot(curves["bounce"], curves[share], color=colour, **whole)
            ax.plot(points["bounce"], points[share], color=colour, linestyle=":", linewidth=0.9)
        ax.set_xscale("symlog", linthresh=1, linscale=0.3)
        ax.set(xlabel="bounces (whole curves up to the marker, then points)", ylabel="share")
        ax.margins(x=0)
        ax.xaxis.set_major_formatter(ScalarFormatter())
        ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5]))
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        title_panel(ax, index, title)
    axes[0].set_ylim(0, 1.02)
    axes[1].set_ylim(min(axes[1].get_ylim()[0], 0.95), 1.001)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
