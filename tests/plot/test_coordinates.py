"""Birkhoff coordinates, against quadrature of the speed, on tables where they are far from θ."""

import io
import pickle

import numpy as np
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.integrate import quad_vec
from scipy.special import ellipe, ellipeinc

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.manifolds.lobes import trace_tangle
from billiard_tangles.plot.coordinates import LABELS, abscissa_of
from billiard_tangles.plot.style import CHAOS_COLOUR, house_style
from billiard_tangles.plot.tangles import draw_tangle_figure
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.manifolds import save_tangle
from billiard_tangles.table import table_attributes
from billiard_tangles.workflow.config.schema import COORDINATES

TABLE = bt.paper_table("E")
LONG = bt.Table([3], [1])
GRID = ("row", "column")
KINDS = ["dots", "orbit", "catalog", "chart", "curve", "saddle", "frame", "tangle", "proof"]


def share(table, theta):
    """The integral of the speed from 0 to each θ, over that from 0 to 1."""
    ends = np.append(theta, 1)
    known = np.isfinite(ends)

    def speed(t):
        return ends[known] * np.hypot(*table.tangent(t * ends[known]).T)

    ends[known] = quad_vec(speed, 0, 1, epsabs=1e-12, epsrel=0, norm="max")[0]
    return ends[:-1] / ends[-1]


def new_axis():
    return FigureCanvasAgg(Figure(figsize=(8, 3))).figure.subplots()


def points(ax):
    """Every vertex of the axis's lines, dots and polygons."""
    parts = [line.get_xydata() for line in ax.lines]
    for each in ax.collections:
        is_dots = len(each.get_sizes())
        parts += [each.get_offsets().data] if is_dots else [p.vertices for p in each.get_paths()]
    return np.concatenate(parts)


def stripes(table, theta):
    """A grid whose odd columns are chaotic."""
    theta, r = np.meshgrid(theta, np.linspace(-0.9, 0.9, 32))
    chaotic = np.indices(r.shape)[1] % 2 == 1
    variables = {"frequency": (GRID, np.full(r.shape, 0.5)), "chaotic": (GRID, chaotic)}
    return xr.Dataset(variables, {"theta": (GRID, theta), "r": (GRID, r)}, table_attributes(table))


def colours_at(ax, x):
    ax.figure.canvas.draw()
    across, up = ax.transData.transform(np.column_stack([x, 0 * x])).astype(int).T
    return np.asarray(ax.figure.canvas.buffer_rgba())[::-1][up, across, :3] / 255


def is_grey(ax, x):
    return np.abs(colours_at(ax, x) - to_rgb(CHAOS_COLOUR)).max(axis=1) < 0.02


@pytest.fixture(scope="module")
def diameter():
    return bt.refine_orbit(TABLE, 0.5, 0, 2)


@pytest.fixture(scope="module")
def tangle_file(diameter, tmp_path_factory):
    path = tmp_path_factory.mktemp("tangles") / "period_02.nc"
    save_tangle(trace_tangle(diameter), path)
    return path


@pytest.fixture(scope="module")
def results(diameter, tangle_file):
    """Each kind of result, after the function that draws it."""
    saddle = saddle_manifolds(diameter, bounces=1)
    return {
        "dots": (bt.plot.portrait, bt.classify(TABLE, [-0.1, 0.15, 1.4], 0.3, bounces=10)),
        "orbit": (bt.plot.orbits, bt.birkhoff_orbits(TABLE, 1, 3)[0]),
        "catalog": (bt.plot.orbits, bt.find_orbits(TABLE, max_period=3, census_period=2)),
        "chart": (bt.plot.manifolds, saddle.local["stable"]),
        "curve": (bt.plot.manifolds, saddle.curves["unstable"]),
        "saddle": (bt.plot.manifolds, saddle),
        "frame": (bt.plot.tangle, bt.find_homoclinics(diameter)),
        "tangle": (bt.plot.tangle, bt.load(tangle_file)),
        "proof": (bt.plot.certificate, bt.prove_chaos(diameter, max_boxes=30)),
    }


@pytest.mark.parametrize("length", [1, 3, 1000, 100_000])
def test_on_an_ellipse_it_is_an_elliptic_integral_on_every_turn(length):
    near_the_tip = np.geomspace(1e-12, 0.1, 500)
    theta = np.r_[np.linspace(-2, 3, 20_011), near_the_tip, -near_the_tip, np.nan]
    m = 1 - length**2
    exact = ellipeinc(2 * np.pi * theta, m) / (4 * ellipe(m))
    abscissa = abscissa_of(stripes(bt.Table([length], [1]), [0]), "birkhoff")
    np.testing.assert_allclose(abscissa(theta), exact, rtol=0, atol=1e-10)
    assert abscissa(np.arange(-2, 3)).tolist() == [-2, -1, 0, 1, 2]


def test_a_rippled_wall_is_as_accurate():
    table = bt.Table([2, *[0] * 38, 5e-3], [1], y_cos=[0, 0.05], allow_nonconvex=True)
    theta = np.random.default_rng(0).uniform(0, 1, 40)
    exact = share(table, theta)
    assert abscissa_of(stripes(table, [0]), "birkhoff")(theta) == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_each_point_moves_to_its_arclength_and_only_when_asked(results, kind):
    plot, result = results[kind]
    default = plot(result, ax=new_axis())
    named, moved = (plot(result, coordinates=each, ax=new_axis()) for each in COORDINATES)
    theta, r = points(default).T
    np.testing.assert_array_equal(points(named), points(default))
    np.testing.assert_array_equal(points(moved)[:, 1], r)
    np.testing.assert_allclose(points(moved)[:, 0], share(TABLE, theta), rtol=0, atol=1e-10)
    assert default.get_xlabel() == r"$\theta$"
    assert "perimeter" in moved.get_xlabel()
    assert moved.get_xlim() == (0, 1)


def test_each_orbit_is_placed_by_its_own_table():
    orbits = [bt.birkhoff_orbits(table, 1, 3)[0] for table in (TABLE, bt.paper_table("A"))]
    x = points(bt.plot.orbits(orbits, coordinates="birkhoff", ax=new_axis()))[:, 0]
    for orbit in orbits:
        assert np.abs(x[:, None] - share(orbit.table, orbit.theta)).min(axis=0).max() < 1e-10


def test_a_drawn_lobe_has_its_measured_area(results):
    stored = results["tangle"][1]
    ax = bt.plot.tangle(stored, coordinates="birkhoff", ax=new_axis())
    for lobes, area in zip(ax.collections, stored["lobe_area"].values, strict=True):
        for x, r in (path.vertices.T for path in lobes.get_paths()):
            assert abs(np.trapezoid(r, x)) * TABLE.perimeter == pytest.approx(area, rel=0.02)


@pytest.mark.parametrize(
    ("theta", "is_image"),
    [
        (np.linspace(0.01, 0.99, 40), True),
        (np.linspace(2.4, 2.05, 40), True),
        (0.1 + np.linspace(0, 1e-7, 40), True),
        (np.linspace(0.3, 0.99, 40) ** 2, False),
        (np.linspace(0.3, 0.95, 40) ** 2 - 0.5, False),
    ],
    ids=["whole", "lifted block", "deep zoom", "mesh", "mesh over the seam"],
)
def test_each_cell_of_a_portrait_shows_at_its_arclength(theta, is_image):
    # An image ends at its outermost samples, so the middles of its cells lie further in.
    x = share(LONG, (theta + is_image * (theta.mean() - theta) / 40) % 1)
    ax = bt.plot.portrait(stripes(LONG, theta), coordinates="birkhoff", ax=new_axis())
    ax.set_xlim(x.min(), x.max())
    inside = (x > x.min()) & (x < x.max())
    assert bool(ax.images) == is_image
    assert (is_grey(ax, x[inside]) == (np.arange(40) % 2)[inside]).all()


@pytest.mark.parametrize("reach", [1e-3, -1e-3, 1e-7])
def test_the_edge_of_a_pixel_stays_in_place_in_a_zoom(reach):
    [edge] = share(LONG, [0.01 + 0.98 * 5 / 40])
    data = stripes(LONG, np.linspace(0.01, 0.99, 40))
    with house_style():
        ax = bt.plot.portrait(data, coordinates="birkhoff", ax=new_axis())
    ax.set_xlim(edge - reach, edge + reach)
    step = abs(reach) / 100
    assert is_grey(ax, np.array([edge - step, edge + step])).tolist() == [False, True]


def test_a_block_of_a_portrait_covers_its_own_arc_alone():
    left, right = share(LONG, [0.1, 0.4])
    data = stripes(LONG, np.linspace(0.1, 0.4, 10))
    ax = bt.plot.portrait(data, coordinates="birkhoff", ax=new_axis())
    x = np.add.outer([left, right], [-0.005, 0.005]).ravel()
    assert (colours_at(ax, x).min(axis=1) > 0.98).tolist() == [True, False, False, True]


def test_an_image_in_theta_is_not_resampled():
    ax = bt.plot.portrait(stripes(LONG, np.linspace(0.1, 0.7, 37)), ax=new_axis())
    [image] = ax.images
    assert image.get_transform() is ax.transData
    assert list(image.get_extent()) == [0.1, 0.7, -0.9, 0.9]


def test_a_portrait_makes_a_small_pdf():
    data = sample_portrait(TABLE, columns=150, rows=100, bounces=100, max_bounces=100, seed=0)
    with house_style():
        ax = bt.plot.portrait(data, coordinates="birkhoff", ax=new_axis())
        ax.figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert pdf.tell() < 100_000


@pytest.mark.parametrize("coordinates", COORDINATES)
def test_the_close_up_of_a_tangle_frames_a_lobe(results, coordinates):
    draw_tangle_figure(figure := Figure(), "E", results["tangle"][1], coordinates)
    close = figure.axes[1]
    sides = [path.vertices[:, 0] for each in close.collections for path in each.get_paths()]
    frames = [
        np.clip([x.min() - 0.15 * np.ptp(x), x.max() + 0.15 * np.ptp(x)], 0, 1) for x in sides
    ]
    assert close.get_xlabel() == LABELS[coordinates]
    assert np.abs(np.subtract(frames, close.get_xlim())).max(axis=1).min() < 1e-6


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("wrong", ["Birkhoff", None, ["theta"]])
def test_other_coordinates_are_refused(results, kind, wrong):
    plot, result = results[kind]
    with pytest.raises(ValueError, match="coordinates must be 'theta' or 'birkhoff', not"):
        plot(result, coordinates=wrong, ax=new_axis())


def test_the_config_offers_the_same_coordinates():
    assert tuple(LABELS) == COORDINATES


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("first", "second"), [COORDINATES, COORDINATES[::-1]])
def test_an_axis_holds_one_kind_of_coordinates_until_it_is_cleared(results, kind, first, second):
    plot, result = results[kind]
    ax = bt.plot.orbits([], coordinates=first, ax=new_axis())
    ax.set_xlabel("mine")
    with pytest.raises(ValueError, match=f"already holds a plot with coordinates='{first}'"):
        plot(result, coordinates=second, ax=ax)
    assert (ax.get_xlabel(), len(ax.lines), len(ax.collections)) == ("mine", 0, 0)
    ax.clear()
    plot(result, coordinates=second, ax=ax)


def test_a_pickled_figure_keeps_its_coordinates():
    data = stripes(LONG, np.linspace(0.1, 0.4, 10))
    ax = pickle.loads(pickle.dumps(bt.plot.portrait(data, coordinates="birkhoff", ax=new_axis())))
    with pytest.raises(ValueError, match="already holds"):
        bt.plot.portrait(data, ax=ax)


def test_a_result_with_no_table_is_drawn_only_in_theta(results, tmp_path):
    write_frame(results["frame"][1], tmp_path / "homoclinics.csv")
    frame, ax = bt.load(tmp_path / "homoclinics.csv"), new_axis()
    with pytest.raises(ValueError, match=r"needs the table.*tangles/period_02\.nc"):
        bt.plot.tangle(frame, coordinates="birkhoff", ax=ax)
    with pytest.raises(ValueError, match="needs the table"):
        bt.plot.portrait(results["dots"][1].drop_attrs(), coordinates="birkhoff", ax=ax)
    assert bt.plot.tangle(frame, ax=ax).lines


def test_a_zoomed_certificate_only_checks_the_argument(results):
    proof = results["proof"][1]
    one, other = (
        bt.plot.certificate(proof, zoom=True, coordinates=each, ax=new_axis())
        for each in COORDINATES
    )
    np.testing.assert_array_equal(points(one), points(other))
    assert one.get_xlabel() == other.get_xlabel()
    with pytest.raises(ValueError, match="coordinates must be"):
        bt.plot.certificate(proof, zoom=True, coordinates="s", ax=new_axis())
