"""Only an answer is stored as a reason, and the runner stores each. A bug fails its job."""

import ast
from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.support.cache import dependencies
from billiard_tangles.workflow import steps
from billiard_tangles.workflow.runner import call_step
from billiard_tangles.workflow.steps.failures import reason_stored
from billiard_tangles.workflow.steps.members import measure_members
from tables import spec_of

TABLE = spec_of(bt.paper_table("E"))
FAMILY = {"table": {"x_cos": [2], "y_sin": [1]}, "perturbation": {"x_cos": [1]}}


@pytest.mark.parametrize("answer", [bt.ComputationError, bt.Unsuitable])
def test_each_output_that_a_step_left_unwritten_gets_its_reason(tmp_path, answer):
    def step(*, table, written):
        written.write_text("whole")
        raise answer("no luck")

    ends = ("txt", "nc", "csv", "json", "md", "tex", "png", "pdf")
    files = {end: tmp_path / f"result.{end}" for end in ends}
    call_step(step, {"table": TABLE, "written": files["txt"]}, [*files.values()])
    assert files["txt"].read_text() == "whole"
    for end in ("nc", "csv", "json"):
        with pytest.raises(bt.ComputationError, match="no luck"):
            bt.load(files[end])
    assert all("no luck" in files[end].read_text() for end in ("md", "tex"))
    assert all(files[end].stat().st_size > 1000 for end in ("png", "pdf"))


@pytest.mark.parametrize("name", ["result.txt", "part.json"])
def test_an_answer_that_no_file_can_hold_fails_the_job(tmp_path, name):
    def step():
        raise bt.ComputationError("no luck")

    with pytest.raises(bt.ComputationError, match="no luck"):
        call_step(step, {}, [tmp_path / "result.nc", tmp_path / name])
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "bug",
    [lambda *_: np.ones(2) + np.ones(3), lambda *_: np.linalg.inv(np.zeros((2, 2)))],
    ids=["shapes", "singular"],
)
def test_a_bug_is_raised_and_leaves_no_file(tmp_path, bug):
    def one_of_several():
        with reason_stored(path, None):
            bug()

    path = tmp_path / "result.nc"
    for step in (bug, one_of_several, lambda: measure_members(FAMILY, ["0"], bug)):
        with pytest.raises(ValueError, match=r"broadcast|Singular"):
            call_step(step, {}, [path])
    assert not any(tmp_path.iterdir())


def caught(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ExceptHandler):
            yield ast.unparse(node.type)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "suppress":
            yield from map(ast.unparse, node.args)


def test_steps_catch_nothing_but_answers():
    """And the refusal of a link."""
    names = {name for path in Path(steps.__file__).parent.glob("*.py") for name in caught(path)}
    assert names - {"OSError"} <= {"ANSWERS", "ComputationError", "NotProved", "PartlyProved"}


def test_only_the_steps_that_draw_depend_on_matplotlib():
    """So restyling a plot recomputes no dynamics."""
    modules = {path.stem for path in Path(steps.__file__).parent.glob("[a-z]*.py")}
    drawing = {name for name in modules if "matplotlib" in dependencies(f"{steps.__name__}.{name}")}
    assert drawing == {"pictures", "paper_figures"}
