"""A run that breaks leaves nothing that passes for a result, and the same command finishes it."""

import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import pytest

import billiard_tangles as bt
from billiard_tangles.workflow.server import ADDRESS
from billiard_tangles.workflow.steps import chaos
from projects import PROGRAM, SNAKEMAKE, Project

pytestmark = pytest.mark.slow

CONFIG = """\
tables:
  été: {x_cos: [1.3, 0.04], y_sin: [1, 0.02]}
phase_space: {columns: 300, rows: 200, bounces: 100}
chaos: {max_bounces: 1000}
catalog: {max_period: 2}
"""
TARGETS = ["phase_space", "catalogs"]


@pytest.fixture
def project(tmp_path, warm):
    return Project(tmp_path / "l'été 2 $HOME", warm).write(CONFIG)


def stored(project):
    return {path.name for path in (project.folder / "results/billiards/été").iterdir()}


def test_a_full_disk_fails_one_job_and_the_next_run_finishes(project):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    status, output = Project(project.folder).command(*TARGETS, preexec_fn=limit_file_size)
    assert status == 1
    assert "sample_portrait failed: could not write" in output
    assert "The same command runs just those again" in output
    assert stored(project) == {"orbits.nc", "orbits.csv"}

    assert project.planned(*TARGETS) == {"sample_portrait/été"}
    project.run(*TARGETS)
    portrait = bt.load(project.folder / "results/billiards/été/phase_space.nc")
    assert dict(portrait.sizes) == {"row": 200, "column": 300}


def test_a_run_that_keeps_its_locks_in_a_database_goes_on_after_a_kill(project):
    arguments = ["catalogs", "--persistence-backend", "db"]
    first = subprocess.Popen(
        [PROGRAM, "run", *arguments], cwd=project.folder, start_new_session=True
    )
    while first.poll() is None and not any(project.folder.glob("results/logs/*/*.log")):
        time.sleep(0.02)
    os.killpg(first.pid, signal.SIGKILL)
    first.wait()
    project.run(*arguments)
    assert stored(project) == {"orbits.nc", "orbits.csv"}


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

    foreign = project.folder / ".snakemake/locks/7.output.lock"
    foreign.write_text("results/reads.bam\n")
    project.run(*TARGETS, "-n", program=SNAKEMAKE)
    assert list(foreign.parent.iterdir()) == [foreign]
    project.run(*TARGETS)
    assert foreign.exists()
    assert stored(project) == {"orbits.nc", "orbits.csv", "phase_space.nc"}
    assert project.planned(*TARGETS) == set()


@contextmanager
def long_portrait(project, bounces, **options):
    """A run that has begun its portrait. Whatever is left of it is killed afterwards."""
    command = [PROGRAM, "run", "phase_space", "--config", f"phase_space.bounces={bounces}"]
    run = subprocess.Popen(command, cwd=project.folder, start_new_session=True, **options)
    try:
        while run.poll() is None and not any(project.folder.glob("results/logs/*/*.log")):
            time.sleep(0.02)
        yield run
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)


@pytest.mark.parametrize("parts", [1, 2], ids=["the same rule", "another rule"])
def test_a_job_that_outlives_its_run_never_replaces_a_newer_result(project, parts):
    with long_portrait(project, 30_000, stderr=subprocess.PIPE) as old:
        os.killpg(old.pid, signal.SIGSTOP)
        old.kill()
        old.wait()
        project.edit("config.yaml", "1.3", "1.7")
        arguments = ["phase_space", "--config", f"phase_space.parts={parts}"]
        project.run(*arguments)
        with suppress(ProcessLookupError):
            os.killpg(old.pid, signal.SIGCONT)
        assert b"now belongs to a later run" in old.communicate(timeout=300)[1]
    portrait = bt.load(project.folder / "results/billiards/été/phase_space.nc")
    assert "1.7" in portrait.attrs["table"]
    assert project.planned(*arguments) == set()


def test_a_dry_run_with_other_settings_does_not_disturb_a_live_run(project):
    with long_portrait(project, 30_000) as run:
        os.killpg(run.pid, signal.SIGSTOP)
        project.planned("phase_space")
        os.killpg(run.pid, signal.SIGCONT)
        assert run.wait() == 0
    assert project.planned("phase_space", "--config", "phase_space.bounces=30000") == set()
    assert project.planned("phase_space") == {"sample_portrait/été"}


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP], ids=["Ctrl-C", "hang-up"])
def test_a_terminal_ends_a_long_run_without_a_traceback_or_a_temporary_file(project, ending):
    def as_on_a_terminal():
        signal.signal(ending, signal.SIG_DFL)

    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with TemporaryDirectory() as scratch:  # tmp_path is too long for a socket
        options["env"] = os.environ | {"TMPDIR": scratch}
        with long_portrait(project, 10_000_000, preexec_fn=as_on_a_terminal, **options) as run:
            os.killpg(run.pid, ending)
            output = run.communicate(timeout=120)[0].decode()
        assert not any(Path(scratch).glob("billiard-tangles*"))
    assert run.returncode != 0
    assert "Traceback" not in output, output


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the fork server")
@pytest.mark.parametrize("victim", ["job", "fork"])
def test_a_job_and_its_fork_end_together_and_the_server_ends_with_the_run(project, victim):
    with long_portrait(project, 10_000_000, stderr=subprocess.PIPE, text=True) as run:
        family = psutil.Process(run.pid).children(recursive=True)
        *_, job = (each for each in family if "recipes" in each.cmdline()[-1])
        _, fork = (each for each in family if each.cmdline()[-1].endswith(".server"))
        address = job.environ()[ADDRESS]
        assert Path(address).parent.stat().st_mode & 0o077 == 0
        (job if victim == "job" else fork).kill()
        # Each of them holds this pipe open.
        output = run.communicate(timeout=120)[1]
    assert run.returncode == 1 and ("The job was killed" in output) == (victim == "fork")
    assert not Path(address).parent.exists()


def test_each_job_has_its_own_threads_and_nothing_of_an_earlier_job(project):
    step = """
from billiard_tangles.support.compiled import thread_count
EARLIER = []
def trace_section(*, section, **_):
    section.write_text(f"{thread_count()} {EARLIER}")
    EARLIER.append(1)
def measure_table_chaos(*, measure, **_):
    trace_section(section=measure)
"""
    project.append(chaos, step)
    files = [f"results/billiards/été/{name}.nc" for name in ("section", "chaos")]
    project.run(*files, "-c3", "--set-threads", "trace_section=3")
    assert [(project.folder / file).read_text() for file in files] == ["3 []", "1 []"]


def test_a_bug_fails_its_job_and_is_not_stored(project):
    project.append(bt.find_orbits, "def find_orbits(*arguments, **options): int('bug')")
    status, output = project.command("catalogs")
    assert status == 1
    assert "find_orbits failed: invalid literal" in output
    assert not any(project.folder.glob("results/billiards/*/*"))


def test_the_first_line_of_a_log_runs_its_job_alone_to_the_same_bytes(small_run, tmp_path):
    project = small_run.copy_to(tmp_path)
    frame = project.folder / "results/billiards/mine/orbits.csv"
    before = frame.read_bytes()
    frame.unlink()
    line = (project.folder / "results/logs/find_orbits/mine.log").read_text().partition("\n")[0]
    runner = (sys.executable, "-m", "billiard_tangles.workflow")
    Project(project.folder).run(program=runner, input=line)
    assert frame.read_bytes() == before
    assert project.planned("catalogs") == set()
