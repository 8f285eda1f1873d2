"""Snakemake's own flags and idioms, on our workflow."""

import re
import shutil
import sys

import pytest

import billiard_tangles as bt
from billiard_tangles.workflow.paths import ROOT
from projects import PROGRAM, SNAKEMAKE, TINY, Project, jobs_in

pytestmark = pytest.mark.slow

CONFIG = "tables:\n  egg: {x_cos: [1.3, 0.04], y_sin: [1, 0.02]}\n" + TINY
EITHER_PROGRAM = pytest.mark.parametrize(
    "program", [(PROGRAM, "run"), (*SNAKEMAKE, "-c2")], ids=["run", "snakemake"]
)


@pytest.fixture
def project(tmp_path, warm):
    return Project(tmp_path, warm).write(CONFIG)


def test_the_example_takes_us_in_as_a_module(tmp_path, warm):
    project = Project(tmp_path, warm)
    shutil.copy(ROOT / "examples/module/config.yaml", tmp_path)
    parent = (sys.executable, "-m", "snakemake", "-c2", "-s", ROOT / "examples/module/Snakefile")
    assert f"Results are in {tmp_path / 'dynamics/results'}\n" in project.run(program=parent)
    # Birkhoff's saddles of rotation 1/2, 1/3 and 2/3, and the ellipse's major axis.
    assert (tmp_path / "saddles.csv").read_text() == "table,saddles\negg,3\nellipse,1\n"
    assert not (tmp_path / "results").exists()

    shutil.rmtree(tmp_path / ".snakemake")
    assert project.planned(program=parent) == set()
    project.edit("config.yaml", "0.04", "0.041")
    assert project.planned(program=parent) == {"find_orbits/egg"}
    project.run("--touch", program=parent)
    assert project.planned(program=parent) == set()


def test_a_module_may_take_only_some_rules(small_run, tmp_path):
    parent = f"""
module billiards:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: config
use rule step, find_orbits, catalogs from billiards as my_*
"""
    project = small_run.copy_to(tmp_path).write(parent, "Snakefile")
    (tmp_path / "results/billiards/mine/orbits.csv").unlink()
    program = (sys.executable, "-m", "snakemake", "-c1", "my_catalogs")
    output = project.run("--configfile", "config.yaml", program=program)
    assert jobs_in(output) == {"find_orbits/mine"} and "Results are in" in output


def test_every_rule_is_the_same_in_a_module_and_may_be_changed(small_run, tmp_path, warm):
    parent = f"""
module billiards:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: config
    prefix: "sub"
use rule * from billiards as my_*
use rule find_orbits from billiards as my_find_orbits with:
    resources: mem_mb=1234
"""
    small_run.copy_to(tmp_path / "sub")
    project = Project(tmp_path, warm).write(parent, "Snakefile")
    program = (sys.executable, "-m", "snakemake", "-c2", "--configfile", "sub/config.yaml")
    assert project.planned(program=program) == set()

    for name in ("billiards/mine/orbits.csv", "sweeps/bump/multiplier_0.json"):
        (tmp_path / "sub/results" / name).unlink()
    targets = "my_phase_space", "my_catalogs", "sub/results/sweeps/bump.nc"
    output = project.run("--config", "phase_space={parts: 2}", "--", *targets, program=program)
    assert "mem_mb=1234" in output and {"join_portrait/mine", "collect_sweep/bump"} < jobs_in(
        output
    )
    assert bt.load(tmp_path / "sub/results/sweeps/bump.nc").convex.values.tolist() == [1, 1, 0]


@EITHER_PROGRAM
def test_another_directory_and_a_numeral_for_a_folder(project, program):
    flags = ["--directory", "there", "--configfile", "config.yaml"]
    output = project.run("catalogs", *flags, "--config", "results_dir=2026_10", program=program)
    results = project.folder / "there/2026_10"
    assert output.endswith(f"Results are in {results}\n")
    assert len(bt.load(results / "billiards/egg/orbits.nc")) == 6
    assert {path.name for path in project.folder.iterdir()} == {"config.yaml", "there"}


def test_touch_accepts_results_for_good_but_not_damaged_ones(project):
    program = (*SNAKEMAKE, "-c2")
    arguments = ["phase_space", "catalogs", "--config", "phase_space={parts: 2}"]
    project.run(*arguments, program=program)
    portrait = project.folder / "results/billiards/egg/phase_space.nc"
    before = portrait.read_bytes()
    project.edit("config.yaml", "0.04", "0.041")
    project.run(*arguments, "--touch", "-n", program=program)
    assert len(project.planned(*arguments, program=program)) == 4

    (project.folder / "results/billiards/egg/orbits.csv").write_text("id")
    output = project.run(*arguments, "--tou", program=program)
    assert "not rebuilt by this run: results/billiards/egg/orbits.csv and 1 more" in output
    assert project.planned(*arguments, program=program) == {"find_orbits/egg"}
    shutil.rmtree(project.folder / ".snakemake")
    assert project.planned(*arguments, program=program) == {"find_orbits/egg"}
    assert portrait.read_bytes() == before


def test_conda_is_not_demanded(project):
    assert project.planned("catalogs", "--sdm", "conda", program=SNAKEMAKE) == {"find_orbits/egg"}
    assert jobs_in(project.run("catalogs", "--sdm", "conda")) == {"find_orbits/egg"}


def test_touch_adopts_results_that_have_no_stamps(small_run, tmp_path):
    project = small_run.copy_to(tmp_path)
    for folder in ("results/.stamps", ".snakemake"):
        shutil.rmtree(tmp_path / folder)
    project.run("--touch")
    assert project.planned() == set()


def test_resources_may_be_expressions_and_names_stay_names(project):
    output = project.run(
        *[
            "catalogs",
            "-n",
            "--profile",
            "slurm",
        ],
        *["--set-resources", "find_orbits:runtime=attempt*61", "--default-resources"],
        *["slurm_partition=all", "slurm_account=012345", "mem_mb_per_cpu=1800"],
    )
    given = {"runtime=61", "slurm_partition=all", "slurm_account=012345", "mem_mb_per_cpu=1800"}
    assert given <= set(re.split(r"[,\s]+", output))
    assert "Group job" not in output


def test_plain_snakemake_finds_our_workflow_profile(project):
    output = project.run("-n", "--workflow-profile", "slurm", program=SNAKEMAKE)
    assert "workflow specific profile" in output


def test_a_storage_provider_is_refused_in_one_line(project):
    status, output = project.command("--default-storage-provider", "fs")
    assert status == 1
    assert output.startswith("error: ") and output.count("\n") == 1


@pytest.mark.parametrize("flag", ["--dag", "--summary", "--list-rules", "--unlock"])
def test_flags_that_run_nothing_make_no_results(project, flag):
    assert "Traceback" not in project.run(flag)
    assert not (project.folder / "results").exists()


@pytest.mark.parametrize("flag", ["-n", "--summary"])
def test_a_closed_pipe_ends_a_listing_quietly(project, flag):
    cold = Project(project.folder)
    assert "Error" not in cold.run(program=("sh", "-c", f'"$0" run {flag} | true', PROGRAM))


def test_a_dry_run_begins_with_the_work_and_asks_for_memory_not_seconds(project):
    sizes = "phase_space={columns: 1200, rows: 800, bounces: 1e8}", "catalog.max_period=200"
    output = project.run("-n", "--config", *sizes)
    assert re.match(r"Estimated work.* about \d+ (minutes|hours) of one core \(phase_space", output)
    assert max(map(len, re.findall(r"(?m)^    .*", output))) < 200
    assert int(re.search(r"(?s)rule find_orbits.*?mem_mb=(\d+)", output)[1]) < 2000


def test_the_workflow_uses_one_attribute_of_snakemake_and_imports_nothing_from_it():
    sources = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*"), *ROOT.glob("lib/**/*.py")]
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    assert set(re.findall(r"(?<![\w/.])workflow\.\w+", text)) == {"workflow.configfiles"}
    assert not re.search(r"(from|import) snakemake", text)


def test_a_saddle_is_a_target_and_waits_for_those_that_may_be_its_twins(project):
    saddles = "saddles: {a: {rotation: 1/3}, b: {rotation: 2/3}, c: {rotation: 1/2}}"
    project.edit("config.yaml", "0.02]", f"0.02], {saddles}")
    planned = project.planned("results/billiards/egg/tangles/b.nc")
    assert planned >= {"grow_saddles/egg/b", "measure_named_tangles/egg/a"}
    assert not any(job.endswith("/c") for job in planned)
