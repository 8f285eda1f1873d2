"""A tangle that is taken over from a twin is the one that a search finds."""

import numpy as np
import pytest
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.manifolds import lobes
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.manifolds.twins import inherited_homoclinics, is_same_orbit
from billiard_tangles.storage.netcdf import save_failure
from stepping import run_step
from tables import reference_table, spec_of

# A table, and a guess of the saddle or else the period of its longest orbit.
SADDLES = {
    "ties for the farthest point": (lambda: reference_table("C"), 0.5, 0.4454, 3),
    "unequal lobes": (lambda: bt.Table([1.5, 0.03, 0.02], [1], x_sin=[0, 0, 0.002]), 2),
    "no symmetry": (lambda: reference_table("skew"), 3),
    "negative odd": (lambda: reference_table("B"), 0.4223, 0.2641, 5),
    "negative even": (lambda: bt.Table([1, 0.23], [1, 0.23]), 0, 0, 2),
    "below rounding": (lambda: bt.Table([1.5, "1e-20", "1e-20"], [1]), 2),
    "fitted": (lambda: bt.Table(polar="exp(0.05*cos(2*phi) + 0.02*sin(3*phi))"), 2),
}


def saddle_of(name):
    table, *guess, period = SADDLES[name]
    if guess:
        return bt.refine_orbit(table(), *guess, period)
    return bt.birkhoff_orbits(table(), 1, period)[0]


@pytest.mark.filterwarnings("ignore:the wall is an ellipse")
@pytest.mark.parametrize("name", SADDLES)
def test_a_twin_gives_the_rows_of_a_search(name, monkeypatch):
    known = saddle_of(name)
    saddle = known.reversed()._starting_at(1) if known.period > 2 else known._starting_at(1)
    tangle, searched = bt.find_tangle(known), lobes.trace_tangle(saddle)
    monkeypatch.delattr(lobes, "measure_homoclinics")
    inherited = lobes.trace_tangle(saddle, [tangle])
    ours, theirs = (
        each.homoclinics.round({"theta": 13, "r": 13}).sort_values(["r", "theta"])
        for each in (inherited, searched)
    )
    assert (list(ours), ours.attrs) == (list(theirs), theirs.attrs)
    for column in ("theta", "r", "unstable_branch", "stable_branch"):
        assert ours[column].tolist() == pytest.approx(theirs[column].tolist(), abs=1e-12)
    for column in ("angle", "lobe_area"):
        assert ours[column].tolist() == pytest.approx(theirs[column].tolist(), rel=1e-12, abs=0)
    area, error = ours["lobe_area"].values, ours["lobe_area_error"].values
    assert (np.abs(area - theirs["lobe_area"].values) <= error).all()
    known_lobes = zip(tangle["lobe_area"].values, tangle["lobe_area_error"].values, strict=True)
    assert sorted(zip(area, error, strict=True)) == sorted(known_lobes)
    assert inherited.note == searched.note
    assert inherited.outlines.shape[:-1] == searched.outlines.shape[:-1]


@pytest.fixture(scope="module")
def saddle():
    return saddle_of("ties for the farthest point")


def test_twins_are_told_from_other_orbits(saddle):
    assert is_same_orbit(saddle._starting_at(2), saddle)
    assert is_same_orbit(saddle.reversed()._starting_at(1), saddle.reversed())
    diameter = bt.birkhoff_orbits(saddle.table, 1, 2)[0]
    assert is_same_orbit(diameter.reversed(), diameter)
    [elliptic] = [each for each in bt.birkhoff_orbits(saddle.table, 1, 3) if each.trace < 2]
    assert not any(is_same_orbit(each, saddle) for each in (saddle.reversed(), diameter, elliptic))


def test_only_a_whole_and_true_tangle_of_a_twin_is_taken_over(saddle):
    tangle, reverse = bt.find_tangle(saddle), saddle.reversed()
    assert inherited_homoclinics(reverse, tangle)
    assert not inherited_homoclinics(bt.birkhoff_orbits(saddle.table, 1, 2)[0], tangle)
    root = tangle.to_dataset()
    for changed in (
        root.assign_attrs(note="a branch is left out"),
        root.assign(r=root["r"] + 1e-10),
        root.assign(r=root["r"] + 1e-2),
        root.isel(homoclinic=np.array([0, 2, 1, 3])),
    ):
        other = xr.DataTree.from_dict({"/": changed, "orbit": tangle["orbit"].to_dataset()})
        assert not inherited_homoclinics(reverse, other)


@pytest.mark.filterwarnings("ignore:the wall is an ellipse")
def test_the_tangle_of_a_table_that_doubles_cannot_tell_apart_is_not_taken_over():
    ours, other = (bt.Table([1.5, size, size], [1]) for size in ("2e-20", "1e-20"))
    tangle = bt.find_tangle(bt.birkhoff_orbits(other, 1, 2)[0])
    assert not inherited_homoclinics(bt.birkhoff_orbits(ours, 1, 2)[0], tangle)


def test_the_workflow_searches_a_saddle_and_its_reverse_once(saddle, tmp_path, monkeypatch):
    def measured(name, orbit, known):
        manifolds, tangle = tmp_path / f"{name}.manifolds.nc", tmp_path / f"{name}.nc"
        bt.save(saddle_manifolds(orbit, bounces=0), manifolds)
        files = {"saddle": manifolds, "known": known, "tangle": tangle}
        run_step("tangles.measure_named_tangles", table=spec_of(orbit.table), **files)
        return tangle

    save_failure(failure := tmp_path / "failure.nc", saddle.table, "no such orbit")
    upper = measured("upper", saddle, [failure])
    monkeypatch.delattr(lobes, "measure_homoclinics")
    lower = bt.load(measured("lower", saddle.reversed(), [failure, upper]))
    assert sorted(lower["lobe_area"].values) == sorted(bt.load(upper)["lobe_area"].values)
    assert lower["orbit"]["r"].values.tolist() == saddle.reversed().r.tolist()
