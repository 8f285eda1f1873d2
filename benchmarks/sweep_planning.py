"""How long a dry run takes to plan many tables, as a sweep and as entries of `tables`."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure


def sweep_config(count: int) -> str:
    return (
        "sweeps:\n"
        "  epsilon:\n"
        "    table: {x_cos: [1.1], y_sin: [1]}\n"
        "    perturbation: {x_cos: [0, 0.03], y_sin: [0, 0.025]}\n"
        f"    range: {{start: 0, stop: 10, count: {count}}}\n"
    )


def tables_config(count: int) -> str:
    rows = (f"  t{k}: {{x_cos: [1.1, {k / count / 10}], y_sin: [1]}}\n" for k in range(count))
    return "tables:\n" + "".join(rows)


def planning_seconds(config: str) -> float:
    """The wall time of `billiard-tangles run -n` in a new folder, start-up included."""
    command = [Path(sys.executable).with_name("billiard-tangles"), "run", "-n"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(config)
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - started


def measure() -> Iterator[Figure]:
    for work, config, budget in [
        ("a sweep of 1,000 tables", sweep_config, "about 30 s"),
        ("1,000 tables with every stage", tables_config, ""),
    ]:
        few, many = (planning_seconds(config(count)) for count in (100, 1000))
        yield Figure(f"A dry run of {work}", f"{many:.0f} s", budget)
        yield Figure("The same, against 100 tables", f"{many / few:.1f}× the time", "10×")
