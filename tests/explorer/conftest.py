import pytest

from explorer_page import NO_MEASURE, Tab
from explorer_process import chromium, explorer


@pytest.fixture(scope="session")
def served():
    with explorer() as served:
        yield served


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def new_tab(browser, served):
    """Every test in the browser also checks that its console is clean, and its requests local.

    The measure of chaos and the ball's flight are most of the work, so a test must ask for them.
    """
    tabs = []

    def new_tab(address=served.address, cells=(20, 16), measured=False, moving=False, **options):
        tabs.append(tab := Tab(browser, address, cells=cells, **options))
        if not measured:
            tab.page.add_init_script(NO_MEASURE)
        if not moving:
            tab.page.emulate_media(reduced_motion="reduce")
        return tab

    yield new_tab
    for tab in tabs:
        tab.page.close()
    assert [trouble for tab in tabs for trouble in tab.troubles] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
