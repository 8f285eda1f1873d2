"""The whole of `./reproduce paper`. `.ci/paper` runs this file."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import billiard_tangles as bt
from billiard_tangles.workflow.paths import DEFAULT_CONFIG, ROOT
from projects import Project
from tables import circular_distance, reference

pytestmark = pytest.mark.slow

REPRODUCE = (ROOT / "reproduce",)

# By section of comparison.md: a phrase of a statement, and a number that must stand beside it.
FINDINGS = {
    "Differences that change a conclusion": [
        ("3.5 times as large", "-0.1213"),
        ("can be used", "wrong root at ε = 5.75"),
        ("is too large", "fails on 0 orbits"),
    ],
    "Differences of detail": [
        ("visibly crosses", "e-15"),
        ("increases with r", "0.862823"),
        ("orbits of period 30", "least period 15, and its scale 0.15 becomes 0.106066"),
        ("negative multipliers", "-2.418420"),
        ("1,000 bounces suffice", "% on A"),
        ("Each row is a point", "0.074"),
        ("period-2 saddle is near", "0.18007224 and 0.81992776, with trace 3.7717323"),
        ("preserves area", "determinant"),
        ("as drawn, fill", "on E"),
    ],
    "Misprints": [
        ("The scale is", "7e-16"),
        ("eccentricities", "0.4166 and 0.8660"),
        ("two sums of sines", "is 0."),
        ("Multiplying all", "largest change in a bounce"),
        ("derivative of P", "divided by λ"),
        ("their columns", "swapped"),
        ("holds with", "0.4238"),
    ],
    "Statements that agree": [
        ("Multiple shooting", "single shooting diverges"),
        ("whole manifolds fill", "After 3,000 bounces"),
        ("loses convexity", "9.1666666667"),
        ("converges up to", "5.818"),
        ("local manifolds cross", "10 in 14b"),
    ],
}


def sections_of(text):
    """By title, each section's entries: its subsections, or else the rows of its table."""
    sections = dict(part.split("\n", 1) for part in text.split("\n## ")[1:])
    return {
        title: body.split("\n### ")[1:] or re.findall(r"^\|.*", body, re.MULTILINE)[2:]
        for title, body in sections.items()
    }


@pytest.fixture(scope="module")
def project(tmp_path_factory, warm):
    cold = Project(tmp_path_factory.mktemp("paper"))
    assert "holds no result" not in cold.run("paper", program=REPRODUCE)
    return Project(cold.folder, warm)


def test_no_job_lacks_its_result(project):
    logs = list(project.folder.glob("results/logs/**/*.log"))
    assert logs and not [log for log in logs if b"holds no result" in log.read_bytes()]


def test_a_second_run_has_nothing_to_do_and_the_report_has_the_figures(project):
    assert "Nothing to be done" in project.run("paper", program=REPRODUCE)
    project.run("paper", "--report", "report.html", program=REPRODUCE)
    assert b"fig16" in (project.folder / "report.html").read_bytes()


def test_every_figure_is_there_and_small(project):
    names = [f"fig{number:02}" for number in range(1, 17)] + [
        "convergence",
        "amplified",
        "coverage",
    ]
    files = {
        path.name: path.stat().st_size for path in project.folder.glob("results/paper/figures/*")
    }
    assert set(files) == {f"{name}.{kind}" for name in names for kind in ("pdf", "png")}
    assert all(15_000 < size < 4_000_000 for size in files.values())


def test_no_figure_is_cut_off_at_its_edge(project):
    for path in project.folder.glob("results/paper/figures/*.png"):
        ink = imread(path)[..., :3].min(axis=-1) < 0.8
        assert ink.sum() == ink[8:-8, 8:-8].sum() > 0, path.name


def test_the_appendix_has_the_reference_orbits(project):
    paths = sorted(project.folder.glob("results/paper/tables/appendix_*.csv"))
    ours, expected = pd.concat(map(pd.read_csv, paths)), reference("appendix_orbits")
    assert ours["table"].tolist() == expected["table"].tolist()
    assert ours["period"].tolist() == expected["least_period"].tolist()
    assert ours["printed_scale_stable"].tolist() == expected["scale_s"].tolist()
    assert ours["bounces"].tolist() == expected["iterations"].tolist()
    assert circular_distance(ours["theta"].values, expected["theta"].values).max() < 1e-11
    assert np.abs(ours["r"].values - expected["r"].values).max() < 1e-11
    trace = ours["multiplier"] + 1 / ours["multiplier"]
    assert trace.values == pytest.approx(expected["trace"].values, rel=1e-10)
    assert ours["defect"].max() < 1e-10


def test_the_comparison_has_each_correction(project):
    text = (project.folder / "results/paper/comparison.md").read_text(encoding="utf-8")
    assert not re.search(r"not computed|\bnan\b", text, re.IGNORECASE)
    sections = sections_of(text)
    assert list(sections)[: 1 + len(FINDINGS)] == ["What stands, and what is proved", *FINDINGS]
    assert "is proved on Tables A, B, C, D, E." in text and "36 of those are proved" in text
    for title, findings in FINDINGS.items():
        assert f"| {title} | {len(sections[title])} |" in text
        for phrase, number in findings:
            [entry] = [entry for entry in sections[title] if phrase in entry]
            assert number in entry, entry


def test_a_sea_is_no_larger_than_its_tables_chaos(project):
    shares = reference("chaos").set_index("table")["share"]
    for name in shares.index.intersection([*"ABCDE"]):
        sea = bt.load(project.folder / f"results/paper/data/coverage_{name}.nc").sea_share
        assert 0.7 * shares[name] < sea < shares[name] + 0.005


def test_the_index_links_every_figure_and_table(project):
    folder = project.folder / "results/paper"
    links = re.findall(r"\]\((.+?)\)", (folder / "README.md").read_text(encoding="utf-8"))
    files = {path for path in folder.glob("[ft]*/*") if path.suffix != ".json"}
    assert {folder / link for link in links} == {*files, folder / "comparison.md"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_tables_fit_a_page_of_the_papers_class(project, tmp_path):
    tables = shutil.copytree(project.folder / "results/paper/tables", tmp_path / "tables")
    inputs = "".join(rf"\input{{{path.name}}}" for path in tables.glob("*.tex"))
    preamble = r"\documentclass[11pt]{amsart}\usepackage{geometry}"
    (tables / "main.tex").write_text(preamble + r"\begin{document}" + inputs + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    run = subprocess.run(command, cwd=tables, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout


def test_a_new_style_only_redraws(project, tmp_path):
    copy = project.copy_to(tmp_path).write(DEFAULT_CONFIG.read_text(encoding="utf-8"))
    copy.edit("source/lib/billiard_tangles/plot/style.py", '"font.size": 9', '"font.size": 10')
    groups = ("shapes", "portraits", "manifolds", "experiments")
    assert copy.planned("paper") == {f"paper/draw_paper_{group}" for group in groups}


def test_saddles_that_an_edit_removes_leave_reasons(project, tmp_path):
    copy = project.copy_to(tmp_path).write(DEFAULT_CONFIG.read_text(encoding="utf-8"))
    circle = "x_cos: [1]\n    y_sin: [1]"
    copy.edit("config.yaml", "x_cos: [2, 0.04]\n    y_sin: [1, 0.035]", circle)
    copy.run("paper")
    text = (tmp_path / "results/paper/comparison.md").read_text(encoding="utf-8")
    assert "- Table D, p10:" in text and "- The sea of Table D:" in text
    assert any("visibly crosses" in row for row in sections_of(text)["Not computed"])
    assert not re.search(r"\bnan\b", text)
