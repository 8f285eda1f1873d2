"""The worked examples of docs/extending.md, done as the page says in a copy of the source."""

import re
import shlex
import shutil
import sys

import pytest

from billiard_tangles.workflow.paths import ROOT
from projects import Project

PAGE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(\w+)\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL)
NEW_FILE = re.compile(r"# (\S+\.py)\n")
TRIALS = [code for language, code in BLOCKS if language == "python" and not NEW_FILE.match(code)]


def apply_diff(path, lines):
    before = "".join(line[1:] for line in lines if not line.startswith("+"))
    text = path.read_text(encoding="utf-8")
    assert text.count(f"\n{before}") == 1, f"{path.name} does not have these lines once:\n{before}"
    after = "".join(line[1:] for line in lines)
    path.write_text(text.replace(f"\n{before}", f"\n{after}"), encoding="utf-8")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("extending"))
    source = project.folder / "source"
    for part in ("lib", "workflow", "web/src"):
        shutil.copytree(ROOT / part, source / part)
    shutil.copy(ROOT / "Snakefile", source)

    def place(name):
        is_outside = name.startswith(("workflow/", "web/"))
        return source / name if is_outside else source / "lib/billiard_tangles" / name

    for language, code in BLOCKS:
        if language == "diff":
            for hunk in re.split(r"^--- ", code, flags=re.MULTILINE)[1:]:
                name, *lines = hunk.splitlines(keepends=True)
                apply_diff(place(name.strip()), lines)
        elif language == "yaml":
            project.write(code)
        elif heading := NEW_FILE.match(code):
            place(heading[1]).write_text(code[heading.end() :], encoding="utf-8")
    return project


def run_trials(project, *, of_results):
    chosen = [code for code in TRIALS if ("results/" in code) == of_results]
    assert chosen
    project.run("\n".join(chosen), program=(sys.executable, "-c"))


def test_the_form_of_wall_and_the_theorem(project):
    run_trials(project, of_results=False)


@pytest.mark.slow
def test_the_stages(project):
    [command] = [code for language, code in BLOCKS if language == "sh"]
    project.run(*shlex.split(command.removeprefix("billiard-tangles run")), "--cores", "1")
    run_trials(project, of_results=True)
