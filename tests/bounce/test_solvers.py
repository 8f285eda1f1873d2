"""Each way to find a hit, against another or against plain sums."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.bounce import flight
from billiard_tangles.bounce.patch_solver import PatchSolver, patch_solver
from billiard_tangles.bounce.patches import REACH, jet, patches_of, unit_patches
from billiard_tangles.bounce.series_solver import SeriesSolver
from billiard_tangles.bounce.solvers import solver_for
from tables import WALLS, circular_distance, convex_tables, wall_of_kind

RNG = np.random.default_rng(1)
THETA = np.r_[RNG.random(1800), np.arange(200) / 256]
R = np.r_[np.cos(np.geomspace(2e-8, 1, 500)) * (-1) ** np.arange(500), RNG.uniform(-1, 1, 1500)]


def step_with(solver, table):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flight, "solver_for", lambda _: solver)
        return table.step(THETA, R)


def assert_same_states(ours, theirs, tolerance):
    assert circular_distance(ours[0], theirs[0]).max() < tolerance
    assert np.abs(ours[1] - theirs[1]).max() < 10 * tolerance


def test_only_a_short_convex_series_is_solved_as_it_is():
    kinds = [type(solver_for(wall_of_kind(name).wall)) for name in WALLS]
    assert kinds == [SeriesSolver, *[PatchSolver] * 4]


@given(convex_tables)
def test_the_patches_agree_with_the_series(table):
    ours = step_with(patch_solver(table.wall, 1.0), table)
    assert_same_states(ours, table.step(THETA, R), 1e-14)


def test_bisection_alone_finds_the_root_of_the_series():
    table = wall_of_kind("short")
    never_settling = solver_for(table.wall)._replace(tolerance=0.0)
    assert_same_states(step_with(never_settling, table), table.step(THETA, R), 1e-15)


def dented_table(seed):
    """A star-shaped wall with up to nine lobes."""
    rng = np.random.default_rng(seed)
    lobes = rng.choice(np.arange(2, 10), 2, replace=False)
    (a, b), (m, n) = rng.uniform(0.05, 0.4, 2).round(3), lobes
    return bt.Table(polar=f"1 + {a}*cos({m}*phi) + {b}*sin({n}*phi)", allow_nonconvex=True)


@given(st.integers(0, 10**6).map(dented_table))
@settings(max_examples=10)
def test_the_chart_spares_the_certain_search_only_rays_that_do_not_need_it(table):
    solver = patch_solver(table.wall, 1.0)
    assert len(solver.crowded) and not solver.crowded.all()
    searching = solver._replace(crowded=np.ones_like(solver.crowded), roughness=np.inf)
    assert_same_states(step_with(solver, table), step_with(searching, table), 1e-12)


@given(st.integers(0, 10**6).map(dented_table))
@settings(max_examples=10)
def test_no_wall_lies_between_a_bounce_and_the_next(table):
    theta, r = THETA[500:900], R[500:900]
    start, end = (table.position(at).view(complex) for at in (theta, table.step(theta, r)[0]))
    tangent = table.tangent(theta).view(complex)
    assert np.cos(np.angle((end - start) / tangent))[:, 0] == pytest.approx(r, abs=1e-11)
    # Each chord is mapped to the interval from 0 to 1, and the wall is a fine polygon.
    corners = (table.position(np.linspace(0, 1, 8001)).view(complex).T - start) / (end - start)
    a, b = corners[:, :-1], corners[:, 1:]
    crossed = a.imag * b.imag < 0
    along = (a * b.imag - b * a.imag)[crossed].real / (b - a)[crossed].imag
    assert not ((along > 0.01) & (along < 0.99)).any()


def exact_wall(table):
    """B and its derivatives in 2πθ, in mpmath."""
    rows = list(enumerate(zip(table.x_cos, table.y_cos, table.x_sin, table.y_sin, strict=True), 1))
    terms = [(k, mp.mpc(*row[:2]), mp.mpc(*row[2:])) for k, row in rows]

    def wall(theta, order=0):
        waves = ((k, a, b, mp.expjpi(2 * k * theta) * 1j**order) for k, a, b in terms)
        return sum(k**order * (a * wave.real + b * wave.imag) for k, a, b, wave in waves)

    return wall


@pytest.mark.parametrize("name", ["long", "long and dented"])
@mp.workdps(50)
def test_a_long_series_bounces_to_rounding_even_when_grazing(name):
    table = wall_of_kind(name)
    wall = exact_wall(table)
    for theta, r in zip(THETA[:700:65], R[:700:65], strict=True):
        ours, start = table.step(theta, r), wall(mp.mpf(theta))
        ray = mp.sign(wall(mp.mpf(theta), 1)) * mp.mpc(r, mp.sqrt(1 - mp.mpf(r) ** 2))
        hit = mp.mpf(ours[0])
        for _ in range(3):
            tangent = wall(hit, 1) / ray
            hit -= ((wall(hit) - start) / ray).imag / tangent.imag / (2 * mp.pi)
        assert abs(ours[0] - hit) < 3e-15
        assert abs(ours[1] - mp.sign(tangent).real) < 3e-15


@pytest.mark.parametrize("name", WALLS)
def test_patches_are_the_series_and_meet_without_a_gap(name):
    wall = wall_of_kind(name).wall
    patches = patches_of(wall, 1.0)
    count = len(patches.centres)
    for s in (-REACH, 0.25):
        expected = wall.derivative((np.arange(count) + s) / count, 0).view(complex)[:, 0]
        assert np.abs(patches.centres + patches.at(s) - expected).max() < 4e-15 * wall.size
    gaps = np.diff(patches.centres) + (patches.at(-0.5)[1:] - patches.at(0.5)[:-1])
    assert np.abs(gaps).max() < 1e-15 * patches.radii(0.5).max()


@pytest.mark.parametrize("name", WALLS)
@mp.workdps(30)
def test_a_jet_is_right_to_rounding_at_any_theta(name):
    table = wall_of_kind(name)
    wall, patches = exact_wall(table), unit_patches(table.wall)
    thetas = [*THETA[:4], 0.5, -1e-20, 1 / 128, -7.3]
    ours = np.array([jet(patches, theta) for theta in thetas]).view(complex) * table.wall.size
    for order in range(3):
        exact = [complex(wall(mp.mpf(theta), order) * (2 * mp.pi) ** order) for theta in thetas]
        assert np.abs(ours[:, order] - exact).max() < 1e-15 * table.wall.derivative_bound(order)
    assert np.isnan([jet(patches, np.nan), jet(patches, np.inf)]).all()


@given(st.floats(-1e6, 1e6), st.floats(-1, 1, exclude_min=True, exclude_max=True))
def test_the_kernels_own_trigonometry_on_a_circle(theta, r):
    next_theta, next_r = bt.Table([1], [1]).step(theta, r)
    with mp.workdps(40):
        expected = float((theta + mp.acos(r) / mp.pi) % 1)
    assert circular_distance(next_theta, expected) < 4e-16
    assert abs(next_r - r) < 1e-15
