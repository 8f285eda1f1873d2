"""What a new Python process waits for: imports, and the compiler the first time."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.measuring import Figure

CALLS = {
    "`step` on Table A": "bt.paper_table('A').step(0.1, 0.2)",
    "`step` on 30 harmonics, after that": "bt.Table([1.1] + [1e-5] * 29, [1]).step(0.1, 0.2)",
}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as cache:
        for name, call in CALLS.items():
            first, later = (_seconds(call, cache) for _ in range(2))
            yield Figure(
                f"Start Python, import, and {name}",
                f"{first:.1f} s the first time, then {later:.1f} s",
            )


def _seconds(call: str, cache: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-c", f"import billiard_tangles as bt; {call}"]
    subprocess.run(command, check=True, env=os.environ | {"NUMBA_CACHE_DIR": cache})
    return time.perf_counter() - start
