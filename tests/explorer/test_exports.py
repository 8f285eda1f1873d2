"""Each export, when it is opened or run, gives the library's own table and numbers."""

import ast
import base64
import io
import json
import pickle
import re
import subprocess
import sys
import threading
import zipfile
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

import billiard_tangles as bt
from billiard_tangles.explorer.answers import chaos as portraits
from billiard_tangles.explorer.exports import Export, export, title_of
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import PointFile, WallFields, typed_table
from billiard_tangles.plot.explored import COARSE_CURVES, ORBIT_COLOURS
from billiard_tangles.support.progress import Cancelled, cancelled_by
from billiard_tangles.view import ViewOptions, contents_of
from billiard_tangles.workflow.config.load import load_settings
from projects import Project

TABLE = bt.paper_table("C")
LISTS = {"x_cos": "1.1, 0.08, 0.0002", "y_sin": "1 0.095 1e-4"}
AWKWARD = "=1+1 # \"\"\" ''' $x^$ \\N{ \n\r\x00\u2028 ../ü: [a]\nimport sys; sys.exit(3)"
ON_A_CIRCLE, IN_THE_SEA = (0.1, 0.97), (0.5, 0.05)
BY_THE_WALL = 0, 1, 0.98, 0.99  # a window with no sea, which would have to be charted


def typed(texts=LISTS, points=None, **constants):
    return typed_table(WallFields(texts=texts, points=points, constants=constants), {})


def point_file(name="wall.csv"):
    rows = TABLE.position(np.arange(60) / 60).tolist()
    text = "".join(f"{x},{y}\n" for x, y in rows)
    return PointFile(name=name, content=base64.b64encode(text.encode()).decode())


def view(coordinates="theta", window=BY_THE_WALL, columns=4, rows=3, **shown):
    edges = dict(zip(("left", "right", "bottom", "top"), window, strict=True))
    grid = {"coordinates": coordinates, "window": edges, "columns": columns, "rows": rows}
    plain = {"grid": grid, "colouring": "verdict", "scale": [0, 1], "bounces": 50}
    plain |= {"orbits": [], "chosen": None, "cycles": [], "catalog": None, "proof": None}
    return View.model_validate_json(json.dumps(plain | shown))


def orbit(theta, r, circle=False, colour=0):
    return {"start": {"theta": theta, "r": r}, "circle": circle, "colour": colour}


def cycle(found, manifolds=None, lobes=False):
    states = {"theta": found.theta.tolist(), "r": found.r.tolist()}
    return {"cycle": states, "manifolds": manifolds, "lobes": lobes}


@cache
def diameters():
    return bt.birkhoff_orbits(TABLE, 1, 2)


def full_view(**shown):
    saddle, centre = diameters()
    return view(
        "birkhoff",
        (0.2, 0.6, -0.1, 0.5),
        orbits=[orbit(*ON_A_CIRCLE, circle=True), orbit(*IN_THE_SEA, colour=7)],
        chosen=0,
        cycles=[cycle(centre), cycle(saddle, 2, lobes=True)],
        catalog=3,
        **shown,
    )


def full_portrait():
    theta = TABLE.theta_at(np.array([0.25, 0.35, 0.45, 0.55]) * TABLE.perimeter)
    return bt.classify(TABLE, theta, np.array([[0], [0.2], [0.4]]), max_bounces=100_000)


def long_run(start):
    return bt.classify(TABLE, *start, bounces=100_000, lyapunov=True)


def settings_of(wall, shown, folder):
    (folder / "view.yaml").write_bytes(export(wall, shown, "config").content)
    return load_settings([folder / "view.yaml"], {}, Path("no default"), local=False)


def literals_of(wall, shown):
    """The script's names, once it has been imported and not run."""
    names = {"__name__": __name__}
    exec(export(wall, shown, "python").content, names)
    return names


WALLS = {
    "lists": {"texts": {"x_cos": "1.1, 1/30", "y_sin": "[1; 0; 1e-30]", "centre": "−2, 0.5"}},
    "dented": {"texts": {"polar": "1 + 0.3 cos 2φ"}},
    "support": {"texts": {"support": "1 + .05cos(3t)"}},
    "implicit": {
        "texts": {"implicit": "x^2 + y^2 + a x^4 = 1", "tolerance": "1e-6"},
        "a": ".1",
    },
    "two names": {"texts": {"polar": "1 + t cos 2φ + no cos 3φ"}, "t": "pi/40", "no": "1e-2"},
    "constant": {"texts": {"polar": "1"}},
    "in one of two": {"texts": {"x": "(1+ε)cos t + ε²cos2t", "y": "sin t"}, "ε": "1/30"},
    "negative": {"texts": {"conformal": "z - 2eps^3 z^2 + eps*z^3/9"}, "eps": "−0.25"},
    "within a word": {
        "texts": {"polar": "1 + acos(0)a tan(a)sin(2φ)/9"},
        "a": "0.3",
    },
    "hides e": {"texts": {"polar": "1 + e^2 cos(2 phi) + 0.001e"}, "e": "2e-1"},
    "bare argument": {"texts": {"polar": "1 + exp(-pi) cos k φ + |k - 3|"}, "k": "2"},
    "LaTeX": {
        "texts": {"polar": "$r(\\phi) =\n\t1 +\x1c\x85\u2028 \\frac{\\mu}{2}\\cos 2\\phi$\r\n"},
        "mu": " 0.1\n",
    },
    "bracket first": {"texts": {"polar": "{1 + [𝛼] cos 2φ}\ufeff"}, "α": "0.1"},
    "points": {"texts": {"noise": "1e-6"}, "points": point_file(AWKWARD)},
}


@pytest.mark.parametrize("name", WALLS)
def test_the_config_and_the_script_give_the_same_table(name, tmp_path):
    wall = typed(**WALLS[name])
    (settings,) = settings_of(wall, view(), tmp_path).tables.values()
    for table in (settings.table, literals_of(wall, view())["TABLE"]):
        assert table == wall.table
        assert table.fit_error == wall.table.fit_error
        assert table.allow_nonconvex == (name == "dented")


def test_the_config_has_the_formula_as_it_was_typed_and_its_constants(tmp_path):
    wall = typed({"polar": "1 + eps cos 2φ - \\eps^2 b"}, eps="-0.050", b="1/3")
    (settings,) = settings_of(wall, view(), tmp_path).tables.values()
    assert settings.polar == "1 + eps cos 2φ - \\eps^2 b" and set(settings.constants) == {
        "eps",
        "b",
    }
    assert "constants={'b': '1/3', 'eps': '-0.05'}" in unpacked(wall, view(), tmp_path)


def test_a_wall_that_no_config_can_hold_is_refused():
    with pytest.raises(ValueError, match="200 characters"):
        export(typed({"x_cos": "1." + "1" * 200, "y_sin": "1"}), view(), "config")


def test_what_fails_is_left_out_with_a_note(tmp_path, monkeypatch, capsys):
    """An ellipse has no lobes and no proof, and its islands have no circle."""
    wall = typed({"x_cos": "1.3", "y_sin": "1"})
    saddle = cycle(bt.birkhoff_orbits(wall.table, 1, 2)[0], lobes=True)
    shown = view(orbits=[orbit(0.25, 0.1, circle=True)], cycles=[saddle], proof={"radius": None})
    with pytest.warns(RuntimeWarning, match="^Left out: the (lobes|circle) of") as notes:
        readme = unpacked(wall, shown, tmp_path)
    assert len(notes) == readme.count("Left out") == 2
    assert (tmp_path / "periodic_orbits.csv").exists() and not [*tmp_path.glob("tangle*")]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(bt, "measure_chaos", partial(bt.measure_chaos, samples=40))
    exec(export(wall, shown, "python").content, {"__name__": "__main__"})
    assert re.search("Left out: the lobes.*Not proved: ", capsys.readouterr().out, re.DOTALL)


def test_the_config_has_the_views_settings_and_only_its_saddles(tmp_path):
    settings = settings_of(typed(), full_view(proof={"radius": 1e-12}), tmp_path)
    assert (settings.coordinates, settings.catalog.max_period) == ("birkhoff", 3)
    assert settings.proofs.radius == 1e-12
    ((label, saddle),) = settings.tables["explored"].saddles.items()
    assert (label, saddle.bounces, saddle.theta) == ("saddle_02", 2, diameters()[0].theta.tolist())


@pytest.mark.slow
def test_the_workflow_runs_the_config_and_grows_the_same_manifolds(tmp_path):
    text = export(typed(), full_view(), "config").content.decode()
    project = Project(tmp_path).write(text, "view.yaml")
    target = "results/billiards/explored/manifolds/saddle_02.nc"
    project.run(target, "--configfile", "view.yaml")
    grown = bt.grow_manifold(bt.local_manifold(diameters()[0], "stable"), bounces=2)
    assert bt.load(tmp_path / target).curves["stable"].equals(grown)


def test_the_script_uses_public_names_alone():
    text = export(typed(), view(proof={"radius": 0}), "python").content.decode()
    code = ast.parse(text).body[1:]
    assert ast.unparse(ast.Module(code, [])).count("billiard_tangles") == 1
    assert set(re.findall(r"\bbt\.(\w+)", text)) <= set(bt.__all__)
    assert set(re.findall(r"\bbt\.plot\.(\w+)", text)) <= set(bt.plot.__all__)
    nodes = [node for statement in code for node in ast.walk(statement)]
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not {name for name in attributes if name.startswith("_") or name in ("wall", "hull")}


def test_a_files_name_stays_text_in_the_script():
    wall = typed(**WALLS["points"])
    title = literals_of(wall, view())["TITLE"]
    assert title.startswith("60 points from =1+1 # \"\"\" ''' $x^$ \\N{ ../ü: [a] import sys;")


@pytest.mark.slow
def test_the_script_prints_the_librarys_numbers_and_saves_the_same_figure(tmp_path):
    shown = full_view(proof={"radius": 1e-12}, colouring="frequency")
    file = export(typed(), shown, "python")
    (tmp_path / file.name).write_bytes(file.content)
    # The default sizes take a quarter of a minute. Any other argument from the script would fail.
    code = f"""
import runpy, billiard_tangles as bt
measure, prove = bt.measure_chaos, bt.prove_chaos
bt.prove_chaos = lambda table, radius: prove(table, radius=radius, max_boxes=100)
bt.measure_chaos = lambda table: measure(table, samples=40)
runpy.run_path({file.name!r}, run_name="__main__")
"""
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, encoding="utf-8")

    def printed(subject, name):
        return [*map(float, re.findall(rf"^{subject}:.* {name} = ([^,\n]+)", output, re.MULTILINE))]

    saddle, frequency = diameters()[0], long_run(ON_A_CIRCLE).frequency.item()
    assert printed("portrait", "chaotic") == [full_portrait().chaotic.sum()]
    assert printed("orbit 1", "frequency") == [frequency]
    assert printed("orbit 2", "lyapunov") == [long_run(IN_THE_SEA).lyapunov]
    assert printed("circle 1", "mean_length") == [bt.invariant_circle(TABLE, frequency).mean_length]
    assert printed("periodic orbit 2", "trace") == pytest.approx([saddle.trace], rel=1e-14, abs=0)
    areas = bt.find_homoclinics(saddle).lobe_area
    assert printed("crossing 2", "lobe_area") == pytest.approx(list(areas), rel=1e-14, abs=0)
    catalog = bt.find_orbits(TABLE, max_period=3)
    assert all(name in output and repr(found.length) in output for name, found in catalog.items())
    assert printed("chaos", "share") == [bt.measure_chaos(TABLE, samples=40).share]
    certificate = bt.load(tmp_path / "billiard-proof.json")
    assert certificate.table == TABLE and str(certificate) in output
    assert float(certificate.radius) == pytest.approx(1e-12, rel=1e-3, abs=0)
    served = imread(io.BytesIO(export(typed(), shown, "png").content))
    assert np.array_equal(imread(tmp_path / "billiard-view.png")[..., :3], served)


def unpacked(wall, shown, folder):
    with zipfile.ZipFile(io.BytesIO(export(wall, shown, "data").content)) as archive:
        archive.extractall(folder)
    return (folder / "README.txt").read_text(encoding="utf-8")


def test_the_data_are_the_librarys_numbers(tmp_path):
    readme = unpacked(typed(), full_view(), tmp_path)
    names = {path.name for path in tmp_path.iterdir()} - {"README.txt"}
    listed = set(re.findall(r"^\w+\.(?:csv|nc)", readme, re.MULTILINE))
    assert listed == {re.sub(r"\d\d", "NN", name) for name in names} and len(listed) == 11
    files = {name: bt.load(tmp_path / name) for name in names}

    portrait, expected = files["portrait.nc"], full_portrait()
    assert portrait.theta.values == pytest.approx(expected.theta.values, abs=1e-15)
    assert portrait.r.values == pytest.approx(expected.r.values, abs=1e-15)
    again = bt.classify(TABLE, portrait.theta, portrait.r, max_bounces=100_000)
    for name in ("chaotic", "undecided"):
        assert np.array_equal(portrait[name], again[name])
    regular = ~again.chaotic.values
    assert np.array_equal(portrait.frequency.values[regular], again.frequency.values[regular])
    for plot in (bt.plot.portrait, bt.plot.exponents, bt.plot.verdicts):
        assert plot(portrait, coordinates="birkhoff", ax=Figure().subplots()).has_data()

    starts, states = files["starts.csv"], files["trajectory_02.csv"]
    assert list(starts.verdict) == ["regular", "chaotic"]
    assert list(starts.lyapunov) == [long_run(each).lyapunov for each in (ON_A_CIRCLE, IN_THE_SEA)]
    assert np.array_equal([states.theta, states.r], TABLE.trajectory(*IN_THE_SEA, bounces=50))
    assert np.array_equal(states[["x", "y"]], TABLE.position(states.theta))
    assert TABLE.theta_at(states.s * TABLE.perimeter) == pytest.approx(states.theta.values % 1)
    circle, points = bt.invariant_circle(TABLE, starts.frequency[0]), files["circle_01.csv"]
    assert starts.circle_defect[0] == circle.defect and np.isnan(starts.circle_defect[1])
    assert np.array_equal([points.theta, points.r], circle(points.phi))
    assert np.array_equal(points[["caustic_x", "caustic_y"]], circle.caustic(points.phi))

    saddle = bt.refine_orbit(TABLE, diameters()[0].theta, diameters()[0].r, 2)
    rows = files["periodic_orbits.csv"].query("orbit == 2")
    assert list(rows.theta) == list(saddle.theta) and set(rows.residue) == {saddle.residue}
    grown = bt.grow_manifold(bt.local_manifold(saddle, "stable"), bounces=2)
    assert files["manifolds_02.nc"].curves["stable"].equals(grown)
    assert files["crossings_02.csv"].equals(bt.find_homoclinics(saddle))
    assert bt.plot.tangle(files["tangle_02.nc"], ax=Figure().subplots()).collections
    assert files["catalog.csv"].frame.equals(bt.find_orbits(TABLE, max_period=3).frame)


def test_an_export_takes_the_pages_portrait_and_so_the_same_numbers(monkeypatch):
    wall, shown = typed(), view(window=(0.2, 0.6, -0.1, 0.5))
    monkeypatch.setattr(portraits, "_settling_rows", lambda *_: 1)
    *_, last = portraits.Portrait(kind="portrait", grid=shown.grid).answers(wall)
    afresh = contents_of(wall.table, ViewOptions(**shown.options())).portrait
    assert last["row"] == 2 and portraits.settled_portrait(wall, shown.grid).identical(afresh)
    assert portraits.settled_portrait(wall, view().grid) is None
    assert portraits.settled_portrait(typed(), shown.grid) is None

    question = Export(kind="export", format="data", view=shown)
    question.gather_known(wall)
    monkeypatch.setattr("billiard_tangles.view.classify", None)
    assert next(pickle.loads(pickle.dumps(question)).answers(wall))["name"] == "billiard-data.zip"


def test_a_files_name_stays_text_in_the_data(tmp_path):
    readme = unpacked(typed(**WALLS["points"]), view(), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"README.txt", "portrait.nc", "wall.csv"}
    assert f"Table: Table(points={AWKWARD!r}, noise=1e-06)" in readme.splitlines()
    assert json.loads(bt.load(tmp_path / "portrait.nc").attrs["form"])["points"] == AWKWARD


def drawn(wall, shown):
    """The canvas, and the axis of phase space."""
    with bt.plot.house_style():
        canvas = FigureCanvasAgg(Figure())
        bt.plot.view(wall.table, title=title_of(wall), figure=canvas.figure, **shown.options())
        canvas.draw()
    return canvas, canvas.figure.axes[1]


def test_an_orbits_dots_lie_below_the_manifolds_and_only_the_chosen_has_chords():
    orbits = [orbit(*ON_A_CIRCLE, colour=3), orbit(*IN_THE_SEA, colour=7)]
    shown = {"orbits": orbits, "chosen": 1, "cycles": [cycle(diameters()[0], 1)]}
    canvas, ax = drawn(typed(), view(window=(0, 1, -1, 1), **shown))
    dots = [line for line in ax.lines if len(line.get_xdata()) == 51 and line.get_marker() == "s"]
    assert [line.get_color() for line in dots] == [ORBIT_COLOURS[3], ORBIT_COLOURS[7]]
    others = [line for line in ax.lines if line.get_label() in ("stable", "unstable", "hyperbolic")]
    assert max(line.zorder for line in dots) < min(line.zorder for line in others)
    chords = {line.get_color() for line in canvas.figure.axes[0].lines}
    assert chords & set(ORBIT_COLOURS) == {ORBIT_COLOURS[7]}


def test_each_cell_has_the_colour_of_its_verdict():
    canvas, ax = drawn(typed(), view("birkhoff", (0.05, 0.25, 0, 0.1), 32, 32))
    steps = (np.arange(32) + 0.5) / 32
    s, r = (each.ravel() for each in np.meshgrid(0.05 + 0.2 * steps, 0.1 * steps))
    x, y = ax.transData.transform(np.column_stack([s, r])).astype(int).T
    colours = np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255
    result = bt.classify(TABLE, TABLE.theta_at(s * TABLE.perimeter), r, max_bounces=100_000)
    assert 0.2 < result.chaotic.mean() < 0.8
    # A last bit of θ can change the verdict of a sticky orbit.
    orange = np.abs(colours - to_rgb("#d55e00")).max(axis=1) < 0.01
    assert (orange == result.chaotic.values).mean() > 0.99


@pytest.mark.parametrize("coordinates", ["theta", "birkhoff"])
def test_the_narrowest_window_has_true_ticks_and_cells_and_a_circle_through_its_start(coordinates):
    theta, r = ON_A_CIRCLE
    x = theta if coordinates == "theta" else float(TABLE.arclength(theta) / TABLE.perimeter)
    window = x - 3e-10, x + 7e-10, r - 5e-10, r + 5e-10
    frequency = long_run(ON_A_CIRCLE).frequency.item()
    shown = {"colouring": "frequency", "scale": [frequency - 1e-9, frequency + 1e-9]}
    shown |= {"orbits": [orbit(theta, r, circle=True)], "cycles": [cycle(diameters()[0], 0)]}
    canvas, ax = drawn(typed(), view(coordinates, window, 32, 32, **shown))

    for axis in (ax.xaxis, ax.yaxis, canvas.figure.axes[2].yaxis):
        origin, power = re.search(r"− ([\d.]+)\) × \$10\^{(\d+)}", axis.get_label_text()).groups()
        counts = [float(label.get_text().replace("−", "-")) for label in axis.get_ticklabels()]
        values = float(origin) + np.array(counts) / 10 ** int(power)
        assert len(counts) >= 3 and values == pytest.approx(axis.get_ticklocs(), abs=1e-15, rel=0)
    corners = ax.collections[0].get_coordinates()[[0, -1], [0, -1]]
    assert corners.T.ravel().tolist() == pytest.approx(window, abs=1e-14, rel=0)
    (curve,) = (line for line in ax.lines if "circle" in line.get_label())
    assert np.interp(x, *curve.get_data()) == pytest.approx(r, abs=2e-11, rel=0)
    assert COARSE_CURVES in canvas.figure.get_suptitle()


@pytest.mark.slow
def test_the_fullest_figure_keeps_its_text_on_the_page():
    wall = typed({"polar": "1 + a*cos(2*phi)" + "+0−0" * 500}, a="0.0625")
    starts = [orbit(0, r) for r in np.linspace(0.05, 0.9, 12)]
    canvas, _ = drawn(wall, view(orbits=starts, colouring="exponent"))
    box, page = canvas.figure.get_tightbbox(), canvas.figure.bbox_inches
    assert page.contains(*box.min) and page.contains(*box.max)
    assert canvas.figure.get_suptitle().endswith("…; a = 0.0625")


def test_a_view_needs_few_options_and_prints_its_numbers():
    starts, figure = [dict(zip(("theta", "r"), ON_A_CIRCLE, strict=True))], Figure()
    shown = bt.plot.view(TABLE, columns=2, rows=2, orbits=starts, figure=figure)
    assert f"frequency = {long_run(ON_A_CIRCLE).frequency.item()}," in str(shown)
    assert figure.axes[1].get_xlim() == (0, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"window": (0, 1, 1, -1)},
        {"window": (0, 1)},
        {"scale": 1},
        {"rows": 1},
        {"colouring": "red"},
        {"coordinates": "s"},
        {"orbits": [(0.1, 0.2)]},
        {"cycles": [{"theta": [0, 0.5], "r": [0, 0], "lobe": True}]},
    ],
)
def test_a_bad_option_of_a_view_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        bt.plot.view(TABLE, **options)


def test_a_users_dollars_are_not_mathtext():
    # As mathtext, the name would be a syntax error.
    file = export(typed(**WALLS["points"]), view(colouring="frequency", scale=[0.5, 0.5]), "pdf")
    assert (file.name, file.content[:5]) == ("billiard-view.pdf", b"%PDF-")
    assert b"/Type3" not in file.content


@pytest.mark.parametrize("format", ["png", "data"])
def test_an_export_can_be_cancelled(format):
    wall, stopped = typed(), threading.Event()
    stopped.set()
    with cancelled_by(stopped), pytest.raises(Cancelled):
        export(wall, view(), format)


def test_text_exports_do_not_load_matplotlib():
    code = f"""
import sys
from billiard_tangles.explorer.exports import View, export
from billiard_tangles.explorer.walls import WallFields, typed_table
wall = typed_table(WallFields(texts={LISTS!r}), {{}})
for format in ("python", "config"):
    export(wall, View.model_validate_json({view().model_dump_json()!r}), format)
sys.exit("matplotlib" in sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
