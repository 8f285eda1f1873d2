"""The explorer as its user starts it, and Chromium to look at it. The benchmarks use these too."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import sync_playwright

# .ci/install sets this to the command of an installed wheel.
COMMAND = os.environ.get("EXPLORER_COMMAND") or str(
    Path(sys.executable).parent / "billiard-tangles"
)


class Explorer(NamedTuple):
    address: str
    process: subprocess.Popen


@contextmanager
def explorer(*arguments, **options):
    command = [COMMAND, "explore", "--no-browser", *map(str, arguments)]
    # A shell's background job would pass on its deafness to Ctrl-C.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield Explorer(re.search(r"http\S+", process.stdout.readline())[0], process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(60)
            finally:
                process.kill()


@contextmanager
def chromium():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not path:
        raise RuntimeError("Chromium is needed: put it on PATH, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()
