from dataclasses import replace

import pytest

from billiard_tangles.pipeline.job import Job


@pytest.fixture
def jobs(tmp_path):
    """A finished job, and a finished one that reads its result."""
    source, a, b = (str(tmp_path / name) for name in ("source.nc", "a.nc", "b.nc"))
    first = Job("find_orbits", {}, {"catalog": source}, {"seed": 0}, "log", str(tmp_path))
    second = replace(first, step="grow_saddles", inputs=first.outputs, outputs={"files": [a, b]})
    for job in (first, second):
        assert not job.is_current()
        job.write_stamps(job.digest())
        assert job.is_current()
    return first, second


def test_any_other_recipe_is_not_current(jobs):
    _, job = jobs
    swapped = {"files": job.outputs["files"][::-1]}
    changes = {"step": "grow_manifolds", "params": {"seed": 1}, "inputs": {}, "outputs": swapped}
    for field, value in changes.items():
        assert not replace(job, **{field: value}).is_current(), field


def test_a_result_is_not_current_once_its_input_was_made_another_way(jobs):
    first, second = jobs
    other = replace(first, params={"seed": 1})
    other.write_stamps(other.digest())
    assert not first.is_current()
    assert not second.is_current()


def test_a_job_that_has_started_again_is_not_current(jobs):
    first, _ = jobs
    first.remove_stamps()
    assert not first.is_current()
