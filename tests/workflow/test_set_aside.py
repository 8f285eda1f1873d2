"""A run loses nothing that a person wrote, or that another config made."""

import re

import pytest

from projects import SNAKEMAKE, TINY, Project

pytestmark = pytest.mark.slow

CONFIG = "tables:\n  egg: {x_cos: [1.3, 0.04], y_sin: [1, 0.02]}\n" + TINY
FRAME, PICTURE = "results/billiards/egg/orbits.csv", "results/billiards/egg/catalog.png"


@pytest.fixture(scope="module")
def finished(tmp_path_factory, warm):
    project = Project(tmp_path_factory.mktemp("aside"), warm).write(CONFIG)
    project.run(PICTURE)
    return project


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy_to(tmp_path)


def files_of(project):
    files = filter(lambda path: path.is_file(), project.folder.glob("results/**/*"))
    return {path: path.read_bytes() for path in files}


def new_place(project, output, name):
    return project.folder / re.search(f"{name} was moved aside to (.*)", output)[1]


def test_an_edit_is_moved_aside_by_a_run_and_not_by_a_dry_run(project):
    project.edit(FRAME, "\n", "\n# mine\n")
    before = files_of(project)
    assert f"A run would move aside {FRAME}" in project.run("catalogs", "-n")
    assert files_of(project) == before

    output = project.run("catalogs", "-c1", "--forceall", "--no-hooks", program=SNAKEMAKE)
    place = new_place(project, output, FRAME)
    assert place.read_bytes() == before[project.folder / FRAME]
    assert re.search(f"Moved aside to results/set_aside/.*/: {FRAME}.\n", output)
    assert b"# mine" not in (project.folder / FRAME).read_bytes()


def test_another_configs_table_is_moved_aside_with_what_was_made_from_it(project):
    """The picture's own job is the same in both configs. Only its input tells them apart."""
    before = files_of(project)
    project.write(CONFIG.replace("0.04", "0.05"), "mine.yaml")
    output = project.run("--configfile", "mine.yaml", PICTURE)
    for name in (FRAME, PICTURE):
        assert new_place(project, output, name).read_bytes() == before[project.folder / name]

    project.edit("mine.yaml", "0.05", "0.03")
    assert "aside" not in project.run("catalogs", "--configfile", "mine.yaml")
