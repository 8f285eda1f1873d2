"""Each form of a wall, as a config has it."""

import json
import shutil

import pytest

import billiard_tangles as bt
from billiard_tangles.table import table_of
from billiard_tangles.workflow.config.document import ConfigError
from billiard_tangles.workflow.config.load import load_settings, read_entry
from billiard_tangles.workflow.paths import DEFAULT_CONFIG, ROOT


@pytest.fixture
def load(tmp_path):
    def settings(text, **overrides):
        (tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
        return load_settings([tmp_path / "mine.yaml"], overrides, DEFAULT_CONFIG)

    return settings


@pytest.mark.parametrize(
    "form",
    [
        {"polar": "R = 1 + 0.08 cos 2φ"},
        {"polar": "sqrt(1 + 0.2*cos(2*phi))", "tolerance": 1e-6},
        {"support": "2"},
        {"x": "1.2*cos(t)", "y": "sin(t) + 0.05*sin(t)^3"},
        {"conformal": "z + 0.3*z^2", "allow_nonconvex": True},
        {"implicit": "x^4 + y^4 = 1"},
        {"x_cos": ["4/3", "1/30"], "y_sin": [1], "centre": [2, "1/7"]},
        {
            "points": bt.paper_table("A").position([k / 40 for k in range(40)]).tolist(),
            "noise": 1e-9,
        },
    ],
)
def test_a_job_gets_the_table_that_the_library_makes(load, form):
    keys = "".join(f"    {key}: {value}\n" for key, value in form.items())
    spec = json.loads(json.dumps(load(f"tables:\n  mine:\n{keys}").tables["mine"].spec))
    assert table_of(spec) == bt.Table(**form)
    assert repr(table_of(spec)) == repr(bt.Table(**form))


def test_a_path_is_relative_to_the_file_that_names_it(load, tmp_path, monkeypatch):
    shutil.copy(ROOT / "examples/measured.csv", tmp_path / "wall.csv")
    monkeypatch.chdir(ROOT)
    settings = load(
        "tables: {near: {points: wall.csv}}", tables={"typed": {"points": "examples/measured.csv"}}
    )
    assert settings.tables["near"].table == settings.tables["typed"].table
    assert repr(settings.tables["near"].table) == "Table(points='wall.csv')"
    assert settings.notes[0].startswith("tables.near: the points lie about 0.002")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("r_cos: [1, 0, 0.1]", "line 4: tables.mine.r_cos: unknown key; .*'polar'"),
        ("R: 1 + 0.1 cos 2φ", "line 4: .*'polar'"),
        ("center: [1, 0]", "did you mean 'centre'"),
        ("polar: 1 + a cos 2φ", "line 4: tables.mine.polar: at character 5 .*unknown name 'a'"),
        ("polar: 1 + |cos φ|", "line 4: tables.mine.polar: the wall has a corner"),
        ("polar: [1, 0.1]", "line 4: .*expected a formula"),
        ("points: absent.csv", "line 4: tables.mine.points: .*absent.csv: No such file"),
        ("points: {x: 1}", "line 4: .*path of a file"),
        ("x_cos: [1/0]", "line 4: .*divides by zero"),
        ("x: cos t", "tables.mine.y: this key is required"),
        ("saddles: {}", "line 2: tables.mine: give the wall in exactly one form"),
    ],
)
def test_a_fault_has_the_line_of_its_key(load, entry, message):
    with pytest.raises(ConfigError, match=message):
        load(f"tables:\n  mine:\n    allow_nonconvex: false\n    {entry}\n")


@pytest.mark.parametrize("text", ["10.000", "1.000", "100.500"])
def test_a_point_that_may_separate_thousands_is_refused(load, text):
    with pytest.raises(ConfigError, match=f"bounces: {text} is ambiguous"):
        load(f"tables: {{a: {{polar: 1}}}}\nphase_space: {{bounces: {text}}}")


def test_other_whole_numbers_with_a_point_are_not(load):
    sampling = load(
        "tables: {a: {polar: 1}}\nphase_space: {bounces: 1000.000, rows: 10.0}"
    ).phase_space
    assert (sampling.bounces, sampling.rows) == (1000, 10)


@pytest.mark.parametrize(
    "formula", ["|x|^4+|y|^4=1", "F(x, y) = x^4 + Abs[y]^4 - 1", r"x^4+\frac{y^4}{1}=1"]
)
def test_a_formula_on_the_command_line_stays_text(formula):
    assert read_entry(f"tables.a.implicit={formula}") == {"tables": {"a": {"implicit": formula}}}


def test_a_sweep_takes_the_keys_of_a_family(load):
    settings = load("sweeps: {s: {x: cos t, y: -a sin t, parameter: a, values: [2, 3]}}")
    sweep = settings.sweeps["s"]
    assert bt.Family(**sweep.spec) == bt.Family(x="cos t", y="-a sin t", parameter="a")
    assert ["turned round" in note for note in settings.notes] == [True]


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ("polar: 1 + a cos 2φ", "sweeps.s.parameter: give the name"),
        ("polar: 1 + a cos 2φ, parameter: b", "sweeps.s.polar: .*unknown name 'a'"),
        ("polar: 1 + a φ, parameter: a", r"does not close.*\(at a = 0.2\)"),
        ("r_cos: [1]", "'polar'"),
        ("table: {r_cos: [1]}, perturbation: {x_cos: [1]}", "'polar'"),
        ("points: wall.csv", "unknown key"),
    ],
)
def test_a_faulty_family_stops_the_run(load, entries, cause):
    with pytest.raises(ConfigError, match=cause):
        load(f"sweeps: {{s: {{{entries}, values: [0.1, 0.2]}}}}")
