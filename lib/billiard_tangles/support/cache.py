"""Keeping work between processes: a hash that says when it is out of date, and a folder for it.

A kernel is compiled again, and a step runs again, when the `source_hash` of its module changes.
That covers the syntax trees of the package's modules that the module imports, at any depth and
inside functions too, the data files that they name, and the versions of the libraries that they
import. Comments, docstrings, layout and the package's own version number do not count.

Losing anything from the folder costs only time.
"""

import ast
import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from platformdirs.unix import Unix

PACKAGE = Path(__file__).parents[1]

_DISTRIBUTIONS = {"flint": "python-flint", "png": "pypng"}
# What a module's outline depends on, besides its own text.
_READER = hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes()).digest()


@cache
def source_hash(module: str, package: Path = PACKAGE) -> str:
    """Hash `module` of the package that is in the folder `package`."""
    hashes = sorted((name, _scan(name, package)[0]) for name in dependencies(module, package))
    return hashlib.sha256(repr(hashes).encode()).hexdigest()[:16]


def dependencies(module: str, package: Path = PACKAGE) -> set[str]:
    """The package's modules and the outside libraries that `module` reaches, itself included."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _scan(name, package)[1]
    return found


@cache
def _scan(module: str, package: Path) -> tuple[str, frozenset[str]]:
    """The hash of one module and what it imports. An outside library has only a version."""
    path = _source(module, package)
    if path is None:
        return _version(module), frozenset()
    if module == f"{package.name}.version":
        return "", frozenset()

    code, imports, texts = _remembered_outline(path)
    names = {module.rpartition(".")[0], *imports}
    # A module named in full in a string is taken to be passed to import_module.
    names.update(text for text in texts if text.startswith(f"{package.name}."))

    digest = hashlib.sha256(code.encode())
    for name in sorted(set(texts).intersection(os.listdir(path.parent))):  # noqa: PTH208
        if (neighbour := path.with_name(name)).is_file():
            digest.update(neighbour.read_bytes())
    libraries = {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {""}
    modules = {name for name in names if _source(name, package)}
    return digest.hexdigest(), frozenset(libraries | modules)


@cache
def _source(module: str, package: Path) -> Path | None:
    first, *rest = module.split(".")
    if first != package.name or not all(part.isidentifier() for part in rest):
        return None
    stem = package.joinpath(*rest)
    return next(filter(Path.is_file, [stem / "__init__.py", stem.with_suffix(".py")]), None)


def _version(library: str) -> str:
    try:
        return metadata.version(_DISTRIBUTIONS.get(library, library))
    except metadata.PackageNotFoundError:
        return ""


class _Outline(NamedTuple):
    """A module's running code in a standard layout, and the imports and strings in it."""

    code: str
    imports: list[str]
    texts: list[str]


def _remembered_outline(path: Path) -> _Outline:
    """Parsing would take a quarter of a short job, so each text is parsed once for all jobs."""
    source = path.read_bytes()
    folder = cache_folder("outlines")
    if folder is None:
        return _outline(source, path)
    stored = folder / hashlib.sha256(_READER + source).hexdigest()[:32]
    if content := intact_content(stored):
        return _Outline(*json.loads(content))
    outline = _outline(source, path)
    with suppress(OSError):
        stored.write_bytes(with_checksum(json.dumps(outline).encode()))
    return outline


def _outline(source: bytes, path: Path) -> _Outline:
    tree = ast.parse(source, str(path))
    names, texts = set[str](), set[str]()
    for node in _running_nodes(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            if node.level:
                raise ValueError(f"{path}, line {node.lineno}: imports must be absolute")
            names.update([str(node.module), *(f"{node.module}.{each.name}" for each in node.names)])
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.add(node.value)
    return _Outline(ast.unparse(tree), sorted(names), sorted(texts))


def _running_nodes(tree: ast.AST) -> Iterator[ast.AST]:
    """Walk `tree`, after removing from it docstrings and what only a type checker reads."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_inert(statement)]
        waiting += ast.iter_child_nodes(node)
        yield node


def _is_inert(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.If):
        return not statement.orelse and getattr(statement.test, "id", "") == "TYPE_CHECKING"
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def cache_folder(name: str, inside: str = "") -> Path | None:
    """Our folder of that name, in `inside` or else where the environment says that caches belong.

    What is kept there is run, so only its owner may reach it. None if that cannot be arranged.
    """
    caches = inside or os.environ.get("NUMBA_CACHE_DIR") or Unix().user_cache_dir
    root = Path(caches, "billiard-tangles")
    try:
        for folder in (root, root / name):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            status = folder.stat()
            if status.st_uid != os.geteuid():
                return None
            if status.st_mode & 0o077:
                folder.chmod(0o700)
    except OSError:
        return None
    return root / name


def with_checksum(content: bytes) -> bytes:
    return content + hashlib.sha256(content).digest()


def intact_content(path: str | Path) -> bytes | None:
    """What was stored with a checksum, or None if the file is missing, unreadable or damaged."""
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return None
    content = stored[: -hashlib.sha256().digest_size]
    return content if stored == with_checksum(content) else None
