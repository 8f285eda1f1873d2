"""The main jobs in Firefox, which Selenium drives key by key."""

import json
import os
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver import ActionChains, Firefox, FirefoxOptions, FirefoxService, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

import billiard_tangles as bt
from explorer_page import FEWER_CELLS, NO_MEASURE, PATIENCE_MS, number_in, table_in, values_in

pytestmark = pytest.mark.slow

# The page is at a bare address, so with no lookups Firefox can reach nothing else.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "ui.prefersReducedMotion": 1,  # so the ball stands still
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
}


def program(name, variable):
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    if path := shutil.which(os.environ.get(variable) or name, path=folders):
        return path
    raise RuntimeError(f"{name} is needed: run .ci/tools, or set {variable} to its path")


@pytest.fixture
def firefox(tmp_path, monkeypatch):
    monkeypatch.setenv("SE_OFFLINE", "true")
    monkeypatch.setenv("SE_AVOID_STATS", "true")
    options = FirefoxOptions()
    options.binary_location = program("firefox-esr", "FIREFOX")
    options.add_argument("--headless")
    for name, value in (PREFERENCES | {"browser.download.dir": str(tmp_path)}).items():
        options.set_preference(name, value)
    with Firefox(options, FirefoxService(program("geckodriver", "GECKODRIVER"))) as browser:
        browser.set_window_size(1366, 800)
        yield browser


def test_the_main_jobs(firefox, served, tmp_path):
    missing = NoSuchElementException, StaleElementReferenceException
    patience = WebDriverWait(firefox, PATIENCE_MS / 1000, 0.2, missing)

    def until(condition):
        return patience.until(lambda _: condition())

    def find(path):
        return until(lambda: firefox.find_element(By.XPATH, path))

    def control(label):
        return find(f'//*[@aria-label="{label}"] | //label[normalize-space()="{label}"]//input')

    def press(name):
        find(f'//button[starts-with(normalize-space(), "{name}")]').click()

    def fact(name):
        return find(f'//aside//dt[.="{name}"]/../dd[. != "…"]').text

    def retype(label, text):
        control(label).send_keys(Keys.CONTROL, "a")
        control(label).send_keys(text, Keys.ENTER)

    def scene():
        return json.loads(unquote(urlsplit(firefox.current_url).fragment) or "{}")

    def click_phase_space(across, r):
        plot = find('//*[contains(@class, "picture plot")]')
        offset = (across - 0.5) * plot.size["width"], -r / 2 * plot.size["height"]
        ActionChains(firefox).move_to_element_with_offset(plot, *offset).click().perform()
        return plot

    def downloaded(name):
        path = tmp_path / name
        until(lambda: path.exists() and path.stat().st_size and not [*tmp_path.glob("*.part")])
        return path

    firefox.get(served.address)
    firefox.execute_script(FEWER_CELLS % (20, 16) + NO_MEASURE)
    firefox.execute_script("window.faults = []; onerror = (text) => faults.push(text)")
    Select(control("Form of the wall")).select_by_visible_text("Polar")
    retype("R(φ) =", "1 + a cos 2φ + b cos 3φ")
    retype("Value of b", "−0.001")
    retype("Value of a", "0.08")
    control("Slider for a").send_keys(Keys.ARROW_RIGHT)
    until(lambda: values_in(scene()) == {"a": "0.081", "b": "−0.001"})
    table = table_in(scene())

    plot = click_phase_space(0.3, 0.9)
    start = until(lambda: scene().get("orbits"))[0]["start"]
    assert (start["theta"], start["r"]) == pytest.approx((0.3, 0.9), abs=0.01)
    retype("θ at the start", "0.3")
    retype("r at the start", "0.97")
    frequency = bt.classify(table, 0.3, 0.97, bounces=100_000).frequency.item()
    until(lambda: fact("Frequency") == f"{frequency:.12f}")

    retype("Longest period", "2")
    control("Find periodic").click()
    click_phase_space(0.5, 0)
    saddle = bt.birkhoff_orbits(table, 1, 2)[0]
    assert number_in(fact("Trace")) == pytest.approx(saddle.trace, rel=1e-6)
    control("Manifolds").click()
    find('//*[@aria-label="Legend"]/li[contains(., "unstable")]')

    ActionChains(firefox).scroll_from_origin(ScrollOrigin.from_element(plot), 0, -200).perform()
    until(lambda: "window" in scene())
    firefox.back()
    until(lambda: "window" not in scene() and "cycles" in scene())
    find('//*[@class="sharpness"]/span[contains(., "20 × 16")]')
    assert firefox.execute_script("""
        const canvas = document.querySelector("canvas.portrait");
        return new Set(canvas.getContext("2d").getImageData(9, 0, 1, canvas.height).data).size;
    """) > 10  # fmt: skip

    retype("Radius of the walls that the proof covers", "1e-9")
    press("Download certificate")
    certificate = bt.load(downloaded("chaos_proof.json"))
    assert certificate.table == table and np.isclose(certificate.radius, 1e-9, 1e-3, 0)
    press("Export")
    press("Python")
    assert "constants={'a': '0.081'" in downloaded("billiard_view.py").read_text(encoding="utf-8")
    assert firefox.execute_script("return faults") == []
