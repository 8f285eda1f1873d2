import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.orbits import newton
from billiard_tangles.orbits.birkhoff import ordered_orbits
from billiard_tangles.orbits.longest import improved
from billiard_tangles.transport.greene import residue_of
from orbit_checks import is_cyclically_ordered, map_error, morse_index, polygon_length, shoot
from rippled import Rippled, flux_by_census, longest_and_barrier, rippled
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
def test_the_longest_of_several_maxima(winding, period):
    table = bt.Table([1, 0, 0.01, 0.03], [1, 0.01, 0, 0.03], x_sin=[0, 0.004, 0, 0, 0.008])
    longest = bt.birkhoff_orbits(table, winding, period)[0]
    assert 0 <= longest.length - longest_on_a_grid(table, winding, period) < 2e-3


def test_no_random_start_climbs_above_the_longest_of_many_maxima():
    table, random = reference_table("constant_width"), np.random.default_rng(0)
    longest = bt.birkhoff_orbits(table, 28, 115)[0]
    starts = (np.arange(115) * 28 / 115 + random.normal(0, 0.02, (40, 115))) % 1
    lengths = [polygon_length(table, newton.climb(table, start)[0]) for start in starts]
    assert longest.length - 0.1 < max(lengths) < longest.length + 1e-12


@pytest.mark.parametrize(
    ("waves", "rotation", "longest", "flux"),
    [
        # From `longest_and_barrier` and `flux_by_census`, with 4,000 starts.
        ([(2, 0.05, 0), (23, 0.0012, 1)], (1, 3), 5.22543721120285, 0.01025647183117),
        ([(2, 0.05, 0), (23, 0.0012, 1)], (1, 5), 5.89921084425688, 0.00527555737816),
        ([(7, 0.015, 0)], (8, 21), 39.27786792586523, 0.01804662761499),
    ],
)
def test_a_wall_with_many_maxima_has_one_pair_however_it_lies(waves, rotation, longest, flux):
    for table, scale in Rippled(np.array(waves), *rotation).copies()[1:]:
        pair = bt.birkhoff_orbits(table, *rotation)
        check_pair(pair, *rotation)
        lengths = [orbit.length / scale for orbit in pair]
        assert lengths == pytest.approx([longest, longest - flux], abs=1e-12, rel=0)


@pytest.mark.parametrize(
    ("polar", "rotation", "flux"),
    [("1 + 0.05cos2φ + 0.018cos(6φ + 1)", (2, 7), 0.024963), ("1 + 0.05cos4φ", (4, 9), 0.042892)],
)
def test_the_minimax_is_the_pass_and_not_the_shortest_orbit_of_index_one(polar, rotation, flux):
    table = bt.Table(polar=polar)
    longest, minimax = bt.birkhoff_orbits(table, *rotation)
    assert longest.length - minimax.length == pytest.approx(flux, abs=5e-7)
    assert bt.flux(table, rotation) == pytest.approx(longest.length - minimax.length, abs=1e-14)


def test_greenes_residue_is_the_longest_orbits_where_the_pass_has_a_shallow_maximum():
    table = bt.Table(polar="1 + 0.0799cos2φ + 0.02cos3φ")
    longest = bt.birkhoff_orbits(table, 2, 25)[0]
    shallow = [orbit for orbit in ordered_orbits(table, 2, 25)[1:] if orbit.residue < 0]
    assert residue_of(table, Fraction(2, 25)).size == pytest.approx(-longest.residue, rel=1e-6)
    found = improved(table, shallow[0].theta, thorough=False)
    assert polygon_length(table, found) == pytest.approx(longest.length, abs=1e-13, rel=0)


def test_a_catalog_holds_the_true_pair():
    table = Rippled(np.array([(2, 0.05, 0), (23, 0.0012, 1)]), 1, 3).table(1.0)
    lengths = bt.find_orbits(table, max_period=3, census_period=0).frame.query("period == 3").length
    assert lengths.max() == pytest.approx(5.22543721120285, abs=1e-12)
    assert np.abs(lengths.max() - lengths - 0.01025647183117).min() < 1e-12


# On the wall 31, no push of one vertex alone leads to a pass.
@pytest.mark.parametrize(
    "seed", [31, *(pytest.param(k, marks=pytest.mark.slow) for k in range(5, 12))]
)
def test_rippled_and_symmetric_walls_against_a_census_of_their_passes(seed):
    wall = rippled(seed, longest_period=13)
    polygon, length, barrier = longest_and_barrier(wall)
    longest, minimax = bt.birkhoff_orbits(wall.table(0.5, -1), wall.winding, wall.period)
    assert longest.length == pytest.approx(length, abs=1e-12, rel=0)
    flux = longest.length - minimax.length
    assert barrier - 1e-12 < flux == pytest.approx(flux_by_census(wall, polygon, 500), abs=1e-12)


@pytest.mark.slow
def test_long_orbits_of_a_rippled_wall_have_the_flux_of_their_limit():
    wall = rippled(3)
    expected = pytest.approx(bt.flux(wall.table(), "55/144"), abs=1e-11)
    longest, minimax = bt.birkhoff_orbits(wall.table(1.0, -1), 377, 987)
    assert longest.length - minimax.length == expected


def test_a_search_that_runs_out_refuses_and_gives_peierls_barrier(monkeypatch):
    monkeypatch.setattr("billiard_tangles.orbits.mountain_pass.EFFORT", 200)
    with pytest.raises(bt.ComputationError, match=r"too many ways.*at least 0\.01"):
        bt.birkhoff_orbits(bt.Table(polar="1 + 0.015cos(7φ)"), 8, 21)


@pytest.mark.filterwarnings("ignore:the wall is an ellipse")
def test_a_symmetry_that_holds_only_to_rounding_hides_no_well():
    near, far = (bt.flux(bt.Table([1, size], [1.2]), "1/3") for size in (1e-13, 1e-10))
    assert near == pytest.approx(far / 1000, rel=1e-6, abs=0)


@pytest.mark.parametrize("rotation", [(1, 3), "1/3", Fraction(1, 3), 1 / 3])
def test_a_rotation_may_be_one_argument(rotation):
    assert bt.birkhoff_orbits(A, rotation) == bt.birkhoff_orbits(A, 1, 3)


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
def test_passes_that_the_reduced_action_misses(table, winding, period):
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
    # So close to integrable, the length along the chain is a pure sinusoid.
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
        ((A, "golden"), "needs a rational rotation"),
        ((reference_table("dented"), 1, 3), "not convex"),
    ],
)
def test_bad_rotations_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        bt.birkhoff_orbits(*arguments)


def test_a_flat_action_says_what_its_precision_will_cost(monkeypatch, caplog):
    monkeypatch.setattr("billiard_tangles.support.progress.NOTABLE_SECONDS", 0)
    bt.birkhoff_orbits(A, 1, 70)
    assert "flat action of period 70 in 512 bits will take" in caplog.text
