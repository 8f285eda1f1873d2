"""After each kind of change, the right jobs rerun and no others."""

import filecmp
import os
import shutil
import sys

import pytest

import billiard_tangles as bt
from billiard_tangles import version
from billiard_tangles.bounce.flight import Flight
from projects import SNAKEMAKE, TINY, Project

pytestmark = pytest.mark.slow

CONFIG = f"""\
tables:
  one: {{x_cos: [1.3, 0.04], y_sin: [1, 0.02]}}
  two: {{x_cos: [1.2, 0.05], y_sin: [1, 0.03]}}
{TINY}manifolds: {{max_points: 20000}}
"""
TARGETS = ["phase_space", "manifolds", "results/billiards/one/overview.png"]
OVERVIEW = {"draw_overview/one"}
EXPONENTS = {"sample_exponents/one"}
CHAOS = {"trace_section/one", "measure_table_chaos/one"}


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


def test_targets_build_just_what_they_need_in_a_fresh_folder(tmp_path, warm):
    """A sweep of the whole family alone measures no member, and its proof has a job a part."""
    sweep = "conformal: z + a*z^2, parameter: a, values: [0.1, 0.2]"
    config = f"{CONFIG}sweeps:\n  s: {{{sweep}, stages: [bifurcations, family_proof]}}\n"
    paths = [f"results/billiards/{table}/manifolds/period_03.nc" for table in ("one", "two")]
    assert Project(tmp_path, warm).write(config).planned(*paths, "sweeps") == {
        *jobs("find_orbits", "grow_manifolds"),
        *jobs(
            "follow_orbits", "draw_bifurcations", "prove_family", "draw_family_proof", tables="s"
        ),
        *(f"prove_family_part/s/{part}" for part in range(4)),
    }


def test_what_changes_no_result_reruns_nothing(project):
    project.edit("config.yaml", "0.05]", "5.00e-2, 0]")
    project.edit("config.yaml", "rows: 16, bounces: 100}", "bounces: 100, rows: 16}  # A remark.")
    project.edit("config.yaml", "tables:", "coordinates: theta\ntables:")
    project.append(bt.Table, "# A remark.")
    project.append(version, '__version__ = "99"')
    assert project.planned(*TARGETS) == set()
    shutil.rmtree(project.folder / ".snakemake")
    (project.folder / "results").rename(project.folder / "kept")
    targets = [target.replace("results/", "kept/") for target in TARGETS]
    assert project.planned(*targets, "--config", "results_dir=kept") == set()


def test_an_edit_to_one_wall_reruns_that_table(project):
    project.edit("config.yaml", "0.05", "0.051")
    expected = jobs("sample_portrait", "find_orbits", "grow_manifolds", tables=["two"])
    assert project.planned(*TARGETS) == expected


def test_an_edit_to_a_section_reruns_its_stage_whatever_the_dates_say(project):
    project.edit("config.yaml", "bounces: 100", "bounces: 101")
    shutil.rmtree(project.folder / ".snakemake")
    for path in project.folder.glob("results/**/*"):
        os.utime(path, (2**30, 2**30), follow_symlinks=False)
    assert project.planned(*TARGETS) == jobs("sample_portrait") | EXPONENTS | OVERVIEW


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        (lambda: bt.plot.portrait, OVERVIEW),
        (lambda: bt.grow_manifold, jobs("grow_manifolds") | OVERVIEW),
        (
            lambda: Flight,
            jobs("sample_portrait", "find_orbits", "grow_manifolds") | CHAOS | EXPONENTS | OVERVIEW,
        ),
    ],
    ids=["a plot", "library code", "lazily imported kernel"],
)
def test_an_edit_to_the_source_reruns_what_depends_on_it(project, edited, expected):
    """Snakemake knows nothing of the source, so its own record must not be needed."""
    project.append(edited(), "EDITED = 1")
    shutil.rmtree(project.folder / ".snakemake")
    assert project.planned(*TARGETS) == expected


def test_a_setting_on_the_command_line_counts_and_a_dry_run_leaves_no_trace(project):
    changed = project.planned(*TARGETS, "--config", "manifolds.max_gap=0.01", "section.orbits=9")
    assert changed == jobs("grow_manifolds") | {"trace_section/one"} | OVERVIEW
    changed = project.planned(*TARGETS, "--config", "chaos.samples=40", "chaos.rows=4")
    assert changed == {"measure_table_chaos/one"} | EXPONENTS | OVERVIEW
    assert project.planned(*TARGETS) == set()


def test_damage_with_a_date_in_the_future_is_rebuilt(project):
    portrait = project.folder / "results/billiards/two/phase_space.nc"
    portrait.write_bytes(b"")
    os.utime(portrait, (2**32, 2**32))
    assert project.planned(*TARGETS) == {"sample_portrait/two"}


def test_the_map_of_exponents_follows_the_portrait_and_is_never_set_aside(project):
    exponents = project.folder / "results/billiards/one/exponents.nc"
    target = exponents.relative_to(project.folder)
    exponents.with_name("phase_space.nc").unlink()
    project.edit("config.yaml", "rows: 16", "rows: 12")
    output = project.run(target)
    assert exponents.is_symlink() and bt.load(exponents).sizes["row"] == 12
    project.edit("config.yaml", "samples: 32", "samples: 32, rows: 4")
    output += project.run(target)
    assert bt.load(exponents).sizes == {"row": 4, "column": 12}
    assert bt.load(exponents.with_name("phase_space.nc")).sizes["row"] == 12
    assert "aside" not in output


def test_a_result_that_another_rule_now_makes_is_not_called_foreign(project):
    output = project.run("catalogs", "--config", "phase_space.parts=2")
    assert "Out of date" in output and "another config" not in output


def test_a_saddle_reruns_with_those_that_may_reuse_it_to_the_bytes_of_a_fresh_run(tmp_path, warm):
    a, b, c = "a: {rotation: 1/3}", "b: {rotation: 2/3}", "c: {rotation: 1/2}"
    steps = ("grow_saddles/one", "measure_named_tangles/one", "prove_named_saddles/one")
    targets = [f"results/billiards/one/{name}" for name in ("tangles/b.nc", "proofs/b.json")]

    def naming(*saddles, folder="edited"):
        config = CONFIG.replace("0.02]", f"0.02], saddles: {{{', '.join(saddles)}}}")
        return Project(tmp_path / folder, warm).write(config)

    naming(a, b).run(*targets)
    assert naming(c, b, a).planned(*targets) == set()
    changed = naming("a: {rotation: 2/3}", b).planned(*targets)
    assert changed == jobs(*steps, tables="ab") - {"grow_saddles/one/b"}
    assert "Left from another config: results/billiards/one/manifolds/a.nc and 2 more" in (
        naming(b).run(*targets)
    )
    naming(b, folder="fresh").run(*targets)
    for name in targets:
        assert filecmp.cmp(tmp_path / "edited" / name, tmp_path / "fresh" / name, shallow=False)


def test_a_moved_installation_reruns_nothing(project):
    project = Project(project.folder)  # a warm start would keep the old place
    (project.folder / "moved").symlink_to(sys.prefix)
    program = (project.folder / "moved/bin/python", *SNAKEMAKE[1:])
    output = project.run(*TARGETS, "-np", "--forcerun", "draw_overview", program=program)
    assert "moved/bin/python" in output and output.count("\n    log: ") == 1


def test_a_report_shows_the_settings_and_warns_of_old_results(project):
    project.edit("config.yaml", "0.04", "0.041")
    output = project.run(*TARGETS, "--report", "report.html")
    assert "not rebuilt by this run: results/billiards/one/" in output
    page = (project.folder / "report.html").read_text(encoding="utf-8")
    assert "overview.png" in page and "coordinates=theta" in page and "max_period" in page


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
