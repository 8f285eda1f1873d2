"""The steps of the targets `tangles` and `proofs`, on a chaotic table and on two with no proof."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.manifolds.lobes import trace_tangle
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.check.checker import verify_files
from billiard_tangles.proofs.search import reuse
from billiard_tangles.storage.manifolds import save_manifolds, save_tangle
from billiard_tangles.storage.netcdf import save_failure
from billiard_tangles.workflow.steps import proofs as steps
from stepping import run_step
from tables import reference_table, spec_of

TABLES = {"E": reference_table("E"), "oval": bt.Table([2], [1]), "dent": reference_table("dented")}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chaos")
    for name, table in TABLES.items():
        tangle, frame, proof = (folder / f"{name}.{suffix}" for suffix in ("nc", "csv", "json"))
        run_step(
            "tangles.measure_main_tangle", tangle=tangle, homoclinics=frame, table=spec_of(table)
        )
        run_step("proofs.prove_main_saddle", certificate=proof, table=spec_of(table), max_boxes=100)
        chosen = folder / f"{name}.chosen.json"
        run_step(
            "proofs.prove_table",
            main=proof,
            certificate=chosen,
            table=spec_of(table),
            max_boxes=100,
            radius=None,
        )
    return folder


def test_stored_results_load_as_the_library_gave_them(results):
    frame = bt.find_homoclinics(bt.birkhoff_orbits(TABLES["E"], 1, 2)[0])
    pd.testing.assert_frame_equal(bt.load(results / "E.csv"), frame, check_exact=True)
    assert bt.load(results / "E.nc")["angle"].values.tolist() == frame["angle"].tolist()
    assert verify_files([results / "E.json"]) == 0


def test_every_drawn_lobe_has_the_area_reported(results):
    stored = bt.load(results / "E.nc")
    s = TABLES["E"].arclength(stored["lobes"]["theta"].values.astype(float))
    under_sides = np.trapezoid(stored["lobes"]["r"].values, s)
    areas = np.abs(np.diff(under_sides))
    assert areas == pytest.approx(stored["lobe_area"].values[0], rel=0.01)


@pytest.mark.parametrize(("name", "reason"), [("oval", "coincide"), ("dent", "not convex")])
def test_a_failure_leaves_its_reason_and_is_no_proof(results, name, reason):
    for suffix, error in {
        "nc": bt.ComputationError,
        "csv": bt.ComputationError,
        "json": bt.NotProved,
    }.items():
        with pytest.raises(error, match=reason):
            bt.load(results / f"{name}.{suffix}")
    assert verify_files([results / f"{name}.json"]) == 1


def test_a_file_that_is_not_what_was_checked_fails_its_job(tmp_path, monkeypatch):
    monkeypatch.setattr(Certificate, "save", lambda self, path: path.write_bytes(self._data[:-9]))
    with pytest.raises(ValueError, match="proves nothing"):
        run_step(
            "proofs.prove_main_saddle",
            certificate=tmp_path / "p.json",
            table=spec_of(TABLES["E"]),
            max_boxes=1,
        )


def test_named_saddles_finish_although_one_is_missing(tmp_path):
    table = TABLES["E"]
    saddles = [tmp_path / "missing.nc", tmp_path / "p4.nc"]
    save_failure(saddles[0], table, "no such orbit")
    save_manifolds(saddle_manifolds(bt.refine_orbit(table, 0.194, 0.884, 4), bounces=0), saddles[1])
    tangles, proofs = ([tmp_path / f"{j}.{suffix}" for j in range(2)] for suffix in ("nc", "json"))
    for saddle, tangle, proof in zip(saddles, tangles, proofs, strict=True):
        shared = {"saddle": saddle, "known": [], "table": spec_of(table)}
        run_step("tangles.measure_named_tangles", tangle=tangle, **shared)
        run_step("proofs.prove_named_saddles", certificate=proof, **shared)
    assert bt.load(tangles[1])["orbit"]["period"] == bt.load(proofs[1]).period == 4
    for path in (tangles[0], proofs[0]):
        with pytest.raises(bt.ComputationError, match="no such orbit"):
            bt.load(path)


def test_a_named_saddle_is_proved_from_a_known_certificate(results, tmp_path, monkeypatch):
    saddle, proof = tmp_path / "p2.nc", tmp_path / "p2.json"
    orbit = bt.birkhoff_orbits(TABLES["E"], 1, 2)[0]
    save_manifolds(saddle_manifolds(orbit, bounces=0), saddle)
    monkeypatch.setattr(steps, "BOXES_EACH", 10)
    monkeypatch.setattr(reuse, "prove_saddle", None)
    known = [results / "oval.json", results / "E.json"]
    asked = {"saddle": saddle, "known": known, "table": spec_of(TABLES["E"])}
    run_step("proofs.prove_named_saddles", certificate=proof, **asked)
    assert 0 < bt.load(proof).entropy_lower_bound < bt.load(known[1]).entropy_lower_bound


def test_the_summary_keeps_proof_and_estimate_apart(results):
    tangles, proofs = ([results / f"{name}.{end}" for name in TABLES] for end in ("nc", "json"))
    paths = [results / f"summary.{suffix}" for suffix in ("csv", "md", "tex")]
    chosen = [path.with_suffix(".chosen.json") for path in proofs]
    run_step(
        "summaries.tabulate_tangles_and_proofs",
        tangles=tangles,
        certificates=proofs,
        chosen=chosen,
        summary=paths,
        names=list(TABLES),
    )
    proved, oval, _ = bt.load(paths[0]).itertuples()
    assert proved.proved_entropy == pytest.approx(
        bt.load(proofs[0]).entropy_lower_bound, rel=1e-15, abs=0
    )
    assert proved.estimated_entropy == pytest.approx(0.64, abs=0.06)
    assert (proved.chosen_period, proved.chosen_entropy) == (2, proved.proved_entropy)
    assert np.isnan(oval.proved_entropy)
    assert oval.note.startswith("Not proved")
    for path in paths[1:]:
        assert "Entropy (estimate)" in path.read_text()
        assert str(proved.proved_entropy) in path.read_text()


def test_a_table_with_no_period_2_saddle_is_proved_through_another(results, tmp_path):
    main, chosen = tmp_path / "main.json", tmp_path / "chosen.json"
    asked = {"table": {"support": "1 + 0.05*cos(3*phi)"}, "max_boxes": 30, "radius": 1e-9}
    run_step("proofs.prove_main_saddle", certificate=main, **asked)
    run_step("proofs.prove_table", main=main, certificate=chosen, **asked)
    paths = [tmp_path / "summary.csv", tmp_path / "summary.md"]
    run_step(
        "summaries.tabulate_tangles_and_proofs",
        tangles=[results / "oval.nc"],
        certificates=[main],
        chosen=[chosen],
        summary=paths,
        names=["w"],
    )
    [row] = bt.load(paths[0]).itertuples()
    assert (row.chosen_period, row.radius) == (3, 1e-9)
    assert row.chosen_entropy == pytest.approx(bt.load(chosen).entropy_lower_bound, abs=1e-15)
    assert np.isnan(row.proved_entropy)
    assert row.note.startswith("Not proved through period 2")
    assert "Radius" in paths[1].read_text()


def test_an_estimate_below_either_proved_bound_is_left_out(results, tmp_path):
    traced = trace_tangle(bt.birkhoff_orbits(TABLES["E"], 1, 2)[0])
    proof, tangle, summary = results / "E.json", tmp_path / "E.nc", tmp_path / "summary.csv"
    save_tangle(traced, tangle, growth_rate=bt.load(proof).entropy_lower_bound - 1e-4)
    for main in (proof, results / "oval.json"):
        run_step(
            "summaries.tabulate_tangles_and_proofs",
            tangles=[tangle],
            certificates=[main],
            chosen=[proof],
            summary=[summary],
            names=["E"],
        )
        [row] = bt.load(summary).itertuples()
        assert row.chosen_entropy > 0 and np.isnan(row.estimated_entropy)
        assert "refuted" in row.note


def test_a_tangle_says_nothing_of_the_tables_entropy(results):
    stored = bt.load(results / "E.nc")
    assert "entropy" not in str(stored) + stored["growth_rate"].long_name


def test_a_rough_fit_prints_its_settled_digits_and_stores_them_all(results, tmp_path):
    table = {"polar": "sqrt(1 + 0.2 cos 2φ)", "tolerance": 1e-4}
    tangle, none = tmp_path / "rough.nc", results / "oval.json"
    run_step(
        "tangles.measure_main_tangle",
        tangle=tangle,
        homoclinics=tmp_path / "rough.csv",
        table=table,
    )
    paths = [tmp_path / f"summary.{suffix}" for suffix in ("csv", "md")]
    run_step(
        "summaries.tabulate_tangles_and_proofs",
        tangles=[tangle],
        certificates=[none],
        chosen=[none],
        summary=paths,
        names=["rough"],
    )
    [row] = bt.load(paths[0]).to_dict("records")
    cells = paths[1].read_text().splitlines()[-1].split("|")
    for name, text in [("angle", cells[2]), ("lobe_area", cells[4])]:
        assert row[name] == pytest.approx(bt.load(tangle)[name].max().item(), rel=1e-13, abs=0)
        last_place = 10.0 ** -len(text.strip().partition(".")[2])
        assert last_place <= row[f"{name}_error"] < 10 * last_place
        assert abs(float(text) - row[name]) <= last_place / 2


@pytest.mark.parametrize("name", ["E", "oval"])
def test_the_figures_are_written_with_or_without_a_result(results, name):
    lobes, boxes = results / f"{name}-lobes.pdf", results / f"{name}-boxes.pdf"
    run_step("pictures.draw_tangle", tangle=results / f"{name}.nc", pictures=[lobes], name=name)
    run_step(
        "pictures.draw_proof", certificate=results / f"{name}.json", pictures=[boxes], name=name
    )
    assert lobes.read_bytes()[:4] == boxes.read_bytes()[:4] == b"%PDF"


def test_the_plots_draw_the_results_on_the_users_axis(results):
    left, right = Figure().subplots(1, 2)
    frame, proof = bt.load(results / "E.csv"), bt.load(results / "E.json")
    assert set(frame["theta"]) <= set(bt.plot.tangle(frame, ax=left).lines[0].get_xdata())
    dots = bt.plot.certificate(proof, ax=right).collections[0].get_offsets()
    assert len(dots) == len(proof._claim.horseshoe.boxes)
    for plot, wrong in [(bt.plot.tangle, proof), (bt.plot.certificate, frame)]:
        with pytest.raises(ValueError, match="expected"):
            plot(wrong, ax=left)
