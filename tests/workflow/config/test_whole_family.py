import pytest

from billiard_tangles.workflow.config.document import ConfigError
from billiard_tangles.workflow.config.load import load_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG
from tables import GOLDEN

SWEEP = "sweeps:\n  s:\n    conformal: z + a*z^2\n    parameter: a\n    values: {}\n    {}\n"


@pytest.fixture
def load(tmp_path):
    def sweep_with(line, values="[0.2, 0.050, 0.1]"):
        (tmp_path / "c.yaml").write_text(SWEEP.format(values, line), encoding="utf-8")
        return load_settings([tmp_path / "c.yaml"], {}, DEFAULT_CONFIG).sweeps["s"]

    return sweep_with


@pytest.mark.parametrize(
    ("line", "members", "whole"),
    [
        ("", 4, []),
        ("breakup: {}", 4, ["breakup"]),
        ("stages: [breakup, multiplier, bifurcations]", 1, ["bifurcations", "breakup"]),
        ("stages: [breakup]", 0, ["breakup"]),
        ("family_proof: {jobs: 2}", 4, ["family_proof"]),
    ],
)
def test_a_stage_for_the_whole_family_runs_if_it_is_named_or_has_its_key(
    load, line, members, whole
):
    sweep = load(line)
    assert (len(sweep.member_stages), sweep.family_stages) == (members, whole)


def test_the_interval_spans_the_members_unless_it_is_given(load):
    assert load("").arguments_of("breakup")["interval"] == ["0.05", "0.2"]
    sweep = load("bifurcations: {interval: [1e-2, 0.10]}", values="[0.1]")
    assert sweep.arguments_of("bifurcations")["interval"] == ["0.01", "0.1"]


@pytest.mark.parametrize("text", ["golden", "Golden", "(3 - sqrt(5))/2", "(3 − √5)/2", str(GOLDEN)])
def test_a_rotation_is_a_number_a_formula_or_golden(load, text):
    assert load(f"breakup: {{rotation: {text}}}").breakup.rotation == GOLDEN


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("breakup: {rotation: 0.382}", "is the rational 191/500"),
        ("breakup: {rotation: 1/3}", "is the rational 1/3"),
        ("breakup: {rotation: sqrt(2)}", "between 0 and 1"),
        ("breakup: {rotation: sqrt(-1)}", "must be finite"),
        ("breakup: {rotation: silver}", "silver"),
        ("breakup: {rotation: [1]}", "rotation"),
        ("breakup: {interval: [0.2, 0.1]}", "is empty"),
        ("bifurcations: {interval: [0.2]}", "two numbers"),
        ("bifurcations: {max_period: 99}", "must be from 2"),
        ("family_proof: {jobs: 0}", "must be from 1"),
        ("stages: [bifurcation]", "'bifurcations', 'breakup'"),
    ],
)
def test_a_fault_is_named_with_its_line(load, line, cause):
    with pytest.raises(ConfigError, match=f"line 6: sweeps.s.*{cause}"):
        load(line)


def test_one_member_is_an_empty_interval(load):
    with pytest.raises(ConfigError, match=r"line 5.*empty interval"):
        load("stages: [bifurcations]", values="[0.1]")


@pytest.mark.parametrize("line", ["stages: [family_proof]", "family_proof: {}"])
def test_a_family_that_the_theorem_does_not_take_is_refused_before_the_run(tmp_path, line):
    text = SWEEP.format("[0.1, 0.2]", line).replace("a*z", "a^2*z")
    (tmp_path / "c.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(ConfigError, match=r"line 6: sweeps.s.*linear in a"):
        load_settings([tmp_path / "c.yaml"], {}, DEFAULT_CONFIG)
