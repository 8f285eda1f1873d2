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
    """Attributes:
    label, example: What stands before its field on the page, and in it at first.
    rare: Whether most walls do without it, so that the page hides it at first.
    misplaced: Why a form that does not list this option refuses it. If empty, any form takes it.
    """

    name: str
    kind: Kind
    label: str = ""
    example: str = ""
    rare: bool = False
    misplaced: str = ""


class Form(NamedTuple):
    """`variable` is what its formulas vary with."""

    title: str
    tags: tuple[Key, ...]
    options: tuple[Key, ...] = ()
    variable: str = "angle"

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


class Description(NamedTuple):
    """A description whose form is known. Its values are not yet checked."""

    form: Form
    values: dict[str, Any]


def describe(arguments: Mapping[str, Any], forms: Sequence[Form]) -> Description:
    """Those arguments that are keys of these forms and not None, or ValueError if they mix forms.

    A message that is about one key opens with it, so that a config can give its line.
    """
    given = {name: arguments[name] for name in keys_of(forms) if arguments.get(name) is not None}
    form = _only_form(given, forms)
    for key in (KEYS[name] for name in given):
        if key.misplaced and key not in form.options:
            raise ValueError(f"{key.name}: {key.misplaced}")
    for tag in form.tags:
        # A list that is left out is all zeros.
        if tag.name not in given and tag.kind != "harmonics":
            raise ValueError(f"{tag.name}: this key is required: {form.name} go together")
    return Description(form, given)


def _only_form(given: Mapping[str, Any], forms: Sequence[Form]) -> Form:
    tags = [[tag.name for tag in form.tags if tag.name in given] for form in forms]
    used = [form for form, names in zip(forms, tags, strict=True) if names]
    if len(used) == 1:
        return used[0]
    rivals = ", not " + " and ".join(names[0] for names in tags if names) if used else ""
    *others, last = (form.name for form in forms)
    raise ValueError(f"give the wall in exactly one form{rivals}: {', '.join(others)}, or {last}")
