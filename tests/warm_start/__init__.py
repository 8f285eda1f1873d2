"""Spares the workflow's processes the import of libraries, which is half of a small run.

With the variables of `warm_start`, Snakemake and each job run in a fork of a server that has those
libraries already. Our own package is imported afresh every time. Signals and limits do not reach
the fork, so tests of those start cold, and so does at least one run of each step.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

FOLDER = Path(__file__).parent


@contextmanager
def warm_start():
    """Start a server, and give the environment variables that send processes to it."""
    with tempfile.TemporaryDirectory() as scratch:
        address = f"{scratch}/socket"
        command = [sys.executable, "-P", FOLDER / "server.py", address]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout.readline() == b"ready\n"
                paths = filter(None, [os.environ.get("PYTHONPATH"), str(FOLDER)])
                yield {"WARM_START": address, "PYTHONPATH": os.pathsep.join(paths)}
            finally:
                server.terminate()
