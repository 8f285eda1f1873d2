"""The rendered picture has each sample's colour at that sample's place."""

import numpy as np
import pytest
import xarray as xr
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.plot.style import CHAOS_COLOUR

GRID = ("row", "column")


def grid(theta, r, dims=GRID):
    """Chaotic in an off-centre block of the rows and columns, and regular elsewhere."""
    theta, r = np.broadcast_arrays(theta, np.asarray(r)[:, None])
    chaotic = np.zeros(theta.shape, bool)
    chaotic[: len(r) // 3, 1 : r.shape[1] // 2] = True
    variables = {"frequency": (dims, np.full(r.shape, 0.5)), "chaotic": (dims, chaotic)}
    return xr.Dataset(variables, {"theta": (dims, theta), "r": (dims, r)})


def seen(data, theta, r):
    """What the picture shows at those places: "chaotic", "regular" or "blank"."""
    canvas = FigureCanvasAgg(Figure(figsize=(8, 8)))
    ax = bt.plot.portrait(data, colour_bar=False, ax=canvas.figure.subplots())
    canvas.draw()
    x, y = ax.transData.transform(np.column_stack([np.ravel(theta), np.ravel(r)])).astype(int).T
    colours = np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255
    grey = np.abs(colours - to_rgb(CHAOS_COLOUR)).max(axis=1) < 0.02
    return np.where(grey, "chaotic", np.where(colours.min(axis=1) > 0.98, "blank", "regular"))


EVEN = grid((np.arange(12) + 0.5) / 12, np.linspace(-0.9, 0.9, 9))
UNEVEN = np.linspace(0.2, 0.99, 40) ** 2, np.sin(np.linspace(-1.1, 1.1, 36))


@pytest.mark.parametrize(
    "data",
    [
        EVEN,
        EVEN.transpose(),
        EVEN.isel(row=slice(None, None, -1)),
        EVEN.isel(column=[0, 1, 2, 10, 11]),
        EVEN.isel(row=[1]),
        EVEN.isel(row=1),
        EVEN.isel(row=1, column=1),
        EVEN.assign_coords(theta=EVEN.theta + 0.25),
        EVEN.assign_coords(theta=1 - EVEN.theta),
        EVEN.assign_coords(theta=EVEN.theta**0.5),
        EVEN.assign_coords(theta=EVEN.theta + 0.3 * EVEN.r + 0.01),
        EVEN.assign_coords(theta=("column", np.geomspace(0.1, 0.9, 12))),
        grid(*UNEVEN),
        grid(*UNEVEN, dims=("orbit_0", "orbit_1")).transpose(),
        grid(UNEVEN[0][::-1] - 0.5, UNEVEN[1]),
    ],
)
def test_each_sample_is_drawn_where_it_lies(data):
    theta, r, chaotic = (
        each.values.ravel() for each in xr.broadcast(data.theta % 1, data.r, data.chaotic)
    )
    # An image ends at its outermost samples, so look a hair inside those.
    theta, r = (x + hair * np.sign(x.mean() - x) for x, hair in ((theta, 0.002), (r, 0.004)))
    assert (seen(data, theta, r) == np.where(chaotic, "chaotic", "regular")).all()


def test_a_dense_grid_has_no_stripes_but_keeps_its_holes():
    data = grid(*UNEVEN, dims=("orbit_0", "orbit_1"))
    theta = np.linspace(0.05, 0.95, 500)
    assert "blank" not in seen(data, theta, 0 * theta)
    holed = data.isel(orbit_1=np.r_[:20, 27:40])
    assert seen(holed, UNEVEN[0][[19, 21, 25, 27]], [0] * 4).tolist() == [
        *("regular", "blank", "blank", "regular")
    ]


def test_masked_samples_are_absent_and_not_chaotic():
    assert seen(EVEN.where(EVEN.r < 0.3), [0.8, 0.8], [0, 0.7]).tolist() == ["regular", "blank"]


@pytest.mark.parametrize(("columns", "rows"), [(1, 1), (2, 3), (9, 1)])
def test_the_coarsest_stored_portrait_is_an_image(columns, rows):
    data = sample_portrait(
        bt.paper_table("A"), columns=columns, rows=rows, bounces=10, max_bounces=10, seed=1
    )
    assert bt.plot.portrait(data, ax=Figure().subplots()).images


def test_places_that_belong_to_no_sample_are_refused():
    with pytest.raises(ValueError, match="theta must lie along"):
        bt.plot.portrait(EVEN.assign_coords(theta=[0.1, 0.2]), ax=Figure().subplots())


def colours_shown(plot, data, **options):
    """The RGB at each sample, from 0 to 1, and the axis."""
    canvas = FigureCanvasAgg(Figure(figsize=(4, 4)))
    ax = plot(data, ax=canvas.figure.subplots(), **options)
    canvas.draw()
    # The outer samples lie on an image's very edge.
    places = np.column_stack([data.theta.values.ravel(), data.r.values.ravel()])
    places = 0.98 * places + 0.02 * places.mean(axis=0)
    x, y = ax.transData.transform(places).astype(int).T
    return np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255, ax


JUDGED = EVEN.assign(undecided=EVEN.r > 0.5, lyapunov=EVEN.theta)


def test_each_verdict_has_its_colour_and_a_masked_sample_has_none():
    kept = JUDGED.theta < 0.9
    colours, ax = colours_shown(bt.plot.verdicts, JUDGED.where(kept))
    cases = [each.values.ravel() for each in (~kept, JUDGED.chaotic, JUDGED.undecided)]
    expected = np.select(cases, ["white", "#d55e00", "black"], "#8fc1e3")
    assert colours == pytest.approx(np.array([*map(to_rgb, expected)]), abs=0.01)
    assert ax.get_legend_handles_labels()[1] == ["regular", "chaotic", "undecided"]


def test_the_papers_flag_is_not_drawn_as_a_verdict():
    with pytest.raises(ValueError, match="not by the paper's flag"):
        bt.plot.verdicts(EVEN)


@pytest.mark.parametrize("plot", [bt.plot.verdicts, bt.plot.exponents])
def test_fading_mixes_every_colour_with_white_alike(plot):
    full, faded = (colours_shown(plot, JUDGED, faded=faded)[0] for faded in (False, True))
    assert 1 - faded == pytest.approx(0.38 * (1 - full), abs=0.01)


def test_the_colours_span_the_frequencies_from_vmin_to_vmax():
    shares = 2 * EVEN.theta - 0.5
    data = EVEN.assign(frequency=0.3 + 1e-9 * shares, chaotic=EVEN.r > 1)
    colours, ax = colours_shown(bt.plot.portrait, data, vmin=0.3, vmax=0.3 + 1e-9)
    expected = colormaps["viridis"](shares.values.ravel().clip(0, 1))[:, :3]
    assert colours == pytest.approx(expected, abs=0.02)
    assert ax.figure.axes[-1].get_ylim() == (0.3, 0.3 + 1e-9)


@pytest.mark.parametrize("span", [{"vmin": 1}, {"vmax": np.nan}, {"vmin": [0, 0.1]}, {"vmax": "a"}])
def test_a_bad_span_of_frequencies_is_refused(span):
    with pytest.raises(ValueError, match=r"vm(in|ax)"):
        bt.plot.portrait(EVEN, **span)
