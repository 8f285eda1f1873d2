"""One tab of the explorer, used as a person would, and what the library says it must show."""

import json
from urllib.parse import quote, unquote, urlsplit

import numpy as np
from playwright.sync_api import expect

import billiard_tangles as bt

LAPTOP = {"width": 1366, "height": 680}
# Only a failure waits this long. A first start compiles, perhaps on a busy machine.
PATIENCE_MS = 240_000
COLUMNS, ROWS = 400, 300
VERDICT_COLOURS = {"regular": (143, 193, 227), "chaotic": (213, 94, 0), "undecided": (0, 0, 0)}

_PIXELS = """(canvas, spots) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data, width, height } = copy.getImageData(0, 0, canvas.width, canvas.height);
    return spots.map(([x, y]) => {
        const first = 4 * (Math.floor(y * height) * width + Math.floor(x * width));
        return [...data.slice(first, first + 4)];
    });
}"""

# A whole portrait takes a minute of one core, so most tests ask the server for fewer cells.
FEWER_CELLS = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (text) {
        send.call(this, text.replace('"columns":400,"rows":300', '"columns":%d,"rows":%d'));
    };
}"""
# The measure then waits for ever. A still bar spares the browser a frame sixty times a second.
NO_MEASURE = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (text) {
        if (!text.includes('"kind":"measure"')) send.call(this, text);
    };
    const still = new CSSStyleSheet();
    still.replaceSync("progress { appearance: none }");
    document.adoptedStyleSheets = [still];
}"""

expect.set_options(timeout=PATIENCE_MS)


class Tab:
    """`troubles` gathers the console's errors, and any request to another host."""

    def __init__(self, browser, address, viewport=LAPTOP, cells=(COLUMNS, ROWS)):
        self.address, self.cells, self.troubles = address, cells, []
        self.page = page = browser.new_page(viewport=viewport)
        page.add_init_script(FEWER_CELLS % cells)
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.troubles.append(error.stack))
        page.on("console", lambda said: said.type == "error" and self.troubles.append(said.text))
        for event in ("request", "websocket"):
            page.on(event, lambda request: self._check_host(request.url))
        self.label = page.get_by_label
        self.phase_space = page.get_by_role("application", name="Phase space")
        self.table = page.get_by_role("application", name="The table")

    def _check_host(self, url):
        if urlsplit(url.removeprefix("blob:")).netloc != urlsplit(self.address).netloc:
            self.troubles.append(f"a request to {url}")

    def go_to(self, **scene):
        """The scene is written as version 1 has it, unless it says otherwise."""
        fragment = "#" + quote(json.dumps({"version": 1, **scene})) if scene else ""
        self.page.goto(self.address + fragment)

    def open(self, **scene):
        self.go_to(**scene)
        self.page.locator(".wall").wait_for()
        return self

    @property
    def scene(self):
        return json.loads(unquote(urlsplit(self.page.evaluate("location.href")).fragment))

    def wait_for_scene(self, is_there):
        for _ in range(PATIENCE_MS // 50):
            if is_there(scene := self.scene):
                return scene
            self.page.wait_for_timeout(50)
        raise AssertionError(f"the address stays at {scene}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def spot(self, picture, x, y):
        """The pixel at those shares of a picture, from its left and from its top."""
        box = picture.bounding_box()
        return box["x"] + x * box["width"], box["y"] + y * box["height"]

    def click(self, picture, x, y):
        self.page.mouse.click(*self.spot(picture, x, y))

    def scroll(self, x, y, pixels):
        self.page.mouse.move(*self.spot(self.phase_space, x, y))
        self.page.mouse.wheel(0, -pixels)

    def drag(self, picture, start, end, steps=5):
        self.page.mouse.move(*self.spot(picture, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.spot(picture, *end), steps=steps)
        self.page.mouse.up()

    def type(self, label, text, enter=True):
        """Key by key, over what the field holds."""
        field = self.label(label, exact=True)
        field.press("ControlOrMeta+a")
        field.press("Backspace")
        field.press_sequentially(text)
        if enter:
            field.press("Enter")

    def wait_for_value(self, name, value):
        self.wait_for_scene(lambda scene: values_in(scene).get(name) == value)

    def fact(self, name, within=None):
        row = (within or self.page.get_by_label("Results")).locator("dl > div")
        return row.filter(has=self.page.get_by_text(name, exact=True)).locator("dd")

    def download(self, button):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=button).click()
        return download.value

    def wait_until_settled(self):
        expect(self.page.locator(".sharpness")).to_contain_text("×")

    def pixels(self, canvas, spots):
        return np.array(self.page.locator(f"canvas.{canvas}").evaluate(_PIXELS, spots))

    def wrong_cells(self, count=300):
        """How many of some cells lack the verdict that the library gives the address's view."""
        self.label("Verdict").check()
        self.wait_until_settled()
        scene = self.wait_for_scene(lambda scene: scene.get("colouring") == "verdict")
        table, window = table_in(scene), scene.get("window", {"left": 0, "bottom": -1, "width": 1})
        columns, rows = np.random.default_rng(0).integers(self.cells, size=(count, 2)).T
        # Chaos magnifies the last bit, so the arithmetic is in the order that the manual gives.
        left, bottom, width = window["left"], window["bottom"], window["width"]
        across = left + (left + width - left) * (columns + 0.5) / self.cells[0]
        r = bottom + (bottom + 2 * width - bottom) * (rows + 0.5) / self.cells[1]
        is_birkhoff = scene.get("coordinates") == "birkhoff"
        theta = table.theta_at(across * table.perimeter) if is_birkhoff else across
        result = bt.classify(table, theta, r, max_bounces=100_000)
        names = np.select([result.chaotic, result.undecided], ["chaotic", "undecided"], "regular")
        spots = np.column_stack([(columns + 0.5) / self.cells[0], 1 - (rows + 0.5) / self.cells[1]])
        shown = self.pixels("portrait", spots.tolist())
        return int((shown != [(*VERDICT_COLOURS[name], 255) for name in names]).any(axis=1).sum())


def values_in(scene):
    return {name: each["value"] for name, each in scene["wall"].get("constants", {}).items()}


def table_in(scene):
    """Of coefficients, or of formulas."""
    texts = scene["wall"]["texts"]
    if "x_cos" in texts:
        return bt.Table(**{key: text.split(", ") for key, text in texts.items()})
    return bt.Table(**texts, constants=values_in(scene), allow_nonconvex=True)


def number_in(text):
    return float(text.split()[0].replace("−", "-"))
