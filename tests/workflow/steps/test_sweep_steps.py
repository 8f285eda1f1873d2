import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.storage.sweep_stages import STAGES
from billiard_tangles.workflow.config.sweeps import SweepSettings
from billiard_tangles.workflow.steps.members import load_parts
from stepping import run_step

# The members are an ellipse, Table A, a dented table and a self-crossing curve.
SWEEP = SweepSettings(
    table={"x_cos": ["1.1"], "y_sin": ["1"]},
    perturbation={"x_cos": ["0", "0.1"], "y_sin": ["0", "0.1"]},
    values=["0.3", "0", "9", "3"],
    phase_space={"columns": 60, "rows": 40},
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    parts = folder / "family"
    parts.mkdir()
    members = {"family": SWEEP.spec, "values": SWEEP.members}
    run_step(
        "chaos.measure_chaos",
        part=parts / "phase_space_0.json",
        measuring=SWEEP.measuring,
        **members,
    )
    run_step("tangles.measure_lobe", part=parts / "tangles_0.json", **members)
    run_step(
        "proofs.measure_entropy",
        part=parts / "proofs_0.json",
        certificates=parts / "proved",
        max_boxes=300,
        **members,
    )
    for index, value in enumerate(SWEEP.members):
        part = parts / f"multiplier_{index}.json"
        run_step("catalogs.measure_multiplier", part=part, family=SWEEP.spec, values=[value])
    settings = SWEEP.model_dump(include={"parameter", "stages"})
    files = list(parts.glob("*.json"))
    run_step(
        "sweeps.collect_sweep",
        parts=files,
        sweep=folder / "family.nc",
        settings=settings,
        **members,
    )
    return folder


@pytest.fixture
def data(folder):
    return bt.load(folder / "family.nc")


def test_table_a_gets_its_reference_values(data):
    member = data.sel(parameter=0.3)
    multiplier = member["multiplier"].item()
    assert multiplier + 1 / multiplier == pytest.approx(5.999303151723563, rel=1e-12, abs=0)
    assert member["lobe_area"].item() == pytest.approx(0.00576956021723, abs=1e-12)
    assert (
        member["chaotic_share"].item() == member["share"].item() == pytest.approx(0.155, abs=0.015)
    )
    assert list(member["x_cos"].values) == [1.1, 0.03]


def test_a_branch_with_no_lobe_is_named_beside_the_largest_lobe(data, tmp_path, monkeypatch):
    assert data["lobe_note"].sel(parameter=0.3) == ""
    monkeypatch.setattr("billiard_tangles.manifolds.primary.MAX_CROSSINGS", 100)
    family = {"table": {"x_cos": [1.1, 0.18], "y_sin": [1, 0.15]}, "perturbation": {"x_cos": [1]}}
    run_step("tangles.measure_lobe", part=tmp_path / "part.json", family=family, values=["0"])
    assert "is left out" in (tmp_path / "part.json").read_text(encoding="utf-8")


def test_a_member_gets_the_librarys_measure_of_chaos(data):
    for name, number in bt.measure_chaos(bt.paper_table("A"), samples=2400).items():
        assert data[name].sel(parameter=0.3) == number
    assert data["share"].sel(parameter=0) == 0


@pytest.mark.parametrize("quantity", [None, "share", "chaotic_share"])
def test_the_share_is_plotted_with_its_errors(data, quantity):
    ax = bt.plot.sweep(data, quantity=quantity, ax=Figure().subplots())
    assert np.array_equal(ax.lines[0].get_ydata(), data["share"], equal_nan=True)
    (_, low), (_, high) = ax.collections[0].get_segments()[1]
    assert (high - low) / 2 == pytest.approx(data["share_error"].values[1])


def test_the_bound_is_the_one_that_the_stored_certificate_proves(folder, data):
    member = data.sel(parameter=0.3)
    certificate = bt.load(folder / member["certificate"].item())
    assert certificate.table == bt.paper_table("A")
    assert certificate.entropy_lower_bound == member["entropy_lower_bound"].item() > 0


def test_a_member_has_one_certificate_unless_another_saddle_is_chosen(data, tmp_path):
    member = data.sel(parameter=0.3)
    assert member["chosen_certificate"] == member["certificate"]
    assert member["chosen_entropy_lower_bound"] == member["entropy_lower_bound"]
    family, part = {"support": "1 + a*cos(3*phi)", "parameter": "a"}, tmp_path / "proofs_0.json"
    asked = {"family": family, "values": ["0.05"], "max_boxes": 30, "radius": 1e-9}
    run_step(
        "proofs.measure_entropy", part=part, certificates=tmp_path / "width" / "proved", **asked
    )
    [found] = load_parts([part], "proofs").values()
    certificate = bt.load(tmp_path / found.pop("chosen_certificate"))
    assert "continuous family" in found.pop("reason")
    assert found == {
        "chosen_entropy_lower_bound": certificate.entropy_lower_bound,
        "chosen_period": 3,
        "chosen_radius": 1e-9,
    }


def test_every_missing_number_has_its_reason(data):
    assert list(data["convex"].values) == [True, True, False, False]
    for stage in STAGES:
        for name in STAGES[stage].numbers:
            reason = "chosen_reason" if name.startswith("chosen") else f"{stage}_reason"
            assert list(np.isnan(data[name])) == list(data[reason] != "")
    _, _, dented, crossing = data["multiplier_reason"].values
    assert "not convex" in dented
    assert "self-crossing" in crossing
    ellipse = data.sel(parameter=0)
    assert np.isnan([ellipse["lobe_area"], ellipse["entropy_lower_bound"]]).all()


def test_the_plot_marks_members_with_no_number(data):
    ax = bt.plot.sweep(data, quantity="lobe_area", ax=Figure().subplots())
    (crosses, shading), labels = ax.get_legend_handles_labels()
    assert labels == ["no result", "not convex"]
    assert list(crosses.get_xdata()) == [0]
    assert (shading.get_x(), shading.get_x() + shading.get_width()) == pytest.approx((1.65, 9))
    with pytest.raises(ValueError, match="quantity must be one of"):
        bt.plot.sweep(data, quantity="area")


@pytest.mark.slow
def test_a_member_with_a_very_weak_saddle_costs_the_others_nothing(tmp_path, monkeypatch):
    # tangles/test_budget.py gives this table the whole budget.
    monkeypatch.setattr("billiard_tangles.manifolds.budget.FAINT_SECONDS", 1)
    family = {"table": {"x_cos": [1], "y_sin": [1]}, "perturbation": {"x_cos": [0, 1]}}
    run_step(
        "tangles.measure_lobe",
        part=tmp_path / "tangles_0.json",
        family=family,
        values=["0.001", "0.1"],
    )
    weak, strong = load_parts([tmp_path / "tangles_0.json"], "tangles").values()
    assert "so weak a saddle" in weak["reason"]
    assert strong["lobe_area"] > 0


def test_the_figure_is_drawn(folder):
    run_step("pictures.draw_sweep", sweep=folder / "family.nc", picture=folder / "family.png")
    assert (folder / "family.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("allowed", [False, True])
def test_a_sweep_measures_flat_members_and_dented_ones_if_allowed(tmp_path, allowed):
    """The members are convex, flat, dented, self-crossing, and no curve at all."""
    family = {"conformal": "z + a z² + 0/(a - 2)", "parameter": "a", "allow_nonconvex": allowed}
    members = {"family": family, "values": ["0.1", "0.25", "0.3", "0.7", "2"]}
    parts = [tmp_path / f"{stage}_0.json" for stage in ("phase_space", "multiplier", "tangles")]
    measuring = {"samples": 20, "max_bounces": 1000}
    run_step("chaos.measure_chaos", part=parts[0], measuring=measuring, **members)
    run_step("catalogs.measure_multiplier", part=parts[1], **members)
    run_step("tangles.measure_lobe", part=parts[2], **members)
    settings = {"parameter": "a", "stages": ["phase_space", "multiplier", "tangles"]}
    run_step(
        "sweeps.collect_sweep",
        parts=parts,
        sweep=tmp_path / "sweep.nc",
        settings=settings,
        **members,
    )

    data = bt.load(tmp_path / "sweep.nc")
    assert json.loads(data.attrs["parameters"])["family"] == family
    assert list(data["convex"] + 2 * data["flat"]) == [1, 2, 0, 0, 0]
    for name, dented in [("chaotic_share", allowed), ("multiplier", allowed), ("lobe_area", False)]:
        assert list(data[name].notnull()) == [True, True, dented, False, False]
    assert list(data["mean_lyapunov"].notnull()) == list(data["chaotic_share"].notnull())
    assert list(data["fit_error"].isnull()) == [False] * 4 + [True]
    assert "undefined" in data["multiplier_reason"].values[-1]
    if allowed:
        table = bt.Table([1, 0.3], [1, 0.3], allow_nonconvex=True)
        longest = bt.find_orbits(table, max_period=2).orbits()[0]
        assert data["multiplier"].values[2] == pytest.approx(longest.multipliers[0], abs=1e-12)
