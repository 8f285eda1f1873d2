import ast
from pathlib import Path

import pytest

import billiard_tangles as bt

PACKAGE = Path(bt.__file__).parent
MATHEMATICS = [
    "geometry",
    "formulas",
    "walls",
    "bounce",
    "table",
    "family",
    "phase_space",
    "orbits",
    "transport",
    "bifurcations",
    "manifolds",
    "tangles",
    "proofs",
    "sweeps",
]
WORKFLOW = ["storage", "plot", "config", "paper", "steps", "pipeline", "launch"]
LAYERS = [*MATHEMATICS, *WORKFLOW, "explorer", "cli"]


def height(name):
    """The small modules at the top of the package lie below every layer."""
    return LAYERS.index(name) if name in LAYERS else -1


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", sorted({path.stem for path in PACKAGE.glob("[a-z]*")} - {"py"}))
def test_imports_run_one_way(layer):
    for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
        for package, *inner in imports(path):
            if package == PACKAGE.name:
                # The whole package offers every layer of the library.
                assert height(inner[0] if inner else "plot") <= height(layer), path
            elif height(layer) < len(MATHEMATICS):
                assert package not in ("matplotlib", "snakemake", "netCDF4", "aiohttp"), path
