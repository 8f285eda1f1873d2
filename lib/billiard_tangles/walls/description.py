"""The forms in which a wall is written, and their keys. Nothing else lists them.

A description is a mapping of plain data: the keywords of `Table` or `Family`, an entry of a config,
the fields of the explorer's page, or the `form` of a stored result. Some of its keys are *tags*,
which say what form it is in, and the rest are that form's options. Descriptions nest, as a family's
`table` does. Each reader knows how to read a *kind* of value, and so needs no key by name.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

# A value of the kind "lists" is itself a description, in the form COEFFICIENTS.
Kind = Literal[
    "formula", "harmonics", "pair", "points", "columns", "real", "positive", "constants", "lists"
]


class Key(NamedTuple):
    name: str
    kind: Kind
    label: str = ""  # what stands before its field on the page
    example: str = ""  # what stands in that field at first
    rare: bool = False  # most walls do without it, so the page hides it at first
    misplaced: str = ""  # why a form that does not list it refuses it; if empty, any form takes it


class Form(NamedTuple):
    title: str
    tags: tuple[Key, ...]
    options: tuple[Key, ...] = ()
    variable: str = "angle"  # what its formulas vary with

    @property
    def keys(self) -> tuple[Key, ...]:
        return self.tags + self.options

    @property
    def own_keys(self) -> tuple[Key, ...]:
        """Those that no other form has, and that give way with it to another."""
        return tuple(key for key in self.keys if key not in (_CONSTANTS, _TOLERANCE))

    @property
    def name(self) -> str:
        """As messages have it, such as "x and y"."""
        return " and ".join(tag.name for tag in self.tags if not tag.rare)


_TOLERANCE = Key("tolerance", "positive", rare=True)
_CONSTANTS = Key("constants", "constants", misplaced="only a formula has constants")
_OWN_CENTRE = "only lists of coefficients take one; other forms hold their own"


def _formulas(title: str, *fields: tuple[str, str, str], variable: str = "angle") -> Form:
    """Each field is a key's name, label and example. `formulas/` says what curve they give."""
    tags = tuple(Key(name, "formula", label, example) for name, label, example in fields)
    return Form(title, tags, (_CONSTANTS, _TOLERANCE), variable)


COEFFICIENTS = Form(
    "Fourier coefficients",
    (
        Key("x_cos", "harmonics", "x: cos", "1.1, 0.03"),
        Key("x_sin", "harmonics", "x: sin", rare=True),
        Key("y_cos", "harmonics", "y: cos", rare=True),
        Key("y_sin", "harmonics", "y: sin", "1, 0.03"),
    ),
    (Key("centre", "pair", rare=True, misplaced=_OWN_CENTRE),),
)
FORMULAS = (
    _formulas("Polar", ("polar", "R(φ) =", "1 + ε cos 2φ")),
    _formulas("Support function", ("support", "h(φ) =", "1 + ε/2 cos 3φ")),
    _formulas("Parametric", ("x", "x(t) =", "1.2 cos t"), ("y", "y(t) =", "sin t + ε sin(t)^3")),
    _formulas("Conformal map", ("conformal", "w(z) =", "z + λ z^2"), variable="z"),
    _formulas("Equation", ("implicit", "equation", "x^2 + y^2 + ε x^4 = 1"), variable="x or y"),
)
POINTS = Form(
    "File of points",
    (Key("points", "points"),),
    (
        Key("columns", "columns", misplaced="only points have columns"),
        Key("noise", "real", rare=True, misplaced="only points have noise"),
        _TOLERANCE,
    ),
)
PERTURBED = Form("Perturbed coefficients", (Key("table", "lists"), Key("perturbation", "lists")))

FORMS = (COEFFICIENTS, *FORMULAS, POINTS)
FAMILY_FORMS = (PERTURBED, *FORMULAS)


def keys_of(forms: Sequence[Form]) -> dict[str, Key]:
    return {key.name: key for form in forms for key in form.keys}


KEYS = keys_of(FORMS + FAMILY_FORMS)
LIST_KEYS = tuple(keys_of([COEFFICIENTS]))
FORMULA_KEYS = tuple(tag.name for form in FORMULAS for tag in form.tags)


def describe(arguments: Mapping[str, Any], forms: Sequence[Form]) -> tuple[Form, dict[str, Any]]:
    """The one form that the arguments are in, and those of its keys that are not None, unchecked.

    A ValueError that is about one key opens with it, so that a config can give its line.
    """
    given = {name: arguments[name] for name in keys_of(forms) if arguments.get(name) is not None}
    used = [form for form in forms if any(tag.name in given for tag in form.tags)]
    if len(used) != 1:
        tags = [next(tag.name for tag in form.tags if tag.name in given) for form in used]
        rivals = f", not {' and '.join(tags)}" if used else ""
        *others, last = (form.name for form in forms)
        listed = f"{', '.join(others)}, or {last}"
        raise ValueError(f"give the wall in exactly one form{rivals}: {listed}")
    [form] = used
    for key in (KEYS[name] for name in given):
        if key.misplaced and key not in form.options:
            raise ValueError(f"{key.name}: {key.misplaced}")
    for tag in form.tags:
        # A list that is left out is all zeros.
        if tag.name not in given and tag.kind != "harmonics":
            raise ValueError(f"{tag.name}: this key is required: {form.name} go together")
    return form, given
