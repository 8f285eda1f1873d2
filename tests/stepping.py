"""Calls a step of the workflow in this process, as the runner does."""

from importlib import import_module
from pathlib import Path

from billiard_tangles.workflow.runner import call_step


def run_step(step, **arguments):
    """`step` is "module.function". Its outputs are taken to be the paths that are not there yet."""
    module, _, name = step.partition(".")
    function = getattr(import_module(f"billiard_tangles.workflow.steps.{module}"), name)
    values = [value if isinstance(value, list) else [value] for value in arguments.values()]
    paths = [each for value in values for each in value if isinstance(each, Path)]
    call_step(function, arguments, [path for path in paths if not path.exists()] or paths)
