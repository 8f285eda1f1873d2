import mpmath as mp
import numpy as np
import pytest
from hypothesis import given

import billiard_tangles as bt
from billiard_tangles.bounce import flight
from tables import (
    WALLS,
    angles,
    circular_distance,
    convex_tables,
    cosines,
    random_table,
    reference,
    reference_table,
    wall_of_kind,
)

RNG = np.random.default_rng(0)
THETA, R = RNG.random(200), RNG.uniform(-0.999, 0.999, 200)
GRAZING = (1 - np.geomspace(1e-15, 1e-2, 40)) * (-1) ** np.arange(40)


def exact_bounce(table, theta, r):
    """The nearest crossing ahead, among all the roots of a polynomial in z."""
    rows = zip(table.x_cos, table.x_sin, table.y_cos, table.y_sin, strict=True)
    laurent = {}
    for k, (xc, xs, yc, ys) in enumerate(rows, 1):
        laurent[k] = (mp.mpc(xc, yc) - 1j * mp.mpc(xs, ys)) / 2
        laurent[-k] = (mp.mpc(xc, yc) + 1j * mp.mpc(xs, ys)) / 2

    def wall(z, order=0):
        return sum(c * (1j * k) ** order * z**k for k, c in laurent.items())

    start, n = mp.expjpi(2 * theta), max(laurent)
    ray = mp.sign(wall(start, 1)) * mp.mpc(r, mp.sqrt(1 - r * r))
    across = {k: (c / ray - mp.conj(laurent[-k] / ray)) / 2j for k, c in laurent.items()}
    across[0] = -mp.im(wall(start) / ray)
    roots = mp.polyroots([across[k] for k in range(-n, n + 1)], 200, extraprec=200, asc=True)
    ahead = [(mp.re((wall(z) - wall(start)) / ray), z) for z in roots if abs(abs(z) - 1) < 1e-30]
    _, z = min(pair for pair in ahead if pair[0] > 1e-30)
    return mp.arg(z) / (2 * mp.pi), mp.re(ray / mp.sign(wall(z, 1)))


@pytest.mark.parametrize("name", sorted(set(reference("bounces").table)))
def test_reference_bounces_and_jacobians(name):
    table, rows = reference_table(name), reference("bounces").query("table == @name")
    theta, r = table.step(rows.theta, rows.r)
    assert circular_distance(theta, rows.next_theta).max() < 1e-14
    assert np.abs(r - rows.next_r).max() < 1e-14
    rows = rows.dropna()
    expected = rows.iloc[:, 5:].to_numpy().reshape(-1, 2, 2)
    assert table.jacobian(rows.theta, rows.r) == pytest.approx(expected, rel=1e-12, abs=1e-12)


@pytest.mark.parametrize(
    "table",
    [
        random_table(1),
        bt.Table([1, 0.2499], [1, 0.2499]),
        bt.Table([40, 0.3], [1, 0.01]),
        reference_table("dented"),
        bt.Table([1, 0, 0.1], [1, 0, 0.55], allow_nonconvex=True),
    ],
)
@mp.workdps(60)
def test_other_bounces_against_all_roots_at_high_precision(table):
    grazing = [1 - 1e-12, -1 + 1e-12, 1 - 1e-7, -0.9999]
    for theta, r in zip(THETA[:14], [*grazing, *R[:10]], strict=True):
        image = exact_bounce(table, mp.mpf(theta), mp.mpf(r))
        assert circular_distance(table.step(theta, r)[0], float(image[0])) < 1e-12
        assert table.step(theta, r)[1] == pytest.approx(float(image[1]), abs=1e-12)


@pytest.mark.parametrize("r", [1 - 1e-12, -1 + 1e-14, 0.99999])
@mp.workdps(80)
def test_grazing_jacobians_keep_their_digits(r):
    table, h = reference_table("skew"), mp.mpf(10) ** -28
    state = mp.matrix([0.31, r])
    columns = [
        mp.matrix(exact_bounce(table, *(state + step)))
        - mp.matrix(exact_bounce(table, *(state - step)))
        for step in (mp.matrix([h, 0]), mp.matrix([0, h]))
    ]
    expected = np.array([[float(column[row] / (2 * h)) for column in columns] for row in (0, 1)])
    assert table.jacobian(0.31, r) == pytest.approx(expected, rel=1e-12, abs=1e-12)


@given(convex_tables)
def test_reversibility(table):
    theta, r = table.step(*table.step(THETA, R, bounces=2), bounces=-2)
    assert circular_distance(theta, THETA).max() < 1e-11
    assert np.abs(r - R).max() < 1e-11


@given(convex_tables)
def test_area_is_preserved_in_arclength(table):
    speeds = np.linalg.norm(table.tangent([THETA, table.step(THETA, R)[0]]), axis=-1)
    assert np.linalg.det(table.jacobian(THETA, R)) == pytest.approx(
        speeds[0] / speeds[1], rel=1e-11, abs=0
    )


@given(convex_tables)
def test_complex_map_is_the_real_map_on_real_input(table):
    for bounces in (1, -1):
        theta, r = table.step(THETA + 0j, R, bounces=bounces)
        real_theta, real_r = table.step(THETA, R, bounces=bounces)
        assert circular_distance(theta.real, real_theta).max() < 1e-13
        assert np.abs([theta.imag, r - real_r]).max() < 1e-13


@given(convex_tables, angles, cosines)
def test_complex_map_obeys_cauchys_formulas(table, theta, r):
    r, direction = 0.9 * r, np.array([0.002, 0.003])
    circle = np.exp(2j * np.pi * np.arange(32) / 32)
    images = np.array(table.step(theta + direction[0] * circle, r + direction[1] * circle))
    centre = np.array(table.step(theta, r))
    images[0] -= np.rint(images[0].real - centre[0])
    assert images.mean(axis=1) == pytest.approx(centre, abs=1e-13)
    assert (images / circle).mean(axis=1) == pytest.approx(
        table.jacobian(theta, r) @ direction, abs=1e-13
    )


def test_complex_map_far_from_the_real_plane():
    theta, r = 0.3 + 0.4j, -0.6 + 2j
    image = bt.Table([1], [1]).step(theta, r)
    assert image == pytest.approx((theta + np.arccos(r) / np.pi, r), abs=1e-12)


def test_a_singularity_on_the_way_is_reported():
    # The ellipse's speed vanishes at θ = i·atanh(1/2)/2π.
    with pytest.raises(bt.ComputationError, match="singular"):
        bt.Table([2], [1]).step(0.2j, 0.0)


def test_the_seam_is_zero_and_never_one():
    table = bt.paper_table("A")
    assert table.step(0.5, 0) == (0, 0)
    theta, _ = table.step(0.5 + 1e-17 * np.arange(-40, 40), 0)
    assert ((theta >= 0) & (theta < 1)).all()
    assert table.step(-1e-20, 0.5, bounces=0) == (0, 0.5)
    assert table.step(2.0**40 + 0.25, 0.3) == table.step(0.25, 0.3)


@pytest.mark.parametrize("r", [1, -1, 2, np.nan, [0, np.inf], "0.5", None])
def test_bad_states_are_refused(r):
    table = bt.paper_table("A")
    for call in (table.step, table.trajectory, table.jacobian):
        with pytest.raises(ValueError, match=r"^r must"):
            call(0.1, r)


def test_shapes_broadcast():
    table = bt.paper_table("B")
    assert table.step(THETA[:3, None], R[:4])[0].shape == (3, 4)
    assert table.trajectory(THETA[:3, None], R[:4], bounces=5)[1].shape == (3, 4, 6)
    assert table.jacobian(THETA[:3, None], R[:4]).shape == (3, 4, 2, 2)
    assert table.step([], [])[0].shape == (0,)
    assert table.jacobian([], []).shape == (0, 2, 2)


@pytest.mark.parametrize("bounces", [5000, -5000])
def test_trajectories_are_lifted(bounces):
    theta, r = bt.Table([1], [1]).trajectory(7.25, -0.6, bounces=bounces)
    expected = 7.25 + np.sign(bounces) * np.arange(5001) * np.arccos(-0.6) / np.pi
    assert theta == pytest.approx(expected, abs=1e-9)
    assert r == pytest.approx(-0.6, abs=1e-12)


@pytest.mark.parametrize("name", WALLS)
def test_a_chaotic_orbit_does_not_depend_on_its_company(name, monkeypatch):
    table, order = wall_of_kind(name), RNG.permutation(200)
    monkeypatch.setattr(flight, "thread_count", lambda: 2)
    monkeypatch.setattr(flight, "QUEUED_BATCHES", 1)
    together = np.array(table.step(THETA, R, bounces=4000))
    assert (np.array(table.step(THETA[order], R[order], bounces=4000)) == together[:, order]).all()
    assert table.step(THETA[7], R[7], bounces=4000) == tuple(together[:, 7])
    assert table.trajectory(THETA[7], R[7], bounces=4000)[1][-1] == together[1, 7]


@pytest.mark.parametrize("name", WALLS)
@pytest.mark.parametrize("bounces", [1, -1, 30])
def test_two_floats_give_the_bits_of_an_array(name, bounces):
    table, r = wall_of_kind(name), np.r_[R[:-40], GRAZING]
    together = np.array(table.step(THETA, r, bounces=bounces))
    alone = [table.step(*state, bounces=bounces) for state in zip(THETA, r.tolist(), strict=True)]
    assert np.transpose(alone).tobytes() == together.tobytes()
    assert {type(number) for state in alone for number in state} == {np.float64}


@pytest.mark.parametrize("name", WALLS)
def test_so_do_trajectories_and_jacobians(name):
    table, r = wall_of_kind(name), np.r_[R[:20], GRAZING[::4]]
    states = THETA[: len(r)] - 3, r
    for call in (
        lambda *state: np.stack(table.trajectory(*state, bounces=-40), -1),
        table.jacobian,
    ):
        assert np.array_equal([call(*state) for state in zip(*states, strict=True)], call(*states))


@pytest.mark.parametrize("name", WALLS)
def test_the_jacobian_in_lanes_is_the_analytic_maps(name):
    table, r = wall_of_kind(name), np.cos(np.geomspace(1e-3, 3.1, 200))
    ours, theirs = table.jacobian(THETA, r), table.jacobian(THETA + 0j, r)
    assert (np.abs(ours - theirs).max((1, 2)) < 1e-12 * np.abs(theirs).max((1, 2))).all()


@pytest.mark.parametrize("bad", [True, np.inf, np.nan, 10**400, "0.1"])
def test_the_short_way_for_two_floats_refuses_what_the_long_one_does(bad):
    table = bt.paper_table("A")
    with pytest.raises(ValueError, match=r"^theta must"):
        table.step(bad, 0.1)
    with pytest.raises(ValueError, match=r"^bounces must"):
        table.step(0.1, 0.1, bounces=bad)


@pytest.mark.parametrize("name", WALLS)
@pytest.mark.parametrize("bounces", [20_000, -20_000])
def test_a_lift_gains_less_than_a_turn_at_each_bounce(name, bounces):
    for r in (0.3, 1 - 1e-15, -1 + 1e-15):
        theta, _ = wall_of_kind(name).trajectory(-1e-20, r, bounces=bounces)
        steps = np.sign(bounces) * np.diff(theta)
        assert steps.min() > 0 and steps.max() < 1


@pytest.mark.parametrize("size", [1e-20, 1e20])
def test_the_map_ignores_the_size_of_the_table(size):
    table, scaled = bt.paper_table("E"), bt.Table([2 * size, 0.05 * size], [size, 0.065 * size])
    assert scaled.step(THETA, R)[1] == pytest.approx(table.step(THETA, R)[1], abs=1e-13)
    assert scaled.jacobian(THETA, R) == pytest.approx(table.jacobian(THETA, R), rel=1e-10, abs=0)


def test_a_long_ellipse_bounces_alike_in_its_polar_angle():
    """There the first guess is poor, and many rays start again by bisection."""
    plain, polar = bt.Table([5], [1]), bt.Table(polar="5/sqrt(cos²φ + 25 sin²φ)")
    theta, r = np.random.default_rng(0).uniform(-0.99, 0.99, (2, 500))
    x, y = plain.position(theta).T
    ours, theirs = polar.step(np.arctan2(y, x) / (2 * np.pi), r), plain.step(theta, r)
    assert polar.position(ours[0]) == pytest.approx(plain.position(theirs[0]), abs=1e-11)
    assert ours[1] == pytest.approx(theirs[1], abs=1e-11)
