"""The names that a user gives to constants and parameters, and the ways that each is spelled."""

import re
from collections.abc import Collection

from billiard_tangles.walls.formulas.notation import GREEK, plain

MAX_NAME_LENGTH = 40  # a name has to fit a message and the label of an axis

LETTER = r"[^\W\d_¼-¾⅐-⅞]"
SUBSCRIPT = rf"(?:_?[0-9]+|_{LETTER}+)"
# A Greek letter's name, as LaTeX or a program has it.
GREEK_WORD = f"(?:var)?(?i:{'|'.join(GREEK)}|eps|lam)"

_SYMBOL = f"{GREEK_WORD}|{LETTER}"
_SAME_LETTER: list[tuple[str, ...]] = [
    (letter, name, f"var{name}") for name, letter in GREEK.items()
]
_SAME_LETTER += [(letter.upper(), name.title()) for name, letter in GREEK.items()]


def plain_name(name: str) -> str:
    """As it stands in a formula's plain text, so that ϵ is ε and a₁ is a_1."""
    return plain(name).text.removeprefix("\\").replace("\u2062", "")


def is_symbol(name: str) -> bool:
    """Whether it is one letter, Greek ones by name too, with any subscript."""
    return bool(re.fullmatch(f"(?:{_SYMBOL}){SUBSCRIPT}?", plain_name(name)))


def other_spellings(name: str) -> list[str]:
    """Of a plain name: ε_1 is also epsilon_1, varepsilon1 and so on."""
    stem, digits = re.split(r"(?<=.)(?:_(?=[0-9]+\Z)|(?=[0-9]*\Z))", name, maxsplit=1)
    stems = next((same for same in _SAME_LETTER if stem in same), (stem,))
    return [each + end for each in stems for end in ((digits, f"_{digits}") if digits else ("",))]


def new_name_in(word: str, known: Collection[str]) -> str:
    """The name that a word of letters adds to those `known`, which are patterns.

    It is one symbol if the rest is known, as in λz and εcos, and otherwise the whole word.
    """
    if re.fullmatch(f"(?:{_SYMBOL}){SUBSCRIPT}?", word):
        return word
    rest = f"(?:{'|'.join(known)})*"
    # Greek letters make no words, so αβ is a product.
    greek = "[α-ωΑ-Ω]"
    for symbol in re.finditer(f"(?=((?:{_SYMBOL}){SUBSCRIPT}?))", word):
        before, after = word[: symbol.start()], word[symbol.end(1) :]
        is_known = re.fullmatch("|".join(known), symbol[1])
        is_apart = re.fullmatch(rf"{rest}[0-9]*|{greek}.*", after) or re.match(greek, symbol[1])
        if not is_known and is_apart and re.fullmatch(rest, before):
            return symbol[1]
    return word
