"""`prove_orbits`, against residues that were found in other ways."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pandas as pd
import pytest

import billiard_tangles as bt
from billiard_tangles.cli import main
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.proofs.certificate import float_below
from billiard_tangles.proofs.check import orbits as theorem
from billiard_tangles.proofs.search import orbits as search
from orbit_checks import shoot
from tables import random_table

A, E = bt.paper_table("A"), bt.paper_table("E")


@cache
def catalog():
    return bt.find_orbits(E, max_period=6)


@cache
def proof():
    return bt.prove_orbits(catalog())


def assert_proves_all(certificate, orbits):
    ours, listed = certificate.frame, orbits.frame
    assert certificate.left_out.empty and certificate.table == orbits.table
    assert list(ours) == ["id", "period", "winding", "residue_low", "residue_high"]
    pd.testing.assert_frame_equal(ours.iloc[:, :3], listed.iloc[:, :3])
    assert listed.residue.between(ours.residue_low, ours.residue_high).all()
    assert (ours.residue_high - ours.residue_low < 1e-14 * listed.residue.abs()).all()


def test_every_orbit_of_a_catalog_is_proved():
    assert_proves_all(proof(), catalog())
    counts = catalog().frame.stability.value_counts()
    assert f"{counts['elliptic']} elliptic, {counts['hyperbolic']} hyperbolic" in str(proof())


@pytest.mark.slow
def test_the_longer_orbits_of_the_flattest_table_are_proved():
    orbits = bt.find_orbits(A, max_period=16, census_period=6)
    assert_proves_all(bt.prove_orbits(orbits), orbits)


@pytest.mark.parametrize("a", ["1.001", "1.25", "2", "30"])
def test_the_axes_of_an_ellipse_have_their_closed_forms_and_its_families_are_left_out(a):
    orbits = bt.find_orbits(bt.Table([a], [1]), max_period=4)
    certificate, square = bt.prove_orbits(orbits), Fraction(a) ** 2
    exact = -4 * square * (square - 1), 4 * (square - 1) / square**2
    for row, residue in zip(certificate.frame.itertuples(), exact, strict=True):
        assert Fraction(row.residue_low) < residue < Fraction(row.residue_high)
        assert row.residue_high - row.residue_low < 1e-14 * abs(residue)
    assert set(certificate.left_out.id) == set(orbits.frame.query("not isolated").id)
    assert set(certificate.left_out.reason) == {"it is one of a continuous family"}


@pytest.mark.parametrize("seed", range(3))
def test_the_bounds_hold_the_residue_of_shooting_in_mpmath(seed):
    for orbit in bt.birkhoff_orbits(random_table(seed), 2, 5):
        [row] = bt.prove_orbits(orbit).frame.itertuples()
        assert row.residue_low <= shoot(orbit)[2] <= row.residue_high


def test_the_sign_of_a_tiny_residue_is_proved():
    pair = bt.birkhoff_orbits(A, 1, 30)
    longest, minimax = bt.prove_orbits(pair).frame.itertuples()
    assert longest.residue_low <= shoot(pair[0], digits=90)[2] <= longest.residue_high < -2e-20
    assert 2e-20 < minimax.residue_low < minimax.residue_high < 3e-20


def test_a_box_that_is_too_wide_is_tried_again_with_more_bits(monkeypatch):
    orbit = bt.birkhoff_orbits(A, 1, 12)[0]
    expected = bt.prove_orbits(orbit).frame
    monkeypatch.setattr(search, "SPARE_BITS", 1)
    pd.testing.assert_frame_equal(bt.prove_orbits(orbit).frame, expected, rtol=1e-14, atol=0)


def test_a_trace_of_minus_two_is_proved_with_its_stability_left_open():
    """The short axis has length 1.6, and so has the radius of curvature at each of its ends."""
    orbit = bt.refine_orbit(bt.Table(support="1 + 0.2*cos(2*phi)"), 0.25, 0, 2)
    certificate = bt.prove_orbits(orbit)
    [row] = certificate.frame.itertuples()
    assert 1 - 1e-14 < row.residue_low < 1 < row.residue_high < 1 + 1e-14
    assert "1 of undecided stability" in str(certificate)


def test_a_degenerate_orbit_is_left_out():
    """The ends of the vertical diameter have the same centre of curvature."""
    certificate = bt.prove_orbits(bt.find_orbits(bt.Table([1, 0.001], [1]), max_period=2))
    assert len(certificate.frame) == 3
    assert certificate.left_out.reason.tolist() == ["it is degenerate: its trace is 2"]


def test_on_a_fitted_wall_the_theorem_is_about_the_series():
    table = bt.Table(polar="exp(0.01*cos(2*phi))", tolerance=1e-4)
    with pytest.warns(RuntimeWarning, match="undecided"):
        orbits = bt.find_orbits(table, max_period=6)
    certificate = bt.prove_orbits(orbits)
    doubtful = orbits.frame.stability.isin(["undecided", "parabolic"])
    assert set(certificate.left_out.id) == set(orbits.frame.id[doubtful])
    assert certificate.left_out.reason.str.contains("fit_error").all()
    assert str(certificate).endswith("The theorem is about the coefficients alone.")
    assert certificate.table == orbits.table


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (bt.Table([1], [1]), "no orbit is proved: 3 because it is one of a continuous family"),
        (bt.Table(conformal="z + z^2/4"), "not strictly convex"),
        (bt.Table([1, 0.42], [1, 0.42], allow_nonconvex=True), "not strictly convex"),
    ],
    ids=["circle", "flat point", "dent"],
)
def test_a_catalog_with_nothing_to_prove_gets_the_reason(table, reason):
    with pytest.raises(bt.NotProved, match=reason):
        bt.prove_orbits(bt.find_orbits(table, max_period=3))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda orbit: {"winding": 2}, "another winding"),
        (lambda orbit: {"residue": -orbit.residue}, "another residue"),
        (lambda orbit: {"stability": "elliptic"}, "another residue or stability"),
        (lambda orbit: {"theta": orbit.theta + 1e-8}, "no simple orbit at its points"),
        (lambda orbit: {"table": A}, "no simple orbit at its points"),
        (lambda orbit: {"theta": np.tile(orbit.theta, 2), "winding": 2}, "may have period 3"),
        (lambda orbit: {"theta": np.tile(orbit.theta, 100)}, "period is over 256"),
        (lambda orbit: {"residue": -1e-320}, "over 2,048 bits"),
    ],
)
def test_an_orbit_is_proved_only_as_it_is_described(change, reason):
    orbit = catalog().orbits(period=3)[0]
    with pytest.raises(bt.NotProved, match=reason):
        bt.prove_orbits(replace(orbit, **change(orbit)))


def test_of_two_rows_that_are_one_orbit_the_second_is_left_out(monkeypatch):
    orbit, names = catalog().orbits(period=3)[0], iter(["first", "second"])
    monkeypatch.setattr(search, "orbit_id", lambda _: next(names))
    certificate = bt.prove_orbits([orbit, orbit._starting_at(1)])
    assert certificate.frame.id.tolist() == ["first"]
    assert certificate.left_out.values.tolist() == [
        ["second", "it is the same orbit as another row"]
    ]


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [
        (theorem, "MAX_WORK", 200),
        (theorem, "MAX_VERTICES", 40),
        (search, "MAX_BYTES", search.REASON_BYTES + 4000),
    ],
)
def test_a_catalog_beyond_a_limit_is_proved_from_its_shortest_orbits_on(
    module, limit, value, monkeypatch
):
    monkeypatch.setattr(module, limit, value)
    certificate, ids = bt.prove_orbits(catalog()), list(catalog())
    count = len(certificate.frame)
    assert 2 < count < len(ids) and certificate.frame.id.tolist() == ids[:count]
    assert dict(certificate.left_out.values) == dict.fromkeys(ids[count:], search.FULL)
    assert len(certificate._data) < 4100


def test_lists_of_orbits_are_checked():
    ours, other = catalog().orbits(period=2)[0], bt.refine_orbit(A, 0, 0, 2)
    for wrong in ([], [ours, other]):
        with pytest.raises(ValueError, match="at least one, and all of the same table"):
            bt.prove_orbits(wrong)
    with pytest.raises(ValueError, match="not Table"):
        bt.prove_orbits(E)
    with pytest.raises(bt.NotProved, match="the catalog has none"):
        bt.prove_orbits(Catalog(E, [], catalog().searches))


def test_a_saved_certificate_loads_and_verifies_and_an_edited_one_does_not(tmp_path, capsys):
    path = tmp_path / "orbits.json"
    proof().save(path)
    assert bt.load(path) == proof() == bt.prove_orbits(catalog())
    assert main(["verify", str(path)]) == 0
    assert str(proof()) in capsys.readouterr().out
    path.write_text(path.read_text().replace('"0.065"', '"0.06500000000001"'))
    assert main(["verify", str(path)]) == 1
    with pytest.raises(ValueError, match="proves nothing: P5"):
        bt.load(path)


@pytest.mark.parametrize("text", ["0.1", "-0.1", "0.5", "1e-400", "-1e-400", "1e400", "-1e400"])
def test_a_bound_becomes_the_nearest_double_on_its_safe_side(text):
    below = float_below(Fraction(text))
    assert below <= Fraction(text) < math.nextafter(below, math.inf)


def test_a_time_reverse_takes_the_box_that_it_would_be_given_alone(monkeypatch):
    orbits = catalog().orbits(period=5)
    alone = [bt.prove_orbits(orbit)._claim.rows[0] for orbit in orbits]
    centre, sought = search._centre, []
    monkeypatch.setattr(search, "_centre", lambda *given: sought.append(given) or centre(*given))
    assert bt.prove_orbits(orbits)._claim.rows == alone
    assert len(sought) == len(orbits) / 2
