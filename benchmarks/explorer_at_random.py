"""Random use of the explorer from two tabs: its errors, its stale pictures and its memory."""

import random
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import psutil
from tests.explorer_monkey import act, faults_shown
from tests.explorer_page import PATIENCE_MS, Tab
from tests.explorer_process import chromium, explorer

from benchmarks.measuring import Figure

ACTIONS, STRETCHES = 1_000, 10


def measure() -> Iterator[Figure]:
    """After each stretch of actions, one tab's portrait is compared with the library's."""
    rng, faults, peaks, stale = random.Random(1), set(), [], 0
    with (
        tempfile.TemporaryFile("w+") as terminal,
        chromium() as browser,
        explorer(stderr=terminal) as served,
    ):
        tabs = [Tab(browser, served.address).open() for _ in range(2)]
        for stretch in range(STRETCHES):
            peaks.append(np.zeros(2))
            for _ in range(ACTIONS // STRETCHES):
                act(tab := rng.choice(tabs), rng)
                faults.update(faults_shown(tab))
                peaks[-1] = np.maximum(peaks[-1], _megabytes(served.process))
            tab = tabs[stretch % 2]
            tab.page.set_default_timeout(PATIENCE_MS)
            tab.page.wait_for_timeout(1000)  # for the last action to reach the address
            stale += tab.wrong_cells() > 0
        terminal.seek(0)
        errors = [*faults, *terminal, *(trouble for tab in tabs for trouble in tab.troubles)]
    yield Figure(
        f"{ACTIONS:,} random actions from two tabs",
        f"{len(errors)} errors{''.join(f' ({each.strip()})' for each in errors[:5])}; "
        f"{stale} of {STRETCHES} portraits differ from the library's",
        "none",
    )
    yield Figure(
        f"The most memory of the server and its workers, in each {ACTIONS // STRETCHES} of those",
        f"{', '.join(f'{own:.0f}' for own, _ in peaks)} MB; at most {np.max(peaks):.0f} MB if the "
        "libraries that they share are counted in each",
        "levels off below 1,000 MB",
    )


def _megabytes(process: subprocess.Popen[str]) -> np.ndarray:
    """The sums of Linux's proportional and resident set sizes."""
    server, total = psutil.Process(process.pid), np.zeros(2)
    for each in [server, *server.children()]:
        with suppress(psutil.NoSuchProcess):
            memory = each.memory_full_info()
            total += (memory.pss, memory.rss)
    return total / 1e6
