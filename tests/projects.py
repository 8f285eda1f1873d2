"""A user's folder, in which tests run the workflow as a separate process."""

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
        assert status == 0, output
        return output

    def planned(self, *arguments, **options):
        """The jobs that would run, each named as its log is: "step/table"."""
        output = self.run(*arguments, "-n", **options)
        return set(re.findall(r"^ +log: .*/logs/(.+)\.log$", output, re.MULTILINE))

    def copy_to(self, folder):
        return Project(
            Path(shutil.copytree(self.folder, folder, dirs_exist_ok=True)), self.variables
        )

    def edit(self, name, old, new):
        """Edit the config or, under "source/", this project's own copy of the repository."""
        path = self.folder / name
        if name.startswith("source/") and not path.exists():
            for part in ("lib", "workflow"):
                shutil.copytree(ROOT / part, self.folder / "source" / part)
            shutil.copy(ROOT / "Snakefile", self.folder / "source")
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), encoding="utf-8")
