import numpy as np
import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.orbits.action import chords, precise_chords
from billiard_tangles.walls.balls import midpoints
from tables import angles, convex_tables

steps = st.floats(0.05, 0.95)


@given(convex_tables, angles, steps)
def test_derivatives_match_differences(table, s, step):
    t, h = s + step, 1e-6
    exact = chords(table, s, t)
    by_s = (np.array(chords(table, s + h, t)) - chords(table, s - h, t)) / (2 * h)
    by_t = (np.array(chords(table, s, t + h)) - chords(table, s, t - h)) / (2 * h)
    assert exact.length == pytest.approx(np.linalg.norm(table.position(t) - table.position(s)))
    assert by_s[:3] == pytest.approx([exact.d1, exact.d11, exact.d12], abs=1e-6)
    assert by_t[:3] == pytest.approx([exact.d2, exact.d12, exact.d22], abs=1e-6)


@given(convex_tables, angles, steps)
def test_arb_agrees_with_doubles(table, s, step):
    with ctx.workprec(128):
        precise = np.array(precise_chords(table, midpoints([s, s + step])), dtype=float)
    assert precise[:, 0] == pytest.approx(np.array(chords(table, s, s + step)), abs=1e-11)


def test_arb_uses_the_decimals_at_each_precision():
    for bits in (128, 512):
        with ctx.workprec(bits):
            length = precise_chords(bt.paper_table("A"), midpoints([0, 0.5])).length[0]
            assert abs(length - arb("2.2")) < arb(2) ** (10 - bits)


def test_arb_keeps_its_digits_on_many_harmonics():
    table = bt.Table([1, *[1e-9] * 199], [1])
    with ctx.workprec(128):
        x = table.wall.precise_jets(midpoints([0.125]))[0, 0].mid()
    # The cosines of all 200 multiples of an eighth of a turn add up to zero.
    with ctx.workprec(256):
        assert abs(x - (1 - arb("1e-9")) / arb(2).sqrt()) < 1e-36
