import logging
import math

import pandas as pd
import pytest

import billiard_tangles as bt
from stepping import run_step
from tables import reference, reference_table, spec_of

GROWTH = {"max_points": 20_000}


def catalog_files(folder, table):
    files = {"catalog": folder / "orbits.nc", "frame": folder / "orbits.csv"}
    run_step("catalogs.find_orbits", **files, table=spec_of(table), search={"max_period": 3})
    return files.values()


def grow(folder, table, saddles, catalog=()):
    paths = [folder / f"{index}.nc" for index in range(len(saddles))]
    shared = {"catalog": list(catalog), "table": spec_of(table), "growth": GROWTH}
    for saddle, path in zip(saddles, paths, strict=True):
        run_step("manifolds.grow_saddles", manifolds=path, saddle=saddle, **shared)
    return paths


def test_a_split_portrait_is_the_whole_one(tmp_path):
    table, sampling = (
        spec_of(reference_table("C")),
        {"columns": 9, "rows": 7, "bounces": 50, "seed": 3},
    )
    parts = [tmp_path / f"{part}.nc" for part in range(3)]
    for part, path in enumerate(parts):
        split = sampling | {"part": part, "parts": 3}
        run_step("chaos.sample_portrait", portrait=path, table=table, sampling=split)
    grid = {key: sampling[key] for key in ("columns", "rows", "seed")}
    run_step(
        "chaos.join_portrait", parts=parts, portrait=tmp_path / "joined.nc", table=table, grid=grid
    )
    run_step(
        "chaos.sample_portrait", portrait=tmp_path / "whole.nc", table=table, sampling=sampling
    )
    assert bt.load(tmp_path / "joined.nc").identical(bt.load(tmp_path / "whole.nc"))


def test_an_id_a_rotation_and_a_guess_name_the_same_saddle(tmp_path):
    table = reference_table("A")
    catalog, frame = catalog_files(tmp_path, table)
    row = pd.read_csv(frame).query("period == 3 and winding == 1 and residue < 0").iloc[0]
    whole = bt.load(catalog)[row["id"]]
    saddles = [
        {"id": row["id"]},
        {"rotation": [1, 3]},
        {"period": 3, "theta": [0.8534], "r": [0.5333]},
        {"period": 3, "theta": list(whole.theta.round(3)), "r": list(whole.r.round(3))},
    ]
    paths = grow(tmp_path, table, [each | {"bounces": 1} for each in saddles], [catalog])
    expected = reference("appendix_orbits").query("table == 'A' and period == 3")["trace"].iloc[0]
    assert [bt.load(path).orbit.trace for path in paths] == pytest.approx([expected] * 4, rel=1e-11)


def test_a_scale_for_two_laps_is_divided_by_root_two(tmp_path):
    options = {"order": 20, "scale_unstable": 0.15, "scale_stable": 0.1, "bounces": 1}
    saddle = {"period": 30, "theta": [0.5], "r": [0.4877], **options}
    stored = bt.load(grow(tmp_path, reference_table("B"), [saddle])[0])
    assert (stored.orbit.period, stored.local["stable"].order) == (15, 20)
    assert stored.local["unstable"].scale == pytest.approx(0.15 / math.sqrt(2))
    assert stored.local["stable"].scale == pytest.approx(0.1 / math.sqrt(2))


def test_a_failed_saddle_leaves_its_reason_and_the_rest_finish(tmp_path, caplog):
    table = reference_table("A")
    catalog, _ = catalog_files(tmp_path, table)
    saddles = [{"id": "absent"}, {"period": 2, "theta": [0.25], "r": [0]}, {"rotation": [1, 2]}]
    absent, elliptic, fine = grow(tmp_path, table, saddles, [catalog])
    for path, reason in [(absent, "no orbit with the id 'absent'"), (elliptic, "elliptic")]:
        with pytest.raises(bt.ComputationError, match=reason):
            bt.load(path)
    assert bt.load(fine).orbit.period == 2
    assert [record.levelno for record in caplog.records] == [logging.WARNING] * 2


def test_each_orbit_far_from_its_guess_is_warned_of_by_name(tmp_path, caplog):
    saddle = {"period": 7, "theta": [0.31], "r": [0.123], "bounces": 0}
    paths = grow(tmp_path, reference_table("A"), [saddle, saddle])
    far = [message for message in caplog.messages if "0.16" in message]
    assert [message.partition(": ")[0] for message in far] == list(map(str, paths))


def test_a_failed_catalog_passes_its_reason_on(tmp_path, monkeypatch):
    def fail(*arguments, **options):
        raise bt.ComputationError("no luck, twice")

    monkeypatch.setattr("billiard_tangles.workflow.steps.catalogs.catalog_of", fail)
    table, manifolds = reference_table("A"), tmp_path / "period_02.nc"
    catalog, frame = catalog_files(tmp_path, table)
    run_step(
        "manifolds.grow_manifolds",
        catalog=catalog,
        manifolds=[manifolds],
        table=spec_of(table),
        growth=GROWTH,
    )
    assert pd.read_csv(frame).to_dict("list") == {"reason": ["no luck, twice"]}
    for path in (catalog, manifolds):
        with pytest.raises(bt.ComputationError, match="no luck, twice"):
            bt.load(path)
