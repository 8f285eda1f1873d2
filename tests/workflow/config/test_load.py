import codecs
import re
import tracemalloc
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billiard_tangles.table import Table, paper_table
from billiard_tangles.workflow.config.document import MAX_CONFIG_BYTES, ConfigError
from billiard_tangles.workflow.config.load import load_settings
from billiard_tangles.workflow.config.tables import TableSettings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG, ROOT, STARTER_CONFIG
from tables import reference, spec_of

CLEAN = """\
tables:
  mine:
    x_cos: [1.3, 0.04, -0.001]
    y_sin: [1, 0.02]
phase_space: {bounces: 2000}
"""
LISTS = "x_cos: [1.3, 0.04, -0.001]\n    y_sin: [1, 0.02]"
MINE = Table(x_cos=[1.3, 0.04, -0.001], y_sin=[1, 0.02])


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(content, **overrides):
    path = Path("mine.yaml")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_settings([path], overrides, DEFAULT_CONFIG)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.encode("utf-16"),
        "# café θ\n" + CLEAN,
        ("# café\n" + CLEAN).encode("cp1252"),
        "---\n" + CLEAN + "---\n",
        CLEAN.replace("-0.001", "-1e-3").replace("2000", "2e3"),
        CLEAN.replace("-0.001", "−.001").replace("2000", "2_000"),
        CLEAN.replace("-0.001", "–0.001").replace("x_cos: ", "x_cos:\t"),
        CLEAN.replace("1.3,", "+1.3000,").replace("2000", "02000.0"),
        CLEAN.replace("0.02]", "0.02, 0, 0.0, -0]"),
        CLEAN.replace("0.04", '"0.04"'),
        CLEAN.replace(", ", ","),
        CLEAN.replace(", ", ",\u00a0"),
        CLEAN.replace("[1, 0.02]", "\n    - 1\n    - 0.02"),
        CLEAN.replace("y_sin:", "x_sin:\n    y_sin:"),
        CLEAN.replace("y_sin: [1, 0.02]", "<<: {y_sin: [1, 0.02], x_cos: [5]}"),
        '{"tables":{"mine":{"x_cos":[1.3,0.04,-0.001],"y_sin":[1,0.02]}},'
        '"phase_space":{"bounces":2000}}',
    ],
)
def test_a_config_means_the_same_however_it_was_saved(content):
    settings = load(content)
    assert {name: table.spec for name, table in settings.tables.items()} == {"mine": spec_of(MINE)}
    assert settings.phase_space.bounces == 2000


@pytest.mark.parametrize("name", ["no", "010", "1.10", "null", "ε_7", "1e3", "a-b+c"])
def test_a_name_stays_text(name):
    assert list(load(CLEAN.replace("mine", name)).tables) == [name]


@given(st.decimals("0.001", "0.05", places=40))
def test_coefficients_keep_every_decimal(bump):
    table = TableSettings(x_cos=["1.3", str(bump)], y_sin=["1"])
    assert Decimal(table.spec["x_cos"][1]) == bump


SADDLE = "[1, 0.02]\n    saddles:\n      "


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("y_sin", "y_sine", 4, "tables.mine.y_sine: unknown key; did you mean 'y_sin'?"),
        ("tables", "Table", 1, "did you mean 'tables'?"),
        ("bounces", "zzz", 5, "the keys here are columns, rows"),
        ("y_sin", "x_cos", 4, "'x_cos' is repeated from line 3"),
        ("[1, 0.02]", "[1, 0,02]", 4, "0,02 looks like a decimal comma"),
        ("[1, 0.02]", "[1,0,02]", 4, "decimal comma"),
        ("[1, 0.02]", "[1.0,0,02]", 4, "decimal comma"),
        ("[1, 0.02]", "[1; 0,02]", 4, "decimal comma"),
        ("[1, 0.02]", "[1, 2,5e-2]", 4, "decimal comma"),
        ("[1, 0.02]", "[1, 2.e-2, 1,5]", 4, "decimal comma"),
        ("[1, 0.02]", "\n    - 1\n    - 0,02", 6, "y_sin[2]: 0,02 has a comma"),
        ("[1, 0.02]", "1, 0.02", 4, "expected a list"),
        ("[1, 0.02]", "[1 0.02]", 4, "expected a finite number"),
        ("2000", "2,000", 5, "decimal comma"),
        ("0.02", ".nan", 4, "expected a finite number"),
        ("0.02", "1e999", 4, "expected a finite number"),
        ("0.02", "0.45", 2, "not strictly convex"),
        ("[1, 0.02]", "[-1, 0.02]", 2, "clockwise"),
        ("    y_sin: [1, 0.02]\n", "", 2, "degenerate"),
        ("mine", "../mine", 2, "unsafe in a path"),
        ("mine", "$(touch x)", 2, "unsafe in a path"),
        ("mine", "m" * 65, 2, "unsafe in a path"),
        ("phase_space", "  MINE: {x_cos: [2], y_sin: [1]}\nphase_space", 5, "would confuse"),
        ("    y_sin", "\ty_sin", 4, "not tabs"),
        ("0.02]", "0.02", 5, "not valid YAML"),
        ("tables", "```yaml\ntables", 1, "remove this fence"),
        ("tables", "{\\rtf1 tables", 1, "not plain text"),
        ("    y_sin", "\u3000\u3000y_sin", 4, "the ideographic space"),
        ("[1, 0.02]", "!include sines.yaml", 4, "a tag such as !include"),
        (LISTS, 'polar: "1 + 0.1 cos 2\\theta"', 3, "backslash starts an escape"),
        (LISTS, 'polar: "1 + 0.1\\cos 2t"', 3, "backslash starts an escape"),
        (LISTS, "implicit: |x|^4 + |y|^4 = 1", 3, "in single quotes"),
        (LISTS, "polar: [1 + 0.1 cos t]^2", 3, "in single quotes"),
        (LISTS, "polar:1", 2, "a colon and a space"),
        (LISTS, "polar = 1", 2, "a colon and a space"),
        ("mine:\n    " + LISTS, "polar: 1", 2, "give it a name"),
        ("bounces: ", "bounces:", 5, "a space after the colon"),
        ("phase_space: {bounces: 2000}", "phase_space.rows: 9", 5, "only --config takes dots"),
        ("phase_space: {bounces: 2000}", "bounces: 9", 5, "under phase_space or section"),
        ("phase_space", "    phase_space", 5, "at the top level"),
        ("phase_space: {bounces: 2000}", "results_dir: C:\\out", 5, "a path on this computer"),
        ("0.02", "0.02\0", 4, "control character"),
        ("phase_space", "---\nphase_space", 5, "one YAML document"),
        ("2000", "2000.5", 5, "whole number"),
        ("2000", "1e30", 5, "must be from 10 to 100,000,000"),
        ("bounces: 2000", "rows: 1e5, columns: 1e5", 5, "columns × rows"),
        ("bounces: 2000", "rows: 4, parts: 5", 5, "4 rows cannot make 5 parts"),
        ("0.02", ", ".join("0" * 1100), 4, "at most 1024"),
        ("phase_space: {bounces: 2000}", "catalog: {max_period: 1e6}", 5, "from 2 to 200"),
        ("phase_space: {bounces: 2000}", "results_dir: '{x}'", 5, "Snakemake cannot take"),
        ("[1, 0.02]", SADDLE + "s: {rotation: golden}", 6, "needs a rational rotation"),
        ("[1, 0.02]", SADDLE + "s: {rotation: 1/2, id: x}", 6, "in one way"),
        ("[1, 0.02]", SADDLE + "s: {theta: 0, r: 0}", 6, "in one way"),
        ("[1, 0.02]", SADDLE + "s: {period: 3, theta: [0, 0.5], r: 0}", 6, "both list 3"),
        ("[1, 0.02]", SADDLE + "s: {period: 2, theta: 0,5, r: 0}", 6, "decimal comma"),
        ("[1, 0.02]", SADDLE + "s: {period: 2, theta: 0, r: 1}", 6, "below 1"),
        ("[1, 0.02]", SADDLE + "s: {rotation: 1/2, order: 1e9}", 6, "to 1,000"),
        ("[1, 0.02]", SADDLE + "s: {rotation: 1/99999, order: 1000}", 6, "at most 5,000,000"),
        ("[1, 0.02]", SADDLE + "s: {period: 2, theta: [0, 1], r: [0, 0]}", 6, "the same theta"),
        (
            "[1, 0.02]",
            SADDLE + "s: {rotation: 1/999}\nmanifolds: {max_points: 1000}",
            6,
            "max_points to be at least 3,996",
        ),
        ("[1, 0.02]", SADDLE + "period_02: {rotation: 1/2}", 6, "kept for the automatic"),
        (CLEAN, "", 1, "needs keys"),
        (CLEAN, "tables:\n", 1, "nothing to compute"),
        (CLEAN, "a: " + "[" * 50 + "]" * 50, 1, "nested at most"),
        (CLEAN, "a: &a [*a]", 1, "no anchor &a"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_one_message_with_its_place_and_cause(old, new, line, cause):
    with pytest.raises(ConfigError) as raised:
        load(CLEAN.replace(old, new))
    message = str(raised.value)
    assert message.startswith(f"mine.yaml, line {line}: ")
    assert cause in message
    assert "\n" not in message


def test_oversized_configs_are_refused_without_taking_the_memory():
    levels = "".join(f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 10)}]\n" for k in range(12))
    with Path("huge.yaml").open("wb") as file:
        file.truncate(100 * MAX_CONFIG_BYTES)
    tracemalloc.start()
    with pytest.raises(ConfigError, match="at most 500,000 values"):
        load("a0: &a0 1\n" + levels)
    with pytest.raises(ConfigError, match="at most 2,000,000 bytes"):
        load_settings([Path("huge.yaml")], {}, DEFAULT_CONFIG)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 3 * MAX_CONFIG_BYTES


def test_a_missing_file_is_named():
    with pytest.raises(ConfigError, match=r"absent\.yaml: No such file"):
        load_settings([Path("absent.yaml")], {}, DEFAULT_CONFIG)


def test_a_users_tables_come_without_the_papers():
    settings = load(CLEAN, results_dir="out/")
    assert (list(settings.tables), settings.paper, settings.results_dir) == (["mine"], None, "out")


def test_settings_alone_adjust_the_local_config_or_else_the_default():
    assert list(load("phase_space: {rows: 7}").tables) == list("ABCDE")
    Path("config.yaml").write_text(CLEAN)
    settings = load("phase_space: {rows: 7}", phase_space={"columns": "9"})
    assert list(settings.tables) == ["mine"]
    portrait = settings.phase_space
    assert (portrait.rows, portrait.columns, portrait.bounces) == (7, 9, 2000)


def test_a_fault_is_placed_in_the_layer_that_holds_it():
    with pytest.raises(ConfigError, match=r"^--config: phase_space\.rows: must be from 2"):
        load(CLEAN, phase_space={"rows": "0"})
    with pytest.raises(ConfigError, match=r"^mine\.yaml, line 5: phase_space\.bounces"):
        load(CLEAN.replace("2000", "1"), phase_space={"rows": "5"})


def test_the_default_config_holds_the_papers_tables_and_appendix():
    settings = load_settings([], {}, DEFAULT_CONFIG)
    assert all(Table(**table.spec) == paper_table(name) for name, table in settings.tables.items())
    written = {
        (name, s.period, *s.r, *s.theta, s.scale_unstable, s.scale_stable, s.bounces, s.order)
        for name, table in settings.tables.items()
        for s in table.saddles.values()
    }
    printed = reference("appendix_orbits").iloc[:, :8]
    assert written == set(printed.itertuples(index=False, name=None))
    assert len(written) == 36


def test_the_starter_shows_the_true_defaults():
    starter = STARTER_CONFIG.read_text(encoding="utf-8")
    shown = re.sub(
        r"# (?=(allow_\w+|results_dir|coordinates|phase_space|chaos|section|catalog):)", "", starter
    )
    assert shown.count("#") == starter.count("#") - 7
    assert load(shown).model_dump() == load(starter).model_dump()


@pytest.mark.parametrize(
    ("settings", "grid", "samples"),
    [
        ("", None, 10_000),
        ("phase_space: {columns: 3, rows: 40, bounces: 50}\nchaos: {rows: 9}", (2, 9, 50), 120),
        ("phase_space: {bounces: 1e6}\nchaos: {rows: 9, samples: 1e5}", (600, 9, 10**5), 10**5),
    ],
)
def test_the_sizes_of_chaos_follow_the_portraits_unless_they_are_set(settings, grid, samples):
    config = load(f"tables: {{a: {{polar: '1'}}}}\n{settings}")
    sampling = config.chaos.sampling(config.phase_space)
    assert grid == (sampling and (sampling["columns"], sampling["rows"], sampling["bounces"]))
    assert config.chaos.measuring(config.phase_space)["samples"] == samples


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("chaos: {max_bounces: 10}", "line 2: chaos.max_bounces: must be from 1,000"),
        ("chaos: {columns: 1e6}", "line 2: chaos: columns × rows may be at most"),
        ("section: {orbit: 5}", "did you mean 'orbits'"),
    ],
)
def test_a_faulty_size_of_chaos_is_refused(settings, cause):
    with pytest.raises(ConfigError, match=cause):
        load(f"tables: {{a: {{polar: '1'}}}}\n{settings}")


def test_the_example_sweep_has_exact_members():
    sweep = load_settings([ROOT / "examples/epsilon.yaml"], {}, DEFAULT_CONFIG).sweeps["epsilon"]
    assert sweep.members[:4] == ["0", "0.5", "1", "1.5"]
    assert sweep.members[-1] == "10"
    assert sweep.family("1.5") == Table(["1.1", "0.045"], ["1", "0.0375"])


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ("perturbation: {x_cos: [1]}", "either values or range"),
        ("perturbation: {x_cos: [0]}, values: [1]", "no member would differ"),
        ("perturbation: {x_cos: [1]}, values: [1], stages: [proof]", "'proofs'"),
        ("perturbation: {x_cos: [1]}, range: {start: 0, stop: 1, count: 1e9}", "to 100,000"),
        ("values: [1]", "perturbation: this key is required"),
    ],
)
def test_a_faulty_sweep_is_refused(entries, cause):
    with pytest.raises(ConfigError, match=cause):
        load(f"sweeps:\n  s: {{table: {{x_cos: [1], y_sin: [1]}}, {entries}}}")
