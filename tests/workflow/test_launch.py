"""What Snakemake makes of the arguments that `billiard-tangles run` gives it."""

import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote

import pytest
from snakemake.cli import get_argument_parser, parse_args

from billiard_tangles.workflow import flags, launch
from billiard_tangles.workflow.runs import WIDTH, folded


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


@pytest.mark.parametrize("flag", ["--profile", "--workflow-profile", "--prof", "--workflow-p"])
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


def test_only_a_local_run_wakes_its_scheduler_less_often(parsed):
    assert parsed().max_jobs_per_timespan.timespan == 60
    assert parsed("--profile", "slurm").max_jobs_per_timespan.timespan == 1


def test_cores_and_jobs_are_the_users(parsed):
    assert parsed().cores >= 1
    assert parsed("-c77").cores == parsed("-npc", "77").cores == 77
    assert parsed("-j3").cores is parsed("--jobs", "3").cores is None


def test_targets_may_stand_anywhere(parsed):
    write("a.yaml", "results_dir: x")
    proof = "results/billiards/A/chaos_proof.json"
    options = parsed(
        "paper", "--configfile", "a.yaml", proof, "-C", "ab.c=1", "sweeps", "--", "all"
    )
    assert options.targets == ["paper", proof, "sweeps", "all"]
    assert options.configfile == [Path("a.yaml")]
    assert json.loads(unquote(options.config[0].partition("=")[2])) == {"entries": ["ab.c=1"]}


def test_flags_are_recognised_as_snakemake_recognises_them():
    actions = get_argument_parser()._option_string_actions
    for word, action in actions.items():
        names = {flag[2:] for flag in action.option_strings} & flags.HEEDED
        beginnings = [word[:k] for k in range(3, len(word)) if word[:k] not in actions]
        accepted = [b for b in beginnings if sum(other.startswith(b) for other in actions) == 1]
        for typed in [word, *accepted]:
            assert flags.flags_of([typed]).keys() == names, typed
        if len(word) == 2 and word not in ("-h", "-v"):
            assert (word[1] in flags.SWITCHES) == (action.nargs == 0), word
    assert {f"--{name}" for name in flags.HEEDED} <= actions.keys()


def test_letters_run_together_until_one_takes_a_value(parsed):
    assert flags.flags_of(["-pnkc2"]) == {"dry-run": [], "keep-going": [], "cores": ["2"]}
    assert flags.flags_of(["-Rmanifolds", "-Ptangles", "--", "-n"]) == {}
    options = parsed("-pRmanifolds", "sweeps", "-Cphase_space.rows=3", "--execut=slurm")
    assert (options.forcerun, options.targets) == ({"manifolds"}, ["sweeps"])
    assert options.keep_incomplete and "phase_space.rows" in options.config[0]


def test_a_cluster_is_refused_to_an_installation_with_a_space(parsed, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/my tools/bin/python")
    parsed()
    for arguments in (["--profile", "slurm"], ["-e", "slurm"]):
        with pytest.raises(SystemExit, match="/my tools/bin/python, has a space"):
            parsed(*arguments)


def test_a_database_loses_our_dead_locks_and_keeps_the_others(parsed):
    write(".snakemake/recipes/a/1.json", "")
    here = str(Path(".snakemake").absolute())
    others = [(here, "reads.bam"), ("elsewhere", ".snakemake/recipes/a/1.json")]
    with closing(sqlite3.connect(".snakemake/metadata.db", isolation_level=None)) as database:
        database.execute("CREATE TABLE snakemake_locks (namespace, file_path)")
        rows = [*others, (here, ".snakemake/recipes/a/1.json")]
        database.executemany("INSERT INTO snakemake_locks VALUES (?, ?)", rows)
        assert parsed("--persistence-backend", "db").nolock
        assert database.execute("SELECT * FROM snakemake_locks").fetchall() == others
    assert not parsed().nolock


def test_the_locks_of_another_versions_dead_run_are_cleared(parsed):
    recipe = ".snakemake/recipes/a/1.json"
    write(recipe, json.dumps({"rule": "a", "outputs": {"catalog": "results/orbits.nc"}}))
    write(".snakemake/locks/0.input.lock", f"{recipe}\n")
    write(".snakemake/locks/0.output.lock", "results/orbits.nc\n")
    assert not parsed().nolock
    assert not any(Path(".snakemake/locks").iterdir())


def test_a_long_list_is_folded_between_its_paths():
    line = "    input: " + ", ".join(f"my results/billiards/{k}/orbits.nc" for k in range(99))
    assert max(map(len, folded(line).split("\n"))) <= WIDTH
    assert folded(line).replace("\n        ", " ") == line
    command = "        NUMBA_NUM_THREADS=1 python " + "'a, b' " * 99
    assert folded(command) == command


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
