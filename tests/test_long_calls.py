import logging
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.bounce import flight
from billiard_tangles.support.progress import Cancelled, cancelled_by, progress
from tables import FAMILIES, GOLDEN, reference_table

THETA, R = np.linspace(0, 1, 64), np.linspace(-0.9, 0.9, 64)
TABLE = bt.paper_table("C")
PEANUT = bt.Table([1.2, *[0] * 254, 1e-9], [0.6, 0, 0.4], allow_nonconvex=True)
RIPPLED = bt.Table(polar="1 + 0.3*cos(100*phi)", allow_nonconvex=True)


def chart():
    return bt.local_manifold(bt.refine_orbit(TABLE, 0.5, 0, 2), "stable", order=20)


def results(table):
    return [
        bt.classify(table, THETA, R, bounces=101, chaos_digits=4.2).frequency,
        bt.classify(table, THETA, R, bounces=101, chaos_digits=4.2).digits,
        bt.classify(table, THETA, R, bounces=10, max_bounces=300).lyapunov,
        table.step(THETA, R, bounces=-50),
        table.trajectory(THETA, R, bounces=50),
        table.trajectory(THETA, R, bounces=2),
        table.trajectory(0.1, 0.2, bounces=200),
        table.jacobian(THETA + 1e-9j, R),
        chart().coefficients,
    ]


@pytest.fixture
def stopped():
    event = threading.Event()
    event.set()
    return event


@pytest.mark.parametrize(
    "call",
    [
        lambda bounces: bt.classify(PEANUT, THETA, R, bounces=bounces),
        lambda bounces: PEANUT.step(THETA, R, bounces=bounces),
        lambda bounces: PEANUT.step(0.1, 0.2, bounces=bounces),
        lambda bounces: TABLE.step(THETA + 1e-300j, 0.99, bounces=bounces),
    ],
    ids=["classify", "step", "one state", "complex step"],
)
def test_ctrl_c_stops_hours_of_work_and_leaves_no_thread(call):
    call(10)
    threads = set(threading.enumerate())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    ctrl_c = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            ctrl_c.start()
            call(10**8)
    finally:
        ctrl_c.cancel()
        ctrl_c.join()
        signal.signal(signal.SIGINT, handler)
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(
    "call",
    [
        lambda _: list(progress(range(3), "counting")),
        lambda _: bt.classify(TABLE, THETA, R, bounces=10**6),
        lambda _: bt.classify(TABLE, THETA, R, max_bounces=10**6),
        lambda _: bt.measure_chaos(TABLE),
        lambda _: bt.poincare_section(TABLE),
        lambda _: bt.invariant_circle(TABLE, GOLDEN / 9),
        lambda _: bt.last_circle(TABLE),
        lambda _: bt.flux(TABLE, GOLDEN),
        lambda _: bt.breakup(FAMILIES["oval"], GOLDEN, interval=(0, 0.1)),
        lambda _: bt.follow_orbits(FAMILIES["oval"], interval=(0, 0.1)),
        lambda _: bt.prove_chaos(FAMILIES["oval"], interval=(0.05, 0.1)),
        lambda _: TABLE.trajectory(THETA, R),
        lambda _: TABLE.jacobian(THETA, R),
        lambda local: bt.local_manifold(local.orbit, "unstable"),
        lambda local: bt.prove_orbits(local.orbit),
        lambda local: bt.find_tangle(local.orbit),
        bt.grow_manifold,
    ],
)
def test_another_thread_can_cancel_a_call(call, stopped):
    local = chart()
    with cancelled_by(stopped), pytest.raises(Cancelled):
        call(local)


@pytest.mark.parametrize("name", ["C", "dented"])
@pytest.mark.parametrize("seconds", [1e-6, 1e-5])
def test_the_pauses_for_ctrl_c_change_no_bit(name, seconds, monkeypatch):
    expected = results(reference_table(name))
    monkeypatch.setattr("billiard_tangles.support.progress.SPURT_SECONDS", seconds)
    for ours, theirs in zip(results(reference_table(name)), expected, strict=True):
        assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("table", [TABLE, PEANUT], ids=["series", "patches"])
def test_a_lost_ray_is_an_error_and_not_an_endless_search(table):
    for r in ([np.nan], [0.3, np.nan]):
        with pytest.raises(bt.ComputationError, match="grazes"):
            flight.step(table.wall, np.zeros(len(r)), np.array(r), 100)
    with pytest.raises(bt.ComputationError, match="grazes"):
        flight.step_alone(table.wall, 0.0, np.nan, 100)


@pytest.mark.parametrize(
    ("call", "forecast"),
    [
        (lambda _: bt.classify(PEANUT, THETA[:, None], R, bounces=10**8), "hours of one core"),
        (lambda _: bt.measure_chaos(TABLE, samples=10**6), "minutes of one core"),
        (lambda _: bt.poincare_section(TABLE, bounces=10**8), "minutes of one core"),
        (lambda _: PEANUT.step(THETA, R, bounces=10**8), "minutes of one core"),
        (lambda _: RIPPLED.step(THETA, R, bounces=2 * 10**6), "minutes of one core"),
        (lambda _: TABLE.step(0.1j, 0.2, bounces=10**8), "hours of one core"),
        (lambda _: TABLE.trajectory(0.1, 0.2, bounces=8 * 10**7), "1.3 GB"),
        (lambda local: bt.grow_manifold(local, bounces=99, max_points=5 * 10**7), "3.5 GB"),
    ],
)
def test_long_work_is_announced_before_it_starts(call, forecast, monkeypatch):
    def stop(record):
        raise Cancelled(record.getMessage())

    local = chart()
    monkeypatch.setattr(logging.getLogger("billiard_tangles.support.progress"), "filters", [stop])
    with pytest.raises(Cancelled, match=forecast):
        call(local)


def test_usual_work_is_not_announced(caplog):
    results(TABLE)
    bt.grow_manifold(chart(), bounces=3, max_points=5 * 10**7)
    assert not caplog.records


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import billiard_tangles.chaos.defaults", "numpy"),
        ("import billiard_tangles as bt; bt.paper_table('A')", "numba"),
    ],
)
def test_planning_loads_no_heavy_library(code, unwanted):
    check = f"{code}; import sys; sys.exit({unwanted!r} in sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
