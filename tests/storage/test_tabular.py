import csv
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.storage.catalog_tables import write_catalog_table, write_missing_table
from billiard_tangles.storage.tabular import Column, write_table
from billiard_tangles.workflow.steps.summaries import tabulate_tangles_and_proofs

COLUMNS = [
    Column("name", "Name"),
    Column("value", "θ", ".2e"),
    Column("small", "r", ".3f", latex="$r$"),
    Column("hidden"),
]
AWKWARD = ["a_b & 50% #1 {x} $y$ ^~\\input", "[1] <b>é</b> | *x*", "=1+α", 'a,"b"\nc']
NAMES = ["Δ1", "e₁", "овал", "楕円", "έλλειψη", "Šestá", "wąż", "타원", "بيضاوي", "अंडा"]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")


def write(folder, rows):
    paths = [folder / f"table.{suffix}" for suffix in ("tex", "md", "csv")]
    write_table(rows, COLUMNS, paths, caption="Table a_b")
    return [path.read_text(encoding="utf-8") for path in paths]


def test_csv_keeps_every_digit_and_the_others_round(tmp_path):
    row = {"name": "A", "value": np.float64(-1e-20 / 3), "small": -1e-17, "hidden": 7}
    latex, markdown, text = write(tmp_path, [row])
    assert r"A & $-3.33\cdot10^{-21}$ & $0.000$ \\" in latex
    assert "| A | -3.33e-21 | 0.000 |\n" in markdown
    [stored] = csv.DictReader(text.splitlines())
    assert (float(stored["value"]), stored["hidden"]) == (row["value"], "7")


def test_missing_values_are_empty_cells(tmp_path):
    latex, markdown, text = write(tmp_path, [{"name": "A", "value": float("nan"), "small": None}])
    assert r"A &  &  \\" in latex
    assert "| A |  |  |" in markdown
    assert text.splitlines()[1] == "A,,,"


def test_names_stay_text(tmp_path):
    latex, markdown, text = write(tmp_path, [{"name": name} for name in AWKWARD])
    assert r"a\_b \& 50\% \#1 \{x\} \$y\$ \^{}\~{}\textbackslash{}input" in latex
    assert r"| \[1\] &lt;b&gt;é&lt;/b&gt; \| \*x\* |" in markdown
    names = [row["name"] for row in csv.DictReader(text.splitlines(keepends=True))]
    assert names == [*AWKWARD[:2], "'=1+α", AWKWARD[3]]


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"table\.xls"):
        write_table([], COLUMNS, [tmp_path / "table.xls"], caption="")


def test_every_name_can_be_read_and_told_from_the_others(tmp_path):
    latex, markdown, _ = write(tmp_path, [{"name": name} for name in [*NAMES, "oval"]])
    for cell in [
        r"$\Delta$1",
        r"e\textsubscript{1}",
        r"\btspelled{楕円}{TuoYuan}",
        r"\btspelled{овал}{oval} (U+043E U+0432 U+0430 U+043B)",
        r"\v{S}est\'{a}",
        "oval",
    ]:
        assert f"\n{cell} &" in latex
    assert all(f"| {name} |" in markdown for name in NAMES)


def typeset(folder, *tables):
    """The log of pdfLaTeX, for a document with no package but the one that long tables need."""
    inputs = "".join(rf"\input{{{table}}}\clearpage" for table in tables)
    document = rf"\documentclass{{article}}\usepackage{{longtable}}\begin{{document}}{inputs}"
    (folder / "main.tex").write_text(document + r"\listoftables\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    for _ in range(2):  # the second run reads the captions back
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0, run.stdout
    return (folder / "main.log").read_text(errors="replace")


@needs_latex
@pytest.mark.slow
def test_any_text_compiles(tmp_path):
    codes = [*range(0x600), *range(0x1E00, 0x2300), *range(0x2300, 0x20000, 97)]
    everything = "".join(chr(code) for code in codes if not 0xD800 <= code < 0xE000)
    names = [*AWKWARD, *NAMES, *(everything[i : i + 8] for i in range(0, len(everything), 8))]
    write(tmp_path, [{"name": name, "value": -np.inf, "small": 1} for name in names])
    assert "Missing character" not in typeset(tmp_path, "table")


@needs_latex
@pytest.mark.slow
def test_the_workflows_tables_compile_and_fit_the_page(tmp_path):
    folder = Path(__file__).parents[1] / "released"
    catalogs = [bt.load(folder / each / "orbits.nc") for each in ("version_1", "other_walls")]
    for number, name in enumerate(NAMES):
        write_catalog_table(name, catalogs[number % 2], [], [tmp_path / f"{number}.tex"])
    write_missing_table("楕円", "B′ × B″ ≤ 10⁻⁷ at θ ≈ 0", [tmp_path / "missing.tex"])
    proofs = [folder / "table_b" / "chaos_proof.json", folder / "other_walls" / "not_proved.json"]
    tangles = [folder / "other_walls" / name for name in ("tangle.nc", "failure.nc")]
    tabulate_tangles_and_proofs(
        tangles=tangles * 2,
        certificates=proofs * 2,
        chosen=proofs * 2,
        summary=[tmp_path / "summary.tex"],
        names=NAMES[:4],
    )
    log = typeset(tmp_path, "summary", "missing", *range(len(NAMES)))
    assert "Missing character" not in log
    # The margin of the page is over 100 points wide.
    assert max(map(float, re.findall(r"([\d.]+)pt too wide", log)), default=0) < 100
