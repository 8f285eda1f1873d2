"""A user's folder, in which tests run the workflow as a separate process."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from billiard_tangles.workflow.paths import ROOT

PROGRAM = Path(sys.executable).with_name("billiard-tangles")
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile")
TINY = """\
phase_space: {columns: 24, rows: 16, bounces: 100}
chaos: {samples: 32, max_bounces: 2000}
section: {orbits: 8, bounces: 50}
catalog: {max_period: 3}
transport: {max_period: 30}
"""


def jobs_in(output):
    """The jobs of a run, each named as its log is: "step/table"."""
    return set(re.findall(r"^ +log: .*/logs/(.+)\.log$", output, re.MULTILINE))


@dataclass
class Project:
    folder: Path
    variables: dict = field(default_factory=dict)

    def write(self, text, name="config.yaml"):
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")
        return self

    def command(self, *arguments, program=(PROGRAM, "run"), variables=None, **options):
        """Run a command, and return its exit status and its output."""
        environment = os.environ | self.variables | (variables or {})
        if (self.folder / "source").exists():
            paths = [str(self.folder / "source" / "lib"), environment.get("PYTHONPATH")]
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        finished = subprocess.run(
            [*program, *arguments],
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            **options,
        )
        return finished.returncode, finished.stdout

    def run(self, *arguments, **options):
        status, output = self.command(*arguments, **options)
        assert status == 0 and "Exception ignored" not in output, output
        return output

    def planned(self, *arguments, **options):
        return jobs_in(self.run(*arguments, "-n", **options))

    def copy_to(self, folder):
        """As `cp -a` would."""
        shutil.copytree(self.folder, folder, symlinks=True, dirs_exist_ok=True)
        return Project(Path(folder), self.variables)

    def edit(self, name, old, new):
        """Edit the config or, under "source/", this project's own copy of the repository."""
        path = self.source().parent / name if name.startswith("source/") else self.folder / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), encoding="utf-8")

    def append(self, beside, code):
        """Add code to this project's copy of whichever module is, or defines, `beside`."""
        path = self.source() / Path(inspect.getfile(inspect.unwrap(beside))).relative_to(ROOT)
        with path.open("a", encoding="utf-8") as file:
            file.write(f"{code}\n")

    def source(self):
        """This project's own copy of the repository, which its commands then run."""
        copy = self.folder / "source"
        if not copy.exists():
            for part in ("lib", "workflow"):
                shutil.copytree(ROOT / part, copy / part)
            shutil.copy(ROOT / "Snakefile", copy)
        return copy
