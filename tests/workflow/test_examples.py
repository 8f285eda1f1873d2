"""Each example config gives what is particular to it at a small size.

One of them, of measured points, runs to its end.
"""

import json
import shutil

import pytest

import billiard_tangles as bt
from billiard_tangles.workflow.config.document import read_document
from billiard_tangles.workflow.paths import ROOT
from projects import TINY, Project
from tables import transport_reference

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "examples"
SMALL = TINY + "manifolds: {max_points: 20000}\nproofs: {max_boxes: 100}\n"
SMALL_STAGES = {
    "bifurcations": {"max_period": 2},
    "breakup": {"max_period": 1000},
    "family_proof": {"interval": [1, 2], "jobs": 2},
}
# The saddle that is proved, if not the main one. The superellipse has flat points, and so none.
PROVED = {"constant_width": "triangle", "superellipse": None}


def run_example(project, config, *targets):
    """With a second file that shrinks it. A sweep keeps its first and its last member."""
    sweeps = read_document(config).values.get("sweeps", {})
    small = {"range": {"count": 2}, "phase_space": {"columns": 20, "rows": 10, "bounces": 100}}
    project.write(SMALL, "small.yaml")
    shrunk = {
        name: small | {stage: SMALL_STAGES[stage] for stage in SMALL_STAGES if stage in sweep}
        for name, sweep in sweeps.items()
    }
    project.write(json.dumps({"sweeps": shrunk}), "sweeps.json")
    arguments = "--configfile", config, "small.yaml", *["sweeps.json"] * bool(sweeps)
    return arguments, project.run(*targets, *arguments)


@pytest.mark.parametrize(
    "name", sorted({path.stem for path in EXAMPLES.glob("*.yaml")} - {"epsilon", "measured"})
)
def test_an_examples_table_gets_its_proof(tmp_path, warm, name):
    config = EXAMPLES / f"{name}.yaml"
    values = read_document(config).values
    [table], sweeps = values["tables"], values.get("sweeps", {})
    folder = f"results/billiards/{table}"
    saddle = PROVED.get(name, "period_02")
    proof, fluxes = f"{folder}/proofs/{saddle or 'period_02'}.json", f"{folder}/fluxes.nc"
    run_example(Project(tmp_path, warm), config, proof, fluxes, *["sweeps"] * bool(sweeps))
    curve = bt.load(tmp_path / fluxes)
    assert curve.flux.sel(rotation=1 / 3) > 0
    if saddle:
        assert bt.load(tmp_path / proof).entropy_lower_bound > 0
    else:
        with pytest.raises(bt.NotProved, match="flat point"):
            bt.load(tmp_path / proof)
    for sweep in sweeps:
        assert bt.load(tmp_path / f"results/sweeps/{sweep}.nc")["multiplier"].notnull().all()


def test_the_example_of_a_family_gets_each_of_its_stages(tmp_path, warm):
    run_example(Project(tmp_path, warm), EXAMPLES / "epsilon.yaml", "sweeps")
    assert bt.load(tmp_path / "results/sweeps/epsilon.nc")["multiplier"].notnull().sum() == 1
    folder = tmp_path / "results/sweeps/epsilon"
    expected = transport_reference("breakup", "epsilon", "golden")
    assert bt.load(folder / "breakup.nc") == pytest.approx(expected, abs=1e-4)
    kinds = set(bt.load(folder / "bifurcations.nc").bifurcations.kind)
    assert {"pitchfork", "period doubling"} <= kinds
    assert bt.load(folder / "family_proof.json").interval == ("1", "2")


def test_measured_points_are_found_beside_their_config_and_an_edit_reruns_them(tmp_path, warm):
    project, folder = Project(tmp_path, warm), tmp_path / "data"
    folder.mkdir()
    for name in ("measured.yaml", "measured.csv"):
        shutil.copy(EXAMPLES / name, folder)
    arguments, output = run_example(project, folder / "measured.yaml")
    assert output.count("the dynamics may depend on that choice") == 1
    table = bt.load(tmp_path / "results/billiards/measured/proofs/period_02.json").table
    assert (tmp_path / "results/billiards/measured/overview.png").is_file()
    assert table.centre == pytest.approx((120, 80), abs=0.1)
    assert table.residual == pytest.approx(0.002, abs=3e-4)
    assert "Fit error" in (tmp_path / "results/summary.md").read_text(encoding="utf-8")

    text = (folder / "measured.csv").read_text()
    (folder / "measured.csv").write_text(text.replace(",", ".").replace(";", "\t"))
    assert not project.planned(*arguments)
    (folder / "measured.csv").write_text(text.rsplit("\n", 2)[0])
    assert {"find_orbits/measured", "sample_portrait/measured"} <= project.planned(*arguments)
