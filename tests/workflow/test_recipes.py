"""The judging of jobs, on two stand-ins for rules: a catalog, and manifolds that read it."""

import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.iocontainers import Namedlist

from billiard_tangles.support import files
from billiard_tangles.workflow import recipes
from billiard_tangles.workflow.job import RUN
from billiard_tangles.workflow.stamps import Superseded


def rule(inputs, outputs, params):
    log = {"log": "out/logs/{table}.log"}
    named = {"input": inputs, "output": outputs, "params": params, "log": log}
    return SimpleNamespace(**{key: Namedlist(fromdict=value) for key, value in named.items()})


CATALOG = {"catalog": "out/{table}/orbits.nc"}
STEPS = {"find_orbits": "catalogs.find_orbits", "grow_manifolds": "manifolds.grow_manifolds"}
EGG = {"table": "egg"}


def recipe(name="find_orbits", temporary=False, **params):
    rules = SimpleNamespace(
        find_orbits=rule({}, CATALOG | {"folder": "out/{table}/proofs"}, params),
        grow_manifolds=rule(CATALOG, {"curve": "out/{table}/curve.nc"}, params),
    )
    return recipes.Recipe(rules, name, STEPS[name], temporary)


def is_current(*arguments, **params):
    return recipe(*arguments, **params).write(EGG)[1]


def build(made_by, text="result"):
    job = made_by.job(EGG)
    claim = job.claim(run=1)
    for path in map(Path, job.output_paths):
        for file in [path] if path.suffix else [path / "1.json", path / "2.json"]:
            files.replace_text(str(file), text)
    claim.finish()


@pytest.fixture(autouse=True)
def built(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(RUN, "1")
    for name in ("find_orbits", "grow_manifolds"):
        assert not is_current(name)
        build(recipe(name))
        assert is_current(name)


def test_other_params_are_stale_and_leave_the_old_recipe_alone():
    path, _ = recipe().write(EGG)
    text = Path(path).read_text()
    other, current = recipe(seed=lambda wildcards: wildcards.table, label="{table}").write(EGG)
    assert not current
    assert '"params": {"seed": "egg", "label": "egg"}' in Path(other).read_text()
    assert Path(path).read_text() == text
    assert is_current()


def test_a_stale_recipe_has_new_text_each_time():
    texts = {Path(recipe(seed=1).write(EGG)[0]).read_text() for _ in range(2)}
    assert len(texts) == 2


def test_a_result_follows_the_contents_of_its_input():
    build(recipe(seed=1))
    assert is_current("grow_manifolds")
    build(recipe(seed=2), "another")
    assert not is_current("grow_manifolds")


@pytest.mark.parametrize("name", ["orbits.nc", "proofs/2.json"])
@pytest.mark.parametrize("text", [None, "", "res", "resuIt"])
def test_damage_is_seen_even_with_the_old_date(name, text):
    path = Path("out/egg", name)
    dates = path.stat().st_atime_ns, path.stat().st_mtime_ns
    path.unlink()
    if text is not None:
        path.write_text(text)
        os.utime(path, ns=dates)
    assert not is_current()
    assert not is_current()


@pytest.mark.parametrize("text", ["", "[]", '{"version": 99}', "\udcff"])
def test_a_stamp_or_a_recipe_that_cannot_be_read_is_made_again(text):
    path, _ = recipe().write(EGG)
    Path(path).write_text(text, errors="surrogateescape")
    assert is_current()
    assert Path(path).read_text().startswith(recipe().job(EGG).recipe)
    Path("out/.stamps/egg/orbits.nc.stamp").write_text(text, errors="surrogateescape")
    assert not is_current()


def test_only_a_temporary_result_may_be_missing():
    shutil.rmtree("out/egg")
    assert not is_current()
    assert is_current(temporary=True)


def test_a_job_that_has_started_again_is_not_current():
    recipe().job(EGG).claim(run=1)
    assert not is_current()


def test_a_later_job_takes_the_right_to_write(monkeypatch):
    old = recipe(seed=1).job(EGG).claim(run=1)
    monkeypatch.setattr(files, "guard", old.held)
    with pytest.raises(Superseded), files.atomic_path("out/egg/orbits.nc") as draft:
        draft.write_text("old")
        build(recipe(seed=2), "new")
    with pytest.raises(Superseded), files.atomic_path("out/egg/proofs/3.json"):
        pass
    with pytest.raises(Superseded):
        old.finish()
    assert Path("out/egg/orbits.nc").read_text() == "new"
    assert is_current(seed=2)


def test_a_folder_that_lost_a_file_while_it_was_filled_is_not_stamped(monkeypatch):
    claim = recipe().job(EGG).claim(run=1)
    monkeypatch.setattr(files, "guard", claim.held)
    with files.atomic_path("out/egg/proofs/3.json") as draft:
        draft.write_text("proof")
    Path("out/egg/proofs/3.json").unlink()
    with pytest.raises(FileNotFoundError, match=r"3\.json was deleted"):
        claim.finish()
    assert not is_current()


def test_a_job_of_an_earlier_run_cannot_start_after_a_later_one(monkeypatch):
    recipe().job(EGG).claim(run=5).finish()
    with pytest.raises(Superseded):
        recipe(seed=1).job(EGG).claim(run=4)
    monkeypatch.setattr(recipes, "IN_A_JOB", True)
    with pytest.raises(SystemExit, match="belongs to a later run"):
        is_current()


def test_a_new_run_outranks_results_from_a_clock_that_is_ahead(monkeypatch):
    recipe().job(EGG).claim(run=5).finish()
    monkeypatch.setattr(recipes, "IN_A_JOB", False)
    assert is_current()
    assert int(os.environ[RUN]) > 5
