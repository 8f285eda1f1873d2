import fcntl
import os

import pytest

from billiard_tangles.pipeline.bundle import ROOT
from projects import Project


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """A finished run of .ci/small.yaml, made once for all of pytest's workers. Work on a copy."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    project = Project(shared / "small_run")
    config = (ROOT / ".ci/small.yaml").read_text().replace("multiplier]", "multiplier, proofs]")
    with (shared / "small_run.lock").open("a+") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        lock.seek(0)
        if not lock.read():
            project.write(config).run()
            assert project.planned() == set()
            lock.write("finished")
    return project
