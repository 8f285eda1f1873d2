"""The screenshot of the explorer. It needs Chromium."""

import os

from explorer_page import COLUMNS, ROWS, Tab, expect
from explorer_process import chromium, explorer

WALL = {"x": "1.1 cos t + 0.03 ε cos 2t", "y": "sin t + 0.025 ε sin 2t"}
IS_COARSE = "COARSE_SCREENSHOT" in os.environ  # which CI sets, to save a minute
SCENE = {
    "wall": {"texts": WALL, "value": "1.6", "low": "0", "high": "10"},
    "orbits": [
        {"start": {"theta": 0.3, "r": 0.8}, "circle": True},
        {"start": {"theta": 0.25, "r": 0.2}, "circle": False},
    ],
    "cycles": [{"cycle": {"theta": [0, 0.5], "r": [0, 0]}, "manifolds": 7, "lobes": True}],
    "proof": {"radius": None},
}

with explorer() as server, chromium() as browser:
    tab = Tab(
        browser,
        server.address,
        {"width": 1280, "height": 724},
        (40, 30) if IS_COARSE else (COLUMNS, ROWS),
    )
    tab.page.emulate_media(reduced_motion="reduce")  # so the ball stands still
    tab.open(**SCENE).wait_until_settled()
    tab.page.get_by_role("button", name="frequency 0.2120").click()
    expect(tab.page.get_by_text("Proved:")).to_be_visible()
    expect(tab.page.get_by_role("button", name="Cancel")).to_have_count(0)
    if tab.troubles:
        raise RuntimeError(tab.troubles)
    tab.page.screenshot(path="explorer.png")
