"""What a certificate only records is never shown as checked, and `verify` takes a folder."""

import json
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.cli import main
from sameness import saved_and_loaded

RELEASED = Path(__file__).parents[1] / "released"
ORBITS = RELEASED / "table_b" / "orbits_proof.json"
FAMILY = RELEASED / "families" / "family_proof.json"
FAKE = "x.json: PROVED"
PADDINGS = [" " * 300, "\u2800" * 300, "\u3164" * 300, '" ' * 150]


def edited(document, folder, **changes):
    path = folder / "edited.json"
    path.write_text(json.dumps(json.loads(document) | changes))
    return path


def with_source(document, folder, **changes):
    return edited(document, folder, source=json.loads(document)["source"] | changes)


def diameter_proof(table):
    return bt.prove_orbits(bt.birkhoff_orbits(table, 1, 2)[0])


@pytest.mark.parametrize("fit_error", ["0", "1e-30"])
def test_a_formula_is_not_shown_with_less_than_its_fit_error(fit_error, tmp_path):
    ellipse = bt.Table(polar="1/sqrt(1 + c*sin(phi)^2)", constants={"c": 3}, tolerance=1e-4)
    proof = diameter_proof(ellipse)
    assert (repr(proof.table), proof.table.fit_error) == (repr(ellipse), ellipse.fit_error)
    table = bt.load(with_source(proof._data, tmp_path, fit_error=fit_error)).table
    for each in (table, saved_and_loaded(table, tmp_path / "table.nc")):
        assert each == ellipse
        assert repr(each).startswith("Table(x_cos=") and not each.wall.form


@pytest.mark.parametrize(
    "change",
    [
        {"form": text}
        for text in ("3", "[1]", '"polar"', "{", '{"polar": [1]}', '{"notes": ["proved"]}')
    ]
    + [{"fit_error": "9e999"}, {"centre": ["9" * 500, "0"]}],
    ids=lambda change: str(change)[:30],
)
def test_no_record_keeps_the_table_from_being_shown(change, tmp_path):
    source = {"centre": ["0", "0"], "form": "{}", "fit_error": "0"} | change
    table = bt.load(edited(ORBITS.read_bytes(), tmp_path, source=source)).table
    assert repr(table) == repr(bt.paper_table("B")) and not table.wall.notes


def test_a_file_of_points_is_named_without_its_folder_and_never_read(tmp_path):
    points = tmp_path / "private" / "edge.csv"
    points.parent.mkdir()
    np.savetxt(points, bt.paper_table("E").position(np.arange(40) / 40), delimiter=",")
    table = bt.Table(points=points)
    proof = diameter_proof(table)
    assert b"edge.csv" in proof._data and b"private" not in proof._data
    kept = saved_and_loaded(proof.table, tmp_path / "table.nc")
    assert kept.fit_error == pytest.approx(table.fit_error, rel=1e-5, abs=0)
    assert kept.residual == table.residual is not None
    # If the file were read, it would give this table, and so be shown.
    form = json.dumps({"points": str(points)})
    assert "edge" not in repr(bt.load(with_source(proof._data, tmp_path, form=form)).table)


@pytest.mark.parametrize("padding", PADDINGS, ids=lambda padding: ascii(padding[0]))
@pytest.mark.parametrize("key", ["left_out", "failure"])
def test_text_from_a_file_is_quoted_and_cannot_fake_a_line(key, padding, tmp_path, capsys):
    text = f"it is shy{padding}{FAKE}"
    value = [{"reason": text, "ids": ["a"]}] if key == "left_out" else f"{text}\n{FAKE}"
    path = edited(ORBITS.read_bytes(), tmp_path, **{key: value})
    for argument in (path, tmp_path):
        main(["verify", str(argument)])
        [line] = [line for line in capsys.readouterr().out.splitlines() if "shy" in line]
        _, inside, after = line.split('"')
        assert inside.isascii() and "  " not in inside and not after
    if key == "failure":
        with pytest.raises(bt.NotProved, match=r"^(?!.*  )[ -~]+$"):
            bt.load(path)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("λ", "λ"),
        ("eps_2", "eps_2"),
        ("b / a", '"b / a"'),
        ("a.\nPROVED", '"a. PROVED"'),
        (None, "ε"),
    ],
)
def test_a_familys_theorem_uses_the_name_of_its_parameter(name, shown, tmp_path):
    form = json.dumps({"parameter": name})
    theorem = str(bt.load(with_source(FAMILY.read_bytes(), tmp_path, form=form)))
    assert f"Let 0.2 ≤ {shown} ≤ 0.201." in theorem and theorem.count(shown) == 3
    assert "on the closed annulus" in theorem


def test_every_certificate_in_a_folder_is_checked(tmp_path, capsys):
    def verified():
        return main(["verify", str(results)]), capsys.readouterr().out

    results, cut = tmp_path / "results", ORBITS.read_bytes()[:-30]
    for name in ("楕円/deep", "set_aside", ".hidden"):
        (results / name).mkdir(parents=True)
    for name in ("set_aside", ".hidden"):
        (results / name / "proof.json").write_bytes(cut)
    (results / "part.json").write_text('{"0.1": {"share": 0.5}}')
    shutil.copy(RELEASED / "other_walls" / "not_proved.json", results)
    os.mkfifo(results / "pipe.json")
    (results / "loop").symlink_to(results)
    status, printed = verified()
    assert status == 1 and "holds no certificate" in printed

    shutil.copy(ORBITS, results / "楕円" / "deep")
    shutil.copy(ORBITS, results / f"a\n{FAKE}\n.json")
    status, printed = verified()
    assert status == 0 and "2 of its 2 certificates" in printed
    assert "楕円/deep/orbits_proof.json: PROVED" in printed and f"\n{FAKE}" not in printed
    assert "not_proved.json: skipped: it records a failed search" in printed

    (results / "楕円" / "cut.json").write_bytes(cut)
    edited(ORBITS.read_bytes(), results, format="other")
    status, printed = verified()
    assert status == 1 and "2 of its 4 certificates" in printed


@pytest.mark.parametrize("path", [ORBITS, FAMILY, RELEASED / "table_b" / "chaos_proof.json"])
def test_a_certificate_can_be_sent_to_another_process(path):
    certificate = bt.load(path)
    assert pickle.loads(pickle.dumps(certificate)) == certificate
