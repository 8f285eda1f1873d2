"""Each example config runs to its end, at a small size."""

import json
import shutil

import pytest

import billiard_tangles as bt
from billiard_tangles.workflow.config.document import read_document
from billiard_tangles.workflow.paths import ROOT
from projects import TINY, Project
from tables import transport_reference

pytestmark = pytest.mark.slow

# The proof that each table is expected to get, and the reason if that is none.
PROOFS = {"constant_width": "triangle"}
NOT_PROVED = {"superellipse": "flat point"}
SMALL = TINY + "manifolds: {max_points: 20000}\nproofs: {max_boxes: 100}\n"
SMALL_STAGES = {
    "bifurcations": {"max_period": 2},
    "breakup": {"max_period": 1000},
    "family_proof": {"interval": [1, 2], "jobs": 2},
}


def run_example(project, config):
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
    return arguments, project.run(*arguments)


@pytest.mark.parametrize(
    "config",
    sorted(set(ROOT.glob("examples/*.yaml")) - {ROOT / "examples/measured.yaml"}),
    ids=lambda path: path.stem,
)
def test_an_example_runs_end_to_end(tmp_path, warm, config):
    run_example(Project(tmp_path, warm), config)
    values = read_document(config).values
    for name in values.get("tables", {}):
        folder = tmp_path / "results/billiards" / name
        assert (folder / "overview.png").is_file() and (folder / "transport.png").is_file()
        assert bt.load(folder / "fluxes.nc").flux.sel(rotation=1 / 3) > 0
        proof = folder / "proofs" / f"{PROOFS.get(name, 'period_02')}.json"
        if name in NOT_PROVED:
            assert bt.load(folder / "homoclinics.csv").lobe_area.min() > 0
            with pytest.raises(bt.NotProved, match=NOT_PROVED[name]):
                bt.load(proof)
        else:
            assert bt.load(proof).table == bt.load(folder / "orbits.nc").table
    for name in values.get("sweeps", {}):
        sweep = bt.load(tmp_path / "results/sweeps" / f"{name}.nc")
        assert sweep["multiplier"].notnull().sum() == 1 + (
            "allow_nonconvex" in values["sweeps"][name]
        )
    if config.stem == "epsilon":
        folder = tmp_path / "results/sweeps/epsilon"
        expected = transport_reference("breakup", "epsilon", "golden")
        assert bt.load(folder / "breakup.nc") == pytest.approx(expected, abs=1e-4)
        kinds = set(bt.load(folder / "bifurcations.nc").bifurcations.kind)
        assert {"pitchfork", "period doubling"} <= kinds
        assert bt.load(folder / "family_proof.json").interval == ("1", "2")
        assert bt.load(tmp_path / "results/billiards/epsilon_2/last_circle.nc").defect < 1e-9


def test_measured_points_are_found_beside_their_config_and_an_edit_reruns_them(tmp_path, warm):
    project, folder = Project(tmp_path, warm), tmp_path / "data"
    folder.mkdir()
    for name in ("measured.yaml", "measured.csv"):
        shutil.copy(ROOT / "examples" / name, folder)
    arguments, output = run_example(project, folder / "measured.yaml")
    assert output.count("the dynamics may depend on that choice") == 1
    table = bt.load(tmp_path / "results/billiards/measured/proofs/period_02.json").table
    assert table.centre == pytest.approx((120, 80), abs=0.1)
    assert table.residual == pytest.approx(0.002, abs=3e-4)
    assert "Fit error" in (tmp_path / "results/summary.md").read_text(encoding="utf-8")

    text = (folder / "measured.csv").read_text()
    (folder / "measured.csv").write_text(text.replace(",", ".").replace(";", "\t"))
    assert not project.planned(*arguments)
    (folder / "measured.csv").write_text(text.rsplit("\n", 2)[0])
    assert {"find_orbits/measured", "sample_portrait/measured"} <= project.planned(*arguments)
