"""The paper's figures, tables and comparison, all made from stored results."""

from billiard_tangles.workflow.paths import ROOT

# The report and the index show the same captions.
CAPTIONS = {
    path.stem: path.read_text(encoding="utf-8").strip()
    for path in sorted(ROOT.glob("workflow/report/paper/*.rst"))
}

in_report = lambda path, group: report(
    path,
    caption=f"../report/paper/{Path(path).stem}.rst",
    category="Paper",
    subcategory=group,
    labels={"result": Path(path).stem},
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


rule draw_paper_shapes:
    input:
        recipe=recipe("draw_paper_shapes", tables=PAPER_TABLES),
    output:
        **figure_files("fig05", "fig06", "fig07", "fig08", "fig16"),
    log:
        f"{LOGS}/paper/draw_paper_shapes.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(10),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_paper_shapes {input:q} {output:q}"


rule draw_paper_portraits:
    input:
        recipe=recipe(
            "draw_paper_portraits", names=list(PAPER_TABLES), owners=[row["table"] for row in PRINTED]
        ),
        portraits=expand(FLAG_PORTRAIT, table=PAPER_TABLES),
        saddles=PRINTED_SADDLES,
        on_ellipse=rules.trace_examples.output.on_ellipse,
        on_table=rules.trace_examples.output.on_table,
        ellipse_portrait=rules.trace_examples.output.portrait,
    output:
        **figure_files("fig01", "fig02", "fig03", "fig04"),
    log:
        f"{LOGS}/paper/draw_paper_portraits.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(100 + 3 * PORTRAIT_MB),
        runtime=minutes(30),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_paper_portraits {input:q} {output:q}"


rule draw_paper_manifolds:
    input:
        recipe=recipe("draw_paper_manifolds", names=[panel.table for panel in PANELS.values()]),
        panels=rules.grow_panels.output.panels,
        portraits=[FLAG_PORTRAIT.format(table=panel.table) for panel in PANELS.values()],
        close_ups=rules.sample_close_ups.output.close_ups,
    output:
        **figure_files(*(f"fig{number:02}" for number in range(9, 16))),
    log:
        f"{LOGS}/paper/draw_paper_manifolds.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(100 + 3 * PORTRAIT_MB + PANEL_MB),
        runtime=minutes(30),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_paper_manifolds {input:q} {output:q}"


rule draw_paper_experiments:
    input:
        recipe=recipe("draw_paper_experiments"),
        study=rules.study_convergence.output.study,
        amplified_portrait=rules.amplify_table.output.portrait,
        amplified_manifolds=rules.amplify_table.output.manifolds,
        seas=rules.measure_coverage.output.coverage,
    output:
        **figure_files("convergence", "amplified", "coverage"),
    log:
        f"{LOGS}/paper/draw_paper_experiments.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(100 + PORTRAIT_MB),
        runtime=minutes(10),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_paper_experiments {input:q} {output:q}"


rule tabulate_appendix:
    input:
        recipe=recipe("tabulate_appendix", tables=PAPER_TABLES, printed=PRINTED),
        saddles=PRINTED_SADDLES,
    output:
        coefficients=table_files("coefficients"),
        short_periods=table_files("appendix_1"),
        long_periods=table_files("appendix_2"),
        certificates=[f"{RESULTS}/paper/tables/appendix_proof_{name}.json" for name in PAPER_TABLES],
    log:
        f"{LOGS}/paper/tabulate_appendix.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(10),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " tabulate_appendix {input:q} {output:q}"


rule compare_paper:
    input:
        recipe=recipe("compare_paper", names=list(PAPER_TABLES), captions=CAPTIONS),
        numbers=rules.measure_claims.output.numbers,
        appendix=[f"{RESULTS}/paper/tables/appendix_{number}.csv" for number in (1, 2)],
        study=rules.study_convergence.output.study,
        on_ellipse=rules.trace_examples.output.on_ellipse,
        on_table=rules.trace_examples.output.on_table,
        coverage=rules.measure_coverage.output.coverage,
        certificates=expand(MAIN_PROOF, table=PAPER_TABLES),
    output:
        comparison=in_report(f"{RESULTS}/paper/comparison.md", "Comparison"),
        index=f"{RESULTS}/paper/README.md",
    log:
        f"{LOGS}/paper/compare_paper.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(5),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " compare_paper {input:q} {output:q}"
