"""A stored result keeps its wall: the series, and the form as it was written."""

import json

import numpy as np
import pytest
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.proofs.check.checker import verify_files
from billiard_tangles.storage.catalogs import save_catalog

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

FORMULA = "R = √(1 + 0.2 cos 2φ) + 0.01 cos φ"
POINTS = bt.paper_table("B").position(np.arange(100) / 100).round(6)


@pytest.mark.parametrize(
    "form",
    [
        {"x_cos": [1.1, "1/30"], "y_sin": [1], "centre": [5, 0]},
        {"x_cos": [1.1, 0.03, *[0] * 300, 1e-20], "y_sin": [1]},
        {"polar": FORMULA, "tolerance": 1e-9},
        {"support": "1 + tanh(cos 2φ)/20"},
        {"support": "1 + cos(3φ)/20"},
        {"x": "1.1 cos t", "y": "-sin t - sin(2t)/30"},
        {"points": POINTS},
    ],
)
def test_a_catalog_comes_back_whole(tmp_path, form):
    catalog = bt.find_orbits(table := bt.Table(**form), max_period=2, census_period=0)
    save_catalog(catalog, tmp_path / "orbits.nc", tmp_path / "orbits.csv")
    loaded = bt.load(tmp_path / "orbits.csv")
    assert dict(loaded) == dict(catalog)
    assert loaded.frame.equals(catalog.frame)
    assert repr(loaded.table) == repr(table)
    assert (loaded.table.fit_error, loaded.table.residual) == (table.fit_error, table.residual)
    assert loaded.table.wall.notes == table.wall.notes
    with xr.open_dataset(tmp_path / "orbits.nc") as stored:
        assert bt.Table(**json.loads(stored.attrs["table"])) == table


def test_a_dataset_says_what_was_written_and_how_near_it_is():
    table = bt.Table(polar=FORMULA)
    attributes = bt.classify(table, 0, 0.5).attrs
    assert json.loads(attributes["form"]) == {"polar": FORMULA}
    assert attributes["fit_error"] == table.fit_error > 0


@pytest.mark.parametrize("formula", ["1 + 1/12 cos 2φ + 1/30 cos φ", FORMULA])
def test_a_certificate_is_about_the_series_and_keeps_the_form(tmp_path, capsys, formula):
    table = bt.Table(polar=formula)
    path = tmp_path / "proof.json"
    bt.prove_chaos(bt.birkhoff_orbits(table, 1, 2)[0], max_boxes=1).save(path)
    assert bt.load(path).table == table
    assert repr(bt.load(path).table) == repr(table)
    assert verify_files([path]) == 0
    theorem = capsys.readouterr().out
    assert ("x_cos = [25/24, 1/60, 1/24]" in theorem) == (table.fit_error == 0)
    assert (f"error of {table.fit_error:g}" in theorem) == (table.fit_error > 0)
    assert "cos 2φ" not in theorem

    document = json.loads(path.read_bytes())
    lists, source = document["table"], document["source"]
    for change in [
        {"version": 1},
        {"table": lists | {"x_cos": ["1/0", *lists["x_cos"][1:]]}},
        {"source": source | {"fit_error": "0\n  and so is every table"}},
        {"source": source | {"centre": ["0"]}},
        {"source": []},
    ]:
        path.write_text(json.dumps(document | change))
        with pytest.raises(ValueError, match="Form fails"):
            bt.load(path)
