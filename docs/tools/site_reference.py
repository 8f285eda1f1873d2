"""Fills reference.md with the signature and the docstring of every public name.

Docstrings are written to be read in a terminal: plain text, with `code`, lists, indented blocks
and Google's sections. They are nearly Markdown, and `as_markdown` does the rest.
"""

import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.typing import stringify_annotation

import billiard_tangles as bt

# The types that the public functions return. Their members are public, and their modules are not.
RESULTS = [
    "Orbit",
    "Catalog",
    "Circle",
    "LastCircle",
    "Estimate",
    "Flux",
    "Breakup",
    "Diagram",
    "LocalManifold",
    "SaddleManifolds",
    "Certificate",
    "FamilyCertificate",
    "OrbitCertificate",
]
SECTION = re.compile(r"(Args|Attributes|Raises|Returns):\n(.*)", re.DOTALL)
ITEM = re.compile(r"^(\w+(?:, \w+)*): (.*(?:\n .*)*)", re.MULTILINE)


def reference() -> Iterator[str]:
    public = {f"bt.{name}": getattr(bt, name) for name in bt.__all__}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    errors = {name: each for name, each in classes.items() if issubclass(each, Exception)}
    groups = {
        "Tables": {name: classes[name] for name in reversed(classes) if name not in errors},
        "Functions": {name: each for name, each in public.items() if inspect.isfunction(each)},
        "Results": {name: result_type(name) for name in RESULTS},
        "Plots": {f"bt.plot.{name}": getattr(bt.plot, name) for name in bt.plot.__all__},
        "Errors": errors,
    }
    for title, group in groups.items():
        yield f"## {title}"
        yield from (entry(name, each) for name, each in group.items())


def result_type(name: str) -> type:
    """The one class of that name in the modules that the public names have loaded."""
    modules = [module for path, module in sys.modules.items() if path.startswith(bt.__name__)]
    [found] = {vars(module)[name] for module in modules if name in vars(module)}
    return found


def entry(name: str, subject: Any, *, is_member: bool = False) -> str:
    parts = [as_markdown(inspect.cleandoc(subject.__doc__ or ""))]
    if inspect.isclass(subject):
        kind = "exception" if issubclass(subject, Exception) else "class"
        is_made_by_user = kind == "class" and name not in RESULTS
        heading = name + signature(subject) if is_made_by_user else name
        if (base := subject.__base__.__name__) in [*RESULTS, "ComputationError"]:
            parts.append(f"It is a kind of {{py:class}}`.{base}`.")
        parts += [entry(*member, is_member=True) for member in members(subject).items()]
    elif callable(subject):
        kind, heading = "method" if is_member else "function", name + signature(subject)
    else:
        getter = subject.fget if isinstance(subject, property) else subject.func
        is_typed = "return" in getter.__annotations__
        kind, heading = "attribute", f"{name}\n:type: {returned_type(getter)}" if is_typed else name
    fence = "````" if is_member else "`````"
    return "\n\n".join([f"{fence}{{py:{kind}}} {heading}", *parts, fence])


def members(owner: type) -> dict[str, Any]:
    """Its public methods and properties. Plain attributes are public if the docstring has them."""
    return {
        name: member
        for each in reversed(owner.__mro__)
        if each.__module__.startswith(bt.__name__)
        if each is owner or each.__name__ not in RESULTS
        for name, member in vars(each).items()
        if name == "__call__" or not name.startswith("_")
        if inspect.isfunction(member) or isinstance(member, property | cached_property)
    }


def signature(function: Any) -> str:
    """Without the arguments' types, which are long, and which the docstring gives in words."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    result = "" if inspect.isclass(function) else f" -> {returned_type(function)}"
    return f"{inspect.Signature(parameters)}{result}"


def returned_type(function: Any) -> str:
    text = stringify_annotation(inspect.signature(function).return_annotation)
    text = re.sub(r"\b(\w+\.)+(?=\w)", "", text)
    return re.sub(r"ndarray\[.*?dtype\[\w+\]\]|\bFloats\b", "ndarray", text)


def as_markdown(docstring: str) -> str:
    blocks = []
    for block in docstring.split("\n\n"):
        if section := SECTION.fullmatch(block):
            blocks.append(f"**{section[1]}**")
            text = textwrap.dedent(section[2])
            items = [f"`{names}`\n: {prose(words)}" for names, words in ITEM.findall(text)]
            blocks += items if ITEM.match(text) else [prose(text)]
        elif block.startswith("- "):
            blocks.append("\n".join(map(prose, re.split(r"\n(?=- )", block))))
        elif block.startswith(" "):
            blocks.append(f"```text\n{textwrap.dedent(block)}\n```")
        else:
            blocks.append(prose(block))
    return "\n\n".join(blocks)


def prose(text: str) -> str:
    """One paragraph, with the signs of its formulas kept from being read as markup."""
    pieces = re.split(r"(`[^`]*`|docs/\w+\.md)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"[][_$<\\]|(?<=\S)\*(?=\w)", r"\\\g<0>", each) for each in pieces[::2]]
    pieces[1::2] = map(linked, pieces[1::2])
    return "".join(pieces)


def linked(piece: str) -> str:
    if piece.startswith("docs/"):
        return f"[{piece}]({piece.removeprefix('docs/')})"
    name = piece.strip("`")
    if name in bt.__all__ or name in [f"plot.{each}" for each in bt.plot.__all__]:
        return f"{{py:obj}}`{name} <bt.{name}>`"
    return piece


def add_reference(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "reference":
        source[0] = "\n\n".join([source[0], *reference()])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_reference)
