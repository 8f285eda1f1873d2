import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.bounce.solvers import solver_for
from billiard_tangles.chaos import classify as verdict

LONG = 100_000


def states_by_area(table, count):
    rng = np.random.default_rng(0)
    return table.theta_at(table.perimeter * rng.random(count)), rng.uniform(-1, 1, count)


@pytest.mark.parametrize("name", "ABCDE")
def test_the_verdict_and_the_exponents_are_those_of_long_runs(name):
    table = bt.paper_table(name)
    states = states_by_area(table, 400)
    result = bt.classify(table, *states)
    long = bt.classify(table, *states, bounces=LONG, chaos_digits=4.2, lyapunov=True).lyapunov
    truth = long * LONG > 40
    assert (result.chaotic == truth).all()
    assert result.lyapunov[truth].equals(long[truth])
    assert result.lyapunov[~truth].mean() < 5e-5
    assert result.bounces_run[~truth].mean() <= LONG / 3
    assert result.undecided.mean() <= 0.005
    assert (bt.classify(table, *states, chaos_digits=4.2).chaotic != truth).mean() > 0.005


@pytest.mark.parametrize(
    ("table", "theta", "r", "chaotic"),
    [
        (bt.Table([2], [1]), 0.1, 0.78, False),
        (bt.paper_table("A"), 0.561, 0.0235, True),
        (bt.paper_table("A"), 0.589, 0.041, True),
    ],
    ids=["beside a separatrix", "sticky", "settled to nine digits"],
)
def test_orbits_that_mislead_the_papers_flag(table, theta, r, chaotic):
    assert bt.classify(table, theta, r, chaos_digits=4.2).chaotic != chaotic
    result = bt.classify(table, theta, r)
    assert result.chaotic == chaotic
    assert result.attrs["least_exponent"] == 4e-4
    assert result.identical(bt.classify(table, theta, r, chaos_digits=4.2, max_bounces=LONG))


def test_regular_resonances_that_the_flag_calls_chaotic_are_regular():
    table = bt.Table([1, 0.05], [1, 0.05])
    theta, r = states_by_area(table, 3000)
    flagged = bt.classify(table, theta, r, chaos_digits=4.2).chaotic.values
    assert flagged.mean() > 0.01
    assert not bt.classify(table, theta[flagged], r[flagged]).chaotic.any()


def near_the_separatrix(a, distances):
    """From the end of the minor axis of x²/a² + y² = 1, the ray through a focus has r = c/a."""
    return 0.25, np.sqrt(a * a - 1) / a + np.concatenate([-distances, distances])


@pytest.mark.parametrize(
    "form", [{"x_cos": [2], "y_sin": [1]}, {"implicit": "x^2/4 + y^2 = 1"}, {"polar": "1"}]
)
def test_an_ellipse_or_a_circle_has_no_chaos_even_on_its_separatrix_or_its_saddle(form):
    theta, r = near_the_separatrix(2, np.append(0, np.logspace(-16, -1, 50)))
    r = np.append(r, [0, np.nextafter(1, 0)])
    result = bt.classify(bt.Table(**form), [[theta], [0]], r, max_bounces=LONG)
    assert not (result.chaotic | result.undecided).any()


def test_the_stretching_alone_finds_no_chaos_beside_an_integrable_separatrix():
    with pytest.warns(RuntimeWarning, match="ellipse to within rounding"):
        table = bt.Table([2, 1e-40], [1])
    assert not table.wall.is_ellipse
    states = near_the_separatrix(2, np.logspace(-9, -2, 40))
    result = bt.classify(table, *states, max_bounces=LONG)
    assert (result.lyapunov * result.bounces_run).max() > 25
    assert not result.chaotic.any()


@pytest.mark.parametrize("bounces", [10, 1000])
def test_a_start_on_a_saddle_is_not_taken_for_regular(bounces):
    saddle = bt.birkhoff_orbits(bt.paper_table("A"), 1, 3)[0]
    result = bt.classify(saddle.table, saddle.theta, saddle.r, bounces=bounces, max_bounces=LONG)
    assert result.chaotic.all()


def test_an_exponent_is_that_of_one_whole_run_or_else_zero():
    table = bt.paper_table("B")
    theta, r = states_by_area(table, 300)
    result = bt.classify(table, theta, r, max_bounces=20_000)
    assert set(result.bounces_run.values) == {1000, 3000, 7000, 20_000}
    assert (result.chaotic == (result.lyapunov * result.bounces_run > 40)).all()
    plain = bt.classify(table, theta, r, bounces=20_000, chaos_digits=4.2, lyapunov=True)
    assert result.lyapunov.equals(plain.lyapunov.where(result.bounces_run == 20_000, 0))
    settled = (result.digits > 9).values
    assert result.frequency[settled].values == pytest.approx(plain.frequency[settled], abs=1e-7)


def test_a_finite_time_exponent_comes_with_the_verdict():
    states = bt.paper_table("A"), [0.561, 0], [0.0235, 0.9]
    result = bt.classify(*states, bounces=50, lyapunov=True)
    assert result.chaotic.values.tolist() == [True, False]
    assert result.lyapunov.equals(bt.classify(*states, bounces=50, max_bounces=50).lyapunov)


def test_a_short_limit_leaves_orbits_undecided_and_few_of_them_wrong():
    table = bt.paper_table("A")
    states = states_by_area(table, 800)
    short, long = (bt.classify(table, *states, max_bounces=most) for most in (1000, LONG))
    missed = long.chaotic & ~short.chaotic
    assert missed.sum() > 20
    assert (missed & ~short.undecided).sum() <= 2
    assert not (short.undecided & short.chaotic).any()
    assert (long.bounces_run[long.undecided] == LONG).all()


def test_a_result_depends_on_no_neighbour_group_or_thread(monkeypatch):
    table = bt.Table(polar="1 + 0.21*cos(2*phi)", allow_nonconvex=True)
    theta, r = states_by_area(table, 600)
    whole = bt.classify(table, theta, r, max_bounces=8000)
    assert len(set(whole.bounces_run.values)) > 1
    monkeypatch.setattr(verdict, "GROUP_ORBITS", 37)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    some = bt.classify(table, theta[::-5], r[::-5], max_bounces=8000)
    assert some.identical(whole.isel(orbit=slice(None, None, -5)))


def test_a_lost_ray_is_undecided_and_costs_no_other_its_result(monkeypatch):
    """No smooth wall is known to lose one, so this has a gap at θ = 1/2."""
    table = bt.Table(polar="1 + 0.05*cos(2*phi) + 1e-6*cos(8*phi)")
    states = table, [0.25, 0, 0.25], [0.01, 0, -0.02]
    whole = bt.classify(*states, max_bounces=3000)
    solver = solver_for(table.wall)
    torn = solver._replace(table=solver.table.copy())
    torn.table[len(torn.table) // 2] = np.nan
    monkeypatch.setattr("billiard_tangles.bounce.flight.solver_for", lambda _: torn)
    with pytest.warns(RuntimeWarning, match="^1 of the orbits") as caught:
        result = bt.classify(*states, max_bounces=3000)
    assert len(caught) == 1
    assert result.isel(orbit=[0, 2]).identical(whole.isel(orbit=[0, 2]))
    lost = result.isel(orbit=1)
    assert lost.undecided and not lost.chaotic and lost.bounces_run == 1000
    assert np.isnan([lost.frequency, lost.lyapunov]).all()


@given(st.integers(10, 10**4), st.integers(0, 10**8))
def test_the_stages_add_up_and_none_is_shorter_than_the_one_before(first, more):
    lengths = list(verdict.stage_lengths(first, first + more))
    assert sum(lengths) == first + more
    assert lengths == sorted(lengths)
    assert lengths[0] >= first


@pytest.mark.parametrize("shape", [(), (0,), (2, 3)])
def test_the_variables_have_the_shape_of_the_states(shape):
    result = bt.classify(bt.paper_table("A"), np.zeros(shape), 0.9, max_bounces=2000)
    assert {each.shape for each in result.values()} == {shape}
    assert all("long_name" in each.attrs for each in result.values())


@pytest.mark.parametrize(
    "wrong",
    [
        {"max_bounces": 999},
        {"max_bounces": 1e5},
        {"max_bounces": True},
        {"lyapunov": "no"},
        {"chaos_digits": 3, "max_bounces": 2000},
    ],
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        bt.classify(bt.paper_table("A"), 0, 0, **wrong)
