import csv
import shutil
import subprocess

import numpy as np
import pytest

from billiard_tangles.storage.tabular import Column, write_table

COLUMNS = [
    Column("name", "Name"),
    Column("value", "θ", ".2e"),
    Column("small", "r", ".3f", latex="$r$"),
    Column("hidden"),
]
AWKWARD = ["a_b & 50% #1 {x} $y$ ^~\\input", "[1] <b>é</b> | *x*", "=1+α", 'a,"b"\nc']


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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("repeats", [1, 30])
def test_latex_compiles(tmp_path, repeats):
    write(tmp_path, [{"name": name, "value": -np.inf, "small": 1} for name in AWKWARD] * repeats)
    document = r"\documentclass{article}\usepackage{longtable}\begin{document}\input{table}"
    (tmp_path / "main.tex").write_text(document + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
