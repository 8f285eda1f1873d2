"""Snakemake's `config`, as it arrives from files, from --config and from a parent workflow."""

import sys
from pathlib import Path

import pytest
import yaml

from billiard_tangles.config.run import run_settings
from billiard_tangles.pipeline.bundle import DEFAULT_CONFIG

LONG = "0.0400000000000000000000001"
MINE = f"tables:\n  no: {{x_cos: [1.3, {LONG}], y_sin: [1]}}\nphase_space: {{rows: 010}}\n"
EGG = {"tables": {"egg": {"x_cos": [1.3, 0.04], "y_sin": [1, 0.02]}}}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def settings_of(text, change=lambda config: config):
    Path("config.yaml").write_text(text)
    return run_settings(change(yaml.safe_load(text)), ["config.yaml"], DEFAULT_CONFIG)


def test_a_file_keeps_its_spelling_beside_an_override():
    settings = settings_of(MINE, lambda config: config | {"phase_space": {"rows": 8, "seed": 3}})
    assert settings.tables["no"].spec["x_cos"] == ["1.3", LONG]
    assert (settings.phase_space.rows, settings.phase_space.seed) == (10, 3)


def test_a_fault_in_a_file_has_its_line():
    with pytest.raises(SystemExit, match=r"config\.yaml, line 3: phase_space\.rows"):
        settings_of(MINE.replace("010", "1"))


@pytest.mark.parametrize(("typed", "read"), [("2026_10", 202610), ("1.10", 1.1), ("true", True)])
def test_a_folder_keeps_the_name_that_was_typed(monkeypatch, typed, read):
    monkeypatch.setattr(sys, "argv", ["snakemake", "--config", f"results_dir={typed}"])
    assert settings_of(MINE, lambda config: config | {"results_dir": read}).results_dir == typed


def test_a_module_reads_its_own_config_and_not_its_parents():
    parents = yaml.safe_dump({"samples": 3, "billiards": EGG})
    assert list(settings_of(parents, lambda config: config["billiards"]).tables) == ["egg"]
    assert list(settings_of(MINE, lambda config: EGG).tables) == ["egg"]
    assert list(settings_of(parents, lambda config: {}).tables) == list("ABCDE")
