"""The steps that prove a catalog and the appendix, and that print which rows are proved."""

import json

import pandas as pd
import pytest

import billiard_tangles as bt
from billiard_tangles.proofs.certificate import OrbitCertificate
from billiard_tangles.storage.netcdf import save_failure
from stepping import run_step
from tables import spec_of

ELLIPSE = bt.Table([2], [1])


@pytest.fixture
def files(tmp_path):
    paths = {"catalog": tmp_path / "orbits.nc", "certificate": tmp_path / "orbits_proof.json"}
    search = {"max_period": 3}
    run_step(
        "catalogs.find_orbits",
        catalog=paths["catalog"],
        frame=tmp_path / "a.csv",
        table=spec_of(ELLIPSE),
        search=search,
    )
    return paths


def printed_catalog(files, suffix=".md"):
    path = files["catalog"].with_suffix(suffix)
    run_step("proofs.prove_catalog", **files, tables=[path], table=spec_of(ELLIPSE), name="mine")
    return path.read_text(encoding="utf-8")


def test_the_printed_catalog_says_which_rows_are_proved(files):
    text = printed_catalog(files)
    rows = [line for line in text.splitlines() if "| p0" in line]
    assert [row.endswith("| yes |") for row in rows] == ["family" not in row for row in rows]
    assert f"2 of the {len(rows)} rows" in text and len(rows) > 2
    rows = [line for line in printed_catalog(files, ".tex").splitlines() if "& p0" in line]
    assert ["*" in row for row in rows] == ["family" in row for row in rows] != []


def test_a_false_certificate_marks_no_row(files, monkeypatch):
    def save_forged(certificate, path):
        forged = json.loads(certificate._data)
        forged["orbits"][0]["residue"] = ["1", "2"]
        path.write_text(json.dumps(forged))

    monkeypatch.setattr(OrbitCertificate, "save", save_forged)
    with pytest.raises(ValueError, match="proves nothing"):
        printed_catalog(files)
    assert not files["catalog"].with_suffix(".md").exists()


def test_a_failed_catalog_passes_its_reason_on(files):
    save_failure(files["catalog"], ELLIPSE, "too hard")
    assert "has no catalog: too hard" in printed_catalog(files)
    with pytest.raises(bt.NotProved, match="too hard"):
        bt.load(files["certificate"])


def test_a_bug_is_raised_and_leaves_no_file(files, monkeypatch):
    monkeypatch.setattr("billiard_tangles.workflow.steps.proofs.prove_orbits", lambda _: int("bug"))
    with pytest.raises(ValueError, match="bug"):
        printed_catalog(files)
    assert not files["certificate"].exists()


def test_the_appendix_says_which_rows_are_proved(tmp_path):
    tables = {
        "convex": bt.paper_table("E"),
        "dented": bt.Table([1, 0.42], [1, 0.42], allow_nonconvex=True),
        "circle": bt.Table([1], [1]),
    }
    specs = {name: spec_of(table) for name, table in tables.items()}
    guess = {"period": 2, "r": 0.0, "order": 10, "bounces": 0}
    guesses = {name: guess | {"theta": 0.19 * (name == "dented")} for name in tables}
    saddles = [tmp_path / f"{name}.nc" for name in tables]
    for name, path in zip(tables, saddles, strict=True):
        saddle = guesses[name] | {"theta": [guesses[name]["theta"]], "r": [0.0]}
        run_step(
            "manifolds.grow_saddles",
            catalog=[],
            manifolds=path,
            table=specs[name],
            saddle=saddle,
            growth={},
        )
    proofs = [tmp_path / f"{name}.json" for name in tables]
    run_step(
        "paper_tables.tabulate_appendix",
        saddles=saddles,
        coefficients=[],
        short_periods=[tmp_path / "rows.csv", tmp_path / "rows.tex"],
        long_periods=[],
        certificates=proofs,
        tables=specs,
        printed=[{"table": name, "label": "p02"} | guesses[name] for name in tables],
    )
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert rows.proved.tolist() == ["yes", "no", "no"]
    assert "except for dented p02, circle p02." in (tmp_path / "rows.tex").read_text()
    assert rows.id.notna().tolist() == [True, True, False]
    assert rows.residue_low[0] < (2 - rows.trace[0]) / 4 < rows.residue_high[0]
    assert bt.load(proofs[0]).frame.id.tolist() == [rows.id[0]]
    for path, reason in zip(proofs[1:], ["not strictly convex", "led to a saddle"], strict=True):
        with pytest.raises(bt.NotProved, match=reason):
            bt.load(path)
