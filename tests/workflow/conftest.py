import fcntl
import os

import pytest

from billiard_tangles.workflow.paths import ROOT
from projects import Project
from warm_start import warm_start


@pytest.fixture(scope="session")
def warm():
    """The variables with which a project's commands start warm."""
    with warm_start() as variables:
        yield variables


@pytest.fixture(scope="session")
def small_run(tmp_path_factory, warm):
    """A finished run of .ci/small.yaml, made once for all of pytest's workers. Work on a copy.

    It starts cold, so a copy that restores its bytes shows that a warm start changes none.
    """
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    project = Project(shared / "small_run", warm)
    config = (ROOT / ".ci/small.yaml").read_text().replace("    stages:", "    # stages:")
    with (shared / "small_run.lock").open("a+") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        lock.seek(0)
        if not lock.read():
            Project(project.folder).write(config).run()
            assert project.planned() == set()
            lock.write("finished")
    return project
