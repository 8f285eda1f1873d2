"""The text of comparison.md, and of the index beside it."""

import xarray as xr

from billiard_tangles.paper.comparison import orbits_and_charts, tables_and_map, tangles
from billiard_tangles.paper.comparison.evidence import (
    NEARLY_ALL,
    PRINTED_DIGITS,
    Evidence,
    Standing,
    Statement,
    least_percent,
    statements_in,
)
from billiard_tangles.storage.tabular import Column, TableRow, escape_markdown, markdown_table
from billiard_tangles.version import __version__

STATEMENTS = statements_in(tangles, tables_and_map, orbits_and_charts)
SHOWN_BOUNCES = (0, 2, 5, 10, 15, 20, 30, 100, 1000)
SHOWN_EPSILONS = (0, 3.5, 4, 5, 5.5, 5.75, 5.778, 5.8434, 6, 6.5, 8, 9.15)

INTRODUCTION = """\
# The paper beside our results

This is an independent recomputation of *Dynamics of perturbed elliptical billiard tables* (Bishop,
Chenoweth, Fleurantin, Sander and Mireles James, arXiv:2602.15272) by billiard-tangles {version},
which was written from the paper's text.
"""
STANDS = """\
**The paper's main result stands, and is proved on {tables}.** There the stable and unstable
manifolds of a saddle of period 2 cross transversally, so the billiard is chaotic.
"""
PROOFS = """\
Of the {rows} rows of the appendix, {saddles} lead to a saddle, and {proved} of those are proved to
exist. The proofs are in ball arithmetic, and `billiard-tangles verify` checks them again from
`../billiards/<table>/proofs/period_02.json` and `tables/appendix_proof_<table>.json`. Every other
number below is floating point. [The index](README.md) lists the figures and tables.
"""
STATEMENT_COUNTS = """\
We also test {total} statements of the paper, of which {agree} agree with our numbers. Misprints are
counted apart, since the paper's results do not depend on them.
"""
INDEX = """\
# The paper's figures and tables

These files recompute *Dynamics of perturbed elliptical billiard tables* (Bishop, Chenoweth,
Fleurantin, Sander and Mireles James, arXiv:2602.15272). Start with [the comparison](comparison.md),
which says what stands and what is proved. The numbers behind it all are in `data/`.

In a portrait, colour is frequency, and grey is what the paper's flag calls chaotic. Unstable
manifolds are red, and stable ones blue.
"""
TABLES = ("coefficients", "appendix_1", "appendix_2")
FOLDERS = {"figures": ("pdf", "png"), "tables": ("md", "tex", "csv")}
CONCLUSION = """\
### {number}. {title}

The paper concludes that {theirs} ({place}). **We find that {ours}.**

{finding} {reason}
"""
LEADS = {
    Standing.DETAIL: "These are real differences, but no conclusion of the paper rests on them.\n",
    Standing.MISPRINT: "These are slips in the text. The paper's results follow what was meant.\n",
}
METHOD = f"""\
## How the statements are judged

Whether a statement agrees is a test on the numbers beside it, which are stored in `data/` and
`tables/`. Words such as "fills" and "suffice" are read as at least {NEARLY_ALL:.0%}.
Whether a difference changes a conclusion, is a detail or is a misprint is our reading of the paper.
"""
COVERAGE = """\
## How much of its sea a tangle fills

The sea is the connected set of chaotic cells of `phase_space.nc` that touches the period-2 saddle.
An orbit is chaotic there if it stretches by e⁴⁰ in a long run, and not by the paper's flag. "Sea"
is its share of phase space, and like the reach it is by the invariant area, in (arclength, r). A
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


def comparison_text(evidence: Evidence, entropies: dict[str, float]) -> str:
    """`entropies` has the bound that is proved through each table's period-2 saddle, if any."""
    found: dict[Standing, list[tuple[Statement, str]]] = {verdict: [] for verdict in Standing}
    for each in STATEMENTS:
        finding, verdict = each.judge(evidence)
        found[verdict].append((each, finding))
    parts = [INTRODUCTION.format(version=__version__), *_proved(evidence, entropies)]
    parts += _summary({verdict: len(rows) for verdict, rows in found.items()}, evidence.failures)
    for verdict, rows in found.items():
        if rows:
            body = _conclusions(rows) if verdict is Standing.CHANGED else _table(verdict, rows)
            parts += [f"## {verdict.value}\n", *body]
    parts += [METHOD, *_coverage(evidence.coverage), *_convergence(evidence.convergence)]
    return "\n".join(parts + _rows(evidence))


def index_text(captions: dict[str, str]) -> str:
    """Links to each figure and table, by its name, with its caption."""
    parts = [INDEX]
    figures = [name for name in captions if name not in (*TABLES, "comparison")]
    figures.sort(key=lambda name: not name.startswith("fig"))
    for (folder, suffixes), names in zip(FOLDERS.items(), (figures, TABLES), strict=True):
        parts.append(f"## {folder.capitalize()}\n\n| Name | Files | Caption |\n|---|---|---|")
        for name in names:
            links = ", ".join(f"[{suffix}]({folder}/{name}.{suffix})" for suffix in suffixes)
            parts.append(f"| `{name}` | {links} | {escape_markdown(captions[name])} |")
        parts.append("")
    return "\n".join(parts)


def _proved(evidence: Evidence, entropies: dict[str, float]) -> list[str]:
    rows = evidence.rows
    proved = (rows["proved"] == "yes").groupby(rows["table"], sort=False).agg(["sum", "size"])
    cells = [
        {
            "table": name,
            "entropy": entropies.get(name, "not proved"),
            "saddles": f"{count} of {size}",
        }
        for name, count, size in proved.itertuples()
    ]
    columns = [
        Column("table", "Table"),
        Column("entropy", "Topological entropy per bounce, at least", "g"),
        Column("saddles", "Saddles of the appendix that are proved"),
    ]
    tables = f"Table{'s' * (len(entropies) > 1)} {', '.join(entropies)}"
    return [
        "## What stands, and what is proved\n",
        STANDS.format(tables=tables) if entropies else "No table was proved chaotic.\n",
        markdown_table(cells, columns),
        PROOFS.format(rows=len(rows), saddles=rows["period"].count(), proved=proved["sum"].sum()),
    ]


def _summary(counts: dict[Standing, int], failures: dict[str, str]) -> list[str]:
    total, agree = sum(counts.values()), counts[Standing.AGREES]
    rows = [
        {"verdict": verdict.value, "count": count}
        for verdict, count in counts.items()
        if count or verdict is not Standing.NOT_COMPUTED
    ]
    parts = [
        STATEMENT_COUNTS.format(total=total, agree=agree),
        markdown_table(rows, [Column("verdict", "Verdict"), Column("count", "Count", "d")]),
    ]
    lines = [f"- {escape_markdown(f'{name}: {reason}')}\n" for name, reason in failures.items()]
    return [*parts, "These computations failed:\n", "".join(lines)] if lines else parts


def _conclusions(rows: list[tuple[Statement, str]]) -> list[str]:
    parts = []
    for number, (each, finding) in enumerate(rows, 1):
        assert each.conclusion
        texts = each.conclusion._asdict() | {"place": each.place, "reason": each.reason}
        escaped = {key: escape_markdown(text) for key, text in texts.items()}
        parts.append(CONCLUSION.format(number=number, finding=escape_markdown(finding), **escaped))
    return parts


def _table(verdict: Standing, rows: list[tuple[Statement, str]]) -> list[str]:
    columns = [Column("place", "Where"), Column("text", "The paper"), Column("finding", "We find")]
    cells = [vars(each) | {"finding": finding} for each, finding in rows]
    if verdict not in LEADS:
        return [markdown_table(cells, columns)]
    return [LEADS[verdict], markdown_table(cells, [*columns, Column("reason", "Explanation")])]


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


def _coverage_row(name: str, data: xr.Dataset, share: str, bounces: list[int]) -> TableRow:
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
