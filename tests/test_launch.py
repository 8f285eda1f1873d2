"""What Snakemake makes of the arguments that `billiard-tangles run` gives it."""

import sys
from pathlib import Path

import pytest
from snakemake.cli import parse_args

from billiard_tangles import launch


@pytest.fixture
def parsed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "own"))
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(launch.signal, "signal", lambda *arguments: None)
    monkeypatch.setattr(launch.runpy, "run_module", lambda *arguments, **options: None)

    def parse(*arguments):
        assert launch.run_workflow(list(arguments)) == 0
        return parse_args(sys.argv[1:])[1]

    return parse


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


@pytest.mark.parametrize("flag", ["--profile", "--workflow-profile"])
def test_our_slurm_profile_is_found_and_groups_nothing(parsed, flag):
    for options in (parsed(flag, "slurm"), parsed(f"{flag}=slurm")):
        assert (options.executor, options.cores, options.groups) == ("slurm", 16, {})


@pytest.mark.parametrize(
    ("flag", "folder"),
    [
        ("--profile", "own/snakemake/slurm"),
        ("--profile", "slurm"),
        ("--workflow-profile", "profiles/slurm"),
    ],
)
def test_a_users_profile_wins_over_ours_and_over_our_defaults(parsed, flag, folder):
    write(f"{folder}/config.v8+.yaml", "jobs: 7\nscheduler: ilp\nkeep-going: false\n")
    options = parsed(flag, "slurm")
    assert (options.executor, options.jobs, options.cores) == (None, 7, None)
    assert (options.scheduler, options.keep_going, options.rerun_incomplete) == ("ilp", False, True)


def test_the_profile_of_the_environment_counts(parsed, monkeypatch):
    write("mine/config.yaml", "cores: 77\n")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "mine")
    assert parsed().cores == 77


def test_a_missing_workflow_profile_is_refused(parsed):
    with pytest.raises(SystemExit, match="no workflow profile 'slrum'"):
        parsed("--workflow-profile", "slrum")


def test_no_cluster_job_clears_away_files(parsed):
    write("mine/config.yaml", "executor: slurm\n")
    assert parsed("--profile", "mine").keep_incomplete
    assert parsed("--executor", "slurm").keep_incomplete
    assert not parsed().keep_incomplete


def test_cores_and_jobs_are_the_users(parsed):
    assert parsed().cores >= 1
    assert parsed("-c77").cores == parsed("-npc", "77").cores == 77
    assert parsed("-j3").cores is parsed("--jobs", "3").cores is None


def test_targets_may_stand_anywhere(parsed):
    write("a.yaml", "results_dir: x")
    proof = "results/billiards/A/proofs/period_02.json"
    options = parsed(
        "paper", "--configfile", "a.yaml", proof, "-C", "ab.c=1", "sweeps", "--", "all"
    )
    assert options.targets == ["paper", proof, "sweeps", "all"]
    assert (options.configfile, options.config) == ([Path("a.yaml")], ['ab={"c": 1}'])


def test_a_profiles_config_stays_beside_a_config_file(parsed):
    write("a.yaml", "results_dir: x")
    write("mine/config.yaml", "config: [results_dir=y]\n")
    assert parsed("--profile", "mine", "--configfile", "a.yaml").config == ["results_dir=y"]


def test_another_workflows_lock_is_kept_from_snakemake_unless_it_may_concern_us(parsed):
    assert not parsed().nolock
    write("there/.snakemake/locks/0.output.lock", "results/summary.csv\n")
    assert parsed("--directory", "there").nolock
    write("there/.snakemake/locks/1.output.lock", "results/billiards/A/orbits.nc\n")
    assert not parsed("--directory", "there").nolock
    assert len(list(Path("there/.snakemake/locks").iterdir())) == 2
