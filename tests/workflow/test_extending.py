"""docs/extending.md: its example runs, and what its lists name exists."""

import re
import shlex
import sys

import pytest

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
