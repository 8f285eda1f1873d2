from pathlib import Path

import pytest

import billiard_tangles as bt
from billiard_tangles.cli import main
from billiard_tangles.workflow.paths import STARTER_CONFIG
from projects import SNAKEMAKE, Project

MINE = "tables:\n  mine:\n    x_cos: [1.3, 0.04]\n    y_sin: [1, 0.02]\n"


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [(["--version"], bt.__version__), (["--help"], "verify"), (["run", "-h"], "--configfile")],
)
def test_help_and_version(arguments, shown, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    assert shown in capsys.readouterr().out


def test_init_writes_the_starter_and_overwrites_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["init"]) == 0
    assert Path("config.yaml").read_bytes() == STARTER_CONFIG.read_bytes()
    Path("config.yaml").write_text("mine")
    assert main(["init"]) == 1
    assert Path("config.yaml").read_text() == "mine"
    assert "File exists" in capsys.readouterr().err


def test_verify_fails_on_a_file_that_is_no_proof(tmp_path):
    (tmp_path / "empty.json").write_text("{}")
    assert main(["verify", str(tmp_path / "empty.json")]) == 1


def test_a_target_may_follow_a_config_file_or_a_setting(tmp_path):
    project = Project(tmp_path)
    (tmp_path / "mes tables é.yaml").write_bytes(("# café\n" + MINE).encode("cp1252"))
    settings = ["--config", "results_dir=x", "phase_space.parts=2", "phase_space"]
    planned = project.planned("--configfile", "mes tables é.yaml", "catalogs", *settings)
    parts = {"sample_portrait/mine/0", "sample_portrait/mine/1", "join_portrait/mine"}
    assert planned == {"find_orbits/mine", *parts}
    assert not (tmp_path / "x").exists()


def test_plain_snakemake_builds_a_users_table_alone(tmp_path):
    project = Project(tmp_path).write(MINE, "mine.yaml")
    output = project.run("-n", "--configfile", "mine.yaml", program=SNAKEMAKE)
    assert "results/billiards/mine/manifolds/period_30.nc" in output
    assert "billiards/A" not in output
    assert "results/paper" not in output


def test_a_config_may_come_through_a_pipe(tmp_path):
    planned = Project(tmp_path).planned("catalogs", "--configfile", "/dev/stdin", input=MINE)
    assert planned == {"find_orbits/mine"}


def test_the_paper_needs_no_catalog_and_no_proof(tmp_path):
    steps = {job.split("/")[0] for job in Project(tmp_path).planned("paper")}
    assert "grow_saddles" in steps
    assert not steps & {"find_orbits", "grow_manifolds", "prove_chaos"}


def test_a_faulty_config_is_one_line_before_any_job(tmp_path):
    project = Project(tmp_path).write(MINE.replace("y_sin", "ysin"))
    message = "error: config.yaml, line 4: tables.mine.ysin: unknown key; did you mean 'y_sin'?\n"
    assert project.command() == (1, message)
    assert not (tmp_path / "results").exists()
