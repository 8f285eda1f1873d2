"""The results about a family, on the limaçons z + λz², which are convex below λ = 1/4."""

from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt
from closed_forms import limacon_trace, orbit_error
from tables import GOLDEN, reference, transport_reference

FOLDER = Path(__file__).parent / "families"
LIMACONS = bt.Family(conformal="z + λ*z^2", parameter="λ")


def test_sweep():
    sweep = bt.load(FOLDER / "sweep.nc")
    assert sweep.x_cos.values.tolist() == [[1, 0.15], [1, 0.25], [1, 0.3]]
    assert sweep.convex.values.tolist() == [True, False, False]
    assert sweep.flat.values.tolist() == [False, True, False]
    assert not (sweep.fit_error.any() or sweep.centre_x.any() or sweep.centre_y.any())
    first, dented = sweep.isel(parameter=0), sweep.isel(parameter=2)
    expected = reference("chaos").set_index("table").loc["0.15"]
    assert abs(first.share - expected.share) < first.share_error < 0.03
    assert first.mean_lyapunov == pytest.approx(expected.mean_lyapunov, abs=0.005)
    assert np.isnan(dented.multiplier) and "not convex" in dented.multiplier_reason.item()


def test_bifurcations():
    diagram = bt.load(FOLDER / "bifurcations.nc")
    assert (diagram.family, diagram.interval, diagram.max_period) == (LIMACONS, (0.15, 0.24), 2)
    [doubling] = diagram.bifurcations.itertuples()
    assert doubling.kind == "period doubling"
    assert doubling.parameter == pytest.approx((2**0.5 - 1) / 2, abs=1e-10)
    axis = diagram.frame[diagram.frame.branch == doubling.branches[0]]
    assert axis.trace.values == pytest.approx(limacon_trace(axis.parameter.values), abs=1e-10)
    assert diagram.branches[["low", "high"]].values.tolist() == [[0.15, 0.24]] * 2
    orbits = diagram.orbits(0.2)
    assert len(orbits) == 2
    for orbit in orbits:
        assert orbit_error(orbit.theta, orbit.r, [1, 0.2], [1, 0.2]) < 1e-13


def test_breakup():
    breakup = bt.load(FOLDER / "breakup.nc")
    assert (breakup.family, breakup.rotation) == (LIMACONS, GOLDEN)
    assert abs(breakup - transport_reference("breakup", "limacon", "golden")) < breakup.error < 1e-4
    assert breakup.convergents.period.tolist()[-3:] == [144, 233, 377]


def test_certificate():
    certificate = bt.load(FOLDER / "family_proof.json")
    assert (certificate.family, certificate.interval) == (LIMACONS, ("0.2", "0.201"))
    assert certificate.entropy_lower_bound == 0.0701252


def test_record_of_an_interval_that_is_partly_proved():
    with pytest.raises(bt.NotProved, match="not strictly convex") as raised:
        bt.load(FOLDER / "partly_proved.json")
    assert [part.interval for part in raised.value.proved] == [("0.2499", "0.249999998")]
    assert raised.value.unproved == [("0.249999998", "0.26")]


def test_a_diagram_opens_though_its_formula_has_two_readings():
    diagram = bt.load(FOLDER / "ambiguous.nc")
    longest = diagram.frame.groupby("parameter")["length"].max()
    assert longest.values == pytest.approx(2 * (1 + longest.index.values) ** 3)
    assert "(1 + a cos 2φ)^3/2" in repr(diagram.family)
    with pytest.raises(ValueError, match="use brackets"):
        diagram.orbits(0.015)
