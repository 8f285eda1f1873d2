"""Each job's default request for memory, against its peak with Snakemake's processes on Slurm."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure

ROOT = Path(__file__).parent.parent
USUAL = [(ROOT / name).read_text("utf-8") for name in ("config.yaml", "examples/epsilon.yaml")]
# Ten times the samples, orbits, curve points and boxes. Memory does not follow bounces.
TENFOLD = """\
phase_space: {columns: 3795, rows: 2530, bounces: 100}
chaos: {samples: 1e5, max_bounces: 1000}
section: {orbits: 2000}
catalog: {max_period: 95}
manifolds: {max_gap: 0.0002, max_points: 2e7}
proofs: {max_boxes: 40000}
paper: {coverage: {max_points: 6e6}}
sweeps:
  epsilon: {phase_space: {columns: 632, rows: 316, bounces: 100}, chaos: {max_bounces: 1000}}
"""
RUN = [Path(sys.executable).with_name("billiard-tangles"), "run"]
PEAK_OF_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], capture_output=True, check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)"
)


def measure() -> Iterator[Figure]:
    for size, configs in [("the default size", USUAL), ("ten times that", [*USUAL, TENFOLD])]:
        with tempfile.TemporaryDirectory() as folder:
            ratios = requests_over_peaks(Path(folder), configs)
        least, most = min(ratios, key=ratios.get), max(ratios, key=ratios.get)
        yield Figure(
            f"The requests of {len(ratios)} jobs against their peaks, at {size}",
            f"{ratios[least]:.2f}× (`{least}`) to {ratios[most]:.2f}× (`{most}`)",
            "1× to 3×",
        )


def requests_over_peaks(folder: Path, configs: list[str]) -> dict[str, float]:
    """A job on Slurm holds two Snakemake processes, each about as large as one that plans it."""
    command = [*RUN, "--configfile"]
    for index, config in enumerate(configs):
        (folder / f"{index}.yaml").write_text(config, encoding="utf-8")
        command.append(f"{index}.yaml")

    def output(*words: object) -> str:
        return subprocess.check_output(
            list(map(str, words)), cwd=folder, text=True, stderr=subprocess.STDOUT
        )

    plan = output(*command, "-n")
    snakemake = float(output(sys.executable, "-c", PEAK_OF_CHILD, *command, "-n"))
    output(*command)
    ratios = {}
    for log, request in re.findall(r"log: results/logs/(.+)\.log\n(?:.+\n)*?.*mem_mb=(\d+)", plan):
        text = (folder / f"results/logs/{log}.log").read_text(encoding="utf-8")
        ratios[log] = int(request) / (2 * snakemake + int(re.findall(r"(\d+) MB\n$", text)[0]))
    return ratios
