"""Objects of Table E that the first release pickled, and one of each type from a later one."""

import pickle
from pathlib import Path

import pytest

import billiard_tangles as bt
from sameness import assert_same, saved_and_loaded

FOLDER = Path(__file__).parent
TABLE = bt.paper_table("E")


def unpickled(name):
    return pickle.loads((FOLDER / "pickles" / f"{name}.pickle").read_bytes())


def test_table_orbit_and_chart():
    orbit, chart = unpickled("orbit"), unpickled("chart")
    assert unpickled("table") == orbit.table == TABLE
    assert chart.orbit == orbit and orbit.residue_error == 0
    again = bt.local_manifold(orbit, "unstable", order=chart.order, scale=chart.scale)
    assert chart.coefficients == pytest.approx(again.coefficients, abs=1e-12)


def test_certificate():
    certificate = unpickled("certificate")
    stored = bt.load(FOLDER / "version_1" / "proofs" / "period_02.json")
    assert certificate == stored == pickle.loads(pickle.dumps(certificate))
    assert (str(certificate), repr(certificate)) == (str(stored), repr(stored))


def test_each_can_be_saved(tmp_path):
    first = [unpickled(name) for name in ("table", "orbit", "chart", "certificate")]
    for result in [*first, *unpickled("results").values()]:
        assert repr(result)
        assert_same(saved_and_loaded(result, tmp_path / "result"), result)
