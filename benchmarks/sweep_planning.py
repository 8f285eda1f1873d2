"""How long a dry run takes to plan many tables, as a sweep and as entries of `tables`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

COUNTS = (100, 1000)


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


def measure() -> dict[str, float]:
    """Seconds for each size, and their ratio, which is at most 10 if planning is linear."""
    figures = {}
    for name, config in [("sweep", sweep_config), ("tables", tables_config)]:
        few, many = (planning_seconds(config(count)) for count in COUNTS)
        figures |= {f"{name}_100_seconds": few, f"{name}_1000_seconds": many}
        figures[f"{name}_growth"] = many / few
    return figures


if __name__ == "__main__":
    for name, value in measure().items():
        print(f"{name}: {value:.2f}")
