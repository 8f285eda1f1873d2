"""Slips of the hand and of the connection, in Chromium: none may lose work or mislead."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import billiard_tangles as bt
from explorer_page import number_in, table_in, values_in
from explorer_process import explorer

pytestmark = pytest.mark.slow

RADIUS = "Radius of the walls that the proof covers"
ELLIPSE = {"texts": {"x": "a cos t", "y": "sin t"}, "value": "1.3", "low": "1", "high": "3"}
TABLE_B = {"texts": {"x_cos": "1.1, 0.05, 0.00015", "y_sin": "1, 0.035, 0.0001"}}
DIAMETER = {"cycle": {"theta": [0, 0.5], "r": [0, 0]}, "manifolds": None, "lobes": False}


def orbit(theta, r):
    return {"start": {"theta": theta, "r": r}, "circle": False}


class Line:
    """Stands between a tab and its server. It can keep back some kinds of request, or be cut."""

    def __init__(self, tab):
        self.tab, self.kept_back, self.is_cut = tab, set(), False
        self.asked, self.cancelled, self._waiting, self._ends = [], [], [], []
        tab.page.route_web_socket(re.compile("socket"), self._join)

    def _join(self, socket):
        if self.is_cut:
            return socket.close()
        server = socket.connect_to_server()
        self._ends = [socket, server]

        def relay(text):
            request = json.loads(text)
            kind = request.get("question", {}).get("kind", request["action"])
            if kind == "cancel":
                self.cancelled.append(request["id"])
            self.asked.append((kind, request["id"]))
            if kind in self.kept_back:
                return self._waiting.append((kind, server, text))
            return server.send(text)

        return socket.on_message(relay)

    def ids(self, kind, count=0):
        """Of the requests of that kind, once there are that many."""
        while len(ids := [id for each, id in self.asked if each == kind]) < count:
            self.tab.page.wait_for_timeout(20)
        return ids

    def let_through(self, kind):
        self.kept_back.discard(kind)
        for each, server, text in self._waiting:
            if each == kind:
                server.send(text)

    def cut(self):
        self.is_cut = True
        for end in self._ends:
            end.close()


@pytest.fixture
def line(tab):
    return Line(tab)


def says(tab, text):
    expect(tab.page.get_by_text(text).first).to_be_visible()


def test_number_fields_hold_what_is_typed_and_cut_nothing(tab, line):
    line.kept_back.add("proof")
    tab.open(wall=ELLIPSE, orbits=[orbit(0.3, 0.2)], coordinates="birkhoff")
    for text in ("1e-9", "1e-7"):
        tab.type(RADIUS, text)
        expect(tab.label(RADIUS)).to_have_value(text)
        assert tab.scene["proof"] == {"radius": float(text)}
        tab.button("Cancel the proof").click()
    for label in (RADIUS, "r at the start", "Longest period"):
        tab.type(label, "0,1")
        expect(tab.label(label)).to_have_accessible_description(re.compile("with a point"))
    tab.type("Longest period", "2.5")
    says(tab, "Give a whole number from 2 to 60")
    assert "proof" not in tab.scene and "period" not in tab.scene
    tab.type("r at the start", "−0.1")
    assert tab.scene["orbits"][0]["start"]["r"] == -0.1
    table = table_in(tab.scene)
    expect(tab.fact("Arclength s")).to_have_text(f"{table.arclength(0.3) / table.perimeter:.12f}")

    tab.type("The slider's lower end", "4")
    says(tab, "upper end must be above its lower end")
    long = "−2.9245019312345678e-19"
    for label in ("r at the start", "The slider's lower end", RADIUS):
        tab.type(label, long, enter=False)
        assert tab.label(label).evaluate("field => field.scrollWidth <= field.clientWidth")
    tab.click(tab.table, 0.1, 0.08)
    expect(tab.label("orbit 2", exact=True).get_by_label("r at the start")).to_have_value("0")


def test_constants_get_fields_and_one_the_slider(tab, line):
    tab.open(wall={"texts": {"polar": "1 + 0.1 cos 2φ"}})
    field = tab.label("R(φ) =")
    place = field.bounding_box()
    tab.type("R(φ) =", "1 + 0.1 ccos 2φ", enter=False)
    says(tab, "New slider: c = 0.05")
    tab.type("R(φ) =", "1 + a cos 2φ + b cos 3φ + cso(φ)", enter=False)
    says(tab, "“cso” has no value")
    expect(tab.label("Value of cso")).to_be_in_viewport()
    assert field.bounding_box() == place
    tab.type("R(φ) =", "1 + a cos 2φ + b cos 3φ")
    tab.type("Value of b", "−1/100")
    tab.type("Value of a", "pi/40")
    tab.button("Give b the slider").click()
    tab.label("Slider for b").press("ArrowRight")
    tab.wait_for_value("b", "-0.0099")
    expect(tab.label("Slider for a")).to_have_count(0)
    tab.page.reload()
    expect(tab.label("Slider for b")).to_be_visible()
    assert values_in(tab.scene) == {"a": "pi/40", "b": "-0.0099"}


def test_retyping_loses_nothing(tab, line):
    line.kept_back.add("proof")
    good = {"polar": "1 + 0.1 cos 2φ"}
    tab.open(wall={"texts": good}, cycles=[DIAMETER], proof={"radius": None})
    expect(tab.fact("Trace")).to_be_visible()
    tab.type("R(φ) =", "1 + 0.1  cos 2φ ")
    tab.wait_for_scene(lambda scene: scene["wall"]["texts"]["polar"].endswith(" "))
    tab.type("R(φ) =", "1 + 0.1", enter=False)
    says(tab, "press Enter to use it as it is")
    assert {"cycles", "proof"} <= tab.scene.keys()

    tab.label("Form of the wall").select_option(label="File of points")
    says(tab, re.compile(r"still shown, with its results: R\(φ\) = 1 \+ 0.1 +cos 2φ"))
    expect(tab.label("The wall", exact=True)).not_to_contain_text("exact")
    tab.label("Form of the wall").select_option(label="Polar")
    expect(tab.label("R(φ) =")).to_have_value("1 + 0.1")
    tab.wait_for_scene(lambda scene: scene["draft"]["texts"] == {"polar": "1 + 0.1"})
    tab.page.go_back()
    expect(tab.label("R(φ) =")).to_have_value("1 + 0.1  cos 2φ ")
    for form in ("File of points", "Polar"):
        tab.label("Form of the wall").select_option(label=form)
    expect(tab.label("The wall", exact=True)).to_contain_text("exact")
    assert len(line.ids("proof")) == len(line.ids("periodic")) == 1 and "proof" in tab.scene

    tab.type("R(φ) =", "1 + 0.1 cos 2f", enter=False)
    tab.wait_for_scene(lambda scene: "f" in scene.get("draft", {}).get("constants", {}))
    tab.page.reload()
    says(tab, "press Enter to use it as it is")
    tab.label("R(φ) =").press("Enter")
    says(tab, "has no angle, so the wall is a circle")
    tab.wait_for_scene(lambda scene: "proof" not in scene)


def test_clicks_and_steps(tab, line):
    # Safari's history refuses to go on once it has stored 64 MB.
    tab.page.add_init_script("history.pushState = history.replaceState = () => { throw 'full' }")
    tab.open(wall=ELLIPSE, cycles=[DIAMETER])
    for _ in range(3):
        tab.button("Zoom in").click()
    tab.page.go_back()
    window = tab.scene["window"]
    assert window["width"] == 0.25

    mouse, (x, y) = tab.page.mouse, tab.spot(tab.phase_space, 0.3, 0.4)
    mouse.move(x, y), mouse.down(), mouse.move(x + 1, y + 1), mouse.up()
    mouse.dblclick(x + 20, y)
    mouse.dblclick(*tab.spot(tab.table, 0.5, 0.4))
    for k in range(4):
        tab.click(tab.phase_space, 0.1 + k / 10, 0.8)
    entries = tab.label(re.compile(r"^orbit \d+$"))
    expect(entries).to_have_count(7)
    assert len(line.ids("launch")) == 7 and tab.scene["window"] == window

    def colours():
        return entries.locator(".marker").evaluate_all("all => all.map(i => i.style.background)")

    before = colours()
    tab.button("Remove orbit 2").press("Enter")
    expect(tab.page.locator(".open .title")).to_be_focused()
    assert len(set(before)) == 7 and colours() == before[:1] + before[2:]
    tab.button("Remove orbit 1").dblclick()
    entries.first.get_by_role("button").first.click()
    tab.wait_for_scene(lambda scene: scene["choice"]["index"] == 0)
    tab.page.reload()
    expect(entries.first).to_contain_class("open")
    assert colours() == before[2:]

    line.kept_back.add("proof")
    clear = tab.button("Clear").bounding_box()
    tab.button("Prove chaos").click()
    tab.button("Cancel the proof").dblclick()
    assert tab.button("Clear").bounding_box() == clear and len(tab.scene["orbits"]) == 5
    tab.button("Clear").click()
    assert "orbits" not in tab.scene and len(tab.scene["cycles"]) == 1


def test_an_island_is_flat_and_a_sea_has_no_frequency(tab, line):
    window = {"left": 0.15, "bottom": 0.05, "width": 0.01}
    tab.open(wall=TABLE_B, window=window, orbits=[orbit(0.499, 0.001)])
    expect(tab.fact("Frequency")).to_have_text("does not settle")
    tab.button("Clear").click()
    tab.wait_until_settled()
    spots = np.random.default_rng(0).random((300, 2)).tolist()
    assert len(np.unique(tab.pixels("portrait", spots), axis=0)) <= 3  # with chaotic and undecided
    tab.page.mouse.move(*tab.spot(tab.phase_space, 0.8, 0.8))
    expect(tab.page.locator("output")).to_contain_text(re.compile("cell, frequency 0.50+$"))


def test_searches_and_growths_stop_when_told(tab, line):
    line.kept_back.add("nearest")
    tab.open(wall=TABLE_B, period=3, window={"left": 0.45, "bottom": 0.05, "width": 0.01})
    tab.label("Find periodic").check()
    for k in range(3):
        tab.click(tab.phase_space, 0.3 + k / 10, 0.5)
    searches = line.ids("nearest", 3)
    tab.button("Cancel the search").click()
    line.let_through("nearest")
    tab.click(tab.phase_space, 0.9, 0.9)
    says(tab, re.compile("up to period 3 lies outside this view. Raise “to period”"))
    assert set(searches) <= set(line.cancelled)
    saddle = bt.birkhoff_orbits(bt.paper_table("B"), 1, 2)[0]
    assert number_in(tab.fact("Trace").inner_text()) == pytest.approx(saddle.trace, rel=1e-6)
    expect(tab.label("Its points").locator("td").first).to_have_text("0.50000000")

    tab.label("Manifolds", exact=True).check()
    tab.button("Grow").click()
    tab.wait_for_scene(lambda scene: scene["cycles"][0]["manifolds"] >= 2)
    tab.page.go_back()
    expect(tab.button("Grow")).to_be_visible()
    expect(tab.label("Bounces grown")).to_have_value("0")
    expect(tab.label("Progress of the manifolds")).to_have_count(0)
    line.kept_back.add("manifolds")
    tab.type("Bounces grown", "40")
    tab.button("Cancel the manifolds").click()
    assert tab.scene["cycles"][0]["manifolds"] == 0


def test_a_cut_only_delays_and_every_export_arrives(tab, line):
    saddle = DIAMETER | {"lobes": True}
    line.kept_back |= {"lobes", "export"}
    tab.open(wall=ELLIPSE, cycles=[saddle], window={"left": 0.1, "bottom": 0, "width": 0.25})
    expect(tab.fact("Trace")).to_be_visible()
    files = []
    tab.page.on("download", lambda file: files.append(file.suggested_filename))

    def export(name):
        tab.button("Export").click()
        tab.page.get_by_role("button", name=name).click()

    export("Figure as PDF")
    tab.button("Cancel the export").click()
    expect(tab.page.locator(".exports li")).to_have_count(0)
    export("Figure as PNG")
    line.cut()
    says(tab, "The server cannot be reached")
    export("Config")
    tab.label("Arclength").click()
    expect(tab.label("θ", exact=True)).to_be_checked()
    tab.type("y(t) =", "sin t +")
    line.kept_back.remove("export")
    line.is_cut = False
    expect(tab.label("Arclength")).to_be_checked()
    expect(tab.label("y(t) =")).to_have_accessible_description(re.compile("expected a number"))
    says(tab, "Left out: the lobes of periodic orbit 1")
    while len(files) < 2:
        tab.page.wait_for_timeout(20)
    assert sorted(files) == ["billiard-config.yaml", "billiard-view.png"]
    tab.label("Preset").select_option(label="Table A")
    expect(tab.page.locator(".exports li, .notice p")).to_have_count(0)


def test_a_file_with_columns_and_a_proof_that_names_its_subject(tab, line, tmp_path):
    def load(count):
        rows = bt.paper_table("E").position(np.arange(count) / count).round(12)
        np.savetxt(path := tmp_path / "wall.csv", np.hstack([3 * rows[::-1], rows]), delimiter=",")
        tab.label("Load a file of points").set_input_files(path)

    # The address names a file of a config that this explorer lacks.
    view = {"window": {"left": 0.1, "bottom": 0, "width": 0.25}, "orbits": [orbit(0.2, 0.3)]}
    wall = {"texts": {}, "points": {"name": "wall.csv", "digest": "0"}}
    tab.go_to(wall=wall, **view)
    says(tab, "needs the file 'wall.csv'")
    load(60)
    expect(tab.page.get_by_role("alert")).not_to_contain_text("needs the file")
    tab.type("columns", "2, 3")
    tab.table.locator(".points").wait_for()
    load(80)
    expect(tab.table.locator(".points")).to_have_attribute("d", re.compile("^(M[^M]+){80}$"))
    assert tab.scene["window"] == view["window"] and len(tab.scene["orbits"]) == 1

    tab.type(RADIUS, "0")
    proved = tab.page.locator(".proved")
    expect(proved).to_contain_text("Proved of the fitted series alone")
    tab.type(RADIUS, "0.01", enter=False)
    expect(proved).to_contain_text("at radius 0.")
    tab.type("columns", "2")
    expect(proved).to_contain_text("Proved for wall.csv")


def test_two_sweeps_of_one_formula_and_small_windows(new_tab, tmp_path):
    (config := tmp_path / "mine.yaml").write_text("""
sweeps:
  first: {x: t cos φ, y: sin φ, parameter: t, values: [1.1, 1.2]}
  second: {x: t cos φ, y: sin φ, parameter: t, values: [2, 3]}
""")
    with explorer("--configfile", config) as served:
        tab = new_tab(served.address, viewport={"width": 960, "height": 680}).open()
        tab.label("Preset").select_option(label="second")
        tab.wait_for_value("t", "3")
        expect(tab.label("Preset").locator(":checked")).to_have_text("second")
        tab.click(tab.phase_space, 0.3, 0.2)
        expect(tab.fact("Over")).to_have_text("100,000 bounces")
        for picture in (tab.table, tab.phase_space, tab.label("Slider for t")):
            expect(picture).to_be_in_viewport(ratio=0.99)
        # The size of text that a reader sets in the browser.
        sizes = {"fontSizes": {"standard": 24, "fixed": 20}}
        tab.page.context.new_cdp_session(tab.page).send("Page.setFontSizes", sizes)
        expect(tab.page.locator("body")).to_have_css("font-size", "19.5px")
        cut_off = """[...document.querySelectorAll("button, .switch label")].filter(each => {
            const edge = each.closest("section, header").getBoundingClientRect().right;
            return each.getBoundingClientRect().right > Math.min(edge, innerWidth);
        }).map(each => each.textContent)"""
        assert tab.page.evaluate(cut_off) == []
        tab.page.goto("about:blank")
