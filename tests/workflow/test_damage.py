"""Every kind of result is rebuilt once it is cut short, emptied or deleted."""

import itertools
import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

MAKERS = {
    "sample_portrait/mine": "billiards/mine/phase_space.nc",
    "find_orbits/mine": "billiards/mine/orbits.csv",
    "prove_catalog/mine": "billiards/mine/orbits_proof.json",
    "grow_saddles/mine/thirds": "billiards/mine/manifolds/thirds.nc",
    "measure_main_tangle/mine": "billiards/mine/homoclinics.csv",
    "prove_main_saddle/mine": "billiards/mine/proofs/period_02.json",
    "prove_table/mine": "billiards/mine/chaos_proof.json",
    "measure_entropy/bump/0": "sweeps/bump/certificates_0/1.json",
    "measure_multiplier/bump/0": "sweeps/bump/multiplier_0.json",
}


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def empty(path):
    path.write_bytes(b"")


def harm_in_turn(project, names, harms=(cut_short, empty, Path.unlink)):
    """test_recipes.py tries every harm on one file. Here every file gets one."""
    for name, harm in zip(names, itertools.cycle(harms)):
        harm(project.folder / "results" / name)


def contents(project):
    folder = project.folder / "results"
    names = [path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file()]
    shown = [name for name in names if name.parts[0] not in ("logs", ".stamps", "set_aside")]
    return {str(name): (folder / name).read_bytes() for name in shown}


def test_each_result_is_named_after_a_run_that_does_not_need_it(small_run, tmp_path):
    """Only the sweep's multipliers are asked for, and those are whole."""
    project, target = small_run.copy_to(tmp_path), "sweeps/bump/multiplier_0.json"
    others = sorted(set(contents(project)) - {target})
    harm_in_turn(project, others, (cut_short, empty))
    assert len(project.planned()) == len(list(tmp_path.glob("results/logs/**/*.log"))) - 1
    stale = len(others) - 1  # two certificates share their folder's stamp
    assert f" and {stale - 1} more.\n" in project.run(f"results/{target}")


def test_a_damaged_result_is_the_reason_for_its_job(small_run, tmp_path):
    project = small_run.copy_to(tmp_path)
    harm_in_turn(project, MAKERS.values())
    planned = project.planned()
    assert planned >= set(MAKERS) and "measure_chaos/bump/0" not in planned


def test_the_last_results_of_each_chain_are_checked_too(small_run, tmp_path):
    project = small_run.copy_to(tmp_path)
    last = {
        "billiards/mine/manifolds/period_03.nc": "grow_manifolds/mine",
        "billiards/mine/tangles/thirds.nc": "measure_named_tangles/mine/thirds",
        "billiards/mine/proofs/thirds.json": "prove_named_saddles/mine/thirds",
        "billiards/mine/catalog.tex": "prove_catalog/mine",
        "billiards/mine/catalog.png": "draw_catalog/mine",
        "billiards/mine/lobes.pdf": "draw_tangle/mine",
        "billiards/mine/boxes.png": "draw_proof/mine",
        "summary.md": "tabulate_tangles_and_proofs/summary",
        "sweeps/bump.nc": "collect_sweep/bump",
    }
    harm_in_turn(project, last)
    assert project.planned() == {*last.values(), "draw_overview/mine", "draw_sweep/bump"}


def test_a_run_names_the_damage_and_restores_every_byte(small_run, tmp_path):
    project = small_run.copy_to(tmp_path)
    names = ["billiards/mine/phase_space.nc", "billiards/mine/orbits.csv"]
    harm_in_turn(project, names, [cut_short])
    (tmp_path / "results/sweeps/bump/certificates_0/1.json").unlink()
    shutil.rmtree(tmp_path / ".snakemake")
    output = project.run()
    for name in [*names, "sweeps/bump/certificates_0"]:
        assert f"results/{name} has changed since it was made" in output
    assert contents(project) == contents(small_run)
    (aside,) = tmp_path.glob("results/set_aside/*")
    assert all((aside / name).exists() for name in [*names, "sweeps/bump/certificates_0/2.json"])
