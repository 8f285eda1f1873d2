"""What Snakemake and Python's start-up add to the work, and how a run grows with tables."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure

DEFAULT_CONFIG = Path(__file__).parent.parent / "config.yaml"
SMALL_STAGES = (
    "phase_space: {columns: 300, rows: 200}\ncatalog: {max_period: 6, census_period: 6}\n"
)


def measure() -> Iterator[Figure]:
    # The first run fills the cache of compiled kernels.
    _, one, ten = (_run(_tables(count), "all")[0] for count in (1, 1, 10))
    yield Figure(
        "The whole workflow on ten tables, against one", f"{ten / one:.1f}× the time", "12×"
    )
    seconds, work = _run(DEFAULT_CONFIG.read_text(encoding="utf-8"), "paper")
    yield Figure(
        "The target `paper` on one core, against the time that its jobs compute, store and draw",
        f"{seconds / work:.2f}× ({seconds:.0f} s)",
        "2×, aim 1.3×",
    )


def _tables(count: int) -> str:
    rows = (f"  t{k}: {{x_cos: [1.1, 0.05{k}], y_sin: [1, 0.04]}}\n" for k in range(count))
    return "tables:\n" + "".join(rows) + SMALL_STAGES


def _run(config: str, target: str) -> tuple[float, float]:
    """The wall time of a run on one core in a new folder, and the working time in its logs."""
    command = [Path(sys.executable).with_name("billiard-tangles"), "run", target, "--cores", "1"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(config, encoding="utf-8")
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        logs = "".join(log.read_text() for log in Path(folder, "results/logs").rglob("*.log"))
    return seconds, sum(map(float, re.findall(r"work ([\d.]+) s", logs)))
