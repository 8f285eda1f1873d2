"""The text of comparison.md."""

from collections.abc import Sequence

import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.paper.comparison import orbits_and_charts, tables_and_map, tangles
from billiard_tangles.paper.comparison.evidence import (
    PRINTED_DIGITS,
    Claim,
    Evidence,
    least_percent,
)
from billiard_tangles.storage.tabular import Column, Row, escape_markdown, markdown_table
from billiard_tangles.version import __version__

TOPICS = {
    "Tables and the map": tables_and_map.CLAIMS,
    "Orbits and local manifolds": orbits_and_charts.CLAIMS,
    "Tangles": tangles.CLAIMS,
}
SHOWN_BOUNCES = (0, 2, 5, 10, 15, 20, 30, 100, 300)
SHOWN_EPSILONS = (0, 3.5, 4, 5, 5.5, 5.75, 5.778, 5.8434, 6, 6.5, 8, 9.15)

INTRODUCTION = """\
# The paper beside our results

This sets the statements of *Dynamics of perturbed elliptical billiard tables* (Bishop, Chenoweth,
Fleurantin, Sander and Mireles James) beside what billiard-tangles {version} computes from the
config. "Agrees" and "differs" are tests on the numbers in their row, which are stored in `data/`
and `tables/`. Words such as "fills" and "suffice" are read as at least 95%.

Of {total} statements, {agrees} agree and {differs} differ. The notes below each table explain each
difference and misprint.
"""
COVERAGE = """\
## How much of its sea a tangle fills

The sea is the connected set of chaotic cells of the portrait that touches the period-2 saddle. A
point of it is reached once the stable or the unstable manifold enters the box of side {box:g} in
(θ, r) that holds it. The charts are those of the appendix, or of Figure 15 for its table. The
manifolds are whole curves up to the bounce in the column "Curves to". After it, points along them
are followed, so the reach is a lower bound (≥). `figures/coverage.png` plots every bounce.
"""
CONVERGENCE = """\
## The convergence study

The paper's solver (ellipse guess, deflated Newton) is run at every state of {orbits} orbits of 100
bounces from θ = 0.3. The columns count orbits by their first failure. The paper's text allows two
guesses: the ellipse's bounce at the same r (Section 3.3), which the rows above use, and that of the
incoming ray reflected in the ellipse (Appendix A.1). `figures/convergence.png` plots every ε.
"""


def comparison_text(evidence: Evidence) -> str:
    topics = {
        title: [judged(claim, evidence) for claim in claims] for title, claims in TOPICS.items()
    }
    verdicts = [row["verdict"] for rows in topics.values() for row in rows]
    counts = {verdict: verdicts.count(verdict) for verdict in ("agrees", "differs")}
    parts = [INTRODUCTION.format(version=__version__, total=len(verdicts), **counts)]
    if evidence.failures:
        failures = evidence.failures.items()
        lines = [f"- {escape_markdown(f'{name}: {reason}')}\n" for name, reason in failures]
        parts += ["## Not computed\n", "".join(lines)]
    for title, rows in topics.items():
        parts += [f"## {title}\n", *_topic(rows)]
    parts += _coverage(evidence.coverage) + _convergence(evidence.convergence) + _rows(evidence)
    return "\n".join(parts)


def judged(claim: Claim, evidence: Evidence) -> Row:
    try:
        finding, agrees = claim.judge(evidence)
        verdict = "misprint" if agrees is None else "agrees" if agrees else "differs"
    except ComputationError as error:
        finding, verdict = str(error).capitalize(), "not computed"
    return {**vars(claim), "finding": f"{finding}.", "verdict": verdict}


def _topic(rows: Sequence[Row]) -> list[str]:
    notes: list[str] = []
    shown = []
    for row in rows:
        if row["verdict"] in ("differs", "misprint"):
            notes.append(f"{len(notes) + 1}. {escape_markdown(row['reason'])}\n")
            row = {**row, "verdict": f"{row['verdict']} (note {len(notes)})"}
        shown.append(row)
    headings = {"place": "Where", "statement": "The paper", "finding": "We compute"}
    columns = [*(Column(*pair) for pair in headings.items()), Column("verdict", "Verdict")]
    return [markdown_table(shown, columns), "".join(notes)]


def _coverage(coverage: dict[str, xr.Dataset]) -> list[str]:
    if not coverage:
        return []
    first = next(iter(coverage.values()))
    last = first["bounce"][-1].item()
    bounces = [*(bounce for bounce in SHOWN_BOUNCES if bounce < last), last]
    columns = [Column("table", "Table"), Column("sea", "Sea", ".1%")]
    columns += [Column("resolved", "Curves to", "d")]
    columns += [Column(str(bounce), str(bounce), ".1%") for bounce in bounces]
    parts = [COVERAGE.format(box=first["box"].item())]
    for share, lead in (
        ("reach", "The share of the sea that is reached"),
        (
            "inside",
            "The share of the manifolds' length, or of the later points, that is in the sea",
        ),
    ):
        rows = [_coverage_row(name, data, share, bounces) for name, data in coverage.items()]
        parts += [f"{lead}, against the number of bounces:\n", markdown_table(rows, columns)]
    return parts


def _coverage_row(name: str, data: xr.Dataset, share: str, bounces: list[int]) -> Row:
    resolved = data["resolved"].item()
    row = {"table": name, "sea": data["sea_share"].item(), "resolved": resolved}
    for bounce in bounces:
        value, bound = data[share][bounce].item(), share == "reach" and bounce > resolved
        row[str(bounce)] = f"≥{least_percent(value)}" if bound else f"{value:.1%}"
    return row


def _convergence(study: xr.Dataset) -> list[str]:
    guesses = {"same_angle": "Same r", "reflected": "Reflected"}
    failures = {"unconverged": "stalls", "wrong_root": "wrong root"}
    frame = study[list(failures)].to_dataframe().unstack("guess")
    frame.columns = frame.columns.map("_".join)
    frame["aim_error"] = study["aim_error"].to_series()
    columns = [
        Column(f"{failure}_{guess}", f"{guess_name}: {failure_name}", "d")
        for guess, guess_name in guesses.items()
        for failure, failure_name in failures.items()
    ]
    columns = [Column("epsilon", "ε", "g"), *columns, Column("aim_error", "Our error", ".0e")]
    rows = frame[frame.index.isin(SHOWN_EPSILONS)].reset_index().to_dict("records")
    return [CONVERGENCE.format(orbits=study["orbits"].item()), markdown_table(rows, columns)]


def _rows(evidence: Evidence) -> list[str]:
    rows = evidence.rows.copy()
    agrees = (rows["distance"] <= PRINTED_DIGITS) & (rows["period"] == rows["printed_period"])
    rows["verdict"] = agrees.map({True: "agrees", False: "differs"})
    rows.loc[rows["period"].isna(), "verdict"] = "not computed"
    columns = [
        Column("table", "Table"),
        Column("printed_period", "Printed period", "d"),
        Column("period", "Least period", "g"),
        Column("printed_theta", "Printed θ", ".4f"),
        Column("theta", "Our θ", ".6f"),
        Column("printed_r", "Printed r", ".4f"),
        Column("r", "Our r", ".6f"),
        Column("distance", "Distance", ".5f"),
        Column("verdict", "Verdict"),
    ]
    return ["## The rows of the appendix\n", markdown_table(rows.to_dict("records"), columns)]
