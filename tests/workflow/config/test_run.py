"""Snakemake's `config`, as it arrives from files, from --config and from a parent workflow."""

import os
import textwrap
from pathlib import Path

import pytest
import yaml
from snakemake.cli import parse_config

from billiard_tangles.workflow.config import run
from billiard_tangles.workflow.config.run import config_arguments, is_config_file, run_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG

LONG = "0.0400000000000000000000001"
MINE = f"tables:\n  no: {{x_cos: [1.3, {LONG}], y_sin: [1]}}\nphase_space: {{rows: 010}}\n"
EGG = {"tables": {"egg": {"x_cos": [1.3, 0.04], "y_sin": [1, 0.02]}}}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(run.SNAPSHOTS, "")
    monkeypatch.setattr(run, "_handed_on", [])


def by_snakemake(*entries):
    return run_settings(parse_config(entries), [], DEFAULT_CONFIG, entries)


def by_our_command(*entries, files=()):
    flag, packed = config_arguments(list(files), list(entries))
    assert flag == "--config" and not set(packed) & set("$`\\'\" ")
    return by_snakemake(packed)


def settings_of(text, change=lambda config: config):
    Path("config.yaml").write_text(text)
    return run_settings(change(yaml.safe_load(text)), ["config.yaml"], DEFAULT_CONFIG)


def test_a_file_keeps_its_spelling_beside_an_override():
    settings = settings_of(MINE, lambda config: config | {"phase_space": {"rows": 8, "seed": 3}})
    assert settings.tables["no"].spec["x_cos"] == ["1.3", LONG]
    assert (settings.phase_space.rows, settings.phase_space.seed) == (10, 3)


def test_a_fault_in_a_file_has_its_line():
    with pytest.raises(SystemExit, match=r"config\.yaml, line 3: phase_space\.rows"):
        settings_of(MINE.replace("010", "1"))


@pytest.mark.parametrize("read", [by_snakemake, by_our_command])
@pytest.mark.parametrize(
    "name", ["2026_10", "1.10", "true", "run #3", "a: b", "[old] runs", "null"]
)
def test_a_folder_keeps_the_name_that_was_typed(read, name):
    Path("config.yaml").write_text(MINE)
    assert read(f"results_dir={name}").results_dir == name


@pytest.mark.parametrize("folder", ["$HOME/out", "${HOME}/out", "~/out"])
def test_a_folder_may_start_from_a_variable(monkeypatch, folder):
    monkeypatch.setenv("HOME", "/home/me")
    assert settings_of(f"{MINE}results_dir: {folder}").results_dir == "/home/me/out"


@pytest.mark.parametrize(
    ("folder", "cause"),
    [
        ("$NO_SCRATCH/out", "variable NO_SCRATCH is not set"),
        ("~no-such-user/out", "no such user"),
        ("out/$(date)", "a command is not run"),
    ],
)
def test_a_folder_that_cannot_be_expanded_is_refused(folder, cause):
    with pytest.raises(SystemExit, match=f"line 4: results_dir: .*{cause}"):
        settings_of(f"{MINE}results_dir: {folder}")


STUDY = """\
tables:
  P: {x_cos: [1.3, 0.04], y_sin: [1, 0.02], saddles: {a.1: {rotation: 1/3}}}
  e0.5: {x_cos: [1.2], y_sin: [1]}
sweeps:
  s: {conformal: z + a*z^2, parameter: a, range: {start: 0, stop: 0.1, count: 3}}
phase_space: {rows: 10}
"""


@pytest.mark.parametrize(
    ("entry", "old", "new"),
    [
        ("tables.P.x_cos=[1.3,0.05]", "1.3, 0.04", "1.3, 0.05"),
        ("tables={P: {x_cos: [1.3, 0.05]}}", "1.3, 0.04", "1.3, 0.05"),
        ("tables.e0.5.x_cos=[1.4]", "1.2", "1.4"),
        ("tables.e0.5={x_cos: [1.4]}", "1.2", "1.4"),
        ("tables.P.saddles.a.1.order=9", "1/3", "1/3, order: 9"),
        ("tables.e0.5.polar=2", "x_cos: [1.2], y_sin: [1]", "polar: 2"),
        ("sweeps.s.range.count=5", "count: 3", "count: 5"),
        ("sweeps.s.values=[0.1]", "range: {start: 0, stop: 0.1, count: 3}", "values: [0.1]"),
        ("phase_space.rows = 20", "rows: 10", "rows: 20"),
        ("phase_space.rows=", "rows: 10", ""),
    ],
)
def test_an_entry_changes_its_key_as_an_edit_would(entry, old, new):
    edited = settings_of(STUDY.replace(old, new)).model_dump()
    assert settings_of(STUDY).model_dump() != edited
    assert by_our_command(entry).model_dump() == edited
    if "." not in entry.partition("=")[0]:
        assert by_snakemake(entry).model_dump() == edited


def test_an_entry_with_a_new_table_is_the_whole_config():
    assert list(by_our_command("tables.A.x_cos=[1.1, 0.031]").tables) == list("ABCDE")
    assert list(by_our_command("tables.A.polar=1").tables) == ["A"]
    Path("config.yaml").write_text(STUDY)
    assert list(by_our_command("tables.Q.polar=1").tables) == ["Q"]
    with pytest.raises(SystemExit, match="no config file has that name"):
        by_our_command("tables.p.x_cos=[1.3, 0.05]")


@pytest.mark.parametrize(
    ("read", "entry", "cause"),
    [
        (by_snakemake, "tables={P: {x_cos: [1,3, 0,04]}}", "decimal comma"),
        (by_our_command, "tables.P.x_cos=[1,3, 0,04]", "decimal comma"),
        (by_our_command, "phase_space.rows=1,000", "has a comma"),
        (by_our_command, "tables.P.x_cos=[1.3,", "tables.P.x_cos.* not valid YAML"),
        (by_our_command, "tables.P.xcos=[1.3]", "did you mean 'x_cos'"),
        (by_our_command, "phase_space..rows=3", "expected a key such as"),
        (by_our_command, "rows=3", "rows: unknown key"),
    ],
)
def test_a_faulty_entry_is_refused_for_its_cause(read, entry, cause):
    Path("config.yaml").write_text(STUDY)
    with pytest.raises(SystemExit, match=f"--config.*{cause}"):
        read(entry)


def test_a_file_with_a_tab_after_a_colon_is_kept_from_snakemake():
    Path("tab.yaml").write_text("tables:\n  t:\n    polar:\t1 + 0.05 cos 2t\t# egg\n")
    assert by_our_command(files=["tab.yaml"]).tables["t"].polar == "1 + 0.05 cos 2t"


@pytest.mark.parametrize(
    "name",
    [
        "billiards/x/chaos_proof",
        "billiards/x/orbits_proof",
        "billiards/x/proofs/a",
        "sweeps/s/a",
        "paper/tables/appendix_proof_A",
    ],
)
def test_a_certificate_is_a_target_and_any_other_json_a_config(name):
    assert not is_config_file(f"out/{name}.json")
    assert is_config_file(f"configs/{Path(name).name}.json") and is_config_file(f"{name}.yaml")


def test_a_clusters_job_gets_the_settings_of_its_run(monkeypatch):
    Path("config.yaml").write_text(STUDY)
    monkeypatch.setenv("SCRATCH", "here")
    formula = r"$1.5+0.02\cos(2\phi)$"
    settings = by_our_command(f"tables.P.polar={formula}", "results_dir=$SCRATCH")
    Path("config.yaml").write_text(MINE)
    monkeypatch.delenv("SCRATCH")
    monkeypatch.setattr(run, "_inherited", os.environ[run.SNAPSHOTS].split())
    in_job = run_settings({"tables": "spoiled"}, [], DEFAULT_CONFIG, spawned=True)
    assert (in_job.tables["P"].polar, in_job.results_dir) == (formula, "here")
    assert (in_job.model_dump(), in_job.identity) == (settings.model_dump(), settings.identity)


def test_a_config_keeps_its_identity_through_edits_but_not_through_entries():
    identity = settings_of(STUDY).identity
    assert settings_of(MINE).identity == by_our_command("results_dir=out").identity == identity
    assert by_our_command("phase_space.rows=9").identity != identity
    Path("other.yaml").write_text(MINE)
    assert run_settings(yaml.safe_load(MINE), ["other.yaml"], DEFAULT_CONFIG).identity != identity


def test_a_sweep_takes_what_the_top_level_sets_unless_it_has_its_own():
    top = "chaos: {max_bounces: 2000, samples: 50, rows: 4}\nproofs: {radius: 1e-9, max_boxes: 7}\n"
    own = "a, chaos: {samples: 9}, proofs: {radius: 0, max_boxes: }, range"
    sweep = settings_of(STUDY + top).sweeps["s"]
    assert (sweep.chaos.max_bounces, sweep.chaos.samples) == (2000, 50)
    assert (sweep.proofs.radius, sweep.proofs.max_boxes) == (1e-9, 7)
    plain = settings_of(STUDY.replace("{rows: 10}", "")).sweeps["s"]
    assert (sweep.phase_space.rows, sweep.phase_space.columns) == (10, plain.phase_space.columns)
    sweep = settings_of(STUDY.replace("a, range", own) + top).sweeps["s"]
    assert (sweep.chaos.max_bounces, sweep.chaos.samples) == (2000, 9)
    assert (sweep.proofs.radius, sweep.proofs.max_boxes) == (0, 7)
    with pytest.raises(SystemExit, match=r"line 7: chaos\.max_bounces"):
        settings_of(STUDY + top.replace("2000", "2"))


def test_a_modules_section_keeps_its_spelling():
    parents = "samples: 3\nbilliards:\n" + textwrap.indent(MINE, "  ")
    settings = settings_of(parents, lambda config: config["billiards"])
    assert (settings.tables["no"].spec["x_cos"], settings.phase_space.rows) == (["1.3", LONG], 10)


def test_a_module_reads_its_own_config_and_not_its_parents():
    parents = yaml.safe_dump({"samples": 3, "billiards": EGG})
    assert list(settings_of(parents, lambda config: config["billiards"]).tables) == ["egg"]
    assert list(settings_of(MINE, lambda config: EGG).tables) == ["egg"]
    assert list(settings_of(parents, lambda config: {}).tables) == list("ABCDE")
