"""Which files outlive a job, on a stand-in that deletes its outputs first, as Snakemake does."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from billiard_tangles.support import files
from billiard_tangles.workflow import aside
from billiard_tangles.workflow.job import Job

TABLE, FOLDER = Path("out/summary.tex"), Path("out/proofs")
OUTPUTS = {"table": str(TABLE), "folder": str(FOLDER)}
STUDY = Job(
    "catalogs.find_orbits", {}, OUTPUTS, {"names": ["A", "B"]}, "out/log", "out", config="study"
)
RESEEDED = replace(STUDY, params=STUDY.params | {"seed": 1})
BOTH = {"summary.tex": "first", "proofs/1.json": "first"}


def run(job, text="later", *, finish=True):
    aside.set_aside(job, 1)
    TABLE.unlink(missing_ok=True)
    shutil.rmtree(FOLDER, ignore_errors=True)
    claim = job.claim(1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "guard", claim.held)
        for path in (TABLE, FOLDER / "1.json"):
            with files.atomic_path(path) as draft:
                draft.write_text(text)
    (FOLDER / ".snakemake_timestamp").write_text("")
    if finish:
        claim.finish()
    aside.drop_spare_copies()


def saved():
    return {str(a.relative_to("out")): b.read_text() for a, b in aside.moved("out", 1, "out")}


@pytest.fixture(autouse=True)
def built(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(STUDY, "first")


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        (STUDY, {}),
        (RESEEDED, {}),
        (replace(STUDY, params={"names": ["A", "B", "C"]}), {}),
        (replace(STUDY, params={"names": ["A", "C"]}), BOTH),
        (replace(STUDY, config="mine"), {}),
        (replace(RESEEDED, config="mine"), BOTH),
    ],
    ids=["forced", "edited config", "a table more", "a table less", "shared", "another config"],
)
def test_a_config_replaces_only_its_own_results(job, expected):
    run(job)
    assert saved() == expected


@pytest.mark.parametrize("name", ["summary.tex", "proofs/1.json", "proofs/.todo", "proofs/a/b.txt"])
@pytest.mark.parametrize("finish", [True, False], ids=["finished", "killed"])
def test_what_a_person_wrote_is_saved(name, finish):
    run(STUDY, "first", finish=finish)
    files.replace_text(f"out/{name}", "my own")
    run(STUDY)
    assert saved() == {name: "my own"}


def test_what_a_killed_job_left_is_not_saved():
    run(RESEEDED, finish=False)
    run(RESEEDED)
    assert saved() == {}


def test_a_file_with_no_stamp_or_one_that_names_no_config_is_saved():
    stamp = Path("out/.stamps/summary.tex.stamp")
    older = {key: value for key, value in json.loads(stamp.read_text()).items() if key != "config"}
    stamp.write_text(json.dumps(older | {"version": 2}))
    assert STUDY.is_current()
    Path("out/.stamps/proofs.stamp").unlink()
    run(RESEEDED)
    assert saved() == BOTH


@pytest.mark.parametrize("adopting", [True, False], ids=["touched", "made again"])
def test_a_result_stays_with_the_config_that_first_made_it(adopting):
    mine = replace(RESEEDED if adopting else STUDY, config="mine")
    mine.claim(1, adopting=adopting).finish()
    run(replace(mine, params=mine.params | {"seed": 2}))
    assert saved() == BOTH


def test_no_copy_stays_of_a_file_that_stays_and_none_replaces_another():
    TABLE.write_text("one")
    aside.set_aside(STUDY, 1)
    aside.drop_spare_copies()
    assert not Path("out/set_aside").exists()
    for text in ("one", "one", "two"):
        TABLE.write_text(text)
        run(STUDY)
    assert saved() == {"summary.tex": "one", "summary~2.tex": "two"}


def test_a_link_is_not_saved_when_the_file_behind_it_has_changed():
    Path("out/other.tex").write_text("another result")
    TABLE.unlink()
    TABLE.symlink_to("other.tex")
    run(STUDY)
    assert saved() == {}
    assert Path("out/other.tex").read_text() == "another result"
