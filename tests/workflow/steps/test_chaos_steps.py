"""The steps of the target `chaos`, from a table to its files and pictures."""

import json
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.plot.overview import Loaders, draw_overview
from stepping import run_step

SPEC = {"polar": "1 + 0.08*cos(2*phi)"}
TABLE = bt.Table(**SPEC)
MEASURING = {"samples": 200, "max_bounces": 4000, "seed": 3}
TRACING = {"orbits": 10, "bounces": 40, "seed": 3}
SAMPLING = {"columns": 8, "rows": 6, "bounces": 500, "max_bounces": 4000, "seed": 3}


def compute(folder):
    files = {name: folder / f"{name}.nc" for name in ("section", "exponents", "measure")}
    run_step("chaos.trace_section", section=files["section"], table=SPEC, tracing=TRACING)
    run_step(
        "chaos.sample_exponents",
        portrait=[],
        exponents=files["exponents"],
        table=SPEC,
        sampling=SAMPLING,
    )
    run_step("chaos.measure_table_chaos", measure=files["measure"], table=SPEC, measuring=MEASURING)
    return files


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return compute(tmp_path_factory.mktemp("chaos"))


@pytest.fixture
def failures(tmp_path, monkeypatch):
    def lose_a_ray(*_):
        raise bt.ComputationError("a ray was lost")

    monkeypatch.setattr("billiard_tangles.bounce.flight.fly", lose_a_ray)
    return compute(tmp_path)


def overview_texts(files):
    def missing():
        raise bt.ComputationError("none sought")

    loaders = {name: lambda path=path: bt.load(path) for name, path in files.items()}
    figure = Figure()
    draw_overview(
        figure, "mine", TABLE, Loaders(**loaders, catalog=missing, saddles=missing), "theta"
    )
    return [
        text for ax in figure.axes for text in [ax.get_title(), *(t.get_text() for t in ax.texts)]
    ]


def test_the_files_hold_what_the_library_gives(files):
    section, exponents, measure = map(bt.load, files.values())
    assert section.equals(bt.poincare_section(TABLE, **TRACING))
    assert measure.equals(bt.measure_chaos(TABLE, **MEASURING))
    assert exponents.equals(sample_portrait(TABLE, **SAMPLING))
    for data, kind, settings in [
        (section, "section", TRACING),
        (exponents, "exponents", SAMPLING),
        (measure, "chaos", MEASURING),
    ]:
        assert data.attrs["format"] == kind
        assert json.loads(data.attrs["parameters"]).items() >= settings.items()


def test_the_overview_and_the_table_show_both_numbers(files, tmp_path):
    measure, paths = bt.load(files["measure"]), [tmp_path / "chaos.csv", tmp_path / "chaos.md"]
    titles = " ".join(overview_texts(files))
    assert f"Chaotic share {measure.share.item():.3f} ± " in titles
    assert "over all orbits" in titles and "over the chaotic" in titles
    assert f"Mean exponent {measure.mean_lyapunov.item():.4f} ± " in titles
    run_step("summaries.tabulate_chaos", measures=[files["measure"]], tables=paths, names=["mine"])
    row = bt.load(paths[0]).iloc[0]
    for name in ("share", "share_error", "mean_lyapunov", "mean_lyapunov_error"):
        assert row[name] == measure[name].item()
    assert "metric entropy" in paths[1].read_text(encoding="utf-8")


def test_a_failure_is_stored_and_shown(failures, tmp_path):
    for path in failures.values():
        with pytest.raises(bt.ComputationError, match="a ray was lost"):
            bt.load(path)
    assert overview_texts(failures).count("Not drawn: a ray was lost") == 2
    run_step(
        "summaries.tabulate_chaos",
        measures=[failures["measure"]],
        tables=[tmp_path / "t.md"],
        names=["mine"],
    )
    assert "a ray was lost" in (tmp_path / "t.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("failed", ["section", "exponents", "measure"])
def test_the_pictures_are_drawn_whichever_result_is_missing(files, failures, failed, tmp_path):
    pictures = {f"{name}_pictures": [tmp_path / f"{name}.pdf"] for name in ("section", "exponent")}
    inputs = files | {failed: failures[failed]}
    run_step("pictures.draw_chaos", **inputs, **pictures, name="mine", coordinates="birkhoff")
    assert all(path.read_bytes().startswith(b"%PDF") for [path] in pictures.values())


@pytest.mark.parametrize("has_links", [True, False])
def test_with_no_grid_of_its_own_the_map_of_exponents_is_the_portrait(
    files, has_links, monkeypatch
):
    def refuse(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(Path, "symlink_to", refuse)
    portrait = files["exponents"]
    link = portrait.with_stem(f"link_{has_links}")
    run_step(
        "chaos.sample_exponents", portrait=[portrait], exponents=link, table=SPEC, sampling=None
    )
    assert link.is_symlink() == has_links
    assert bt.load(link).identical(bt.load(portrait))
