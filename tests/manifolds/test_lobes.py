"""A drawn lobe is the measured one."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.manifolds import lobes
from billiard_tangles.workflow.steps.pictures import draw_tangle
from tables import circular_distance


def saddle_of(name, period, winding, index):
    return bt.birkhoff_orbits(bt.paper_table(name), winding, period)[index]


def enclosed(tangle, table):
    """By row and image, as a share of the row's lobe."""
    sides = tangle["lobes"]
    under_sides = np.trapezoid(sides["r"].values, table.arclength(sides["theta"].values))
    return np.abs(np.diff(under_sides)[..., 0]) / tangle["lobe_area"].values[:, None]


@pytest.mark.parametrize(
    "case",
    [("A", 2, 1, 0), ("D", 3, 1, 1), ("B", 4, 1, 0), ("D", 7, 3, 0)],
    ids=["main", "folded round islands", "thin", "strong"],
)
def test_each_outline_encloses_its_lobe_and_has_the_crossings_for_corners(case):
    saddle = saddle_of(*case)
    tangle, table = bt.find_tangle(saddle), saddle.table
    assert enclosed(tangle, table) == pytest.approx(1, abs=0.01)
    assert tangle["lobes"].sizes["image"] == saddle.period * (1 if saddle.trace > 0 else 2)

    theta, r = (tangle["lobes"][name].values[..., [0, -1]] for name in ("theta", "r"))
    assert np.abs(np.diff([theta, r], axis=3)).max() < 1e-14
    reported = tangle["theta"].values, tangle["r"].values
    both_ways = (table.trajectory(*reported, bounces=way * 3 * saddle.period) for way in (1, -1))
    orbit_theta, orbit_r = np.concatenate([*both_ways], axis=-1)[:, :, None]
    apart = np.hypot(circular_distance(theta[:, :, 0, :1], orbit_theta), r[:, :, 0, :1] - orbit_r)
    assert apart.min(axis=-1).max() < 1e-10


def test_images_that_are_too_long_to_draw_are_not_among_them(monkeypatch):
    monkeypatch.setattr(lobes, "MOST_SAMPLES", 400)
    saddle = saddle_of("D", 3, 1, 1)
    tangle = bt.find_tangle(saddle)
    assert 1 < tangle["lobes"].sizes["image"] < 6
    assert enclosed(tangle, saddle.table) == pytest.approx(1, abs=0.01)


@pytest.mark.filterwarnings("ignore:the wall is an ellipse")
def test_a_lobe_too_thin_for_doubles_keeps_only_its_corners_and_says_so(tmp_path):
    tangle = bt.find_tangle(bt.birkhoff_orbits(bt.Table([1.5, 1e-14], [1]), 1, 2)[0])
    r = tangle["lobes"]["r"].values
    assert np.isnan(r[..., 1:-1]).all() and np.isfinite(r[..., [0, -1]]).all()
    ax = bt.plot.tangle(tangle, coordinates="birkhoff", ax=Figure().subplots())
    assert not ax.collections
    assert "4 of the 4 lobes are not outlined" in ax.texts[0].get_text()
    bt.save(tangle, tmp_path / "thin.nc")
    draw_tangle(tangle=tmp_path / "thin.nc", pictures=[tmp_path / "thin.png"], name="thin")


@pytest.mark.parametrize("plot", [bt.plot.manifolds, bt.plot.tangle])
def test_a_plot_computes_what_it_lacks(plot):
    saddle, centre = bt.birkhoff_orbits(bt.paper_table("C"), 1, 2)
    for subject in (saddle, saddle.table):
        labels = plot(subject, ax=Figure().subplots()).get_legend_handles_labels()[1]
        assert {"stable", "unstable"} < set(labels)
    with pytest.raises(ValueError, match="elliptic"):
        plot(centre, ax=Figure().subplots())


def test_orbits_beyond_the_census_are_faint():
    catalog = bt.find_orbits(bt.paper_table("C"), max_period=4, census_period=3)
    ax = bt.plot.orbits(catalog, ax=Figure().subplots())
    faint = sum(len(line.get_xdata()) for line in ax.lines if line.get_alpha())
    assert faint == 3 * 4 * len(catalog.orbits(period=4))
    assert ax.get_legend_handles_labels()[1][-1] == "beyond the census (period > 3)"
