"""Any text as LaTeX that every engine compiles, with no package and only the standard fonts."""

import re
import unicodedata
from itertools import groupby

from billiard_tangles.lettering import romanised

SPELLED_DEFINITION = (
    "% \\btspelled{as written}{in Latin letters}. If your document has fonts for the first,\n"
    "% put \\newcommand{\\btspelled}[2]{#1} in its preamble.\n"
    "\\providecommand{\\btspelled}[2]{#2}%\n"
)

_SYMBOLS = dict(
    pair.split(":")
    for pair in r"""
    α:\alpha β:\beta γ:\gamma δ:\delta ε:\varepsilon ϵ:\epsilon ζ:\zeta η:\eta θ:\theta ϑ:\vartheta
    ι:\iota κ:\kappa λ:\lambda μ:\mu µ:\mu ν:\nu ξ:\xi ο:o π:\pi ρ:\rho σ:\sigma ς:\varsigma τ:\tau
    υ:\upsilon φ:\phi ϕ:\phi χ:\chi ψ:\psi ω:\omega Γ:\Gamma Δ:\Delta Θ:\Theta Λ:\Lambda Ξ:\Xi Π:\Pi
    Σ:\Sigma Υ:\Upsilon Φ:\Phi Ψ:\Psi Ω:\Omega <:< >:> |:| −:- ×:\times ·:\cdot ±:\pm ≥:\geq ≤:\leq
    ≈:\approx ≠:\neq ∞:\infty √:\surd →:\to ′:' ″:'' °:^\circ
    """.split()  # noqa: SIM905
)
_PLAIN = {
    **{chr(code): chr(code) for code in range(ord(" "), ord("~"))},
    **{character: character for character in "ßæœøłÆŒØŁı–—‘’“”"},
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # not arguments of a line's \\
    **{character: f"${command}$" for character, command in _SYMBOLS.items()},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
}
# By combining character. The ogonek is not in LaTeX's standard fonts.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_POSITIONS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}


def escape_latex(text: str) -> str:
    """A word in a script that those fonts lack is given both as it is and in Latin letters."""
    parts: list[str] = []
    line = unicodedata.normalize("NFC", " ".join(text.split()))
    for is_known, characters in groupby(line, lambda character: bool(_typeset(character))):
        run = "".join(characters)
        if is_known:
            parts += map(_typeset, run)
        else:
            latin = "".join(map(_typeset, romanised(run)))
            parts.append(rf"\btspelled{{{''.join(filter(str.isprintable, run))}}}{{{latin}}}")
    return "".join(parts)


def as_printed(latex: str) -> str:
    """With each such word replaced by its Latin spelling."""
    return re.sub(r"\\btspelled\{[^}]*\}\{([^}]*)\}", r"\1", latex)


def _typeset(character: str) -> str:
    """The LaTeX for one character, or nothing if the fonts lack it."""
    if character in _PLAIN:
        return _PLAIN[character]
    tag, *codes = unicodedata.decomposition(character).split() or [""]
    if tag in _POSITIONS and (inner := _typeset(chr(int(codes[0], 16)))) and not codes[1:]:
        return f"{_POSITIONS[tag]}{{{inner}}}"
    decomposed = unicodedata.normalize("NFD", character)
    letter, mark = decomposed[0], decomposed[1:]
    if mark in _ACCENTS and letter.isascii():
        return f"\\{_ACCENTS[mark]}{{{letter}}}"
    if mark == "\u0301" and letter in _SYMBOLS:
        return rf"$\acute{{{_SYMBOLS[letter]}}}$"
    return ""
