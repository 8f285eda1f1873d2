"""The paper's figures, tables and comparison, all made from stored results."""

from billiard_tangles.workflow.paths import ROOT

# The report and the index show the same captions.
CAPTIONS = {
    path.stem: path.read_text(encoding="utf-8").strip()
    for path in sorted(ROOT.glob("workflow/report/paper/*.rst"))
}
APPENDIX_PROOFS = [f"{RESULTS}/paper/tables/appendix_proof_{name}.json" for name in PAPER_TABLES]

in_report = lambda path, group: reported(
    path, Path(path).stem, "Paper", group, caption=f"paper/{Path(path).stem}"
)
figure_files = lambda *names: {
    name: [
        f"{RESULTS}/paper/figures/{name}.pdf",
        in_report(f"{RESULTS}/paper/figures/{name}.png", "Figures"),
    ]
    for name in names
}
table_files = lambda name: [
    in_report(f"{RESULTS}/paper/tables/{name}.csv", "Tables"),
    f"{RESULTS}/paper/tables/{name}.tex",
    f"{RESULTS}/paper/tables/{name}.md",
]


use rule step as draw_paper_shapes with:
    """The figures that need no dynamics."""
    input:
        recipe=recipe("paper_figures.draw_paper_shapes"),
    output:
        **figure_files("fig05", "fig06", "fig07", "fig08", "fig16"),
    log:
        f"{LOGS}/paper/draw_paper_shapes.log",
    params:
        tables=PAPER_TABLES,
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.light),


use rule step as draw_paper_portraits with:
    """The figures of whole portraits."""
    input:
        recipe=recipe("paper_figures.draw_paper_portraits"),
        portraits=expand(FLAG_PORTRAIT, table=PAPER_TABLES),
        saddles=PRINTED_SADDLES,
        on_ellipse=f"{DATA}/fig01_ellipse.nc",
        on_table=f"{DATA}/fig01_table.nc",
        ellipse_portrait=f"{DATA}/ellipse_phase_space.nc",
    output:
        **figure_files("fig01", "fig02", "fig03", "fig04"),
    log:
        f"{LOGS}/paper/draw_paper_portraits.log",
    params:
        names=list(PAPER_TABLES),
        owners=[row["table"] for row in PRINTED],
    resources:
        mem_mb=memory(costs.paper_drawing),
        runtime=minutes(costs.paper_drawing),


use rule step as draw_paper_manifolds with:
    """The figures of single saddles."""
    input:
        recipe=recipe("paper_figures.draw_paper_manifolds"),
        panels=PANEL_FILES,
        portraits=[FLAG_PORTRAIT.format(table=panel.table) for panel in PANELS.values()],
        close_ups=CLOSE_UPS,
    output:
        **figure_files(*(f"fig{number:02}" for number in range(9, 16))),
    log:
        f"{LOGS}/paper/draw_paper_manifolds.log",
    params:
        names=[panel.table for panel in PANELS.values()],
    resources:
        mem_mb=memory(costs.paper_drawing),
        runtime=minutes(costs.paper_drawing),


use rule step as draw_paper_experiments with:
    """The two experiments that the paper gives in words, and the coverage of the seas."""
    input:
        recipe=recipe("paper_figures.draw_paper_experiments"),
        study=f"{DATA}/convergence.nc",
        amplified_portrait=f"{DATA}/amplified_phase_space.nc",
        amplified_manifolds=f"{DATA}/amplified_manifolds.nc",
        seas=COVERAGE,
    output:
        **figure_files("convergence", "amplified", "coverage"),
    log:
        f"{LOGS}/paper/draw_paper_experiments.log",
    resources:
        mem_mb=memory(costs.drawing),
        runtime=minutes(costs.drawing),


use rule step as tabulate_appendix with:
    """The paper's three tables, and a proof that the saddles in its appendix exist."""
    input:
        recipe=recipe("paper_tables.tabulate_appendix"),
        saddles=PRINTED_SADDLES,
    output:
        coefficients=table_files("coefficients"),
        short_periods=table_files("appendix_1"),
        long_periods=table_files("appendix_2"),
        certificates=APPENDIX_PROOFS,
    log:
        f"{LOGS}/paper/tabulate_appendix.log",
    params:
        tables=PAPER_TABLES,
        printed=PRINTED,
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.light),


use rule step as compare_paper with:
    """comparison.md, and the index of the paper's files."""
    input:
        recipe=recipe("paper_tables.compare_paper"),
        numbers=f"{DATA}/numbers.nc",
        appendix=[f"{RESULTS}/paper/tables/appendix_{number}.csv" for number in (1, 2)],
        study=f"{DATA}/convergence.nc",
        on_ellipse=f"{DATA}/fig01_ellipse.nc",
        on_table=f"{DATA}/fig01_table.nc",
        coverage=COVERAGE,
        certificates=expand(f"{TABLE}/proofs/period_02.json", table=PAPER_TABLES),
    output:
        comparison=in_report(f"{RESULTS}/paper/comparison.md", "Comparison"),
        index=f"{RESULTS}/paper/README.md",
    log:
        f"{LOGS}/paper/compare_paper.log",
    params:
        names=list(PAPER_TABLES),
        captions=CAPTIONS,
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.light),
