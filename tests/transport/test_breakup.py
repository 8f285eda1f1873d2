import pickle

import pytest

import billiard_tangles as bt
from tables import FAMILIES, GOLDEN, transport_reference

LIMACON = FAMILIES["limacon"]
CRITICAL = transport_reference("breakup", "limacon", "golden")


@pytest.mark.parametrize(
    ("name", "interval", "max_period", "tolerance"),
    [
        ("limacon", (0.05, 0.2), 3000, 2e-7),
        ("epsilon", (0, 10), 3000, 5e-5),
        ("oval", (0.02, 0.1), 7000, 5e-5),
    ],
)
def test_the_golden_breakups(name, interval, max_period, tolerance):
    found = bt.breakup(FAMILIES[name], GOLDEN, interval=interval, max_period=max_period)
    assert found == pytest.approx(transport_reference("breakup", name, "golden"), abs=tolerance)
    assert isinstance(found, float) and 0 < found.error < 10 * tolerance


@pytest.mark.parametrize("rotation", [GOLDEN, 2**0.5 - 1, 3**0.5 - 1.46, 2**-1.8])
def test_the_error_of_a_short_search_covers_a_long_one(rotation):
    rough, fine = (
        bt.breakup(LIMACON, rotation, interval=(0, 0.25), max_period=period)
        for period in (1000, 6000)
    )
    assert 0 < abs(rough - fine) < rough.error


def test_the_circle_may_live_at_either_end_and_run_either_way():
    found = bt.breakup(LIMACON, 1 - GOLDEN, interval=("-0.2", "0"), max_period=1000)
    assert found == pytest.approx(-CRITICAL, abs=1e-6)
    assert found.convergents[["winding", "period"]].iloc[-1].tolist() == [610, 987]
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.error, copy.family) == (found, found.error, LIMACON)


def test_a_circle_that_forms_again_is_warned_of():
    family = bt.Family(conformal="z + (0.2*a*(a - 2)^2)*z^2", parameter="a")
    with pytest.warns(RuntimeWarning, match="lives again at a = 1.5") as caught:
        found = bt.breakup(family, GOLDEN, interval=(0, 3), max_period=400)
    assert caught[0].filename == __file__
    assert found < 0.4 and 0.2 * found * (found - 2) ** 2 == pytest.approx(CRITICAL, abs=1e-5)


@pytest.mark.parametrize(
    ("formula", "interval", "first"),
    [
        ("z + a*z^2 + 0.018*z^3", (0, 0.2), 0.058541),
        pytest.param("z + a*z^2 + 0.018*z^3", (0, 3), 0.058541, marks=pytest.mark.slow),
        # The limaçon's coefficient is too large from 0.287 to 0.307, between two steps.
        pytest.param(
            "z + (0.11136 + (a - 0.287)*(a - 0.307)*(a - 0.9))*z^2",
            (0, 1),
            0.287,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_short_window_before_the_last_breakup_is_not_skipped(formula, interval, first):
    with pytest.warns(RuntimeWarning, match="lives again"):
        found = bt.breakup(
            bt.Family(conformal=formula, parameter="a"), "golden", interval, max_period=1600
        )
    assert found == pytest.approx(first, abs=found.error + 1e-5)


@pytest.mark.slow
def test_the_error_of_a_loose_fit_reaches_the_true_breakup():
    rough, true = (
        bt.breakup(
            bt.Family(polar="exp(a*cos(2*phi) + 0.01*cos(3*phi))", parameter="a", **options),
            GOLDEN,
            (0, 0.08),
            max_period=400,
        )
        for options in ({"tolerance": 1e-3}, {})
    )
    assert abs(rough - true) < rough.error


def test_a_rough_answer_is_warned_of():
    with pytest.warns(RuntimeWarning, match="uncertain by .* end at period 21"):
        found = bt.breakup(FAMILIES["epsilon"], GOLDEN, interval=(0, 4), max_period=30)
    assert abs(found - transport_reference("breakup", "epsilon", "golden")) < found.error


@pytest.mark.parametrize(
    ("rotation", "interval", "cause"),
    [
        (GOLDEN, (0.01, 0.1), "lives at both a = 0.01 and 0.1"),
        (GOLDEN, (0.15, 0.3), "is broken at both"),
        (GOLDEN, (-0.2, 0.2), "but lives at -0.1"),
        (0.2 + 1e-7, (0, 0.2), "out of reach.*so near a simple fraction"),
    ],
)
def test_an_interval_without_an_answer_says_what_was_seen(rotation, interval, cause):
    with pytest.raises(bt.ComputationError, match=cause):
        bt.breakup(LIMACON, rotation, interval=interval, max_period=1000)


@pytest.mark.parametrize(
    ("rotation", "interval", "cause"),
    [
        (0.4, (0, 1), "is the rational 2/5"),
        (1.2, (0, 1), "between 0 and 1"),
        (GOLDEN, (0.2, 0.2), "is empty"),
        (GOLDEN, (0.2, 0.1), "is empty"),
        (GOLDEN, (0, float("inf")), "must be finite"),
        (GOLDEN, 0.2, "two numbers"),
        (GOLDEN, "01", "two numbers"),
        (GOLDEN, (0.3, 0.4), "needs strictly convex tables"),
    ],
)
def test_bad_input_is_refused(rotation, interval, cause):
    with pytest.raises(ValueError, match=cause):
        bt.breakup(LIMACON, rotation, interval=interval)
