"""The dynamics that only the paper needs."""

DATA = f"{RESULTS}/paper/data"
PAPER_TABLES = {name: settings.tables[name].spec for name, _ in settings.paper.appendix}
PAPER_PORTRAITS = expand(PORTRAIT, table=PAPER_TABLES)
PRINTED = settings.paper.printed_rows(settings.tables)
PRINTED_SADDLES = [saddle_files(row["table"])[row["label"]] for row in PRINTED]
PANELS = dict(settings.paper.panels)
ENLARGED = ["fig12", "fig13c", "fig15"]

# These two portraits fill small panels, so they take half the rows and half the columns.
SMALL_SAMPLING = SAMPLING | {side: max(2, SAMPLING[side] // 2) for side in ("rows", "columns")}
SMALL_SECONDS = sizes.portrait_seconds(settings, "C") / 4
PORTRAIT_MB = sizes.portrait_megabytes(settings.phase_space)

# The tangle whose sea is measured on each table: that of period 2, or the one in Figure 15.
SEA_SADDLES = {row["table"]: path for row, path in zip(PRINTED, PRINTED_SADDLES) if row["period"] == 2}
SEA_SADDLES[PANELS["fig15"].table] = f"{DATA}/fig15.nc"


rule trace_examples:
    output:
        on_ellipse=f"{DATA}/fig01_ellipse.nc",
        on_table=f"{DATA}/fig01_table.nc",
        portrait=f"{DATA}/ellipse_phase_space.nc",
    log:
        f"{LOGS}/paper/trace_examples.log",
    params:
        table=PAPER_TABLES["A"],
        sampling=SMALL_SAMPLING,
    threads: threads_for(SMALL_SECONDS)
    resources:
        mem_mb=memory(PORTRAIT_MB),
        runtime=minutes(SMALL_SECONDS),
    shell:
        RUN_STEP


rule grow_panels:
    input:
        saddles=[saddle_files(panel.table)[panel.saddle] for panel in PANELS.values()],
    output:
        panels=[f"{DATA}/{name}.nc" for name in PANELS],
    log:
        f"{LOGS}/paper/grow_panels.log",
    params:
        tables=[PAPER_TABLES[panel.table] for panel in PANELS.values()],
        changes=[
            panel.model_dump(exclude={"table", "saddle"}, exclude_none=True)
            for panel in PANELS.values()
        ],
        growth=GROWTH,
    threads: 1
    resources:
        mem_mb=memory(sizes.manifold_megabytes(settings)),
        runtime=minutes(sizes.manifold_seconds(settings, len(PANELS))),
    shell:
        RUN_STEP


rule sample_close_ups:
    input:
        panels=[f"{DATA}/{name}.nc" for name in ENLARGED],
    output:
        close_ups=[f"{DATA}/{name}_phase_space.nc" for name in ENLARGED],
    log:
        f"{LOGS}/paper/sample_close_ups.log",
    params:
        tables=[PAPER_TABLES[PANELS[name].table] for name in ENLARGED],
        sampling={"cells": max(2, SAMPLING["rows"] * 3 // 8)}
        | {key: SAMPLING[key] for key in ("bounces", "chaos_digits")},
    threads: threads_for(SMALL_SECONDS)
    resources:
        mem_mb=memory(PORTRAIT_MB + sizes.manifold_megabytes(settings)),
        runtime=minutes(SMALL_SECONDS),
    shell:
        RUN_STEP


rule study_convergence:
    output:
        study=f"{DATA}/convergence.nc",
    log:
        f"{LOGS}/paper/study_convergence.log",
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(10),
    shell:
        RUN_STEP


rule amplify_table:
    output:
        portrait=f"{DATA}/amplified_phase_space.nc",
        manifolds=f"{DATA}/amplified_manifolds.nc",
    log:
        f"{LOGS}/paper/amplify_table.log",
    params:
        table=PAPER_TABLES["C"],
        sampling=SMALL_SAMPLING,
        growth=GROWTH,
    threads: threads_for(2 * SMALL_SECONDS)
    resources:
        mem_mb=memory(PORTRAIT_MB + sizes.manifold_megabytes(settings)),
        runtime=minutes(2 * SMALL_SECONDS + sizes.manifold_seconds(settings, 1)),
    shell:
        RUN_STEP


rule measure_coverage:
    input:
        portraits=PAPER_PORTRAITS,
        saddles=[SEA_SADDLES[name] for name in PAPER_TABLES],
    output:
        coverage=[f"{DATA}/coverage_{name}.nc" for name in PAPER_TABLES],
    log:
        f"{LOGS}/paper/measure_coverage.log",
    params:
        tables=list(PAPER_TABLES.values()),
        limits=settings.paper.coverage.model_dump(),
    threads: 1
    resources:
        mem_mb=memory(PORTRAIT_MB + settings.paper.coverage.max_points / 1000),
        runtime=minutes(settings.paper.coverage.max_points / 20_000),
    shell:
        RUN_STEP


rule measure_claims:
    input:
        panels=rules.grow_panels.output.panels,
        ellipse_portrait=rules.trace_examples.output.portrait,
        amplified_portrait=rules.amplify_table.output.portrait,
        amplified_manifolds=rules.amplify_table.output.manifolds,
    output:
        numbers=f"{DATA}/numbers.nc",
    log:
        f"{LOGS}/paper/measure_claims.log",
    params:
        tables=PAPER_TABLES,
    threads: 1
    resources:
        mem_mb=memory(PORTRAIT_MB),
        runtime=minutes(20),
    shell:
        RUN_STEP
