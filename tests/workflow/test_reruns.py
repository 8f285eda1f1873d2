"""After each kind of change, the right jobs rerun and no others."""

import os
import shutil
import sys

import pytest

import billiard_tangles as bt
from projects import SNAKEMAKE, TINY, Project

pytestmark = pytest.mark.slow

CONFIG = f"""\
tables:
  one: {{x_cos: [1.3, 0.04], y_sin: [1, 0.02]}}
  two: {{x_cos: [1.2, 0.05], y_sin: [1, 0.03]}}
{TINY}manifolds: {{max_points: 20000}}
"""
TARGETS = ["phase_space", "manifolds", "results/billiards/one/overview.png"]
LIBRARY = "source/lib/billiard_tangles"
OVERVIEW = {"draw_overview/one"}
EXPONENTS = {"sample_exponents/one"}
CHAOS = EXPONENTS | {"trace_section/one", "measure_table_chaos/one"}


def jobs(*steps, tables=("one", "two")):
    return {f"{step}/{table}" for step in steps for table in tables}


@pytest.fixture(scope="module")
def finished(tmp_path_factory, warm):
    project = Project(tmp_path_factory.mktemp("reruns"), warm).write(CONFIG)
    project.run(*TARGETS)
    return project


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy_to(tmp_path)


def test_a_second_run_has_nothing_to_do(project):
    output = project.run(*TARGETS)
    assert "Nothing to be done" in output
    assert output.endswith(f").\nResults are in {project.folder / 'results'}\n")


def test_a_result_path_builds_just_what_it_needs(tmp_path, warm):
    planned = (
        Project(tmp_path, warm)
        .write(CONFIG)
        .planned("results/billiards/two/manifolds/period_03.nc")
    )
    assert planned == {"find_orbits/two", "grow_manifolds/two"}


def test_several_result_paths_are_planned_in_a_fresh_folder(tmp_path, warm):
    paths = [f"results/billiards/{table}/manifolds/period_03.nc" for table in ("one", "two")]
    assert Project(tmp_path, warm).write(CONFIG).planned(*paths) == jobs(
        "find_orbits", "grow_manifolds"
    )


def test_a_sweep_of_the_whole_family_alone_measures_no_member(tmp_path, warm):
    sweep = "{conformal: z + a*z^2, parameter: a, values: [0, 0.2], stages: [bifurcations]}"
    planned = Project(tmp_path, warm).write(f"sweeps:\n  s: {sweep}\n").planned()
    assert planned == {"follow_orbits/s", "draw_bifurcations/s"}


def test_a_familys_proof_is_a_job_for_each_part_of_its_interval(tmp_path, warm):
    sweep = "{conformal: z + a*z^2, parameter: a, values: [0.1, 0.2], stages: [family_proof]}"
    planned = Project(tmp_path, warm).write(f"sweeps:\n  s: {sweep}\n").planned()
    parts = {f"prove_family_part/s/{part}" for part in range(4)}
    assert planned == {*parts, "prove_family/s", "draw_family_proof/s"}


ALL_OF_TWO = jobs("sample_portrait", "find_orbits", "grow_manifolds", tables=["two"])


@pytest.mark.parametrize("forget", [False, True], ids=["kept", "without .snakemake"])
@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("config.yaml", "0.05]", "5.00e-2, 0]", set()),
        ("config.yaml", "0.05", "0.051", ALL_OF_TWO),
        (
            "config.yaml",
            "bounces: 100",
            "bounces: 101",
            jobs("sample_portrait") | EXPONENTS | OVERVIEW,
        ),
        (
            f"{LIBRARY}/manifolds/defaults.py",
            "\nMAX_TURN = ",
            "\nMAX_TURN = 0.5 * ",
            jobs("grow_manifolds") | OVERVIEW,
        ),
    ],
    ids=["spelling", "one table", "a nested setting", "library code"],
)
def test_an_edit_reruns_what_depends_on_it(project, forget, name, old, new, expected):
    project.edit(name, old, new)
    if forget:
        shutil.rmtree(project.folder / ".snakemake")
    assert project.planned(*TARGETS) == expected


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        (f"{LIBRARY}/plot/style.py", "\nPAGE_WIDTH = ", "\nPAGE_WIDTH = 1 + ", OVERVIEW),
        (f"{LIBRARY}/table.py", "\nclass Table", "\n# A remark.\nclass Table", set()),
        (f"{LIBRARY}/version.py", '__version__ = "', '__version__ = "1', set()),
        (
            f"{LIBRARY}/bounce/kernel.py",
            "\n\n\n",
            "\nEDITED = 1\n\n",
            jobs("sample_portrait", "find_orbits", "grow_manifolds") | CHAOS | OVERVIEW,
        ),
        (
            "source/workflow/rules/phase_space.smk",
            "sampling=SAMPLING,",
            "sampling=SAMPLING | {'seed': 1},",
            jobs("sample_portrait"),
        ),
    ],
    ids=["plot style", "comment", "version", "lazily imported kernel", "a rule's param"],
)
def test_an_edit_to_the_source_reruns_what_depends_on_it(project, name, old, new, expected):
    project.edit(name, old, new)
    assert project.planned(*TARGETS) == expected


def test_a_setting_on_the_command_line_counts_and_a_dry_run_leaves_no_trace(project):
    changed = project.planned(*TARGETS, "--config", "manifolds.max_gap=0.01")
    assert changed == jobs("grow_manifolds") | OVERVIEW
    assert project.planned(*TARGETS) == set()


def test_each_size_of_chaos_reruns_its_own_job(project):
    changed = project.planned(*TARGETS, "--config", "chaos.samples=40", "section.orbits=9")
    assert changed == CHAOS - EXPONENTS | OVERVIEW


def test_new_dates_do_not_make_a_stale_result_current(project):
    project.edit("config.yaml", "bounces: 100", "bounces: 101")
    shutil.rmtree(project.folder / ".snakemake")
    expected = project.planned("phase_space")
    for path in project.folder.glob("results/**/*"):
        path.touch()
    assert project.planned("phase_space") == expected == jobs("sample_portrait")


def test_damage_with_a_date_in_the_future_is_rebuilt(project):
    portrait = project.folder / "results/billiards/two/phase_space.nc"
    portrait.write_bytes(b"")
    os.utime(portrait, (2**32, 2**32))
    assert project.planned(*TARGETS) == {"sample_portrait/two"}


def test_a_result_that_another_rule_now_makes_is_not_called_foreign(project):
    output = project.run("catalogs", "--config", "phase_space.parts=2")
    assert "Out of date" in output and "another config" not in output


def test_a_moved_folder_of_results_stays_current(project):
    (project.folder / "results").rename(project.folder / "kept")
    assert project.planned("phase_space", "manifolds", "--config", "results_dir=kept") == set()


def test_a_moved_installation_reruns_nothing(project):
    project = Project(project.folder)  # a warm start would keep the old place
    (project.folder / "moved").symlink_to(sys.prefix)
    program = (project.folder / "moved/bin/python", *SNAKEMAKE[1:])
    assert "moved/bin/python" in project.run(*TARGETS, "-npF", program=program)
    assert project.planned(*TARGETS, program=program) == set()


def test_a_report_warns_that_it_shows_old_results(project):
    project.edit("config.yaml", "0.04", "0.041")
    output = project.run(*TARGETS, "--report", "report.html")
    assert "not rebuilt by this run: results/billiards/one/" in output
    assert "overview.png" in (project.folder / "report.html").read_text(encoding="utf-8")


def test_what_a_partial_run_leaves_stale_is_named_and_later_rebuilt(project):
    project.edit("config.yaml", "0.05", "0.051")
    project.edit("config.yaml", "  one:", "  # one:")
    output = project.run("catalogs")
    assert "not rebuilt by this run: results/billiards/two/manifolds/period_02.nc and 2" in output
    assert "Left from another config: results/billiards/one/" in output
    assert bt.load(project.folder / "results/billiards/two/orbits.nc").table.x_cos[1] == 0.051

    # Undoing the edit must not pass for no change, even if a copy has renewed the dates.
    project.write(CONFIG)
    shutil.rmtree(project.folder / ".snakemake")
    assert project.planned(*TARGETS) == jobs("find_orbits", "grow_manifolds", tables=["two"])
    project.edit("config.yaml", "0.05", "0.051")
    (project.folder / "results/billiards/two/manifolds/period_02.nc").touch()
    (project.folder / "results/billiards/two/manifolds/period_03.nc").touch()
    assert project.planned("manifolds") == {"grow_manifolds/two"}
