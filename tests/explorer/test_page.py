"""The page in Chromium. Its numbers are compared with direct calls of the library."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import msgpack
import numpy as np
import pytest
from playwright.sync_api import expect

import billiard_tangles as bt
from billiard_tangles.plot.style import with_error
from billiard_tangles.workflow.config.load import load_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG
from explorer_monkey import act, faults_shown
from explorer_page import COLUMNS, PATIENCE_MS, ROWS, number_in, table_in
from explorer_process import COMMAND, explorer

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
B = bt.paper_table("B")
TABLE_B = {"texts": {"x_cos": "1.1, 0.05, 0.00015", "y_sin": "1, 0.035, 0.0001"}}
# An ellipse's portrait is settled as soon as it is sharp.
ELLIPSE = {"texts": {"x": "a cos t", "y": "sin t"}, "value": "1.3", "low": "1", "high": "3"}


def test_from_a_formula_to_a_verified_proof(tab, tmp_path):
    """.ci/install repeats this one on the installed wheel."""
    tab.open()
    expect(tab.page.get_by_text("Click anywhere to launch a ball")).to_be_visible()
    tab.label("Form of the wall").select_option(label="Polar")
    expect(tab.label("Slider for ε")).to_be_visible()
    tab.type("R(φ) =", "1 + eps cos 2φ + 0.01 cos 3φ")
    tab.type("Value of eps", "0.08")
    tab.wait_for_value("eps", "0.08")
    table = bt.Table(polar="1 + 0.08 cos 2φ + 0.01 cos 3φ")
    expect(tab.label("The wall", exact=True)).to_contain_text("Strictly convex exact")
    tab.click(tab.phase_space, 0.3, 0.4)
    expect(tab.table.locator(".chords")).to_be_visible()

    tab.label("Finer").check()
    tab.button("Cancel the portrait").click()
    expect(tab.button("Restart the portrait")).to_be_visible()
    tab.button("Prove chaos").click()
    tab.button("Cancel the proof").click()
    assert "proof" not in tab.scene
    tab.type("Radius of the walls that the proof covers", "1e-9")
    tab.button("Theorem").click()
    theorem = tab.page.locator("pre").text_content()
    tab.page.keyboard.press("Escape")
    tab.download("Download certificate").save_as(path := tmp_path / "proof.json")
    assert subprocess.run([COMMAND, "verify", path], capture_output=True).returncode == 0
    certificate = bt.load(path)
    assert (certificate.table, str(certificate)) == (table, theorem)
    expect(tab.page.locator(".proved")).to_contain_text(f"≥ {certificate.entropy_lower_bound}")
    expect(tab.page.locator(".proved")).to_contain_text(
        re.compile(r"every wall within 1(\.0+\d)?e-9")
    )

    tab.button("Export").click()
    tab.download("Config").save_as(path := tmp_path / "config.yaml")
    assert load_settings([path], {}, DEFAULT_CONFIG).tables["explored"].table == table


def test_the_portrait_and_the_measure_are_the_librarys(new_tab):
    tab = new_tab(cells=(40, 30), measured=True).open(wall=TABLE_B, coordinates="birkhoff")
    tab.scroll(0.5, 0.4, 400)
    tab.wait_for_scene(lambda scene: scene.get("window", {}).get("width") == 0.25)
    assert tab.wrong_cells() == 0
    expect(tab.label("Results")).to_contain_text("10,000 orbits")
    chaos = bt.measure_chaos(B)
    for fact, name in {"Chaotic share": "share", "Mean exponent": "mean_lyapunov"}.items():
        expect(tab.fact(fact)).to_have_text(
            with_error(*map(float, (chaos[name], chaos[f"{name}_error"])))
        )
    expect(tab.fact("Over the chaotic")).to_have_text("0.15")


def test_the_least_window_resolves_the_frequency(new_tab):
    tab = new_tab(cells=(COLUMNS, ROWS)).open(wall=ELLIPSE)
    tab.scroll(0.3, 0.15, 7000)
    window = tab.wait_for_scene(lambda scene: "window" in scene)["window"]
    assert window["width"] == pytest.approx(1e-9)
    tab.wait_until_settled()
    theta = window["left"] + 0.5e-9
    ends = bt.classify(table_in(tab.scene), theta, window["bottom"] + np.array([0, 2e-9])).frequency
    shown = [float(text) for text in tab.label("Legend").locator("b").all_inner_texts()]
    assert np.mean(shown) == pytest.approx(float(ends.mean()), abs=2e-10)
    # The frequency falls as r rises, and the colours go from yellow to purple with it.
    greens = tab.pixels("portrait", [[0.5, y] for y in (0.9, 0.5, 0.1)])[:, 1]
    assert (np.diff(greens) < 0).all()
    ticks = tab.page.locator(".axes text").all_text_contents()
    assert len(set(ticks)) == len(ticks) >= 4


def test_an_orbit_its_ball_and_its_circle(new_tab):
    tab = new_tab(moving=True).open(wall=TABLE_B)
    tab.click(tab.phase_space, 0.3, 0.06)
    start = tab.wait_for_scene(lambda scene: "orbits" in scene)["orbits"][0]["start"]
    assert (start["theta"], start["r"]) == pytest.approx((0.3, 0.88), abs=0.005)
    expect(tab.fact("Over")).to_have_text("100,000 bounces")
    frequency = float(bt.classify(B, **start, bounces=100_000).frequency)
    expect(tab.fact("Frequency")).to_have_text(f"{frequency:.12f}")
    expect(tab.fact("Exponent")).to_contain_text("0 (measured")

    # Its dots are at its states, and its chords join the wall's points.
    theta, r = B.trajectory(**start, bounces=200)
    dots = tab.pixels("overlay", np.column_stack([theta % 1, (1 - r) / 2]).tolist())
    assert (dots[:, 3] > 0).all() and tab.pixels("overlay", [[0.5, 0.5]])[0, 3] == 0
    corners = tab.table.locator(".chords").get_attribute("points").replace(",", " ").split()
    drawn, wanted = np.array(corners, float).reshape(-1, 2), B.position(theta) * (1, -1)
    assert (drawn - drawn[0]) / drawn.std(axis=0) == pytest.approx(
        (wanted - wanted[0]) / wanted.std(axis=0), abs=1e-3
    )

    chord = tab.table.locator(".chord")
    expect(chord).not_to_have_attribute("x1", chord.get_attribute("x1"))
    tab.button("Pause").click()
    tab.button("Next bounce").click()
    ball = np.subtract(tab.spot(tab.table.locator(".ball"), 0.5, 0.5), tab.spot(tab.table, 0, 0))
    assert np.hypot(*(drawn - ball).T).min() < 0.1
    tab.page.wait_for_timeout(200)
    assert np.allclose(
        tab.spot(tab.table.locator(".ball"), 0.5, 0.5), ball + tab.spot(tab.table, 0, 0)
    )

    tab.label("Invariant circle and caustic").check()
    expect(tab.fact("Rotation")).to_have_text(f"{frequency:.12f}")
    expect(tab.table.locator(".caustic")).to_be_visible()
    tab.type("r at the start", "0.001")
    tab.type("θ at the start", "0.499")
    exponent = float(bt.classify(B, 0.499, 0.001, bounces=100_000, lyapunov=True).lyapunov)
    expect(tab.label("orbit 1", exact=True)).to_contain_text(f"chaoticexponent {exponent:#.2g}")
    expect(tab.page.get_by_role("alert")).to_contain_text("has not shown itself regular")
    expect(tab.table.locator(".caustic")).to_have_count(0)


def test_a_drag_in_the_table_aims_the_ball(tab):
    tab.open(wall=ELLIPSE)
    tab.drag(tab.table, (0.5, 0.5), (0.8, 0.5))
    start = tab.wait_for_scene(lambda scene: "orbits" in scene)["orbits"][0]["start"]
    assert (start["theta"], start["r"]) == pytest.approx((0.5, 0), abs=0.01)


def test_a_saddle_its_manifolds_and_its_lobes(tab):
    tab.open(wall=TABLE_B)
    tab.page.get_by_role("checkbox", name="Catalog").check()
    catalog = bt.find_orbits(B, max_period=8)
    expect(tab.label("Results")).to_contain_text(f"{len(catalog)} orbits up to period 8")
    states = np.hstack([(orbit.theta, (1 - orbit.r) / 2) for orbit in catalog.values()])
    assert (tab.pixels("overlay", (states.T % 1).tolist())[:, 3] == 255).all()
    tab.page.get_by_role("checkbox", name="Catalog").uncheck()

    tab.label("Find periodic").check()
    tab.click(tab.phase_space, 0.505, 0.5)
    saddle = bt.birkhoff_orbits(B, 1, 2)[0]
    assert number_in(tab.fact("Residue").inner_text()) == pytest.approx(saddle.residue, rel=1e-6)

    def share_drawn(bounces):
        curve = bt.grow_manifold(bt.local_manifold(saddle, "unstable"), bounces=bounces)
        newest = curve.isel(sample=curve.bounce == bounces)
        spots = np.column_stack([newest.theta % 1, (1 - newest.r) / 2])
        return (tab.pixels("overlay", spots.tolist())[:, 3] > 0).mean()

    def grown():
        expect(tab.label("Progress of the manifolds")).to_have_count(0)

    tab.label("Manifolds", exact=True).check()
    tab.type("Bounces grown", "3")
    grown()
    assert share_drawn(3) > 0.95 and share_drawn(4) < 0.3
    tab.button("Grow by one bounce").click()
    grown()
    assert share_drawn(4) > 0.95
    tab.button("Grow").click()
    tab.wait_for_scene(lambda scene: scene["cycles"][0]["manifolds"] > 5)
    tab.button("Stop").click()

    tab.label("Crossings and lobes").check()
    areas = tab.label("Its lobes").locator("td:first-child")
    expect(areas).to_have_text([f"{area:#.7g}" for area in bt.find_homoclinics(saddle).lobe_area])


def test_a_bad_wall_is_explained_as_text_and_the_last_table_stays(tab):
    tab.open(wall=ELLIPSE)
    outline = tab.table.locator(".wall").get_attribute("points")
    tab.type("y(t) =", "sin t <img src=x>")
    expect(tab.label("y(t) =")).to_have_accessible_description(
        re.compile("character 7.*<img src=x>")
    )
    expect(tab.page.get_by_text("The last good table is still shown")).to_contain_text("a = 1.3")
    assert tab.page.locator("img").count() == 0
    assert tab.scene["wall"]["texts"] == ELLIPSE["texts"]
    tab.type("y(t) =", "sin t")
    expect(tab.page.get_by_role("alert")).to_have_count(0)
    expect(tab.table.locator(".wall")).to_have_attribute("points", outline)

    tab.button("Prove chaos").click()
    expect(tab.page.get_by_role("alert")).to_contain_text("ellipse")
    tab.type("y(t) =", "sin t + 0.3 sin 3t")
    expect(tab.label("The wall", exact=True)).to_contain_text("Not convex")


def test_a_file_of_points_lives_in_the_address(tab, tmp_path):
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    points = np.column_stack([2 * np.cos(angles), np.sin(angles)]).round(6)
    path = tmp_path / "<b>mur é.csv"
    path.write_text(
        "x;y\r\n" + "".join(f"{x};{y}\r\n".replace(".", ",") for x, y in points), "utf-16"
    )
    tab.open(wall=ELLIPSE)
    tab.label("Form of the wall").select_option(label="File of points")
    tab.label("Load a file of points").set_input_files(path)
    tab.wait_for_scene(lambda scene: "points" in scene["wall"])
    tab.page.reload()
    summary = tab.page.locator(".summary")
    expect(summary).to_contain_text("residual")
    shown = number_in(summary.inner_text().split("fit error")[1].split(",")[0])
    assert shown == pytest.approx(bt.Table(points=points).fit_error, rel=0.05)
    expect(tab.label("The wall", exact=True)).to_contain_text(path.name)
    assert tab.table.locator(".points").get_attribute("d").count("M") == len(points)

    for content, cause in [("1,2\n3,x\n", "line"), ("1" * 500_001, "more than 500,000 bytes")]:
        path.write_text(content)
        tab.label("Load a file of points").set_input_files(path)
        expect(tab.page.get_by_role("alert").first).to_contain_text(cause)


def test_back_forward_and_reload_restore_the_view(tab):
    tab.open(wall=ELLIPSE)
    tab.click(tab.phase_space, 0.3, 0.02)
    tab.button("Zoom in").click()
    tab.label("Arclength").click()
    before = tab.wait_for_scene(lambda scene: "coordinates" in scene)
    frequency = tab.fact("Frequency")
    expect(tab.fact("Over")).to_have_text("100,000 bounces")
    shown = frequency.inner_text()

    tab.drag(tab.label("Slider for a"), (0.15, 0.5), (1.2, 0.5), steps=20)
    tab.wait_for_value("a", "3")
    expect(frequency).not_to_have_text(shown)
    while tab.scene != before:  # a hand that pauses makes a step of its own
        tab.page.go_back()
    expect(frequency).to_have_text(shown)
    tab.page.reload()
    expect(frequency).to_have_text(shown)
    expect(tab.label("Value of a")).to_have_value("1.3")
    expect(tab.label("Arclength")).to_be_checked()
    expect(tab.page.locator("output")).to_have_text("width 0.50")
    tab.page.go_forward()
    expect(tab.label("Value of a")).not_to_have_value("1.3")


def test_an_address_of_each_version_opens_and_a_damaged_one_says_so(tab):
    # In the first, any comma parted two numbers, and a sweep could name its parameter.
    tab.open(wall={"texts": {"x_cos": "2,0", "y_sin": "1"}})
    expect(tab.label("x: cos")).to_have_value("2, 0")
    tab.open(wall={"texts": {"polar": "1 + amp cos 2φ"}, "parameter": "amp", "value": "0.1"})
    expect(tab.label("Value of amp")).to_have_value("0.1")
    for version, entry in {2: "orbit 1", 1: "periodic orbit 1"}.items():
        saved = (ROOT / f"tests/released/explorer/version_{version}.txt").read_text().strip()
        tab.page.goto(tab.address + saved)
        expect(tab.label("periodic orbit 1", exact=True)).to_contain_text("1/2hyperbolic")
        expect(tab.label(entry, exact=True)).to_contain_class("open")
        expect(tab.label("Value of ε")).to_have_value("2")
        expect(tab.label("The slider's upper end")).to_have_value("10")
    expect(tab.label("Bounces grown")).to_have_value("3")
    tab.page.goto(tab.address + saved[:-20])
    expect(tab.page.get_by_text("The address could not be opened")).to_be_visible()
    expect(tab.label("x: cos")).to_have_value("1.1, 0.03")
    tab.page.locator(".wall").wait_for()
    assert tab.page.url.endswith(saved[:-20])
    tab.click(tab.phase_space, 0.3, 0.2)
    expect(tab.page.get_by_text("The address could not be opened")).to_have_count(0)


def test_a_late_reply_never_paints_over_a_new_table(tab):
    held, asked = [], {}

    def relay(socket):
        server = socket.connect_to_server()

        def to_server(text):
            request = json.loads(text)
            asked.setdefault(request.get("question", {}).get("kind"), request["id"])
            server.send(text)

        def to_page(reply):
            is_old = msgpack.unpackb(reply).get("id", -1) in map(
                asked.get, ("portrait", "averages")
            )
            held.append(lambda: socket.send(reply)) if is_old else socket.send(reply)

        socket.on_message(to_server)
        server.on_message(to_page)

    tab.page.route_web_socket(re.compile("socket"), relay)
    tab.open(wall=TABLE_B, orbits=[{"start": {"theta": 0.499, "r": 0.001}, "circle": False}])
    while len(held) < 3:
        tab.page.wait_for_timeout(50)
    tab.type("x: cos", "1.1")
    tab.type("y: sin", "1")
    tab.wait_for_scene(lambda scene: scene["wall"]["texts"]["y_sin"] == "1")
    tab.wait_until_settled()
    for send in held:
        send()
    tab.click(tab.phase_space, 0.3, 0.2)  # its reply comes after those
    expect(tab.label("orbit 2", exact=True)).to_contain_text("regular")
    expect(tab.label("orbit 1", exact=True)).to_contain_text("regular")
    assert tab.wrong_cells() == 0


def test_the_keyboard_alone_is_enough(new_tab):
    tab = new_tab(viewport={"width": 1280, "height": 600}).open(wall=ELLIPSE)
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def tab_to(control):
        for _ in range(40):
            tab.page.keyboard.press("Tab")
            if control.evaluate("control => control === document.activeElement"):
                return
        raise AssertionError(f"Tab never reaches {control}")

    def press(*keys):
        for key in keys:
            tab.page.keyboard.press(key)

    tab_to(tab.table)
    press("ArrowDown", "ArrowDown", "Enter")
    expect(tab.label("orbit 1", exact=True)).to_be_visible()  # a new wall would cancel its launch
    tab_to(tab.label("Slider for a"))
    press("ArrowRight")
    tab.wait_for_value("a", "1.31")
    tab_to(tab.label("Frequency", exact=True))
    press("ArrowRight")
    tab_to(tab.phase_space)
    press("ArrowLeft", "Enter", "+", "+", "Shift+ArrowRight")
    scene = tab.wait_for_scene(lambda scene: scene["window"]["left"] > 0.4 and scene["orbits"][1:])
    assert scene["colouring"] == "exponent" and scene["window"]["width"] == 0.25
    assert scene["orbits"][1]["start"] == pytest.approx({"theta": 0.48, "r": 0.4})


def test_the_exported_script_gives_the_pages_numbers(tab, tmp_path):
    tab.open(wall=ELLIPSE)
    tab.click(tab.phase_space, 0.3, 0.1)
    expect(tab.fact("Over")).to_have_text("100,000 bounces")
    tab.button("Export").click()
    tab.download("Python").save_as(tmp_path / "view.py")
    tab.button("Export").click()
    tab.download("Figure as PDF").save_as(tmp_path / "view.pdf")
    assert (tmp_path / "view.pdf").read_bytes().startswith(b"%PDF")
    said = subprocess.check_output([sys.executable, "view.py"], cwd=tmp_path, text=True)
    frequency = float(re.search(r"orbit 1: .*frequency = ([\d.]+)", said)[1])
    expect(tab.fact("Frequency")).to_have_text(f"{frequency:.12f}")
    assert "cells = 320," in said


def test_random_use_from_two_tabs(new_tab):
    """The benchmarks do this at length."""
    tabs, rng = [new_tab(measured=True, moving=True).open(), new_tab().open()], random.Random(0)
    for _ in range(40):
        act(tab := rng.choice(tabs), rng)
        assert faults_shown(tab) == []
    for tab in tabs:
        tab.page.set_default_timeout(PATIENCE_MS)
        tab.label("Preset").select_option(label="Berry's oval")
        tab.label("Preset").select_option(label="Ellipse")
        tab.wait_for_scene(lambda scene: scene["wall"]["texts"] == ELLIPSE["texts"])
    assert [tab.wrong_cells() for tab in tabs] == [0, 0]


def test_a_first_start_on_a_config_says_that_it_compiles_and_then_that_it_is_gone(
    new_tab, tmp_path, monkeypatch
):
    (config := tmp_path / "mine.yaml").write_text("tables: {mine: {support: 1 + 0.05 cos 3φ}}")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    with explorer("--configfile", config) as served:
        tab = new_tab(served.address).open()
        expect(tab.label("h(φ) =")).to_have_value("1 + 0.05 cos 3φ")
        expect(tab.page.get_by_text("Compiling")).to_be_visible()
        expect(tab.page.locator("canvas.portrait")).not_to_contain_class("outdated")
        # The page would otherwise knock at the closed port, which Chromium logs as an error.
        tab.page.clock.install()
        tab.page.clock.pause_at(4e9)
    expect(tab.page.get_by_text("The server cannot be reached")).to_be_visible()
