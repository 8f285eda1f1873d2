"""Random use of the explorer, with no wait for any result."""

import contextlib

from playwright.sync_api import Error

PRESETS = ["Table A", "Table B", "Table D", "The paper's family", "Robnik's limaçon", "Ellipse"]
BAD_TEXTS = ["1 +", "<img src=x>", "cos(", "1, 2, three", ""]
# A control may go between being found and being used, and then the action is lost.
BRIEF_MS = 2_000
MOST_TRIES = 20


def act(tab, rng):
    """Carry out one action. One that finds no control to use does not count."""
    actions, weights = zip(*_WEIGHTS.items(), strict=True)
    tab.page.set_default_timeout(BRIEF_MS)
    for action in rng.choices(actions, weights, k=MOST_TRIES):
        with contextlib.suppress(Error, LookupError):
            action(tab, rng)
            return tab.page.wait_for_timeout(rng.choice([0, 0, 20, 100, 400]))
    raise AssertionError("the page takes no action")


def faults_shown(tab):
    """What the page says that is no answer about a table, but a fault of the explorer."""
    ours = ("fault of the explorer", "no longer has", "was stopped", "connection", "should be")
    said = tab.page.locator(".fault").all_inner_texts()
    return [text for text in said if any(phrase in text for phrase in ours)]


def _spot(rng):
    return rng.uniform(0.05, 0.9), rng.uniform(0.15, 0.95)


def _use_any(controls, rng):
    rng.choice(controls.all()).click()


def _slide(tab, rng):
    slider = rng.choice(tab.page.get_by_role("slider").all())
    tab.drag(slider, (rng.uniform(0, 0.5), 0.5), (rng.uniform(0, 0.5), 0.5))


def _mistype(tab, rng):
    field = tab.page.locator(".formula").first
    good = field.input_value()
    for text in (rng.choice(BAD_TEXTS), good):
        field.press("ControlOrMeta+a")
        field.press("Backspace")
        field.press_sequentially(text)
        field.press("Enter")


def _go_back(tab, _):
    if not tab.page.evaluate("navigation.canGoBack"):
        raise LookupError
    tab.page.evaluate("history.back()")


def _export(tab, rng):
    tab.button("Export").click()
    _use_any(tab.page.locator(".format"), rng)


_WEIGHTS = {
    lambda tab, rng: tab.click(tab.phase_space, *_spot(rng)): 16,
    lambda tab, rng: tab.click(tab.table, *_spot(rng)): 5,
    lambda tab, rng: tab.scroll(*_spot(rng), rng.choice([-2000, -200, 200, 200, 400, 6000])): 12,
    lambda tab, rng: tab.drag(tab.phase_space, _spot(rng), _spot(rng)): 5,
    lambda tab, rng: tab.label("Preset").select_option(label=rng.choice(PRESETS)): 4,
    lambda tab, rng: _use_any(tab.page.get_by_role("radio"), rng): 12,
    lambda tab, rng: _use_any(tab.label("Results").get_by_role("checkbox"), rng): 14,
    lambda tab, rng: _use_any(
        tab.page.locator("aside button:enabled:not([popovertarget]):visible"), rng
    ): 12,
    lambda tab, _: tab.page.evaluate("history.forward()"): 2,
    lambda tab, _: tab.page.reload(timeout=60_000): 1,
    _slide: 8,
    _mistype: 3,
    _go_back: 5,
    _export: 1,
}
