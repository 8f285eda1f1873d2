"""How soon the explorer answers, in Chromium, beside the library's call alone. All on two cores.

A time runs from the browser's own stamp on the input to the frame that shows the result.
"""

import os
import time
from collections.abc import Callable, Iterator

import numba
import numpy as np
from tests.explorer_page import COLUMNS, ROWS, Tab
from tests.explorer_process import chromium, explorer

import billiard_tangles as bt
from benchmarks.measuring import Figure, least_seconds
from billiard_tangles.explorer.answers.chaos import grid_ladder
from billiard_tangles.view import cell_centres

ROUNDS = 7
SLIDE_SECONDS = 4
B = bt.paper_table("B")

# Notes each input, each coarse picture, the sharp one, and each new orbit, in `marks`.
WATCH = """
window.marks = [];
const mark = (name) => requestAnimationFrame(() => marks.push([name, performance.now()]));
for (const type of ["wheel", "pointerup", "keydown"]) {
    addEventListener(type, (event) => marks.push(["input", event.timeStamp]), true);
}
const painted = new WeakSet();
const drawImage = CanvasRenderingContext2D.prototype.drawImage;
CanvasRenderingContext2D.prototype.drawImage = function (image, ...box) {
    if (!painted.has(image) && image.width < 100) mark("first");
    painted.add(image);
    drawImage.call(this, image, ...box);
};
let [chords, wasSharp] = [undefined, false];
new MutationObserver(() => {
    const now = document.querySelector(".chords")?.getAttribute("points");
    if (now && now !== chords) mark("orbit");
    const isSharp = /settling|×/.test(document.querySelector(".sharpness")?.textContent);
    if (isSharp && !wasSharp) mark("sharp");
    [chords, wasSharp] = [now, isSharp];
}).observe(document, { subtree: true, childList: true, characterData: true, attributes: true });
"""


def measure() -> Iterator[Figure]:
    numba.set_num_threads(min(2, os.cpu_count() or 1))
    whole = ("theta", (0, 1, -1, 1))
    grids = [cell_centres(B, *whole, *grid) for grid in grid_ladder(B, COLUMNS, ROWS)]
    alone = least_seconds(
        lambda: bt.classify(B, *grids[0], max_bounces=1000),
        lambda: bt.classify(B, *grids[-1], max_bounces=1000),
        lambda: B.position(B.trajectory(0.3, 0.2, bounces=2000)[0]),
        rounds=2,
    )
    bt.prove_chaos(B, max_boxes=100)  # compiles the workers' kernels
    numba.set_num_threads(1)

    with chromium() as browser:
        starts = []
        for _ in range(3):
            started = time.perf_counter()
            with explorer() as served:
                tab = _watched(browser, served.address).open()
                _wait_for(tab, "first")
                starts.append(time.perf_counter() - started)
                tab.page.close()
        yield Figure("From the command to the first portrait", f"{np.median(starts):.1f} s", "3 s")

        with explorer() as served:
            tab = _watched(browser, served.address).open()
            tab.label("Preset").select_option(label="Table B")
            tab.wait_until_settled()
            yield from _portraits(tab, *alone[:2])
            yield from _clicks(tab, alone[2])
            yield _slider(tab, alone[0])
            assert not tab.troubles, tab.troubles


def _portraits(tab: Tab, first_alone: float, sharp_alone: float) -> Iterator[Figure]:
    changes: dict[str, Callable[[int], None]] = {
        "zoom": lambda turn: tab.scroll(0.4, 0.35, 100 if turn < ROUNDS // 2 else -100),
        "change of the wall": lambda turn: tab.type("y: sin", f"1, 0.035, 0.0001{turn + 1}"),
    }
    for name, change in changes.items():
        first, sharp = np.transpose(
            [
                _delays(tab, lambda k=k, change=change: change(k), "first", "sharp")
                for k in range(ROUNDS - 1)
            ]
        )
        yield Figure(f"The first picture after a {name}", _beside(first, first_alone), "200 ms")
        yield Figure(f"The sharp picture after a {name}", _beside(sharp, sharp_alone), "3,000 ms")
    tab.label("Preset").select_option(label="Table B")
    started = time.perf_counter()
    tab.page.get_by_label("Progress of the portrait").wait_for()
    tab.wait_until_settled()
    yield Figure("Until every cell of Table B is settled", f"{time.perf_counter() - started:.0f} s")


def _clicks(tab: Tab, alone: float) -> Iterator[Figure]:
    for name, picture in {"phase space": tab.phase_space, "the table": tab.table}.items():
        tab.button("Prove chaos").click()
        tab.button("Zoom in").click()
        delays = [
            _delays(
                tab, lambda k=k, picture=picture: tab.click(picture, 0.3 + k / 30, 0.4), "orbit"
            )
            for k in range(ROUNDS)
        ]
        work = f"A click in {name}, to its orbit, during a proof and a portrait"
        yield Figure(work, _beside(np.ravel(delays), alone), "100 ms")
        tab.button("Cancel the proof").click(timeout=5_000)  # so it was running all along


def _slider(tab: Tab, alone: float) -> Figure:
    tab.label("Preset").select_option(label="The paper's family")
    slider, mouse = tab.label("Slider for ε"), tab.page.mouse
    mouse.move(*tab.spot(slider, 0.2, 0.5))
    (left, y), (right, _) = tab.spot(slider, 0.2, 0.5), tab.spot(slider, 0.85, 0.5)
    mouse.down()
    tab.page.evaluate("marks.length = 0")
    started = time.perf_counter()
    while (share := (time.perf_counter() - started) / SLIDE_SECONDS) < 1:
        mouse.move(left + share * (right - left), y)
    pictures = tab.page.evaluate("marks.filter(([name]) => name === 'first').length")
    mouse.up()
    last = tab.label("Value of ε").input_value()
    tab.wait_for_value("ε", last)
    measured = (
        f"{pictures / SLIDE_SECONDS:.1f} a second (the call alone: {1 / alone:.0f}); "
        f"{tab.wrong_cells()} of 300 cells differ from the library's at the last value"
    )
    return Figure("Portraits while a slider is dragged", measured, "5 a second")


def _watched(browser: object, address: str) -> Tab:
    tab = Tab(browser, address)
    tab.page.add_init_script(WATCH)
    return tab


def _wait_for(tab: Tab, name: str) -> None:
    while not tab.page.evaluate("name => marks.some(([each]) => each === name)", name):
        tab.page.wait_for_timeout(50)


def _delays(tab: Tab, action: Callable[[], None], *names: str) -> list[float]:
    """The seconds from the action's last input to the first mark of each name."""
    tab.page.evaluate("marks.length = 0")
    action()
    _wait_for(tab, names[-1])
    marks = tab.page.evaluate("marks")
    start = max(when for name, when in marks if name == "input")
    return [(min(when for each, when in marks if each == name) - start) / 1000 for name in names]


def _beside(delays: np.ndarray, alone: float) -> str:
    median, most = 1000 * np.median(delays), 1000 * delays.max()
    return f"{median:,.0f} ms, at most {most:,.0f} (the call alone: {1000 * alone:,.0f})"
