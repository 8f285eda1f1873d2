"""A bug in the library fails its job. Only an answer is stored as a reason."""

import ast
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt
from tables import spec_of

TABLE = spec_of(bt.paper_table("E"))
FAMILY = {"table": {"x_cos": [2], "y_sin": [1]}, "perturbation": {"x_cos": [1]}}
MEMBERS = {"family": FAMILY, "values": ["0"]}
PACKAGE = Path(bt.__file__).parent


@pytest.mark.parametrize(
    ("step", "function", "files", "params"),
    [
        ("find_orbits", "find_orbits", ["catalog", "frame"], {"table": TABLE, "search": {}}),
        ("measure_main_tangle", "trace_tangle", ["tangle", "homoclinics"], {"table": TABLE}),
        ("prove_main_saddle", "main_saddle", ["certificate"], {"table": TABLE, "max_boxes": 9}),
        ("measure_table_chaos", "measure_chaos", ["measure"], {"table": TABLE, "measuring": {}}),
        ("trace_section", "poincare_section", ["section"], {"table": TABLE, "tracing": {}}),
        ("sample_exponents", "sample_portrait", ["exponents"], {"table": TABLE, "sampling": {}}),
        ("find_last_circle", "last_circle", ["circle"], {"table": TABLE, "max_period": 30}),
        ("measure_fluxes", "flux_curve", ["fluxes"], {"table": TABLE, "max_period": 3}),
        ("find_breakup", "breakup", ["result"], {"family": FAMILY, "settings": {}}),
        ("follow_orbits", "follow_orbits", ["result"], {"family": FAMILY, "settings": {}}),
        ("measure_multiplier", "longest_diameter", ["part"], MEMBERS),
        ("measure_lobe", "main_saddle", ["part"], MEMBERS),
    ],
)
@pytest.mark.parametrize(
    "bug",
    [lambda *_, **__: np.ones(2) + np.ones(3), lambda *_, **__: np.linalg.inv(np.zeros((2, 2)))],
    ids=["shapes", "singular"],
)
def test_a_bug_is_raised_and_leaves_no_file(
    tmp_path, monkeypatch, step, function, files, params, bug
):
    module = import_module(f"billiard_tangles.workflow.steps.{step}")
    monkeypatch.setattr(module, function, bug)
    with pytest.raises(ValueError, match=r"broadcast|Singular"):
        module.run(**{name: tmp_path / name for name in files}, **params)
    assert not any(tmp_path.iterdir())


def caught(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ExceptHandler):
            yield ast.unparse(node.type)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "suppress":
            yield from map(ast.unparse, node.args)


def test_steps_catch_nothing_but_answers():
    paths = [*PACKAGE.glob("steps/*.py"), *PACKAGE.glob("sweeps/*.py")]
    names = {name for path in paths for name in caught(path)}
    assert names == {"ANSWERS", "ComputationError", "PartlyProved"}
