import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import billiard_tangles as bt

PACKAGE = Path(bt.__file__).parent
MATHEMATICS = [
    "support",
    "walls",
    "bounce",
    "table",
    "family",
    "chaos",
    "orbits",
    "transport",
    "bifurcations",
    "manifolds",
    "proofs",
    "view",
]
LAYERS = [*MATHEMATICS, "storage", "plot", "paper", "workflow", "explorer", "cli"]


def height(name):
    """Errors and the version lie below every layer."""
    return LAYERS.index(name) if name in LAYERS else -1


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


# The package's own __init__.py names every layer, but loads none until it is asked.
MODULES = {module_name(path): path for path in PACKAGE.rglob("[a-z]*.py")}


def imports(source):
    """Each name imported anywhere, in a function too, or written out for `import_module`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and node.value in MODULES:
            yield node.value


def cycle_in(sources):
    """Some of these modules that import each other in a ring, or an empty list."""
    graph = {
        module: {each for name in imports(source) for each in (name, name.rpartition(".")[0])}
        - {module}
        for module, source in sources.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


@pytest.mark.parametrize("layer", sorted({name.split(".")[1] for name in MODULES}))
def test_imports_run_one_way(layer):
    for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
        for package, *inner in (name.split(".") for name in imports(path.read_bytes())):
            if package == PACKAGE.name:
                # The whole package, and each of its public names, offers the whole library.
                is_public = not inner or (inner[0] in bt._MODULE_OF and not inner[1:])
                assert height("plot" if is_public else inner[0]) <= height(layer), path
            elif height(layer) < len(MATHEMATICS):
                assert package not in ("matplotlib", "snakemake", "netCDF4", "aiohttp"), path


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(LAYERS)


def test_no_modules_import_each_other():
    assert cycle_in({name: path.read_bytes() for name, path in MODULES.items()}) == []


def test_a_cycle_is_found_though_a_function_hides_it():
    sources = {"a.b": "from a import c", "a.c": "def f():\n    from a.b import g"}
    assert set(cycle_in(sources)) == set(sources)
