"""From the text of a formula to its numbers, names and signs."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from billiard_tangles.support.limits import MAX_COEFFICIENT_DIGITS
from billiard_tangles.support.precision import decimal_digits
from billiard_tangles.walls.formulas.formula import Formula
from billiard_tangles.walls.formulas.notation import (
    EULER,
    GREEK_WORD,
    IMAGINARY,
    LETTER,
    MAX_NAME_LENGTH,
    SUBSCRIPT,
    new_name_in,
    other_spellings,
    plain,
    plain_name,
)

# These may take their argument without brackets, as in cos 2φ.
WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")
FUNCTIONS = (*WAVES, "asin", "acos", "atan", "exp", "log", "sqrt", "abs")

Meaning = tuple[str, Any]  # a token's kind and value

COMMON_NAMES: dict[str, Meaning] = {
    **{name: ("function", name) for name in FUNCTIONS},
    **{f"arc{name}": ("function", f"a{name}") for name in ("sin", "cos", "tan")},
    "ln": ("function", "log"),
    "pi": ("constant", "pi"),
    "π": ("constant", "pi"),
    "e": ("e", None),
    EULER: ("e", None),
}

_SIGNS = {
    **{sign: sign for sign in "+-*/^()[]{}|=√"},
    "==": "=",
    **dict.fromkeys(["·", "⋅", "∙", "×", "∗", ".*", r"\cdot", r"\times", r"\ast"], "*"),
    **dict.fromkeys(["÷", "⁄", "∕", "./", r"\div"], "/"),
    **dict.fromkeys(["**", ".^", "ˆ"], "^"),
    **dict.fromkeys([r"\frac", r"\tfrac", r"\dfrac", r"\cfrac"], "fraction"),
    **dict.fromkeys(["∣", r"\lvert", r"\rvert", r"\vert"], "|"),
}
_ADVICE = {
    ",": "write decimals with a point; no function takes two arguments, and no range is given",
    **dict.fromkeys("°º", "angles are in radians, so write 30° as pi/6"),
    **dict.fromkeys("<>≤≥", "give the wall alone, with no inequality or range"),
    IMAGINARY: "only a conformal wall may have imaginary numbers",
}

_SIGN = re.compile("|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True))))
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:([eE])([-+]?[0-9]+))?")
# Older British print has 0·08 for 0.08. The dot of 5·10^-3 or 2·0.5 is a product.
_RAISED_POINT = re.compile(
    r"[0-9]+[·⋅∙](?!10\s*\^)[0-9]++(?!\.)|[0-9]+\s*(?:[·⋅∙]|\\cdot)\s*0[0-9]|0\s*(?:[·⋅∙]|\\cdot)\s*[0-9]"
)
_VULGAR = re.compile("[¼-¾⅐-⅞]")
_BLANK = re.compile(r"[\s\u2061\u2062]+")
_WORD = re.compile(rf"(?:{LETTER}|_)+?(?:{SUBSCRIPT}|(?!{LETTER}|_))")
_GREEK_WORD = re.compile(rf"\\?{GREEK_WORD}(?!{LETTER})")
_POWER = re.compile(r"\s*(?:\.?\^|\*\*|ˆ)")
_BRACKET = re.compile(r"\s*[\[({]")
# A number must fit a double. A long exponent is refused unread, since Decimal could overflow on it.
_LARGEST_POWER, _EXPONENT_LENGTH = 299, 8


class UnknownName(ValueError):
    """A `word` of a formula means nothing, unless it is given a value."""

    def __init__(self, message: str, word: str = "") -> None:
        super().__init__(message)
        self.word = word


class Token(NamedTuple):
    """`kind` is "number", "end", a sign, or the kind of a name. `spaced` means a gap before it."""

    kind: str
    value: Any
    place: int
    spaced: bool
    text: str = ""


class Scanner:
    """Reads a formula in which `names` have their meanings, and the user's `given` names the kind
    "given". Only those are sensitive to case.

    A word may be several names, as in xy or cosφ, and the longest that fits is taken first.
    """

    def __init__(self, formula: Formula, names: Mapping[str, Meaning], given: Collection[str]):
        self.formula, self.names = formula, names
        self.text, self.places = plain(formula.text)
        self.given = {plain_name(name): name for name in given if plain_name(name)}
        for written, name in list(self.given.items()):
            for other in other_spellings(written):
                if other.lower() not in names:
                    self.given.setdefault(other, name)
        choices = [(len(n), re.escape(n), ("given", name)) for n, name in self.given.items()]
        choices += [(len(n), f"(?i:{re.escape(n)})", meaning) for n, meaning in names.items()]
        choices.sort(key=lambda choice: -choice[0])
        self.meanings = {pattern: meaning for _, pattern, meaning in choices}
        self.known = re.compile(r"\\?(?:" + "|".join(f"({each})" for each in self.meanings) + ")")

    def tokens(self, title: str) -> Iterator[Token]:
        """Those that follow the title, if the text opens with that pattern."""
        opening = re.match(title, self.text)
        place, spaced = opening.end() if opening else 0, False
        while place < len(self.text):
            if found := _BLANK.match(self.text, place):
                place, spaced = found.end(), found[0] != "\u2062"
                continue
            (kind, value), end = self._next(place)
            yield Token(kind, value, self.places[place], spaced, self.text[place:end])
            place, spaced = end, False
        yield Token("end", None, self.places[-1], spaced)

    def _next(self, place: int) -> tuple[Meaning, int]:
        if found := _NUMBER.match(self.text, place):
            return ("number", self._number(found)), found.end()
        if found := _VULGAR.match(self.text, place):
            parts = unicodedata.normalize("NFKC", found[0]).split("⁄")
            return ("number", Fraction(*map(int, parts))), found.end()
        if found := _SIGN.match(self.text, place):
            return (_SIGNS[found[0]], None), found.end()
        if self._is_pythons_unit(place):
            if IMAGINARY not in self.names:
                raise self._fault(place, _ADVICE[IMAGINARY])
            return self.names[IMAGINARY], place + 1
        return self._name(place)

    def _number(self, found: re.Match[str]) -> Fraction:
        place, (digits, letter, exponent) = found.start(), found.groups("")
        if _RAISED_POINT.match(self.text, place):
            raise self._fault(
                place, "it is unclear whether this dot is a decimal point: use . or *"
            )
        # Nobody writes 1e - 3 for a difference, or +03 for a term.
        is_usual = digits == "1" and exponent.startswith("-")
        is_name = letter in self.given and not is_usual
        could_be_sum = re.match(r"[-+][1-9]", exponent)
        if could_be_sum and (is_name or self.text.startswith(letter, found.end())):
            raise self._fault(
                place,
                f"it is unclear whether this {letter} is a name or a power of ten: write "
                f"{digits}*{letter} {exponent[0]} {exponent[1:]}, or {digits}*10^{exponent}",
            )
        if len(found[0]) <= MAX_COEFFICIENT_DIGITS and len(exponent) <= _EXPONENT_LENGTH:
            with decimal_digits():
                number = Decimal(found[0])
            if abs(number.adjusted()) <= _LARGEST_POWER:
                return Fraction(number)
        sizes = f"from 1e-{_LARGEST_POWER} to 1e{_LARGEST_POWER}"
        cause = f"a number may have {MAX_COEFFICIENT_DIGITS} digits, and a size {sizes}"
        raise self._fault(place, cause)

    def _is_pythons_unit(self, place: int) -> bool:
        """The j of 0.1j, unless a constant has that name. That of 1j always is."""
        number = re.search(r"[0-9.]+\Z", self.text[max(place - 2, 0) : place])
        if not number or not re.compile(r"[jJ](?![0-9_])").match(self.text, place):
            return False
        known = self.known.match(self.text, place)
        return not known or (number[0] == "1" and len(known[0]) == 1 and IMAGINARY in self.names)

    def _name(self, place: int) -> tuple[Meaning, int]:
        text, found = self.text, self.known.match(self.text, place)
        greek = _GREEK_WORD.match(text, place)
        if not found or (greek and greek.end() > found.end()):
            raise self._unknown(place)
        kind, _ = meaning = list(self.meanings.values())[(found.lastindex or 1) - 1]
        # With no brackets, acos t can only be a cos t.
        is_bare_inverse = found[0][1:] in WAVES and not _BRACKET.match(text, found.end())
        if kind == "function" and is_bare_inverse and text[place] in self.given:
            return ("given", self.given[text[place]]), place + 1
        # A lone e is more often an eccentricity than Euler's number. x0 is a name, but x2 is
        # what a PDF makes of x².
        is_lone_e = kind == "e" and found[0] != EULER and not _POWER.match(text, found.end())
        subscript = {"given": "[0-9]", "variable": "[01](?![0-9.])"}.get(kind)
        if is_lone_e or (subscript and re.compile(subscript).match(text, found.end())):
            raise self._unknown(place, alone=not is_lone_e)
        return meaning, found.end()

    def _unknown(self, place: int, *, alone: bool = False) -> ValueError:
        text, is_command = self.text, self.text[place] == "\\"
        if text[place] in _ADVICE or not _WORD.match(text, place + is_command):
            character = text[place]
            return self._fault(place, _ADVICE.get(character, f"{character!r} has no meaning here"))
        while place and not (alone or is_command) and re.match(LETTER, text[place - 1]):
            place -= 1
        found = next(_WORD.finditer(text, place))
        name = word = found[0][:MAX_NAME_LENGTH]
        if not (alone or is_command):
            is_power = _POWER.match(text, found.end())
            known = [p for p, (kind, _) in self.meanings.items() if kind != "e" or is_power]
            name = new_name_in(word, known)
        variables = [n for n, (kind, _) in self.names.items() if kind == "variable"]
        listed = ", ".join([n for n in variables if n.isascii() and "var" not in n] or variables)
        advice = {"e": ", or for Euler's number write exp(1) or e^(…)"}.get(name.lower(), "")
        cause = (
            f"unknown name {name!r}; give its value in constants{advice}. The variables are "
            f"{listed}, and the functions are {', '.join(FUNCTIONS)}"
        )
        return UnknownName(self.formula.fault(self.places[place + word.find(name)], cause), name)

    def _fault(self, place: int, cause: str) -> ValueError:
        return ValueError(self.formula.fault(self.places[place], cause))
