"""One table of results as LaTeX, Markdown and CSV, in which a user's text stays text.

LaTeX and Markdown are for reading, so they round. CSV keeps every digit. The LaTeX compiles in
every engine, with only the standard fonts.
"""

import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from billiard_tangles.support.files import atomic_path
from billiard_tangles.support.precision import decimal_digits
from billiard_tangles.support.text import code_points, romanised

TableRow = Mapping[str, Any]

ROWS_ON_A_PAGE = 30
# In the small type of a table, on the page of LaTeX's article class.
LETTERS_ON_A_LINE, LETTERS_IN_A_CELL = 80, 40
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-?inf")
_MARKDOWN = {
    **{character: "\\" + character for character in "\\`*_[]|$~"},
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
}

_SPELLED_DEFINITION = (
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


@dataclass(frozen=True)
class Column:
    """One column: its key in each row and in the CSV header, its heading and its number format.

    A column with no heading appears only in the CSV file. `latex` replaces the heading in LaTeX,
    and is the only text that is not escaped. If it is empty, LaTeX's narrow page is spared the
    column. A value of None or NaN is an empty cell.
    """

    key: str
    heading: str | None = None
    number_format: str = ""
    latex: str | None = None


def write_table(
    rows: Iterable[TableRow],
    columns: Sequence[Column],
    paths: Iterable[str | Path],
    *,
    caption: str,
) -> None:
    """Write the table to each path, in the format that its suffix names: .tex, .md or .csv."""
    records = list(rows)
    for path in map(Path, paths):
        if path.suffix == ".tex":
            text = _latex_table(records, columns, caption)
        elif path.suffix == ".md":
            text = f"{escape_markdown(caption)}\n\n{markdown_table(records, columns)}"
        elif path.suffix == ".csv":
            text = csv_table(records, columns)
        else:
            raise ValueError(f"a table is saved as .tex, .md or .csv, not as {path.name}")
        write_text(text, path)


def write_text(text: str, path: str | Path) -> None:
    """Write UTF-8 text, whole or not at all."""
    with atomic_path(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def settled_digits(value: float, error: float, most: int) -> str:
    """A positive value to `most` digits, or only as far as the first digit of its error."""
    digits = math.floor(math.log10(value)) - math.floor(math.log10(error)) + 1 if error else most
    return f"{value:#.{max(1, min(digits, most))}g}".replace(".e", "e").removesuffix(".")


def _rounded(row: TableRow, column: Column) -> str:
    value = row.get(column.key)
    if _is_empty(value):
        return ""
    if isinstance(value, str) or not column.number_format:
        return _in_full(value)
    with decimal_digits():
        text = format(value, column.number_format)
    if _NUMBER.fullmatch(text) and float(text) == 0:
        return "0" if "e" in text else text.removeprefix("-")
    return text


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _in_full(value: Any) -> str:
    # NumPy's own doubles lose digits under its legacy print options.
    with decimal_digits():
        return str(float(value) if isinstance(value, float) else value)


def csv_table(rows: Sequence[TableRow], columns: Sequence[Column]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.key for column in columns)
    writer.writerows([_csv_cell(row.get(column.key)) for column in columns] for row in rows)
    return text.getvalue()


def _csv_cell(value: Any) -> str:
    text = "" if _is_empty(value) else _in_full(value)
    # A spreadsheet would run such a cell as a formula.
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def markdown_table(rows: Sequence[TableRow], columns: Sequence[Column]) -> str:
    shown = [column for column in columns if column.heading is not None]
    lines = [
        [escape_markdown(column.heading or "") for column in shown],
        ["--:" if column.number_format else "---" for column in shown],
        *([escape_markdown(_rounded(row, column)) for column in shown] for row in rows),
    ]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def escape_markdown(text: str) -> str:
    return " ".join(text.split()).translate(str.maketrans(_MARKDOWN))


def _latex_table(rows: Sequence[TableRow], columns: Sequence[Column], caption: str) -> str:
    """Return a float to \\input. One that is longer than a page needs the longtable package.

    A column of sentences would run off the page, so each gets a line of its own, below its row.
    """
    shown = [column for column in columns if column.heading is not None and column.latex != ""]
    widths = {each: max((len(_rounded(row, each)) for row in rows), default=0) for each in shown}
    notes = [
        each for each in shown[1:] if not each.number_format and widths[each] > LETTERS_IN_A_CELL
    ]
    shown = [column for column in shown if column not in notes]
    layout = "".join("r" if column.number_format else "l" for column in shown)
    headings = _latex_headings({column: widths[column] for column in shown})
    head = [r"\hline", " & ".join(headings) + r" \\", r"\hline"]
    body = []
    for row, *cells in zip(rows, *(_latex_cells(rows, column) for column in shown), strict=True):
        body.append(" & ".join(cells) + r" \\")
        for note in filter(None, (_escape_latex(_rounded(row, column)) for column in notes)):
            paragraph = rf"\parbox[t]{{0.8\linewidth}}{{\raggedright {note}\strut}}"
            body.append(rf"& \multicolumn{{{len(shown) - 1}}}{{l}}{{{paragraph}}} \\")
    title = rf"\caption{{{_escape_latex(caption)}}}"
    size = r"\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.15}"
    if len(rows) > ROWS_ON_A_PAGE:
        start = [r"% Needs \usepackage{longtable}", "{" + size, rf"\begin{{longtable}}{{{layout}}}"]
        start += [title + r" \\", *head, r"\endfirsthead", *head, r"\endhead"]
        end = [r"\end{longtable}}"]
    else:
        start = [r"\begin{table}[htbp]", r"\centering", title, size]
        start += [rf"\begin{{tabular}}{{{layout}}}", *head]
        end = [r"\end{tabular}", r"\end{table}"]
    text = "\n".join([*start, *body, r"\hline", *end, ""])
    return _SPELLED_DEFINITION * (_as_printed(text) != text) + text


def _latex_headings(widths: Mapping[Column, int]) -> list[str]:
    """If the table is too wide for the page, each is broken to the width of its cells."""
    letters = sum(max(width, len(column.heading or "")) + 1 for column, width in widths.items())
    headings = []
    for column, width in widths.items():
        heading = column.heading or ""
        text, room = _escape_latex(heading), max(width, 7, *map(len, heading.split()))
        if letters > LETTERS_ON_A_LINE and len(heading) > room:
            text = rf"\parbox[b]{{{0.52 * room:.1f}em}}{{\raggedleft\strut {text}}}"
        headings.append(column.latex or text)
    return headings


def _latex_cells(rows: Sequence[TableRow], column: Column) -> list[str]:
    """Where two names would be spelled alike, as овал and oval are, code points tell them apart."""
    texts = [_rounded(row, column) for row in rows]
    cells = {text: _latex_cell(text, column) for text in texts}
    uses = Counter(map(_as_printed, cells.values()))
    for text, cell in cells.items():
        if uses[_as_printed(cell)] > 1 and not text.isascii():
            cells[text] += f" ({code_points(''.join(c for c in text if not c.isascii()))})"
    return [cells[text] for text in texts]


def _latex_cell(text: str, column: Column) -> str:
    if not (column.number_format and _NUMBER.fullmatch(text)):
        return _escape_latex(text)
    digits, _, exponent = text.partition("e")
    power = rf"\cdot10^{{{int(exponent)}}}" if exponent else ""
    return "$" + digits.replace("inf", r"\infty") + power + "$"


def _escape_latex(text: str) -> str:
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


def _as_printed(latex: str) -> str:
    """With each word that the fonts lack replaced by its Latin spelling."""
    return re.sub(r"\\btspelled\{[^}]*\}\{([^}]*)\}", r"\1", latex)
