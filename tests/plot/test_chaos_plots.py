import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.plot import portraits
from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    UNDECIDED_COLOUR,
    UNDECIDED_EXPONENT_COLOUR,
    with_error,
)

TABLE = bt.paper_table("E")
ACROSS = {
    "theta": lambda theta: theta,
    "birkhoff": lambda theta: TABLE.arclength(theta) / TABLE.perimeter,
}


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def section():
    return bt.poincare_section(TABLE, orbits=40, bounces=50)


@pytest.fixture(scope="module")
def samples():
    return sample_portrait(TABLE, columns=30, rows=20, bounces=1000, max_bounces=1000, seed=0)


def has_colour(image, colour):
    return np.abs(image.get_array() / 255 - to_rgba(colour)).max(axis=-1) < 0.005


@pytest.mark.parametrize("coordinates", ACROSS)
def test_a_section_has_each_orbit_in_a_colour_of_its_own(ax, section, coordinates):
    lines = bt.plot.section(section, coordinates=coordinates, ax=ax).lines
    x, r = np.transpose([line.get_xydata() for line in lines], (2, 0, 1))
    assert x == pytest.approx(ACROSS[coordinates](section.theta.values), abs=1e-9)
    assert np.array_equal(r, section.r)
    assert len({tuple(line.get_color()) for line in lines}) == 40


@pytest.mark.parametrize(
    ("select", "orbits"),
    [
        (lambda section: section.isel(orbit=3), 1),
        (lambda section: section.isel(bounce=0), 40),
        (lambda section: section.isel(orbit=[]), 0),
        (lambda section: section.where(section.r > 0), 40),
        (lambda section: section.transpose(), 40),
    ],
)
def test_a_selection_from_a_section_is_drawn(ax, section, select, orbits):
    lines = bt.plot.section(select(section), markersize=2, ax=ax).lines
    assert len(lines) == orbits
    assert sum(np.isfinite(line.get_ydata()).sum() for line in lines) == select(section).r.count()


def test_a_portrait_tells_chaotic_from_undecided(ax, samples):
    [image] = bt.plot.portrait(samples, ax=ax).images
    assert np.array_equal(has_colour(image, CHAOS_COLOUR), samples.chaotic)
    assert np.array_equal(has_colour(image, UNDECIDED_COLOUR), samples.undecided)
    assert "undecided" in ax.figure.axes[1].get_ylabel()


def test_exponents_are_white_where_regular_and_darker_where_larger(ax, samples):
    [image] = bt.plot.exponents(samples, vmax=0.5, ax=ax).images
    assert np.array_equal(has_colour(image, "white"), ~(samples.chaotic | samples.undecided))
    assert np.array_equal(has_colour(image, UNDECIDED_EXPONENT_COLOUR), samples.undecided)
    brightness = image.get_array()[samples.chaotic.values, :3] @ [0.3, 0.6, 0.1]
    assert np.corrcoef(brightness, samples.lyapunov.values[samples.chaotic])[0, 1] < -0.95
    assert ax.figure.axes[1].get_ylim() == (0, 0.5)


@pytest.mark.parametrize("coordinates", ACROSS)
def test_exponents_of_one_length_are_all_coloured_and_masked_ones_absent(ax, coordinates):
    result = bt.classify(TABLE, [0.1, 0.2, 0.3], [0, 0.5, 0.99], chaos_digits=4.2, lyapunov=True)
    bt.plot.exponents(result.where(result.r > 0), coordinates=coordinates, ax=ax)
    [dots] = ax.collections
    assert dots.get_offsets()[:, 0].data == pytest.approx(ACROSS[coordinates](result.theta.values))
    assert dots.get_facecolors()[:, 3].tolist() == [0, 1, 1]
    assert dots.get_facecolors()[:, :3].min(axis=1).max() < 0.9


def test_exponents_on_an_uneven_grid_are_cells(ax):
    theta, r = np.linspace(0, 0.9, 32) ** 2, np.linspace(-0.9, 0.9, 33)[:, None]
    bt.plot.exponents(bt.classify(TABLE, theta, r, bounces=10, max_bounces=10), ax=ax)
    assert ax.collections[0].get_array().shape == (33, 32, 4)


def test_the_frequency_is_drawn_against_whatever_varies(samples):
    column, row = samples.isel(column=3), samples.isel(row=15)
    for line, coordinates, across in [
        (column, "birkhoff", column.r),
        (row, "theta", row.theta),
        (row, "birkhoff", ACROSS["birkhoff"](row.theta.values)),
    ]:
        ax = bt.plot.frequency(line, coordinates=coordinates, ax=Figure().subplots())
        dots = {each.get_label(): each.get_xydata() for each in ax.lines}
        expected = np.column_stack([across, line.frequency])
        assert dots["chaotic"] == pytest.approx(expected[line.chaotic])
        assert dots["regular"] == pytest.approx(expected[~(line.chaotic | line.undecided)])


def test_a_steep_line_across_the_seam_is_drawn_against_r(ax):
    line = bt.classify(TABLE, np.linspace(-0.02, 0.02, 9), np.linspace(-0.9, 0.9, 9))
    assert bt.plot.frequency(line, ax=ax).get_xlabel() == "$r$"


def test_exponents_without_their_verdict_are_all_coloured(ax, samples):
    [image] = bt.plot.exponents(samples.drop_vars("chaotic"), ax=ax).images
    assert not has_colour(image, "white").any()


def test_a_table_alone_is_enough(monkeypatch):
    monkeypatch.setattr(portraits, "COLUMNS", 12)
    monkeypatch.setattr(portraits, "ROWS", 8)
    circle = bt.Table([7], [7])
    axes = Figure().subplots(4)
    assert len(bt.plot.section(circle, ax=axes[0]).lines) == 200
    assert has_colour(bt.plot.exponents(circle, ax=axes[1]).images[0], "white").all()
    assert bt.plot.portrait(circle, ax=axes[2]).images[0].get_array().shape == (8, 12, 4)
    [line] = bt.plot.frequency(circle, theta=0.3, ax=axes[3]).lines
    assert line.get_ydata() == pytest.approx(np.arccos(line.get_xdata()) / np.pi)


def test_equal_tables_share_a_portrait_only_if_their_fit_errors_agree(monkeypatch):
    monkeypatch.setattr(portraits, "COLUMNS", 6)
    monkeypatch.setattr(portraits, "ROWS", 4)
    fitted = bt.Table(implicit="x^2/3 + y^2 = 1")
    exact = bt.Table(**fitted.wall.coefficients)
    assert exact == fitted and exact.fit_error == 0 < fitted.fit_error
    sampled = []
    monkeypatch.setattr(
        f"{sample_portrait.__module__}.sample_portrait",
        lambda table, **grid: sampled.append(table.fit_error) or sample_portrait(table, **grid),
    )
    for plot, table in zip(
        ("portrait", "exponents", "portrait"), (exact, exact, fitted), strict=True
    ):
        getattr(bt.plot, plot)(table, ax=Figure().subplots())
    assert sampled == [0, fitted.fit_error]


@pytest.mark.parametrize("bounces", [30, -30])
def test_a_trajectory_on_a_circle_is_tangent_to_its_caustic(ax, bounces):
    table = bt.Table([1], [1], centre=[5, 2])
    bt.plot.trajectory(table, 0, [0.6, -0.3], bounces=bounces, ax=ax)
    for chords, radius in zip(ax.collections, [0.6, 0.3], strict=True):
        segments = np.array(chords.get_segments()) - [5, 2]
        assert segments[0, 0] == pytest.approx([1, 0])
        assert np.hypot(*segments.mean(axis=1).T) == pytest.approx([radius] * 30)


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda samples, ax: bt.plot.section(samples, ax=ax), "a section needs"),
        (lambda samples, ax: bt.plot.section(TABLE, coordinates="s", ax=ax), "coordinates"),
        (lambda samples, ax: bt.plot.section(TABLE, markersize=0, ax=ax), "markersize"),
        (
            lambda samples, ax: bt.plot.exponents(
                bt.classify(TABLE, 0, 0, chaos_digits=4.2), ax=ax
            ),
            "lyapunov",
        ),
        (lambda samples, ax: bt.plot.exponents(samples, vmax=-1, ax=ax), "vmax"),
        (lambda samples, ax: bt.plot.frequency(samples, ax=ax), "a line of starts"),
        (lambda samples, ax: bt.plot.frequency(samples, theta=0, ax=ax), "goes with a table"),
        (lambda samples, ax: bt.plot.frequency(TABLE, theta=[0, 1], ax=ax), "one number"),
        (lambda samples, ax: bt.plot.trajectory(samples, 0, 0, ax=ax), "must be a Table"),
        (lambda samples, ax: bt.plot.trajectory(TABLE, 0, [0] * 3000, ax=ax), "chords"),
    ],
)
def test_bad_input_is_named_and_draws_nothing(ax, samples, draw, cause):
    with pytest.raises(ValueError, match=cause):
        draw(samples, ax)
    assert not ax.has_data()


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.39804, 0.001801, "0.3980 ± 0.0018"),
        (0, 1e-4, "0.00000 ± 0.00010"),
        (0.5, 0.25, "0.50 ± 0.25"),
    ],
)
def test_a_number_has_the_places_of_its_error(value, error, text):
    assert with_error(value, error) == text
