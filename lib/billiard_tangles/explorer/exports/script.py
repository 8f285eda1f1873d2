"""The view as a script: its literals, and then the very code that the server runs."""

import ast
import sys
from collections import defaultdict
from pathlib import Path
from pprint import pformat
from typing import Any

from billiard_tangles.explorer.exports.plain import plain_arguments, plain_view, title_of
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.version import __version__

_HERE = Path(__file__).parent
# Read and not imported, since that would load Matplotlib. Each needs only those before it.
SOURCES = {
    "The library's calls": _HERE.parent / "calls.py",
    "What the view shows": _HERE / "portable" / "contents.py",
    "The figure": _HERE / "portable" / "drawing.py",
    "The program": _HERE / "portable" / "program.py",
}
WIDTH = 100
_OWN_MODULES = "billiard_tangles.explorer"

_HEAD = f'''"""A view of a billiard table, from the explorer of billiard-tangles {__version__}.

Run it with a Python that has that package. It prints the page's numbers, and writes
billiard-view.pdf and billiard-view.png in the current folder, and billiard-proof.json if the view
has a proof.
"""'''
_ABOUT_VIEW = """\
# The window is (left, right, bottom, top), and `scale` has the ends of the colour bar. `cycles` are
# periodic orbits, whose manifolds grow by `bounces`. `catalog` is its longest period. The orbit
# with the index `chosen` has its chords drawn."""
_TAIL = 'if __name__ == "__main__":\n    reproduce(TABLE, VIEW, TITLE)\n'


def script(typed: TypedTable, view: View) -> str:
    """The user's text enters through `repr` alone, and never in a comment or a docstring."""
    modules = {heading: _split(path) for heading, path in SOURCES.items()}
    imports = _merged([node for nodes, _ in modules.values() for node in nodes])
    literals = [
        f"TABLE = {_table_call(typed)}",
        f"TITLE = {_literal(title_of(typed), len('TITLE = '))}",
        f"{_ABOUT_VIEW}\nVIEW = {_mapping(plain_view(view))}",
    ]
    bodies = [
        f"# {f'{heading} ':-<{WIDTH - 2}}\n\n{body}" for heading, (_, body) in modules.items()
    ]
    return "\n\n\n".join(["\n\n".join([_HEAD, imports, *literals]), *bodies, _TAIL])


def _table_call(typed: TypedTable) -> str:
    lines = "".join(_entry(f"{key}=", value) for key, value in plain_arguments(typed).items())
    return f"bt.Table(\n{lines})"


def _mapping(values: dict[str, Any]) -> str:
    return "{\n" + "".join(_entry(f"{key!r}: ", value) for key, value in values.items()) + "}"


def _entry(start: str, value: Any) -> str:
    return f"    {start}{_literal(value, 4 + len(start))},\n"


def _literal(value: Any, column: int) -> str:
    text = pformat(value, width=WIDTH - 1 - column, compact=True, sort_dicts=False)
    return text.replace("\n", "\n" + " " * column)


def _split(path: Path) -> tuple[list[ast.Import | ast.ImportFrom], str]:
    """A module's imports, and the text that follows them."""
    text = path.read_text(encoding="utf-8")
    imports = [n for n in ast.parse(text).body if isinstance(n, ast.Import | ast.ImportFrom)]
    return imports, "\n".join(text.split("\n")[imports[-1].end_lineno :]).strip()


def _merged(imports: list[ast.Import | ast.ImportFrom]) -> str:
    """Each import once, and none of a module that the script holds."""
    statements = {}  # with the module of each
    names: dict[str, set[str]] = defaultdict(set)
    for node in imports:
        if isinstance(node, ast.Import):
            statements[ast.unparse(node)] = node.names[0].name
        elif node.module and not node.module.startswith(_OWN_MODULES):
            names[node.module].update(map(ast.unparse, node.names))
    for module, each in names.items():
        statements[f"from {module} import {', '.join(sorted(each))}"] = module
    groups: list[list[str]] = [[], [], []]
    for line in sorted(statements, key=lambda line: (line.startswith("from"), line)):
        package = statements[line].partition(".")[0]
        groups[(package not in sys.stdlib_module_names) + (package == "billiard_tangles")] += [line]
    return "\n\n".join(map("\n".join, groups))
