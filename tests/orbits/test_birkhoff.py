import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.orbits import polygons
from orbit_checks import is_cyclically_ordered, map_error, morse_index, polygon_length, shoot
from tables import convex_tables, reference_table

A = bt.paper_table("A")
rotations = st.sampled_from(
    [(p, q) for q in range(2, 9) for p in range(1, q) if math.gcd(p, q) == 1]
)


def check_pair(pair, winding, period):
    assert pair[0].length >= pair[1].length
    assert pair[0].stability == "hyperbolic"
    assert pair[0].residue < 0 < pair[1].residue
    for orbit in pair:
        assert (orbit.winding, orbit.period) == (winding, period)
        assert is_cyclically_ordered(orbit)
        assert map_error(orbit) < 1e-12


def longest_on_a_grid(table, winding, period, count=150):
    """The longest closed polygon with its vertices on a grid, by dynamic programming."""
    lifted = np.arange((winding + 1) * count)
    points = table.position(lifted / count)
    steps = lifted - lifted[:, None]
    sides = np.linalg.norm(points - points[:, None], axis=-1)
    sides[(steps <= 0) | (steps >= count)] = -np.inf
    best = sides[:count]
    for _ in range(period - 1):
        best = np.array([(row[:, None] + sides).max(axis=0) for row in best])
    return best.diagonal(winding * count).max()


@given(convex_tables, rotations)
def test_pairs_on_random_tables(table, rotation):
    pair = bt.birkhoff_orbits(table, *rotation)
    check_pair(pair, *rotation)
    assert [morse_index(orbit) for orbit in pair] == [0, 1]


@pytest.mark.parametrize(("winding", "period"), [(1, 3), (1, 5), (2, 5)])
def test_the_longest_of_several_summits(winding, period):
    table = bt.Table([1, 0, 0.01, 0.03], [1, 0.01, 0, 0.03], x_sin=[0, 0.004, 0, 0, 0.008])
    longest = bt.birkhoff_orbits(table, winding, period)[0]
    assert 0 <= longest.length - longest_on_a_grid(table, winding, period) < 2e-3


def test_no_random_start_climbs_above_the_longest_of_many_summits():
    table, random = reference_table("constant_width"), np.random.default_rng(0)
    longest = bt.birkhoff_orbits(table, 28, 115)[0]
    starts = (np.arange(115) * 28 / 115 + random.normal(0, 0.02, (40, 115))) % 1
    lengths = [polygon_length(table, polygons.climb(table, start)[0]) for start in starts]
    assert longest.length - 0.1 < max(lengths) < longest.length + 1e-12


def test_constant_width_gives_a_family():
    for orbit in bt.birkhoff_orbits(reference_table("constant_width"), 1, 2):
        assert (orbit.length, orbit.r.tolist(), orbit.isolated) == (4, [0, 0], False)


@pytest.mark.parametrize(
    ("table", "winding", "period"),
    [
        (bt.paper_table("D"), 1, 2),
        (bt.Table([2, 0.0544], [1, 0.10787]), 5, 27),
        (bt.Table([1, 0.24], [1, 0.24]), 1, 7),
    ],
)
def test_passes_that_no_pin_crosses(table, winding, period):
    pair = bt.birkhoff_orbits(table, winding, period)
    check_pair(pair, winding, period)
    assert [morse_index(orbit) for orbit in pair] == [0, 1]


@pytest.mark.parametrize("size", ["1", "1e3", "1e-3", "1e25"])
def test_residues_near_the_wall_at_any_size(size):
    power = f"e{round(math.log10(float(size)))}"
    table = bt.Table(["1.1" + power, "0.03" + power], ["1" + power, "0.03" + power])
    longest, minimax = bt.birkhoff_orbits(table, 1, 30)
    assert (longest.stability, minimax.stability) == ("hyperbolic", "elliptic")
    assert longest.residue == pytest.approx(-8.960057e-20 / 4, rel=1e-7, abs=0)
    assert minimax.residue == pytest.approx(8.960057e-20 / 4, rel=1e-7, abs=0)
    assert longest.length == pytest.approx(6.5940637436135856 * float(size), rel=3e-16, abs=0)


def test_a_tiny_residue_has_every_digit():
    minimax = bt.birkhoff_orbits(A, 1, 30)[1]
    assert minimax.residue == pytest.approx(shoot(minimax, 100)[2], rel=3e-16, abs=0)
    # So close to integrable, the length along the ring is a pure sinusoid.
    longest, minimax = bt.birkhoff_orbits(A, 1, 150)
    assert 0 < minimax.residue < 1e-99
    assert longest.residue == pytest.approx(-minimax.residue, rel=3e-16, abs=0)


@pytest.mark.parametrize(
    ("size", "winding", "period"), [(1e-8, 7, 16), (1e-12, 13, 28), (1e-5, 2, 25)]
)
def test_slightly_perturbed_ellipses(size, winding, period):
    check_pair(bt.birkhoff_orbits(bt.Table([2, size], [1]), winding, period), winding, period)


def test_a_residue_below_every_precision_is_an_error():
    with pytest.raises(bt.ComputationError, match="residue is below"):
        bt.birkhoff_orbits(bt.Table([1, 1e-99], [1, 1e-99]), 1, 17)


def test_long_orbits_overflow_in_the_trace_alone():
    table = bt.paper_table("B")
    short = bt.birkhoff_orbits(table, 377, 987)
    long = bt.birkhoff_orbits(table, 4181, 10946)
    check_pair(short, 377, 987)
    check_pair(long, 4181, 10946)
    assert [orbit.trace for orbit in long] == [np.inf, -np.inf]
    assert long[1].multipliers.tolist() == [-np.inf, 0]
    assert long[0].lyapunov == pytest.approx(short[0].lyapunov, rel=1e-5, abs=0)
    assert short[0].lyapunov == pytest.approx(math.log(short[0].trace) / 987, rel=1e-14, abs=0)


def test_lengths_beside_a_separatrix_differ_by_its_lobe_area():
    longest, minimax = bt.birkhoff_orbits(A, 50, 101)
    assert longest.length - minimax.length == pytest.approx(0.00576956021723, abs=1e-13)


@pytest.mark.parametrize(("winding", "period"), [(1, 3), (3, 4), (14, 29), (13, 28), (500, 1001)])
@pytest.mark.parametrize("table", [bt.Table([1], [1]), bt.Table([1], [3], x_sin=[0.4])])
def test_ellipses_give_families(table, winding, period):
    for orbit in bt.birkhoff_orbits(table, winding, period):
        assert (orbit.winding, orbit.period) == (winding, period)
        assert (orbit.stability, orbit.isolated) == ("parabolic", False)
        assert map_error(orbit) < 1e-11


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((A, 2, 4), "1/2 repeated"),
        ((A, 0, 3), "winding"),
        ((A, 3, 3), "winding"),
        ((A, 1, 1), "period"),
        ((A, 0.5, 3), "whole number"),
        ((reference_table("dented"), 1, 3), "not convex"),
    ],
)
def test_bad_rotations_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        bt.birkhoff_orbits(*arguments)


def test_a_flat_valley_says_what_its_precision_will_cost(monkeypatch, caplog):
    monkeypatch.setattr("billiard_tangles.progress.NOTABLE_SECONDS", 0)
    bt.birkhoff_orbits(A, 1, 70)
    assert "valley of period 70 in 512 bits will take" in caplog.text
