import json

import netCDF4
import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.manifolds.growth import manifolds_of_period
from billiard_tangles.storage.formats import FORMATS, Format
from billiard_tangles.storage.manifolds import save_manifolds
from billiard_tangles.storage.netcdf import save_failure, write_netcdf
from billiard_tangles.storage.portraits import save_portrait
from billiard_tangles.support.files import atomic_path

TABLE = bt.Table(["1.30000000000000000001", 0.04], [1, 0.02], x_sin=[0, 0.01])


def assert_self_describing(path):
    with netCDF4.Dataset(path) as file:
        assert file.format_version == FORMATS[file.format].version
        assert file.package_version == bt.__version__
        assert bt.Table(**json.loads(file.table)) == TABLE
        assert json.loads(file.parameters)
        variables = [v for group in (file, *file.groups.values()) for v in group.variables.values()]
        assert variables
        assert all(variable.long_name for variable in variables)


@pytest.fixture
def portrait():
    return sample_portrait(TABLE, columns=4, rows=3, bounces=50, max_bounces=50, seed=0)


def test_a_portrait_comes_back(portrait, tmp_path):
    path = tmp_path / "é [x]" / "phase_space.nc"
    save_portrait(portrait, path, "phase_space")
    assert bt.load(str(path)).equals(portrait)
    assert bt.load(path).chaotic.dtype == bool
    assert_self_describing(path)


def test_a_large_portrait_shrinks_by_the_filters_that_every_reader_has(tmp_path):
    portrait = sample_portrait(TABLE, columns=200, rows=300, bounces=50, max_bounces=50, seed=0)
    save_portrait(portrait, path := tmp_path / "phase_space.nc", "phase_space")
    assert bt.load(path).equals(portrait)
    assert path.stat().st_size < 0.4 * portrait.nbytes
    with netCDF4.Dataset(path) as file:
        used = {
            name for each in file.variables.values() for name, on in each.filters().items() if on
        }
    assert used == {"zlib", "complevel", "shuffle"}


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
    portrait.drop_attrs().to_netcdf(path)
    with pytest.raises(ValueError, match="not written by"):
        bt.load(path)
    save_portrait(portrait, path, "phase_space")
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


@pytest.mark.parametrize("seed", [0, 2**31 - 1, 2**31, 2**63 - 1])
def test_no_attribute_has_64_bits_and_none_loses_a_digit(portrait, seed, tmp_path):
    portrait.attrs["seed"] = portrait.digits.attrs["count"] = seed
    write_netcdf({"/": portrait, "inner": portrait}, tmp_path / "p.nc", "phase_space", TABLE, {})
    with netCDF4.Dataset(tmp_path / "p.nc") as file:
        for holder in (file, file["digits"], file["inner"], file["inner/digits"]):
            assert not {np.asarray(value).dtype.name for value in vars(holder).values()} & {
                "int64",
                "uint64",
            }
        assert int(file.seed) == seed
    for group in bt.load(tmp_path / "p.nc").subtree:
        assert group.attrs["seed"] == group["digits"].attrs["count"] == seed
        assert group.attrs["bounces"] * 10**9 == 50 * 10**9
        assert group["digits"].attrs == portrait.digits.attrs
    assert type(portrait.attrs["seed"]) is type(portrait.digits.attrs["count"]) is int


def test_each_kind_has_its_own_version_and_old_files_migrate(portrait, tmp_path, monkeypatch):
    def halve(tree):
        tree["digits"] = tree["digits"] / 2
        return tree

    save_portrait(portrait, tmp_path / "old.nc", "phase_space")
    earlier = FORMATS["phase_space"].version
    with monkeypatch.context() as later_release:
        later_release.setitem(
            FORMATS, "phase_space", Format(earlier + 1, migrations={earlier: halve})
        )
        save_portrait(portrait, tmp_path / "new.nc", "phase_space")
        save_failure(tmp_path / "failure.nc", TABLE, "no luck")
        bt.save(bt.load(tmp_path / "old.nc"), tmp_path / "old.nc")
        assert bt.load(tmp_path / "old.nc").digits.equals(portrait.digits / 2)
        assert bt.load(tmp_path / "new.nc").digits.equals(portrait.digits)
    with pytest.raises(ValueError, match=r"new\.nc has version \d of the phase_space .* upgrade"):
        bt.load(tmp_path / "new.nc")
    with pytest.raises(bt.ComputationError, match="no luck"):
        bt.load(tmp_path / "failure.nc")


def test_an_unknown_kind_is_neither_written_nor_read(portrait, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="not declared"):
        write_netcdf(portrait, tmp_path / "new.nc", "novelty", TABLE, {})
    with monkeypatch.context() as later_release:
        later_release.setitem(FORMATS, "novelty", Format())
        write_netcdf(portrait, tmp_path / "new.nc", "novelty", TABLE, {})
    with pytest.raises(ValueError, match=r"new\.nc .* kind 'novelty'.* upgrade"):
        bt.load(tmp_path / "new.nc")
