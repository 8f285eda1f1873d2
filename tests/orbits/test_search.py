import math
import re
from functools import cache

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.orbits import census, polish, search
from billiard_tangles.orbits.catalog import orbit_id
from orbit_checks import is_cyclically_ordered, jacobian_trace, map_error, shoot
from tables import circular_distance, random_table, reference, reference_table

GUTKIN = bt.Table([1, 0, 0.05, 0, -0.03], [1, 0, -0.05, 0, -0.03])


@cache
def catalog_of(name, max_period):
    return bt.find_orbits(reference_table(name), max_period=max_period)


def check_orbits(catalog):
    """Each row is an orbit of the real map over its least period, held once, with its reverse."""
    assert catalog.frame.id.is_unique
    for orbit in catalog.values():
        assert map_error(orbit) < 1e-11
        assert orbit_id(orbit.reversed()) in catalog
        steps = np.arange(orbit.period)
        shifted = orbit.theta[(steps[1:, None] + steps) % orbit.period]
        assert circular_distance(orbit.theta, shifted).max(axis=1).min() > 1e-6


def check_searches(catalog, census_period=12):
    """The census closed, and every rotation has both of Birkhoff's orbits."""
    searches, frame = catalog.searches, catalog.frame
    counted = searches[searches.period <= census_period]
    assert set(counted.method) == {"census"}
    assert not counted.index_sum.any()
    birkhoff = frame[frame.origin == "birkhoff"]
    signs = set(zip(birkhoff.period, birkhoff.winding, np.sign(birkhoff.residue), strict=True))
    for rotation in zip(searches.period, searches.winding, strict=True):
        if math.gcd(*rotation) == 1:
            assert {sign for sign in (-1, 0, 1) if (*rotation, sign) in signs} == {-1, 1}


def check_appendix(name):
    frame = catalog_of(name, 30).frame
    for row in reference("appendix_orbits").query("table == @name").itertuples():
        ids = frame.id[(frame.period == row.least_period) & (frame.winding == row.winding)]
        orbits = [catalog_of(name, 30)[key] for key in ids]
        misses = [np.hypot(circular_distance(o.theta, row.theta), o.r - row.r) for o in orbits]
        assert np.min(misses) < 1e-15


@pytest.mark.parametrize("name", ["A", "C", "D", "skew"])
def test_the_reference_census_exactly(name):
    def rows(frame):
        frame = frame.assign(rounded=frame.length.round(8))
        frame = frame.sort_values(["period", "winding", "rounded"])
        return frame[["period", "winding", "length", "trace"]].to_numpy()

    catalog = catalog_of(name, 8)
    expected = reference("census").query("table == @name")
    assert rows(catalog.frame) == pytest.approx(rows(expected), rel=1e-8, abs=0)
    check_orbits(catalog)
    check_searches(catalog)


@pytest.mark.slow
def test_table_a_in_full():
    catalog = catalog_of("A", 30)
    check_orbits(catalog)
    check_searches(catalog)
    check_appendix("A")
    assert (catalog.frame.period <= 12).sum() == 100
    assert catalog.frame.query("period <= 8").equals(catalog_of("A", 8).frame)
    assert set(catalog.frame.query("period == 30 and winding == 12").origin) == {"island"}
    for name, origin in zip(catalog.frame.id, catalog.frame.origin, strict=True):
        orbit = catalog[name]
        coprime = math.gcd(orbit.period, orbit.winding) == 1
        assert (origin == "birkhoff") == (coprime and is_cyclically_ordered(orbit))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "count"), [("B", 102), ("C", 106), ("D", 288), ("E", 656)])
def test_the_other_tables_in_full(name, count):
    catalog = catalog_of(name, 30)
    check_orbits(catalog)
    check_searches(catalog)
    check_appendix(name)
    counted = [orbit for orbit in catalog.values() if orbit.period <= 12]
    assert len(counted) >= count
    for orbit in counted[::12]:
        found = orbit.theta[0], orbit.r[0], orbit.residue
        assert found == pytest.approx(shoot(orbit), rel=1e-15, abs=1e-20)


@pytest.mark.parametrize("seed", range(4))
def test_random_tables(seed):
    catalog = bt.find_orbits(random_table(seed, symmetric=seed % 2), max_period=9, census_period=6)
    check_orbits(catalog)
    check_searches(catalog, 6)
    for orbit in catalog.values():
        assert orbit.trace == pytest.approx(jacobian_trace(orbit), rel=1e-9, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 110))
def test_random_tables_in_full(seed):
    catalog = bt.find_orbits(random_table(seed, symmetric=seed % 2))
    check_orbits(catalog)
    check_searches(catalog)


def test_the_catalog_ignores_rotation_scale_and_the_origin_of_theta():
    z = reference_table("D").wall.amplitudes * np.exp(0.77j * np.array([[1], [2]]))
    x, y = 1e3 * np.array([[0.6, -0.8], [0.8, 0.6]]) @ z.T
    moved = bt.Table(x.real, -y.imag, x_sin=-x.imag, y_cos=y.real)
    frame, expected = bt.find_orbits(moved, max_period=8).frame, catalog_of("D", 8).frame
    assert frame.length.to_numpy() == pytest.approx(
        1e3 * expected.length.to_numpy(), rel=1e-14, abs=0
    )
    assert frame.trace.to_numpy() == pytest.approx(expected.trace.to_numpy(), rel=1e-11, abs=0)


def test_ids_depend_on_the_orbit_alone():
    short, long = catalog_of("A", 8), catalog_of("A", 13)
    reseeded = bt.find_orbits(short.table, max_period=8, seed=5)
    assert short.frame.equals(long.frame[long.frame.period <= 8])
    assert short.frame.equals(reseeded.frame)
    assert all(re.fullmatch(r"p\d\d-w\d\d-[0-9a-f]{8}", name) for name in long)
    assert orbit_id(bt.refine_orbit(short.table, 0.85, 0.53, 3)) in short
    # Configs hold ids, so their recipe must never change.
    assert next(iter(short)) == "p02-w01-669deec3"
    with pytest.raises(KeyError, match="no orbit has the id"):
        short["p02"]


def test_a_missing_orbit_shows_in_the_index_sum():
    searches = bt.find_orbits(reference_table("D"), max_period=8, census_period=0).searches
    assert set(searches.method) == {"birkhoff", "islands"}
    assert searches.index_sum.any()


def test_a_census_cut_short_says_so(monkeypatch, caplog):
    monkeypatch.setattr(census, "MAX_DOUBLINGS", 0)
    searches = bt.find_orbits(reference_table("A"), max_period=3).searches
    assert set(searches.method) == {"unfinished census"}
    assert "period 2, 3 may be missing" in caplog.text


def test_a_rotation_that_cannot_be_placed_is_recorded(monkeypatch):
    monkeypatch.setattr(polish, "LAST_BITS", 512)
    table = bt.Table([1, 1e-30], [1, 1e-30])
    catalog = bt.find_orbits(table, max_period=5, census_period=0)
    assert set(catalog.searches.query("period == 5").method) == {"failed"}
    assert catalog.frame.isolated.all()


def test_the_circle_is_one_family_a_rotation():
    frame = bt.find_orbits(bt.Table([1], [1])).frame
    assert len(frame) == sum(math.gcd(p, q) == 1 for q in range(31) for p in range(1, q))
    assert not frame.isolated.any()
    lengths = 2 * frame.period * np.sin(np.pi * frame.winding / frame.period)
    assert frame.length.to_numpy() == pytest.approx(lengths.to_numpy(), rel=1e-14, abs=0)


def test_an_ellipse_has_two_axes_and_families():
    catalog = bt.find_orbits(bt.Table([2], [1]))
    frame = catalog.frame
    check_orbits(catalog)
    assert frame[frame.isolated].trace.tolist() == [194, -1]
    assert repr(catalog) == f"<catalog of 2 orbits and {len(frame) - 2} families up to period 30>"
    assert len(frame.query("period == 3 and winding == 1")) == 1
    assert not catalog.searches.index_sum.any()
    # Orbits swing about the minor axis at every rate between 1/6 and 1/2 of a turn a bounce.
    swinging = frame[frame.origin == "island"].period
    assert swinging[swinging <= 12].tolist() == [4, 6, 8, 10, 10, 10, 12]


def test_constant_width_has_one_family():
    catalog = catalog_of("constant_width", 6)
    check_orbits(catalog)
    family = catalog.frame[~catalog.frame.isolated]
    assert family[["period", "length", "stability"]].to_numpy().tolist() == [[2, 4, "parabolic"]]
    assert not catalog.searches.index_sum.any()


@pytest.mark.parametrize(
    "table",
    [GUTKIN, bt.Table([2, 1e-12], [1]), bt.Table([1, 0, 1e-17], [1]), bt.Table([1, 0.001], [1])],
)
def test_nearly_integrable_and_degenerate_tables_close(table):
    catalog = bt.find_orbits(table, max_period=6)
    check_orbits(catalog)
    assert catalog.frame.isolated.all()
    assert set(catalog.searches.method) == {"census"}


@pytest.mark.parametrize("name", ["C_times_3_5", "dented"])
def test_a_table_that_is_not_convex_gets_true_orbits_and_no_promise(name):
    catalog = catalog_of(name, 5)
    check_orbits(catalog)
    assert set(catalog.frame.period) == {2, 3, 4, 5}
    assert "census" not in set(catalog.searches.method)


@pytest.mark.parametrize(
    "option", [{"max_period": 1}, {"max_period": 10**6}, {"census_period": 50}, {"seed": -1}]
)
def test_bad_options_are_refused(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        bt.find_orbits(reference_table("A"), **option)


@pytest.mark.parametrize("option", [{"max_period": 200}, {"census_period": 20}])
def test_a_long_search_says_so_before_it_starts(option, monkeypatch, caplog):
    def interrupted(table):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "KnownOrbits", interrupted)
    for settings, announced in ({}, False), (option, True):
        with pytest.raises(KeyboardInterrupt):
            bt.find_orbits(reference_table("E"), **settings)
        assert ("catalog will take about" in caplog.text) == announced


def test_a_bug_is_not_taken_for_an_orbit_that_cannot_be_placed(monkeypatch):
    monkeypatch.setattr(polish, "reduction_of", lambda *arguments: np.ones(2) + np.ones(3))
    with pytest.raises(ValueError, match="broadcast"):
        bt.find_orbits(reference_table("A"), max_period=2)


@pytest.mark.parametrize("census_period", [0, 2])
@pytest.mark.parametrize("beyond", [1e-5, 1e-8, 1e-11])
def test_the_parent_is_found_just_past_a_pitchfork(beyond, census_period):
    eps = 5.92056676120621 + beyond
    table = bt.Table([1.1, 0.03 * eps], [1, 0.025 * eps])
    catalog = bt.find_orbits(table, max_period=2, census_period=census_period)
    on_axis = [orbit for orbit in catalog.values() if orbit.theta.tolist() == [0, 0.5]]
    assert [orbit.stability for orbit in on_axis] == ["elliptic"]
    assert census_period == 0 or (len(catalog), catalog.searches.index_sum.item()) == (4, 0)
