import pytest

from explorer_page import Tab
from explorer_process import chromium, explorer


@pytest.fixture(scope="module")
def served():
    with explorer() as served:
        yield served


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def new_tab(browser, served):
    """Every test in the browser also checks that its console is clean, and its requests local."""
    tabs = []

    def new_tab(address=served.address, cells=(40, 30), **options):
        tabs.append(Tab(browser, address, cells=cells, **options))
        return tabs[-1]

    yield new_tab
    for tab in tabs:
        tab.page.close()
    assert [trouble for tab in tabs for trouble in tab.troubles] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
