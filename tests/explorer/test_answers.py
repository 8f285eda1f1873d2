"""The walls that the page's fields make, and the answers about them."""

import base64

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles import view
from billiard_tangles.bounce.flight import flight_seconds
from billiard_tangles.explorer import limits
from billiard_tangles.explorer.answers.chaos import (
    CHAOTIC,
    PENDING,
    SETTLING_BOUNCES,
    UNDECIDED,
    Portrait,
    grid_ladder,
)
from billiard_tangles.explorer.answers.orbits import Aim, InvariantCircle
from billiard_tangles.explorer.answers.periodic import Lobes, Nearest, Periodic
from billiard_tangles.explorer.presets import presets_of
from billiard_tangles.explorer.reports import reason_of
from billiard_tangles.explorer.scene import Cycle, Grid, Start, Window
from billiard_tangles.explorer.walls import WallFields, outline_of, typed_table
from billiard_tangles.walls.plane import cross
from billiard_tangles.workflow.config.load import load_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG


def typed(known_points=(), **fields):
    return typed_table(WallFields(**fields), dict(known_points))


def of_preset(wall, known_points=(), end="value"):
    constants = {name: each[end] for name, each in wall["constants"].items()}
    return typed(known_points, texts=wall["texts"], points=wall.get("points"), constants=constants)


def names_of(held=(), **texts):
    """The symbols, and then the other words."""
    names = outline_of(WallFields(texts=texts, constants=dict.fromkeys(held, "1")))["names"]
    return tuple([n["name"] for n in names if n["isSymbol"] == kind] for kind in (True, False))


B = typed(texts={"x_cos": "1.1, 0.05, 0.00015", "y_sin": "[1 0.035 1e-4]", "centre": " "})
DENTED = typed(texts={"conformal": "5 + 2i + z + 0.4 z^2"})


def test_lists_are_read_as_people_type_them():
    assert B.table == bt.paper_table("B")
    for text in ["1.1,-1/30", "(1.1; −1/30)", "1.1  -1/30,"]:
        assert typed(texts={"x_cos": text, "y_sin": "1"}).table == bt.Table([1.1, "-1/30"], [1])
    for text in [
        "1,1 0,03",
        "1,1; 0,03",
        "1,1, 0,03",
        "1,05",
        "2,1",
        "1.1,0,03",
        "1.1,, 0.03",
        "1.1, a",
    ]:
        with pytest.raises(ValueError, match=r"^x_cos: | of x_cos "):
            typed(texts={"x_cos": text, "y_sin": "1"})


@pytest.mark.parametrize(
    ("key", "formula", "name", "plain"),
    [
        ("polar", "1 + eps*cos(2*phi)", "eps", "1 + 0.1 cos 2φ"),
        ("polar", "1+εcos2φ", "ε", "1 + 0.1 cos 2φ"),
        ("polar", r"1 + \varepsilon\cos 2\phi", "varepsilon", "1 + 0.1 cos 2φ"),
        ("polar", "1 + e cos 2φ", "e", "1 + 0.1 cos 2φ"),
        ("polar", "R(φ) = 1 + A cos 2φ", "A", "1 + 0.1 cos 2φ"),
        ("conformal", "z + λz²", "λ", "z + 0.1 z^2"),
        ("conformal", "z + az^2", "a", "z + 0.1 z^2"),
        ("implicit", "x^2 + y^2 + εx^4 = 1", "ε", "x^2 + y^2 + 0.1 x^4 = 1"),
    ],
)
def test_a_letter_or_a_greek_name_gets_a_slider(key, formula, name, plain):
    assert names_of(**{key: formula}) == ([name], [])
    assert typed(texts={key: formula}, constants={name: "1/10"}).table == bt.Table(**{key: plain})


def test_names_do_not_depend_on_how_slowly_they_were_typed():
    assert names_of(polar="1 + coz(2φ)") == ([], ["coz"])
    assert names_of(polar="1 + 0.1 cos 2x") == ([], ["x"])
    assert names_of(conformal="z + 0.1j z^2") == ([], [])
    assert names_of(["a"], polar="1 + amp cos 2φ") == ([], ["amp"])
    # A config's own names keep their sense.
    assert names_of(["a", "b"], polar="1 + ab cos 2φ") == (["a", "b"], [])
    assert names_of(["t"], polar="1 + t cos 2φ + b cos 3φ") == (["t", "b"], [])


def file_of(rows):
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    return {"name": "wall.csv", "content": base64.b64encode(text.encode()).decode()}


OVAL = [(2 * np.cos(t).item(), np.sin(t).item()) for t in np.arange(40) * np.pi / 20]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"texts": {"polar": "1 + a cos φ"}, "constants": {"a": "0,1"}}, "value of a: write dec"),
        ({"texts": {"noise": "0,1"}, "points": file_of(OVAL)}, "with a decimal point"),
        ({"texts": {"columns": "x"}, "points": file_of(OVAL)}, "name the columns of x and y"),
        ({"texts": {}, "points": file_of(OVAL[::10])}, "12 distinct points"),
        ({"texts": {"tolerance": "1e-9"}, "points": file_of(np.round(OVAL, 3))}, "fit error"),
    ],
)
def test_refusals_are_in_plain_words(fields, words):
    with pytest.raises(ValueError) as refusal:
        typed(**fields)
    assert words in (said := reason_of(refusal.value)) and "_" not in said


def test_a_dent_is_accepted_and_recorded_but_a_crossing_is_not():
    assert DENTED.arguments["allow_nonconvex"] and "allow_nonconvex" not in B.arguments
    with pytest.raises(ValueError, match="cross"):
        typed(texts={"conformal": "z + 0.7 z^2"})


def test_a_file_is_limited_in_size():
    content = base64.b64encode(b"1" * (limits.MAX_FILE_BYTES + 1)).decode()
    with pytest.raises(ValueError, match="at most 500,000 bytes"):
        typed(texts={}, points={"name": "big.csv", "content": content})


def test_every_preset_is_a_table_at_each_end_of_its_slider():
    walls = {each["name"]: each["wall"] for each in presets_of(None).listed}
    assert of_preset(walls["Table C"]).table == bt.paper_table("C")
    assert of_preset(walls["The paper's family"]).table == bt.Table([1.1, 0.06], [1, 0.05])
    for wall in walls.values():
        for end in ("low", "high"):
            assert of_preset(wall, end=end).table.perimeter > 0


def test_a_configs_tables_and_sweeps_are_the_same_on_the_page(tmp_path):
    points = [[2 * np.cos(t).item(), np.sin(t).item()] for t in np.arange(20) * np.pi / 10]
    (config := tmp_path / "mine.yaml").write_text(f"""
tables:
  lists: {{x_cos: [1.3, 1/30], y_sin: [1], y_cos: [0, -0.01], centre: [2, -1]}}
  fitted: {{polar: 1 + a exp(cos 2φ), constants: {{a: pi/60}}, tolerance: 1e-6}}
  points: {{points: {points}, noise: 1e-9}}
sweeps:
  named: {{polar: 1 + amp cos 2φ, parameter: amp, values: [0.1, 0.15]}}
  t: {{polar: 1 + t cos 2φ + b cos 3φ, parameter: t, constants: {{b: 0.01}}, values: [0.1]}}
  theta: {{polar: 1 + theta cos 2φ, parameter: theta, values: [0.1]}}
  linear:
    table: {{x_cos: [1.1], y_sin: [1, -1/300], centre: [-1, 0]}}
    perturbation: {{x_cos: [0, -0.03], x_sin: [0, 0, 1/700]}}
    parameter: any label
    values: [-1, 0.5, 1]
""")
    settings = load_settings([config], {}, DEFAULT_CONFIG)
    presets = presets_of(settings)
    wanted = [each.table for each in settings.tables.values()]
    middles = {"named": "0.15", "t": "0.1", "theta": "0.1", "linear": "0.5"}
    wanted += [settings.sweeps[name].family(value) for name, value in middles.items()]
    walls = [each["wall"] for each in presets.listed[:7]]
    assert [wall["slider"] for wall in walls[3:]] == ["amp", "t", "theta", "ε"]
    for wall in walls:
        symbols, words = names_of(wall["constants"], **wall["texts"])
        assert {*symbols, *words} == set(wall["constants"])
    shown = [of_preset(wall, presets.points).table for wall in walls]
    assert [(t, t.fit_error) for t in shown] == [(t, t.fit_error) for t in wanted]


def test_a_portrait_sharpens_and_ends_as_the_verdict():
    window = Window(left=0.3, right=0.4, bottom=0.4, top=0.6)
    grid = Grid(coordinates="birkhoff", window=window, columns=48, rows=20)
    bands = [
        {**band, "verdict": band["verdict"].copy()}
        for band in Portrait(kind="portrait", grid=grid).answers(B)
    ]
    assert bands[0]["columns"] <= 48 and (bands[0]["verdict"] == PENDING).any()
    last = {
        name: np.concatenate([band[name] for band in bands if band["settled"]])
        for name in ("verdict", "frequency", "frequencyError")
    }
    shares = 0.3 + (0.4 - 0.3) * (np.arange(48) + 0.5) / 48
    r = 0.4 + (0.6 - 0.4) * (np.arange(20)[:, None] + 0.5) / 20
    theta = B.table.theta_at(shares * B.table.perimeter)
    wanted = bt.classify(B.table, theta, r, max_bounces=100_000)
    assert np.array_equal(last["verdict"], CHAOTIC * wanted.chaotic + UNDECIDED * wanted.undecided)
    moved = np.abs(last["frequency"] - wanted.frequency.values)
    assert (moved <= np.maximum(last["frequencyError"], 1e-9))[~wanted.chaotic.values].all()


@pytest.mark.slow
def test_nine_cells_in_ten_of_a_sea_have_its_exponent():
    """Table A's sea is sticky: a third of its runs of 10⁵ bounces are more than a tenth off."""
    table = bt.paper_table("A")
    theta, r = view.cell_centres(table, "theta", (0.42, 0.57, -0.09, 0.1), 24, 24)
    cells = view.verdicts(table, theta, r)
    sea = cells.chaotic.values
    starts = (each[sea][:: sea.sum() // 32] for each in (theta, r))
    long_run = bt.classify(table, *starts, bounces=1_000_000).lyapunov.median().item()
    assert (
        sea.sum() > 300 and (np.abs(cells.lyapunov.values[sea] / long_run - 1) < 0.1).mean() > 0.9
    )


@pytest.mark.parametrize("table", [bt.Table([1.02], [1]), B.table])
def test_an_island_has_one_frequency_and_each_error_covers_it(table):
    cells = view.verdicts(table, *view.cell_centres(table, "theta", (0.2, 0.21, 0, 0.01), 12, 8))
    assert np.ptp(cells.frequency.values) > 0 and (view.shown_frequency(cells) == 0.5).all()
    assert (np.abs(cells.frequency.values - 0.5) <= view.frequency_error(cells)).all()


def test_a_costly_wall_gets_fewer_samples():
    costly = bt.Table([1, 0.44], [1, 0.44], allow_nonconvex=True)
    assert grid_ladder(B.table, 880, 660)[-1] == (880, 660)
    columns, rows = grid_ladder(costly, 880, 660)[-1]
    assert flight_seconds(costly.wall, columns * rows, SETTLING_BOUNCES) == pytest.approx(
        limits.MOST_SECONDS, rel=0.05
    )


@given(st.floats(0, 1), st.floats(0.05, 0.95), st.floats(-0.95, 0.95))
def test_a_ball_is_aimed_through_the_point(theta, share, r):
    """Any point of any chord, with that chord's direction, gives back its state."""
    table = DENTED.table
    start, end = table.position(table.trajectory(theta, r, bounces=1)[0])
    point = start + share * (end - start)
    aim = Aim(point=tuple(point.tolist()), direction=tuple((end - start).tolist()))
    found_theta, found_r = aim.state(table, "theta")
    assert table.position(found_theta) == pytest.approx(start, abs=1e-5)
    assert found_r == pytest.approx(r, abs=1e-4)


def test_a_click_runs_along_the_wall_or_from_outside_along_its_normal():
    inside, outside = (
        Aim(point=(0.1, y), direction=None).state(B.table, "theta") for y in (0.9, 3.0)
    )
    start, end = B.table.position(B.table.trajectory(*inside, bounces=1)[0])
    assert cross(end - start, (0.1, 0.9) - start) == pytest.approx(0, abs=1e-6)
    assert inside[1] > 0.8 and str(outside[1]) == "0.0"


def test_the_nearest_orbit_is_the_shortest_within_reach_and_says_if_none_is():
    def nearest(theta, r, reach):
        start, shown = Start(theta=theta, r=r), {"coordinates": "birkhoff", "period": 8}
        return next(Nearest(kind="nearest", start=start, reach=reach, **shown).answers(table))

    table = typed(texts={"x_cos": "1.1, 0.05", "y_sin": "1, 0.035"})
    near, far = nearest(0.502, 0.004, 0.007), nearest(0.502, 0.004, 1e-6)
    assert (len(near["theta"]), near["isWithinReach"], far["isWithinReach"]) == (2, True, False)
    assert near["across"] == pytest.approx(0.5)


def test_a_fitted_walls_periodic_orbit_has_errors_that_cover_the_true_walls():
    noise = np.random.default_rng(0).normal(0, 1e-4, (200, 2))
    fitted = typed(texts={}, points=file_of(B.table.position(np.arange(200) / 200) + noise))
    saddle, true = (bt.birkhoff_orbits(table, 1, 2)[0] for table in (fitted.table, B.table))
    cycle = Cycle(theta=tuple(saddle.theta.tolist()), r=tuple(saddle.r.tolist()))
    (answer,) = Periodic(kind="periodic", coordinates="theta", cycle=cycle).answers(fitted)
    for name in ("length", "trace", "residue", "lyapunov"):
        value, error = answer[name]
        assert 0 < abs(value - getattr(true, name)) < error < abs(value)


def test_each_drawn_lobe_has_its_area():
    cycle = Cycle(theta=(0.0, 0.5), r=(0.0, 0.0))
    (answer,) = Lobes(kind="lobes", coordinates="birkhoff", cycle=cycle).answers(B)
    assert len(answer["lobes"]) == 4
    for lobe in answer["lobes"]:
        for image in lobe["images"]:
            area = np.trapezoid(image["r"], image["across"]) * B.table.perimeter
            assert abs(area) == pytest.approx(lobe["area"][0], rel=1e-3)


def test_a_circle_passes_through_its_start_and_an_island_has_none():
    def circle(theta, r):
        question = InvariantCircle(
            kind="circle", coordinates="theta", start=Start(theta=theta, r=r)
        )
        return next(question.answers(B))["states"]

    states = circle(0.3, -0.88)
    assert np.interp(0.3, states["across"], states["r"], period=1) == pytest.approx(-0.88, abs=1e-7)
    with pytest.raises(ValueError, match="the rational 1/2, as in an island"):
        circle(0.25, 0.1)
