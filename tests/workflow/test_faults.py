"""A run that breaks leaves nothing that passes for a result, and the same command finishes it."""

import os
import resource
import signal
import subprocess
import time

import pytest

import billiard_tangles as bt
from projects import PROGRAM, Project

pytestmark = pytest.mark.slow

CONFIG = """\
tables:
  été: {x_cos: [1.3, 0.04], y_sin: [1, 0.02]}
phase_space: {columns: 300, rows: 200, bounces: 100}
catalog: {max_period: 2}
"""
TARGETS = ["phase_space", "catalogs"]


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "l'été 2 $HOME").write(CONFIG)


def stored(project):
    return {path.name for path in (project.folder / "results/billiards/été").iterdir()}


def test_a_full_disk_fails_one_job_and_the_next_run_finishes(project):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    status, output = project.command(*TARGETS, preexec_fn=limit_file_size)
    assert status == 1
    assert "sample_portrait failed: could not write" in output
    assert "The same command runs just those again" in output
    assert stored(project) == {"orbits.nc", "orbits.csv"}

    assert project.planned(*TARGETS) == {"sample_portrait/été"}
    project.run(*TARGETS)
    portrait = bt.load(project.folder / "results/billiards/été/phase_space.nc")
    assert dict(portrait.sizes) == {"row": 200, "column": 300}


def test_a_live_run_keeps_its_lock_and_a_killed_one_loses_it(project):
    command = [PROGRAM, "run", *TARGETS, "-c1"]
    first = subprocess.Popen(command, cwd=project.folder, start_new_session=True)
    try:
        while first.poll() is None and not any(project.folder.glob("results/logs/*/*.log")):
            time.sleep(0.02)
        os.killpg(first.pid, signal.SIGSTOP)
        status, output = project.command(*TARGETS)
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()
    assert status == 1
    assert "cannot be locked" in output

    project.run(*TARGETS)
    assert stored(project) == {"orbits.nc", "orbits.csv", "phase_space.nc"}
    assert project.planned(*TARGETS) == set()
