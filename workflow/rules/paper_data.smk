"""The dynamics that only the paper needs."""

DATA = f"{RESULTS}/paper/data"
PAPER_TABLES = {name: settings.tables[name].spec for name, _ in settings.paper.appendix}
FLAG_PORTRAIT = f"{DATA}/phase_space_{{table}}.nc"
PRINTED = settings.paper.printed_rows(settings.tables)
PRINTED_SADDLES = [saddle_file(row["table"], row["label"]) for row in PRINTED]
PANELS = dict(settings.paper.panels)
ENLARGED = ["fig12", "fig13c", "fig15"]

FLAGGING = settings.phase_space.model_dump(exclude={"parts"})
flag_seconds = seconds_to_bounce(settings.phase_space.samples * FLAGGING["bounces"])
# Two portraits fill small panels, so they take half the rows and half the columns.
SMALL_SAMPLING = FLAGGING | {side: max(2, FLAGGING[side] // 2) for side in ("rows", "columns")}
SMALL_SECONDS = flag_seconds(settings.tables["C"]) / 4
SMALL_MB = PORTRAIT_MB / 4
PANEL_MB = curve_megabytes(2000)  # the length of Figure 15's curves
COVERAGE_SECONDS = settings.paper.coverage.max_points / 40_000

# The tangle whose sea is measured on each table: that of period 2, or the one in Figure 15.
SEA_SADDLES = {row["table"]: path for row, path in zip(PRINTED, PRINTED_SADDLES) if row["period"] == 2}
SEA_SADDLES[PANELS["fig15"].table] = f"{DATA}/fig15.nc"


rule flag_portrait:
    input:
        recipe=recipe("flag_portrait", table=table_spec, sampling=FLAGGING),
    output:
        portrait=FLAG_PORTRAIT,
    log:
        f"{LOGS}/paper/flag_portrait_{{table}}.log",
    params:
        python=PYTHON,
    threads: threads_for(for_its_table(flag_seconds))
    resources:
        mem_mb=memory(PORTRAIT_MB),
        runtime=minutes(for_its_table(flag_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " flag_portrait {input:q} {output:q}"


rule trace_examples:
    input:
        recipe=recipe(
            "trace_examples",
            table=PAPER_TABLES["A"],
            sampling=SMALL_SAMPLING,
        ),
    output:
        on_ellipse=f"{DATA}/fig01_ellipse.nc",
        on_table=f"{DATA}/fig01_table.nc",
        portrait=f"{DATA}/ellipse_phase_space.nc",
    log:
        f"{LOGS}/paper/trace_examples.log",
    params:
        python=PYTHON,
    threads: threads_for(SMALL_SECONDS)
    resources:
        mem_mb=memory(SMALL_MB),
        runtime=minutes(SMALL_SECONDS),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " trace_examples {input:q} {output:q}"


rule grow_panels:
    input:
        recipe=recipe(
            "grow_panels",
            tables=[PAPER_TABLES[panel.table] for panel in PANELS.values()],
            changes=[
                panel.model_dump(exclude={"table", "saddle"}, exclude_none=True)
                for panel in PANELS.values()
            ],
            growth=GROWTH,
        ),
        saddles=[saddle_file(panel.table, panel.saddle) for panel in PANELS.values()],
    output:
        panels=[f"{DATA}/{name}.nc" for name in PANELS],
    log:
        f"{LOGS}/paper/grow_panels.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(PANEL_MB),
        runtime=minutes(len(PANELS) * SADDLE_SECONDS),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " grow_panels {input:q} {output:q}"


rule sample_close_ups:
    input:
        recipe=recipe(
            "sample_close_ups",
            tables=[PAPER_TABLES[PANELS[name].table] for name in ENLARGED],
            sampling={"cells": max(2, FLAGGING["rows"] * 3 // 8)}
            | {key: FLAGGING[key] for key in ("bounces", "chaos_digits")},
        ),
        panels=[f"{DATA}/{name}.nc" for name in ENLARGED],
    output:
        close_ups=[f"{DATA}/{name}_phase_space.nc" for name in ENLARGED],
    log:
        f"{LOGS}/paper/sample_close_ups.log",
    params:
        python=PYTHON,
    threads: threads_for(SMALL_SECONDS)
    resources:
        mem_mb=memory(SMALL_MB + PANEL_MB),
        runtime=minutes(SMALL_SECONDS),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " sample_close_ups {input:q} {output:q}"


rule study_convergence:
    input:
        recipe=recipe("study_convergence"),
    output:
        study=f"{DATA}/convergence.nc",
    log:
        f"{LOGS}/paper/study_convergence.log",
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
        " study_convergence {input:q} {output:q}"


rule amplify_table:
    input:
        recipe=recipe(
            "amplify_table",
            table=PAPER_TABLES["C"],
            sampling=SMALL_SAMPLING,
            growth=GROWTH,
        ),
    output:
        portrait=f"{DATA}/amplified_phase_space.nc",
        manifolds=f"{DATA}/amplified_manifolds.nc",
    log:
        f"{LOGS}/paper/amplify_table.log",
    params:
        python=PYTHON,
    threads: threads_for(2 * SMALL_SECONDS)
    resources:
        mem_mb=memory(SMALL_MB + CURVE_MB),
        runtime=minutes(2 * SMALL_SECONDS + SADDLE_SECONDS),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " amplify_table {input:q} {output:q}"


rule measure_coverage:
    input:
        recipe=recipe(
            "measure_coverage",
            tables=list(PAPER_TABLES.values()),
            limits=settings.paper.coverage.model_dump(),
        ),
        portraits=expand(PORTRAIT, table=PAPER_TABLES),
        saddles=[SEA_SADDLES[name] for name in PAPER_TABLES],
    output:
        coverage=[f"{DATA}/coverage_{name}.nc" for name in PAPER_TABLES],
    log:
        f"{LOGS}/paper/measure_coverage.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(PORTRAIT_MB + settings.paper.coverage.max_points / 3000),
        runtime=minutes(COVERAGE_SECONDS),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " measure_coverage {input:q} {output:q}"


rule measure_claims:
    input:
        recipe=recipe("measure_claims", tables=PAPER_TABLES),
        panels=rules.grow_panels.output.panels,
        ellipse_portrait=rules.trace_examples.output.portrait,
        amplified_manifolds=rules.amplify_table.output.manifolds,
    output:
        numbers=f"{DATA}/numbers.nc",
    log:
        f"{LOGS}/paper/measure_claims.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(SMALL_MB),
        runtime=minutes(20),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " measure_claims {input:q} {output:q}"
