import pandas as pd
import pytest
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.orbits.labels import orbit_from_dataset, orbit_to_dataset
from billiard_tangles.storage.catalogs import save_catalog
from billiard_tangles.storage.netcdf import read_netcdf, stored_parameters, write_netcdf
from tables import reference_table


@pytest.fixture(scope="module")
def catalog():
    return bt.find_orbits(reference_table("constant_width"), max_period=4)


@pytest.fixture
def folder(catalog, tmp_path):
    save_catalog(catalog, tmp_path / "orbits.nc", tmp_path / "orbits.csv", max_period=4)
    return tmp_path


@pytest.mark.parametrize("name", ["orbits.nc", "orbits.csv"])
def test_either_file_loads_the_catalog(catalog, folder, name):
    loaded = bt.load(folder / name)
    assert loaded == catalog
    pd.testing.assert_frame_equal(loaded.frame, catalog.frame, check_exact=True)
    pd.testing.assert_frame_equal(loaded.searches, catalog.searches)


def test_the_files_are_readable_without_the_package(catalog, folder):
    frame = pd.read_csv(folder / "orbits.csv")
    pd.testing.assert_frame_equal(frame, catalog.frame, check_exact=True)
    data = xr.load_dataset(folder / "orbits.nc")
    last = catalog[data.id.values[-1]]
    assert data.theta.values[-last.period :].tolist() == last.theta.tolist()
    assert data.period.sum() == data.sizes["point"]
    assert stored_parameters(data) == {"max_period": 4}


def test_a_csv_file_needs_its_own_points(catalog, folder):
    save_catalog(bt.find_orbits(catalog.table, max_period=2), folder / "orbits.nc")
    with pytest.raises(ValueError, match="same orbits"):
        bt.load(folder / "orbits.csv")
    (folder / "orbits.nc").unlink()
    with pytest.raises(ValueError, match="not beside it"):
        bt.load(folder / "orbits.csv")


def test_an_orbit_whose_trace_overflows(tmp_path):
    orbit = bt.birkhoff_orbits(bt.paper_table("E"), 150, 301)[1]
    write_netcdf(orbit_to_dataset(orbit), tmp_path / "orbit.nc", "paper_data", orbit.table, {})
    assert orbit.trace == -float("inf")
    assert orbit_from_dataset(read_netcdf(tmp_path / "orbit.nc"), orbit.table) == orbit
