"""The grammar of formulas. What readers would take in two ways is refused, never guessed.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed | power)*       the last is a product with no sign
signed  = ("+" | "-") signed | power
power   = atom ("^" signed)?
atom    = number | name | bracketed sum | "|" sum "|" | function ("^" atom)? argument
"""

import math
import numbers
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple, NoReturn

from billiard_tangles.support.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH
from billiard_tangles.walls.formulas.formula import Formula, Step
from billiard_tangles.walls.formulas.notation import LETTER, MAX_NAME_LENGTH, plain, plain_name
from billiard_tangles.walls.formulas.tokens import (
    COMMON_NAMES,
    WAVES,
    Meaning,
    Scanner,
    Token,
    UnknownName,
)

MAX_CONSTANTS = 100

_ANGLE_NAMES = {
    **dict.fromkeys(["phi", "varphi", "φ"], "phi"),
    **dict.fromkeys(["theta", "vartheta", "θ"], "theta"),
    "t": "t",
}
ANGLE: dict[str, Meaning] = {name: ("variable", usual) for name, usual in _ANGLE_NAMES.items()}

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NAMES = ("variable", "given", "constant", "e")
_OPENERS = ("number", "function", "fraction", "√", *_NAMES, *_CLOSING)
_UNCLEAR_EXPONENT = "it is unclear whether this is part of the exponent: use brackets"
_UNCLEAR_ARGUMENT = "it is unclear whether this is part of the argument: use brackets"
# The arguments in a title, as in r(φ) or r[t_], and what opens a function in MATLAB and Python.
_ARGUMENTS = r"[\[(][\w\s,;\\]*+[])]"
_LAMBDA = rf"@\s*+{_ARGUMENTS}|lambda\s[\w\s,]*+:"


class Vocabulary(NamedTuple):
    """The `names` that a formula may use besides the common ones, and a pattern for its `title`,
    such as the R of "R(φ) = …". With `equation`, "a = b" stands for a − b.
    """

    names: Mapping[str, Meaning]
    title: str
    equation: bool = False

    @property
    def opening(self) -> str:
        """A pattern for all that may stand before the formula itself."""
        named = rf"\\?(?i:{self.title})\s*+(?:{_ARGUMENTS})?\s*+(?::?=|≡)"
        return rf"\s*+(?:(?:\w++\s*+=\s*+)?(?:{_LAMBDA})|{named})"

    def names_for(self, text: str, given: Collection[str]) -> dict[str, Meaning]:
        """All that have a meaning. A title may rename the variable, as in r[u_] or w(ζ)."""
        names, text = {**COMMON_NAMES, **self.names}, plain(text)[0]
        title = re.match(self.opening, text)
        found = title and re.search(rf"(?:[\[(]|lambda)\s*+\\?({LETTER}++)_?\s*+[]):]", title[0])
        variables = [name for name, (kind, _) in self.names.items() if kind == "variable"]
        if not found or self.equation or not variables:
            return names
        new, usual = found[1], "|".join(variables)
        is_taken = new.lower() in names or new in map(plain_name, given)
        # The s of f(s) = exp(is) is an angle, and not z.
        is_unclear = variables[0] == "z" and new not in ("w", "ζ", "zeta")
        if is_taken or is_unclear or re.search(f"(?<!{LETTER})({usual})(?!{LETTER})", text, re.I):
            return names
        others = {name: meaning for name, meaning in names.items() if name not in variables}
        return others | {new: names[variables[0]]}


def parse(
    key: str,
    text: Any,
    vocabulary: Vocabulary,
    parameter: str | None = None,
    constants: Mapping[str, Formula] | None = None,
) -> Formula:
    """Raise ValueError with the place and the cause if the text is no formula."""
    if isinstance(text, numbers.Real | Decimal) and not isinstance(text, bool):
        text = str(text)
    if not isinstance(text, str):
        raise ValueError(f"{key}: expected a formula as text, not {text!r:.60}")
    if len(text) > MAX_FORMULA_LENGTH:
        raise ValueError(
            f"{key}: the formula is too long: it has {len(text):,} characters, and the limit is "
            f"{MAX_FORMULA_LENGTH:,}"
        )
    formula, names = Formula(key, text), {**COMMON_NAMES, **vocabulary.names}
    given = {_free_name("constants", n, names): each.steps for n, each in (constants or {}).items()}
    if parameter is not None:
        given[_free_name("parameter", parameter, names)] = (Step("parameter", 0),)
    names = vocabulary.names_for(formula.text, given)
    tokens = list(Scanner(formula, names, given).tokens(vocabulary.opening))
    parser = _Parser(formula, tokens, given, has_conjugates="conj" in names)
    parser.whole(vocabulary.equation)
    used = frozenset(token.value for token in tokens if token.kind == "given")
    return replace(formula, steps=tuple(parser.steps), names=used)


def tokens_so_far(text: str, vocabulary: Vocabulary, given: Collection[str]) -> list[Token]:
    """Of a text that may be unfinished, with each unknown name taken as given."""
    formula = Formula("", text[:MAX_FORMULA_LENGTH])
    names = vocabulary.names_for(formula.text, given)
    new: list[str] = []
    while True:
        tokens: list[Token] = []
        try:
            tokens.extend(Scanner(formula, names, [*given, *new]).tokens(vocabulary.opening))
        except UnknownName as error:
            if error.word not in new and len(new) < MAX_CONSTANTS:
                new.append(error.word)
                continue
        except ValueError:
            # The fault may come of a name that stands further on, as the e of 2e+3 + e does.
            tokens += [Token("given", name, len(text), True) for name in new[-1:]]
        return tokens


def _free_name(key: str, name: Any, names: Mapping[str, Meaning]) -> str:
    """It may hide e or one of the angle's names, since a formula can do without those."""
    is_short = isinstance(name, str) and len(name) <= MAX_NAME_LENGTH
    if not is_short or not plain_name(name).isidentifier():
        raise ValueError(f"{key}: expected a name, such as eps, not {name!r:.60}")
    if plain_name(name) in names.keys() - {"e", *ANGLE}:
        raise ValueError(f"{key}: {name!r} already has a meaning in this formula")
    return name


@dataclass
class _Parser:
    """Each method reads what it is named for, and appends the steps that compute it."""

    formula: Formula
    tokens: list[Token]
    given: Mapping[str, tuple[Step, ...]]
    has_conjugates: bool
    index: int = 0
    depth: int = 0
    in_bars: bool = False
    steps: list[Step] = field(default_factory=list)
    variables: dict[str, Token] = field(default_factory=dict)  # where each first appears

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def ahead(self, count: int) -> Token:
        return self.tokens[min(self.index + count, len(self.tokens) - 1)]

    def kinds(self, count: int) -> str:
        """Of so many tokens from the next on, parted by spaces."""
        return " ".join(self.ahead(k).kind for k in range(count))

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def emit(self, operation: str, token: Token, value: Any = None) -> None:
        self.steps.append(Step(operation, token.place, value))

    def refuse(self, cause: str, token: Token | None = None) -> NoReturn:
        raise ValueError(self.formula.fault((token or self.next).place, cause))

    def whole(self, equation: bool) -> None:
        self.sum()
        if equation and self.next.kind == "=":
            equals = self.take()
            self.sum()
            self.emit("-", equals)
        if self.next.kind == "=":
            alone = f"give {self.formula.key} as a formula, with no '=' inside it"
            self.refuse("only one '=' is allowed" if equation else alone)
        if self.next.kind != "end":
            self.refuse("this closes no bracket")

    def sum(self) -> None:
        self.product()
        while self.next.kind in ("+", "-"):
            sign = self.take()
            self.product()
            self.emit(sign.kind, sign)

    def product(self) -> None:
        self.signed()
        while self.next.kind in ("*", "/") or self.factor_follows():
            token = self.next
            if token.kind == "*":
                self.check_star()
            if token.kind in ("*", "/"):
                self.take()
            else:
                self.check_unsigned_factor()
            first = self.index
            self.signed()
            self.emit("/" if token.kind == "/" else "*", token)
            if token.kind == "/" and self.factor_follows() and not self.is_coefficient(first):
                self.refuse("it is unclear whether this is part of the divisor: use brackets")

    def check_star(self) -> None:
        """It may be a conjugate's, as in z* + z², or have lost its factor."""
        before, star, after = self.ahead(-1), self.next, self.ahead(1)
        is_z = before[:2] == ("variable", "z")
        if self.has_conjugates and star.text in "*∗" and (is_z or before.kind == ")"):
            is_term = after.kind == "-" and (not star.spaced or self.ahead(2).spaced)
            is_apart = is_z and after.spaced and not star.spaced and after.kind != "number"
            if after.kind == "+" or is_term or is_apart:
                self.refuse(
                    "it is unclear whether this is a product: for a conjugate write conj(z)"
                )
        if after.kind == "+":
            self.refuse("it is unclear what this multiplies: a factor is missing before the +")

    def check_unsigned_factor(self) -> None:
        if self.next.kind == "number":
            self.refuse("a sign is missing before this number")
        if self.kinds(4) == "( number ) end" and self.next.spaced:
            self.refuse("it is unclear whether this is a factor or the equation's number: use *")
        after_whole = self.ahead(-1).text.isdigit() and self.ahead(-2).kind != "^"
        if after_whole and self.kinds(7) == "fraction { number } { number }":
            self.refuse("it is unclear whether this fraction is added or multiplied: use + or *")

    def factor_follows(self) -> bool:
        return self.next.kind in _OPENERS or (self.next.kind == "|" and not self.in_bars)

    def is_coefficient(self, divisor: int) -> bool:
        """All agree on 1/30 cos 3φ and 1/3 z², but not on 1/2π or 1/2z."""
        is_number = self.index == divisor + 1 and self.tokens[divisor].kind == "number"
        is_wave = self.next.kind == "function" and self.next.value in WAVES
        return is_number and (is_wave or (self.next.spaced and self.next.value != "pi"))

    def signed(self) -> None:
        self.depth += 1
        if self.depth > MAX_FORMULA_DEPTH:
            self.refuse(f"the formula is too deep: it may be nested {MAX_FORMULA_DEPTH} times")
        if self.next.kind in ("+", "-"):
            sign = self.take()
            self.signed()
            if sign.kind == "-":
                self.emit("negative", sign)
        elif self.next.kind == "e":
            self.exponential()
        else:
            base = self.next
            self.atom()
            if self.next.kind == "^":
                self.power(base)
        self.depth -= 1

    def power(self, base: Token) -> None:
        caret, exponent, first = self.take(), self.next, len(self.steps)
        self.signed()
        if self.next.kind == "/" and self.could_be_root(base, exponent):
            self.refuse(_UNCLEAR_EXPONENT)
        is_e = base.kind == "given" and base.text == "e"
        if is_e and any(step.operation in ("variable", "i") for step in self.steps[first:]):
            self.refuse("it is unclear whether this e is Euler's number: write exp(…)", base)
        self.emit("^", caret)

    def could_be_root(self, base: Token, exponent: Token) -> bool:
        """All agree on x^2/3, z^3/2 and (x − 1)^2/4, but not on x^1/2, (…)^3/2 or (…)^-3/2."""
        top, bottom = self.ahead(-1), self.ahead(1)
        if top[:2] == ("number", 1):
            return True
        if top.kind not in ("number", "given") or not bottom.text.isdigit():
            return False
        p, q = int(top.text) if top.text.isdigit() else 1, int(bottom.text)
        is_usual = 1 < q <= 4 and math.gcd(p, q) == 1
        is_bracket = base.kind in (*_CLOSING, "|")
        if exponent.kind == "-":
            return is_bracket or is_usual
        return is_bracket and is_usual and p % 2 > 0

    def exponential(self) -> None:
        e = self.take()
        if self.next.kind != "^":
            self.refuse("write Euler's number as exp(1), or e^(…)", e)
        self.take()
        first = self.next
        self.signed()
        last = self.ahead(-1)
        is_tight = self.factor_follows() and (not self.next.spaced or last.value == "i")
        is_cut = self.next.kind == "/" and first.kind not in _CLOSING
        if is_cut or (is_tight and last.kind not in _CLOSING.values()):
            self.refuse(_UNCLEAR_EXPONENT)
        self.emit("exp", e)

    def atom(self) -> None:
        token = self.next
        if token.kind in _CLOSING:
            self.bracketed()
            return
        if token.kind not in (*_OPENERS, "|"):
            self.refuse("expected a number, a name or a bracket")
        self.take()
        match token.kind:
            case "number":
                self.emit("number", token, token.value)
            case "given":
                self.steps += [step._replace(place=token.place) for step in self.given[token.value]]
            case "constant":
                self.emit(token.value, token)
            case "variable":
                self.emit("variable", token, self.variable(token))
            case "|":
                self.enclosed(token, "|")
                self.emit("abs", token)
            case "fraction":
                self.bracketed()
                self.bracketed()
                self.emit("/", token)
            case "√":
                self.signed()
                self.emit("sqrt", token)
            case _:
                self.call(token)

    def variable(self, token: Token) -> str:
        """In cos(φ − θ) or cos(φ − Φ), the second is a constant that was not filled in."""
        name = "angle" if token.value in _ANGLE_NAMES else token.value
        first = self.variables.setdefault(name, token)
        one, other = (self.spelling(each) for each in (first, token))
        if first.value != token.value:
            one, other = first.value, token.value
        if one != other and one.isascii() == other.isascii():
            self.refuse(
                f"{'the angle' if name == 'angle' else name} is called both {one} and {other}: "
                "use one, or give the other's value in constants",
                token,
            )
        return name

    def spelling(self, token: Token) -> str:
        """Of a variable. The plain notation has lost the difference between φ and ϕ."""
        written = self.formula.text[token.place]
        return written if written in "ϕϑ" else token.text.lstrip("\\")

    def bracketed(self) -> None:
        if self.next.kind not in _CLOSING:
            self.refuse("expected an opening bracket")
        opening = self.take()
        self.enclosed(opening, _CLOSING[opening.kind])

    def enclosed(self, opening: Token, closing: str) -> None:
        outer, self.in_bars = self.in_bars, closing == "|"
        self.sum()
        if self.next.kind != closing:
            self.refuse(f"expected {closing!r}, to close character {opening.place + 1}")
        self.take()
        self.in_bars = outer

    def call(self, function: Token) -> None:
        caret = self.take() if self.next.kind == "^" else None
        exponent = self.power_of_function(function) if caret else []
        if self.next.kind in _CLOSING:
            if function.text == r"\sqrt" and self.next.kind == "[":
                self.refuse("write another root as a power, such as x^(1/3)", function)
            self.bracketed()
        elif function.value in WAVES:
            self.bare_argument()
        else:
            self.refuse(f"{function.value} needs brackets round its argument")
        self.emit(function.value, function)
        if caret:
            self.steps += exponent
            self.emit("^", caret)

    def power_of_function(self, function: Token) -> list[Step]:
        """The steps of the 2 in cos²φ. A negative one may mean the inverse function."""
        exponent, first = self.next, len(self.steps)
        if self.ahead(exponent.kind in _CLOSING).kind not in ("number", "given"):
            self.refuse("put this power after the argument, as in cos(t)^-1, or write acos")
        self.atom()
        # LaTeX raises only the first digit of \cos^22\theta.
        is_tight = self.next.kind in _NAMES and not self.next.spaced
        is_long = exponent.kind == "number" and len(exponent.text) > 1
        if is_long and (is_tight or function.text.startswith("\\")):
            self.refuse("it is unclear where this power ends: use brackets", exponent)
        steps, self.steps[first:] = self.steps[first:], []
        return steps

    def bare_argument(self) -> None:
        """Factors up to the first that varies, so that cos 2φ sin φ is a product of two waves."""
        opening, first = self.next, len(self.steps)
        if self.kinds(2) == "given (" and not opening.spaced and not self.ahead(1).spaced:
            self.refuse("it is unclear whether this is part of the function's name: use brackets")
        if self.kinds(2) == "number (" and not opening.spaced:
            self.refuse("it is unclear whether this is a power or a factor: use ^ or brackets")
        self.signed()
        while not any(step.operation == "variable" for step in self.steps[first:]):
            starred, token = self.next.kind == "*", self.next
            if self.ahead(starred).kind not in (*_NAMES, *_CLOSING):
                break
            self.index += starred
            first, start = len(self.steps), self.index
            self.signed()
            # cos n(φ − 1) is one wave, but cos α · x and sin α (1 + cos φ) may be products.
            is_phase = "angle" in self.variables and all(
                each.kind != "function" and each.value != "z"
                for each in self.tokens[start : self.index]
            )
            is_apart = starred or token.spaced or token.kind in _CLOSING
            if opening.kind == "given" and is_apart and not is_phase:
                self.refuse(_UNCLEAR_ARGUMENT, token)
            self.emit("*", token)
        if self.next.kind in ("/", *_NAMES):
            self.refuse(_UNCLEAR_ARGUMENT)
