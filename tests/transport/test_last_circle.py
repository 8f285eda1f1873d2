import numpy as np
import pytest

import billiard_tangles as bt
from tables import FAMILIES, GOLDEN, random_table, transport_reference

B = bt.paper_table("B")


@pytest.fixture(scope="module")
def last():
    return bt.last_circle(B)


def clearances(circle, bounces):
    """How far below the circle, or its mirror image, the orbits beside the main saddle stay."""
    saddle = bt.birkhoff_orbits(circle.table, 1, 2)[0]
    theta, r = circle.table.trajectory(saddle.theta[0], np.linspace(1e-4, 1e-3, 8), bounces=bounces)
    return np.interp(theta, *circle(np.arange(2**16) / 2**16), period=1) - np.abs(r)


def test_table_b_has_the_reference_circle(last):
    assert last.rotation == pytest.approx(transport_reference("last_rotation", "B"), abs=2e-4)
    assert last.defect < 1e-12
    assert last.rotation < last.limit < last.rotation + 3e-4


def test_the_sea_comes_close_to_the_circle_and_never_crosses_it(last):
    assert 0 < clearances(last, 100_000).min() < 0.005


def test_the_evidence_covers_every_rotation_up_to_the_middle(last):
    rows = last.evidence
    assert rows.low[0] < last.rotation < rows.high[0] and rows.high.iloc[-1] == 0.5
    assert rows.low[1:].tolist() == rows.high[:-1].tolist()
    assert rows.broken[rows.low >= last.limit].all()
    for row in rows[rows.broken & (rows.period < 100)].itertuples():
        orbit = bt.birkhoff_orbits(B, row.winding, row.period)[0]
        assert -orbit.residue == pytest.approx(row.residue, rel=1e-6)
        with pytest.raises(bt.ComputationError, match="is broken"):
            bt.invariant_circle(B, row.low + GOLDEN * (row.high - row.low))


@pytest.mark.filterwarnings("ignore:.*others may live")
@pytest.mark.parametrize(
    "table", [random_table(1), random_table(2), bt.Table(support="1 + 0.004*cos(12*phi)")]
)
def test_a_longer_search_finds_a_circle_within_the_limit_of_a_shorter(table):
    rough, fine = (bt.last_circle(table, max_period=period) for period in (30, 200))
    assert rough.rotation <= fine.rotation < fine.limit <= rough.limit
    assert clearances(fine, 10_000).min() > 0


@pytest.mark.filterwarnings("ignore:.*others may live")
@pytest.mark.slow
def test_on_a_rippled_wall_short_unstable_orbits_do_not_rule_out_a_living_circle():
    table = bt.Table(support="1 + 0.000111*cos(30*phi) + 0.01*cos(2*phi)")
    known = bt.invariant_circle(table, 0.3490968318994056)
    assert bt.last_circle(table, max_period=100).limit > known.rotation


def test_a_wide_gap_is_warned_of():
    with pytest.warns(RuntimeWarning, match="others may live up to rotation 0.") as caught:
        bt.last_circle(bt.paper_table("C"), max_period=30)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "table",
    [
        bt.Table([2], [1]),
        bt.Table([1], [1]),
        bt.Table(polar="1/(1 + 0.3*cos(phi))"),
        bt.Table(support="1 + 0.1*cos(3*phi)"),
    ],
    ids=["ellipse", "disc", "fitted ellipse", "constant width"],
)
def test_where_circles_reach_the_middle_none_is_the_last(table):
    with pytest.raises(bt.ComputationError, match="circles reach the middle"):
        bt.last_circle(table)


@pytest.mark.parametrize("size", [0.02, 0.03])
def test_a_sea_too_thin_for_doubles_is_not_taken_for_none(size):
    with pytest.raises(bt.ComputationError, match=r"out of reach.*too thin"):
        bt.last_circle(FAMILIES["limacon"](size))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*others may live")
def test_the_bracket_of_a_loose_fit_holds_the_true_walls():
    formula = "exp(0.05*cos(2*phi) + 0.01*cos(3*phi))"
    true = bt.invariant_circle(bt.Table(polar=formula), 0.190943141332)
    # On the fitted series alone, every circle above 0.19 is broken.
    rough = bt.last_circle(bt.Table(polar=formula, tolerance=1e-2), max_period=100)
    assert rough.rotation < true.rotation < rough.limit < 0.2


def test_circles_that_hug_a_nearly_flat_wall_are_out_of_reach():
    with pytest.raises(bt.ComputationError, match=r"out of reach.*larger max_period"):
        bt.last_circle(FAMILIES["limacon"](0.2499))
    with pytest.raises(bt.ComputationError, match=r"out of reach.*within 1e-20"):
        bt.last_circle(B, max_period=30, tolerance=1e-20)
