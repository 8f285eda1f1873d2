import numpy as np
import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.transport.flux import flux_curve
from tables import FAMILIES, GOLDEN

TABLE = bt.paper_table("A")


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def circles():
    return [bt.invariant_circle(TABLE, rotation) for rotation in (GOLDEN, 2**-2.5)]


def by_label(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize("coordinates", ["theta", "birkhoff"])
def test_a_circle_is_drawn_from_edge_to_edge_through_states_of_its_rotation(
    ax, circles, coordinates
):
    bt.plot.circles(circles[0], mirrored=True, coordinates=coordinates, ax=ax)
    for line, rotation in zip(ax.lines, (GOLDEN, 1 - GOLDEN), strict=True):
        x, r = line.get_data()
        assert (x[0], x[-1]) == (0, 1) and (np.diff(x) > 0).all()
        theta = x[999] if coordinates == "theta" else TABLE.theta_at(x[999] * TABLE.perimeter)
        frequency = bt.classify(TABLE, theta, r[999], bounces=20_000).frequency
        assert float(frequency) == pytest.approx(rotation, abs=1e-8)


def test_caustics_are_closed_and_match_their_circles_in_colour(ax, circles):
    lines = bt.plot.caustics(circles, chords=7, ax=ax).lines
    _, chords, caustic, _, other = lines
    assert len(chords.get_xdata()) == 8
    assert caustic.get_xydata()[[0, -1]] == pytest.approx(circles[0].caustic([0, 0]))
    drawn = bt.plot.circles(circles, ax=Figure().subplots()).lines
    assert [line.get_color() for line in drawn] == [caustic.get_color(), other.get_color()]


def test_each_kind_of_flux_has_its_own_marker(ax):
    curve = flux_curve(bt.paper_table("B"), 6)
    curve.flux[0], curve.flux_error[1] = np.nan, 1.0
    drawn = by_label(bt.plot.flux(curve, ax=ax))
    assert drawn["resonance $p/q$"][:, 0].tolist() == [1 / 4, 1 / 3, 2 / 5, 1 / 2]
    assert drawn["noble barrier"].tolist() == [[curve.rotation[5], curve.flux[5]]]
    assert drawn["no flux"][:, 0] == [curve.rotation[3]]
    assert drawn["no result"][:, 0] == [1 / 6]
    assert drawn["upper bound"].tolist() == [[1 / 5, 1 + curve.flux[1]]]


def test_a_bare_table_gets_its_fluxes_even_if_all_are_zero(ax, monkeypatch):
    monkeypatch.setattr("billiard_tangles.plot.transport.CURVE_PERIOD", 4)
    assert list(by_label(bt.plot.flux(bt.Table([1], [1]), ax=ax))) == ["no flux"]


def test_a_breakup_shows_each_earlier_convergent_on_its_side(ax):
    found = bt.breakup(FAMILIES["limacon"], GOLDEN, interval=(0, 0.2), max_period=150)
    drawn = by_label(bt.plot.breakup(found, ax=ax))
    parameters = found.convergents.set_index("period").parameter
    for label, sign in (("critical above it", 1), ("critical below it", -1)):
        periods, distances = drawn[label].T
        assert found + sign * distances == pytest.approx(parameters[periods].to_numpy())
    assert sum(map(len, drawn.values())) == len(parameters) - 1


def test_the_wrong_subject_is_refused(ax, circles):
    for plot in (bt.plot.circles, bt.plot.caustics, bt.plot.flux, bt.plot.breakup):
        with pytest.raises(ValueError, match=r"expected|needs"):
            plot(0.1, ax=ax)
    with pytest.raises(ValueError, match="one table"):
        bt.plot.caustics([*circles, bt.invariant_circle(bt.Table([1], [1]), GOLDEN)], ax=ax)
