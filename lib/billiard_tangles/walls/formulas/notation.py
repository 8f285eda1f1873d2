"""Rewrites LaTeX, Mathematica, NumPy and the Unicode of a PDF in one plain notation.

A user's own names, of constants and parameters, are put in that notation too, and are then
recognised in each of their spellings.
"""

import re
import unicodedata
from collections.abc import Callable, Collection

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma "
    "tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))

# These mean Euler's number and the imaginary unit even where a constant is called e or i.
EULER, IMAGINARY = "ⅇ", "ⅈ"

_MATHEMATICA = {"ExponentialE": EULER, "ImaginaryI": IMAGINARY, "ImaginaryJ": IMAGINARY}
_MATHEMATICA |= {f"{style}{n.title()}": c for n, c in GREEK.items() for style in ("", "Curly")}
_MATHEMATICA |= {f"Capital{name.title()}": letter.upper() for name, letter in GREEK.items()}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵝᵞᵟᶿᵠᵡ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ"
_UPRIGHT = r"\\(?:mathrm|mathit|text|textrm|operatorname)\s*\{\s*|\{\s*\\rm\s+"
_FRACTION = r"\\[tdc]?frac"

MAX_NAME_LENGTH = 40  # a name has to fit a message and the label of an axis

LETTER = r"[^\W\d_¼-¾⅐-⅞]"
SUBSCRIPT = rf"(?:_?[0-9]+|_{LETTER}+)"
# A Greek letter's name, as LaTeX or a program has it.
GREEK_WORD = f"(?:var)?(?i:{'|'.join(GREEK)}|eps|lam)"

_SYMBOL = f"(?:{GREEK_WORD}|{LETTER}){SUBSCRIPT}?"
_SAME_LETTER = [[letter, name, f"var{name}"] for name, letter in GREEK.items()]
_SAME_LETTER += [[letter.upper(), name.title()] for name, letter in GREEK.items()]


def plain(text: str) -> tuple[str, list[int]]:
    """The text in the plain notation, and where each of its characters, and its end, came from."""
    places = list(range(len(text) + 1))
    for pattern, replacement in _RULES:
        parts, origins, end = [], [], 0
        for found in re.finditer(pattern, text):
            new = found.expand(replacement) if isinstance(replacement, str) else replacement(found)
            parts += [text[end : found.start()], new]
            origins += places[end : found.start()] + [places[found.start()]] * len(new)
            end = found.end()
        text, places = "".join(parts) + text[end:], origins + places[end:]
    return text, places


def _usual(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _letter(found: re.Match[str]) -> str:
    """ϕ as φ and 𝑥 as x. What is raised, lowered or circled would change its meaning."""
    kind = unicodedata.decomposition(found[0]).partition(" ")[0]
    keep = kind in ("<super>", "<sub>", "<circle>") or found[0] in EULER + IMAGINARY
    return found[0] if keep or len(_usual(found[0])) > 1 else _usual(found[0])


# In order. Each pattern comes with what takes its place.
_RULES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (f"[{_SUPERSCRIPTS}]+", lambda found: f"^({_usual(found[0])})"),
    (f"[{_SUBSCRIPTS}]+", lambda found: f"_{_usual(found[0])}\u2062"),
    (r"[^\x00-\x7f]", _letter),
    ("[−–—‐‒]", "-"),
    (r"\\\[(\w+)\]", lambda found: _MATHEMATICA.get(found[1], f"\\{found[1]}")),
    (r"(?<=[\d.])\*\^(?=[-+]?\d)", "e"),
    (r"\b(?:np|numpy|c?math)\.e(?=\s*\*\*)", EULER),
    (r"\b(?:np|numpy|c?math)\.e\b", "exp(1)"),
    (r"\b(?:np|jnp|numpy|c?math|mp|mpmath|sp|sympy|Math)\.(?=[a-zA-Z])", ""),
    (rf"(?:{_UPRIGHT})e\s*\}}(?=\s*\^)", EULER),
    (rf"(?:{_UPRIGHT})[ij]\s*\}}|\\[ij]math\b", IMAGINARY),
    (rf"(?:{_UPRIGHT})([a-zA-Z]+)\s*\}}", "\\1\u2062"),
    (r"_\{\s*\\?(\w+)\u2062?\s*\}", "_\\1\u2062"),
    # LaTeX takes one character for an argument that has no braces, as in \frac12.
    (rf"({_FRACTION})\s*(\d|\\pi(?![a-z])|[a-zA-Z])", r"\1{\2}"),
    (rf"({_FRACTION}\s*\{{[^{{}}]*+\}})\s*(\d|\\pi(?![a-z])|[a-zA-Z])", r"\1{\2}"),
    (r"\\sqrt\s*(\d)(?![\d.])", r"\\sqrt{\1}"),
    (r"\\(?:bar|overline)\s*z|z[\u0304\u0305]|z\^(?:\*|\\ast|\{\*\}|\{\\ast\})", "conj(z)"),
    (r"\\(?:bar|overline)(?=\s*\{)", "conj"),
    # What LaTeX adds for looks alone, and the punctuation after a displayed formula.
    (r"\\(?:begin|end|label|tag)\{[^{}]*+\}|\\(?:left|right|[Bb]igg?[lr]?)(?![a-z])", " "),
    (r"\\(?:q?quad|displaystyle|nonumber|notag)(?![a-z])|\\[][(),;:! \\]|[$&~\u200b\ufeff]", " "),
    (r"\\([{}])", r"\1"),
    (r"[.,;](?=\s*+\Z)", ""),
]


def plain_name(name: str) -> str:
    """As it stands in a formula's plain text, so that ϵ is ε and a₁ is a_1."""
    return plain(name)[0].removeprefix("\\").replace("\u2062", "")


def is_symbol(name: str) -> bool:
    """Whether it is one letter, Greek ones by name too, with any subscript."""
    return bool(re.fullmatch(_SYMBOL, plain_name(name)))


def other_spellings(name: str) -> list[str]:
    """Of a plain name: ε_1 is also epsilon_1, varepsilon1 and so on."""
    stem, digits = re.split(r"(?<=.)(?:_(?=[0-9]+\Z)|(?=[0-9]*\Z))", name, maxsplit=1)
    stems = next((same for same in _SAME_LETTER if stem in same), [stem])
    return [each + end for each in stems for end in ((digits, f"_{digits}") if digits else ("",))]


def new_name_in(word: str, known: Collection[str]) -> str:
    """The name that a word of letters adds to those `known`, which are patterns.

    It is one symbol if the rest is known, as in λz and εcos, and otherwise the whole word.
    """
    if re.fullmatch(_SYMBOL, word):
        return word
    rest = f"(?:{'|'.join(known)})*"
    # Greek letters make no words, so αβ is a product.
    greek = "[α-ωΑ-Ω]"
    for symbol in re.finditer(f"(?=({_SYMBOL}))", word):
        before, after = word[: symbol.start()], word[symbol.end(1) :]
        is_known = re.fullmatch("|".join(known), symbol[1])
        is_apart = re.fullmatch(rf"{rest}[0-9]*|{greek}.*", after) or re.match(greek, symbol[1])
        if not is_known and is_apart and re.fullmatch(rest, before):
            return symbol[1]
    return word
