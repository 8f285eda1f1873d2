import fcntl
import os
import pkgutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.storage import netcdf
from billiard_tangles.support.cache import dependencies
from billiard_tangles.workflow import steps
from sameness import assert_same, saved_and_loaded
from tables import GOLDEN

RELEASED = Path(__file__).parents[1] / "released"
TABLE = bt.paper_table("E")
FITTED = bt.Table(polar="sqrt(1 + 0.2 cos 2φ)")
FAMILY = bt.Family(conformal="z + λ z^2", parameter="λ")


@cache
def saddle():
    return bt.birkhoff_orbits(TABLE, 1, 2)[0]


@cache
def crossings():
    return bt.find_homoclinics(saddle())


@cache
def section():
    return bt.poincare_section(FITTED, orbits=3, bounces=5, seed=2**40)


RESULTS = {
    "table": lambda: FITTED,
    "member": lambda: FAMILY("1/30"),
    "dented table": lambda: bt.Table(conformal="z + 0.3 z^2", allow_nonconvex=True),
    "family": lambda: FAMILY,
    "orbit": saddle,
    "pair": lambda: bt.birkhoff_orbits(FITTED, 1, 3),
    "list": lambda: bt.find_orbits(TABLE, max_period=3).orbits(),
    "list of one": lambda: [saddle().reversed()],
    "catalog": lambda: bt.find_orbits(FITTED, max_period=3),
    "circle": lambda: bt.invariant_circle(bt.paper_table("A"), 1 - GOLDEN / 5),
    "circle of an ellipse": lambda: bt.invariant_circle(TABLE.ellipse, GOLDEN / 2),
    "rational flux": lambda: bt.flux(FITTED, "1/3"),
    "irrational flux": lambda: bt.flux(TABLE, 2**-1.5),
    "breakup": lambda: bt.breakup(FAMILY, GOLDEN, interval=(0.05, 0.2), max_period=150),
    "diagram": lambda: bt.follow_orbits(FAMILY, interval=(0.2, 0.21), max_period=2),
    "chart": lambda: bt.local_manifold(saddle(), "stable"),
    "curve": lambda: bt.grow_manifold(bt.local_manifold(saddle(), "unstable"), bounces=2),
    "tangle": lambda: bt.find_tangle(saddle()),
    "crossings": crossings,
    "some crossings": lambda: crossings().iloc[::-2].assign(note=["é", None]),
    "no crossings": lambda: crossings().iloc[:0],
    "section": section,
    "part of a section": lambda: section().isel(orbit=1)[["theta"]].assign(mine=1.5),
    "one verdict": lambda: bt.classify(TABLE, 0.1, 0.2),
    "flags": lambda: bt.classify(TABLE, [[0.1], [0.2]], [0.3, 0.4], chaos_digits=4.2),
    "measure": lambda: bt.measure_chaos(TABLE, samples=20, max_bounces=3000),
    "certificate": lambda: bt.prove_orbits(saddle()),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_comes_back_whole_and_can_be_saved_again(name, tmp_path):
    result = RESULTS[name]()
    loaded = saved_and_loaded(result, tmp_path / "new folder" / "é [1]")
    assert_same(loaded, result)
    assert_same(saved_and_loaded(loaded, tmp_path / "new folder" / "é [1]"), loaded)


def released_results():
    failures = ("failure", "not_proved", "partly_proved", "centre")
    paths = [
        *RELEASED.rglob("*.nc"),
        *RELEASED.rglob("*.csv"),
        RELEASED / "table_b/orbits_proof.json",
    ]
    return sorted(str(path.relative_to(RELEASED)) for path in paths if path.stem not in failures)


@pytest.mark.slow
@pytest.mark.parametrize("name", released_results())
def test_whatever_was_loaded_can_be_saved_and_keeps_its_version(name, tmp_path):
    result = bt.load(RELEASED / name)
    assert_same(saved_and_loaded(result, tmp_path / Path(name).name), result)
    if name.endswith(".csv"):
        assert_same(saved_and_loaded(result, tmp_path / "other.nc"), result)


def test_changed_values_are_not_cut_to_the_types_of_their_file(tmp_path):
    tangle = bt.load(RELEASED / "other_walls" / "tangle.nc")
    tangle["lobes/r"].data = np.full(tangle["lobes/r"].shape, 1 / 3)
    assert_same(saved_and_loaded(tangle, tmp_path / "tangle.nc"), tangle)


def test_crossings_keep_their_table_in_a_plain_csv_file(tmp_path):
    path, frame = tmp_path / "homoclinics.csv", crossings().iloc[::-1]
    assert_same(saved_and_loaded(frame, path), frame)
    assert pd.read_csv(path).lobe_area.tolist() == frame.lobe_area.tolist()
    lines = path.read_text().splitlines(keepends=True)
    for kept in (-1, 1):
        path.write_text("".join(lines[:kept]))
        with pytest.raises(ValueError, match="cut short"):
            bt.load(path)


def test_a_catalog_in_csv_does_not_replace_another_result(tmp_path):
    bt.save(section(), tmp_path / "mine.nc")
    with pytest.raises(FileExistsError, match=r"mine\.nc, which holds another result"):
        bt.save(bt.find_orbits(TABLE, max_period=2), tmp_path / "mine.csv")
    assert_same(bt.load(tmp_path / "mine.nc"), section())


@pytest.mark.parametrize("name", ["section", "one verdict", "flags", "measure", "curve"])
def test_a_datasets_own_file_opens(name, tmp_path):
    result = RESULTS[name]()
    result.to_netcdf(tmp_path / "own.nc")
    xr.testing.assert_identical(bt.load(tmp_path / "own.nc"), result)


@pytest.mark.parametrize(
    ("result", "name", "cause"),
    [
        (lambda: 3.5, "a.nc", "knows its table or family, not this float"),
        (list, "a.nc", "not this list"),
        (lambda: pd.DataFrame({"a": [1]}), "a.csv", "not this DataFrame"),
        (lambda: xr.Dataset(attrs={"table": "oak"}), "a.nc", "not this Dataset"),
        (lambda: section().theta, "a.nc", "not this DataArray"),
        (lambda: [saddle(), *RESULTS["pair"]()], "a.nc", "different tables"),
        (lambda: section().assign_attrs(note=None), "a.nc", "NetCDF cannot hold"),
        (lambda: section().stack(z=("orbit", "bounce")), "a.nc", "NetCDF cannot hold"),
        (saddle, "a.json", r"stored as \.nc, not as a\.json"),
        (RESULTS["certificate"], "a.nc", r"stored as \.json, not as a\.nc"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_old_file(result, name, cause, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match=cause):
        bt.save(result(), tmp_path / name)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]


@pytest.mark.parametrize("result", [section, crossings])
def test_an_earlier_results_path_of_points_is_not_passed_on(result, tmp_path):
    earlier = result().copy()
    earlier.attrs |= {"form": '{"points": "/home/me/edge.csv", "count": 40}', "fit_error": 1e-9}
    loaded = saved_and_loaded(earlier, tmp_path / "a.nc")
    assert loaded.attrs["form"] == '{"points": "edge.csv", "count": 40}'


def test_no_step_finds_its_format_by_name():
    """Its rerun hash would then miss that format's code."""
    for step in pkgutil.iter_modules(steps.__path__, f"{steps.__name__}."):
        assert bt.load.__module__ not in dependencies(step.name)


def test_paths(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert saved_and_loaded(TABLE, "~/table.nc") == bt.load(tmp_path / "table.nc") == TABLE
    with pytest.raises(IsADirectoryError, match="is a folder"):
        bt.save(TABLE, tmp_path)
    with pytest.raises(ValueError, match="expected the path"):
        bt.save(tmp_path / "table.nc", TABLE)


def test_all_text_attributes_are_characters(tmp_path):
    data = section().assign_attrs(empty="")
    data.theta.attrs["long_name"] = "θ"
    assert_same(saved_and_loaded(data, tmp_path / "a.nc"), data)
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert "φ" in file.form
    # HDF5 keeps each NC_STRING in a global heap, which a file of scalars has no other use for.
    bt.save(data[["frequency"]].isel(orbit=0), tmp_path / "scalar.nc")
    data[["frequency"]].isel(orbit=0).to_netcdf(tmp_path / "strings.nc")
    assert b"GCOL" in (tmp_path / "strings.nc").read_bytes()
    assert b"GCOL" not in (tmp_path / "scalar.nc").read_bytes()


def test_our_files_need_no_lock(tmp_path, monkeypatch):
    @contextmanager
    def locked(path):
        with Path(path).open("ab") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield path

    monkeypatch.setattr(netcdf, "atomic_path", locked)
    bt.save(section(), tmp_path / "a.nc")
    with locked(tmp_path / "a.nc"):
        assert_same(bt.load(tmp_path / "a.nc"), section())


THREADS = """
import os, sys, billiard_tangles as bt
from concurrent.futures import ThreadPoolExecutor

def work(_):
    bt.save(bt.load(sys.argv[1]), sys.argv[2])
    return bt.load(sys.argv[2]).orbit

with ThreadPoolExecutor(4) as pool:
    assert len(set(pool.map(work, range(8)))) == 1
assert "HDF5_USE_FILE_LOCKING" not in os.environ
"""


@pytest.mark.slow
def test_threads_load_and_save_and_the_callers_locks_stay_on(tmp_path):
    paths = [RELEASED / "other_walls" / "manifolds.nc", tmp_path / "shared.nc"]
    environment = {key: value for key, value in os.environ.items() if "HDF5" not in key}
    subprocess.run([sys.executable, "-c", THREADS, *paths], env=environment, check=True)
