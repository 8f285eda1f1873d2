"""Run the benchmarks, and print their figures as a Markdown table."""

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path

GROUPS = (
    "kernel",
    "everyday",
    "chaos",
    "transport",
    "rippled_walls",
    "bifurcations",
    "orbits",
    "lobes",
    "fits",
    "orbit_proofs",
    "family_proofs",
    "explorer",
    "explorer_at_random",
    "threads",
    "start_up",
    "walls",
    "charts",
    "scaling",
    "random_tables",
    "bialy_youssin",
    "proofs",
    "sweep_planning",
    "workflow",
    "memory",
)


def processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    # Ratios are for one core, and the libraries read these when they are imported.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # As in ./reproduce: without cached bytecode, each new process would time the compiler.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    import_module("numba").set_num_threads(1)

    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Measured | Target |\n|---|---|---|")
    for group in groups:
        for figure in import_module(f"benchmarks.{group}").measure():
            print(f"| {' | '.join(figure)} |", flush=True)


if __name__ == "__main__":
    main()
