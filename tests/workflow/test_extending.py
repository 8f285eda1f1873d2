"""docs/extending.md: its example runs, and what its lists name exists."""

import re
import shlex
import sys

import pytest

import billiard_tangles as bt
from billiard_tangles.storage import formats
from billiard_tangles.workflow import steps
from billiard_tangles.workflow.paths import ROOT
from projects import Project

PAGE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
LIBRARY = ROOT / "lib/billiard_tangles"


def test_each_file_and_list_that_it_names_exists():
    """Such as "`FORMATS` in `storage/formats.py`"."""
    named = re.findall(r"(?:`(\w+)` in )?`([\w/]+\.(?:py|smk|ts))`", PAGE)
    assert len(named) > 10
    for name, file in named:
        [path] = [folder / file for folder in (ROOT, LIBRARY) if (folder / file).exists()]
        assert name in path.read_text(encoding="utf-8"), (name, file)


@pytest.mark.slow
def test_a_stage_is_a_rule_a_step_and_a_format(tmp_path, warm):
    rule, step, command, trial = re.findall(r"(?ms)^```\w+\n(.*?)^```$", PAGE)
    [entry] = re.findall(r'`("lengths": .*?)`', PAGE)
    project = Project(tmp_path, warm)
    project.write("tables: {ellipse: {x_cos: [2], y_sin: [1]}}\ncatalog: {max_period: 2}\n")
    project.edit("source/Snakefile", "rule all:", f"{rule}\n\nrule all:")
    project.write(step, f"source/lib/{steps.__name__.replace('.', '/')}/lengths.py")
    project.append(formats, f"FORMATS.update({{{entry}}})")
    project.run(*shlex.split(command.removeprefix("billiard-tangles run")))
    project.run(trial, program=(sys.executable, "-c"))


@pytest.mark.slow
def test_a_copy_of_a_rule_runs_the_same_step_once_its_recipe_has_its_name(tmp_path, warm):
    copy = """
use rule find_orbits as find_more_orbits with:
    input: recipe=recipe("catalogs.find_orbits")
    output: catalog=f"{TABLE}/more.nc", frame=f"{TABLE}/more.csv"
    log: f"{LOGS}/find_more_orbits/{{table}}.log"
    params: search={"max_period": 3}
"""
    project, target = Project(tmp_path, warm), "results/billiards/egg/more.nc"
    project.write("tables: {egg: {x_cos: [2, 0.04], y_sin: [1]}}\ncatalog: {max_period: 2}\n")
    project.edit("source/Snakefile", "rule all:", f"{copy}\n\nrule all:")
    status, output = project.command(target)
    assert status == 1 and "has another rule's recipe" in output and "Traceback" not in output

    project.edit("source/Snakefile", 'find_orbits")', 'find_orbits", rule="find_more_orbits")')
    project.run(target, "catalogs")
    catalogs = [bt.load(tmp_path / target.replace("more", name)) for name in ("orbits", "more")]
    assert [each.frame["period"].max() for each in catalogs] == [2, 3]
