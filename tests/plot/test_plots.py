import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.plot.style import CHAOS_COLOUR, MANIFOLD_COLOURS

TABLE = bt.paper_table("C")


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def portrait():
    return sample_portrait(TABLE, columns=30, rows=20, max_bounces=4000, seed=0)


@pytest.fixture(scope="module")
def saddle():
    return saddle_manifolds(bt.refine_orbit(TABLE, 0.5, 0, 2), bounces=9)


@pytest.fixture(scope="module")
def catalog():
    return bt.find_orbits(TABLE, max_period=4, census_period=2)


def drawn(ax, kind):
    return [line.get_xydata() for line in ax.lines if line.get_color() == MANIFOLD_COLOURS[kind]]


def test_a_portrait_is_grey_exactly_where_it_is_chaotic(ax, portrait):
    [image] = bt.plot.portrait(portrait, ax=ax).images
    grey = np.abs(image.get_array() / 255 - to_rgba(CHAOS_COLOUR)).max(axis=-1) < 0.01
    assert np.array_equal(grey, portrait["chaotic"])
    assert image.origin == "lower"
    assert image.get_extent() == pytest.approx([0, 1, -1, 1], abs=0.02)


def test_a_block_of_a_portrait_is_drawn_in_its_place(ax, portrait):
    [image] = bt.plot.portrait(portrait.isel(row=slice(10, None)), ax=ax).images
    assert image.get_extent() == pytest.approx([0, 1, 0, 1], abs=0.02)


def test_classified_states_are_dots(ax):
    bt.plot.portrait(bt.classify(TABLE, 1.25, [0.0, 0.9]), colour_bar=False, ax=ax)
    assert ax.collections[0].get_offsets().tolist() == [[0.25, 0], [0.25, 0.9]]
    assert ax.figure.axes == [ax]


def test_a_curve_keeps_every_gap_and_never_jumps_the_seam(ax, saddle):
    curve = saddle.curves["stable"]
    lines = drawn(bt.plot.manifolds(curve, ax=ax), "stable")
    gaps = np.concatenate([np.hypot(*np.diff(line, axis=0).T) for line in lines])
    assert len(lines) > 1
    assert np.nanmax(gaps) <= curve.attrs["max_gap"]
    assert np.isfinite(gaps).sum() == (np.diff(curve["segment"]) == 0).sum()


def test_a_chart_on_the_seam_shows_on_both_sides(ax, saddle):
    [line] = drawn(bt.plot.manifolds(saddle.local["unstable"], ax=ax), "unstable")
    theta = line[:, 0]
    assert ((theta > 0) & (theta < 0.02)).any()
    assert ((theta > 0.98) & (theta < 1)).any()
    assert np.nanmax(np.abs(np.diff(theta))) < 0.01


def test_layers_keep_the_users_limits_and_label_each_kind_once(ax, portrait, saddle):
    ax.set(xlim=(0.4, 0.6), ylim=(-0.1, 0.1))
    bt.plot.portrait(portrait, faded=True, ax=ax)
    bt.plot.manifolds(saddle, ax=ax)
    bt.plot.manifolds(saddle.local["stable"], ax=ax)
    assert (ax.get_xlim(), ax.get_ylim()) == ((0.4, 0.6), (-0.1, 0.1))
    assert ax.get_legend_handles_labels()[1] == ["hyperbolic", "unstable", "stable"]


def test_every_point_of_a_catalog_is_marked(ax, catalog):
    theta = np.concatenate([line.get_xdata() for line in bt.plot.orbits(catalog, ax=ax).lines])
    on_each_turn = catalog.frame["period"].sum()
    assert len(theta) == 3 * on_each_turn


def test_chords_close_up_and_add_to_the_orbits_length(ax, catalog):
    orbit = catalog.orbits(period=3)[0]
    chords = bt.plot.table(TABLE, orbits=[orbit], ax=ax).lines[-1].get_xydata()
    assert np.hypot(*np.diff(chords, axis=0).T).sum() == pytest.approx(orbit.length)


@pytest.mark.parametrize("quantity", ["residue", "lyapunov"])
def test_the_catalog_plot_has_each_orbit(ax, catalog, quantity):
    bt.plot.catalog(catalog, quantity=quantity, ax=ax)
    values = np.concatenate([line.get_ydata() for line in ax.lines])
    assert np.sort(values) == pytest.approx(np.sort(catalog.frame[quantity].abs()))


def test_a_residue_of_zero_stays_in_view(ax):
    circle = bt.find_orbits(bt.Table([1], [1]), max_period=3)
    [line] = bt.plot.catalog(circle, ax=ax).lines
    assert line.get_label() == "continuous family"
    assert set(line.get_ydata()) == {ax.get_ylim()[0]}
    assert "lower edge" in ax.get_ylabel()


def test_with_no_axis_a_plot_makes_one_and_changes_no_setting(portrait, saddle, catalog):
    from matplotlib import pyplot

    with matplotlib.rc_context({"backend": "agg", "font.size": 21}):
        before = dict(matplotlib.rcParams)
        axes = [
            bt.plot.table(TABLE),
            bt.plot.portrait(portrait),
            bt.plot.orbits(saddle.orbit),
            bt.plot.manifolds(saddle),
            bt.plot.catalog(catalog),
        ]
        assert dict(matplotlib.rcParams) == before
    assert len({ax.figure for ax in axes}) == len(axes)
    assert {ax.xaxis.label.get_fontsize() for ax in axes} == {21}
    pyplot.close("all")


@pytest.mark.parametrize("name", ["portrait", "orbits", "manifolds", "catalog", "table"])
def test_the_wrong_kind_of_result_is_refused(ax, name):
    with pytest.raises(ValueError, match=r"expected|needs"):
        getattr(bt.plot, name)("results/orbits.nc", ax=ax)


def test_an_orbit_of_another_table_is_refused(ax, saddle):
    with pytest.raises(ValueError, match="belong"):
        bt.plot.table(bt.paper_table("A"), orbits=[saddle.orbit], ax=ax)
