import json

import netCDF4
import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.files import atomic_path
from billiard_tangles.manifolds.saddle import manifolds_of_period
from billiard_tangles.phase_space.portrait import sample_portrait
from billiard_tangles.storage.manifolds import save_manifolds
from billiard_tangles.storage.netcdf import save_failure
from billiard_tangles.storage.portraits import save_portrait

TABLE = bt.Table(["1.30000000000000000001", 0.04], [1, 0.02], x_sin=[0, 0.01])


def assert_self_describing(path):
    with netCDF4.Dataset(path) as file:
        assert (file.format_version, file.package_version) == (1, bt.__version__)
        assert bt.Table(**json.loads(file.table)) == TABLE
        assert json.loads(file.parameters)
        variables = [v for group in (file, *file.groups.values()) for v in group.variables.values()]
        assert variables
        assert all(variable.long_name for variable in variables)


@pytest.fixture
def portrait():
    return sample_portrait(TABLE, columns=4, rows=3, bounces=50, seed=0)


def test_a_portrait_comes_back(portrait, tmp_path):
    path = tmp_path / "é [x]" / "phase_space.nc"
    save_portrait(portrait, path)
    assert bt.load(str(path)).equals(portrait)
    assert bt.load(path).chaotic.dtype == bool
    assert_self_describing(path)


def test_manifolds_come_back(tmp_path):
    catalog = bt.find_orbits(TABLE, max_period=2)
    saddle = manifolds_of_period(catalog, 2, bounces=2)
    save_manifolds(saddle, tmp_path / "m.nc")
    loaded = bt.load(tmp_path / "m.nc")
    assert loaded.orbit == saddle.orbit
    assert loaded.orbit.length == catalog.frame.length.max()
    for kind, chart in saddle.local.items():
        assert np.array_equal(loaded.local[kind].coefficients, chart.coefficients)
        assert bt.grow_manifold(loaded.local[kind], bounces=2).identical(loaded.curves[kind])
    assert_self_describing(tmp_path / "m.nc")


def test_a_period_without_a_saddle_says_why(tmp_path):
    with pytest.raises(bt.ComputationError, match="continuous family") as failure:
        manifolds_of_period(bt.find_orbits(bt.Table([2], [1]), max_period=3), 3)
    save_failure(tmp_path / "m.nc", TABLE, str(failure.value))
    with pytest.raises(bt.ComputationError, match="no saddle of period 3"):
        bt.load(tmp_path / "m.nc")


def test_foreign_damaged_and_newer_files_are_refused(portrait, tmp_path):
    path = tmp_path / "file.nc"
    with pytest.raises(FileNotFoundError):
        bt.load(path)
    portrait.to_netcdf(path)
    with pytest.raises(ValueError, match="not written by"):
        bt.load(path)
    save_portrait(portrait, path)
    with netCDF4.Dataset(path, "a") as file:
        file.format_version = 99
    with pytest.raises(ValueError, match="upgrade"):
        bt.load(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ValueError, match="not a readable"):
        bt.load(path)


def test_a_failed_write_keeps_the_old_file_and_leaves_no_draft(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), atomic_path(path) as draft:
        draft.write_text("ne")
        raise OSError("the disk is full")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("result.txt", "old")]
