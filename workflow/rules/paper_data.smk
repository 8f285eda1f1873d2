"""The dynamics that only the paper needs."""

DATA = f"{RESULTS}/paper/data"
PAPER_TABLES = {name: settings.tables[name].spec for name, _ in settings.paper.appendix}
FLAG_PORTRAIT = f"{DATA}/phase_space_{{table}}.nc"

saddle_file = lambda table, label: f"{TABLE.format(table=table)}/manifolds/{label}.nc"
PRINTED = settings.paper.printed_rows(settings.tables)
PRINTED_SADDLES = [saddle_file(row["table"], row["label"]) for row in PRINTED]

PANELS = dict(settings.paper.panels)
PANEL_FILES = [f"{DATA}/{name}.nc" for name in PANELS]
CLOSE_UPS = [f"{DATA}/{name}_phase_space.nc" for name in ("fig12", "fig13c", "fig15")]
COVERAGE = [f"{DATA}/coverage_{name}.nc" for name in PAPER_TABLES]

FLAGGING = settings.phase_space.model_dump(include={"columns", "rows", "bounces", "chaos_digits"})
# Two portraits fill small panels, so they take half the rows and half the columns.
SMALL_SAMPLING = FLAGGING | {side: max(2, FLAGGING[side] // 2) for side in ("rows", "columns")}

# The tangle whose sea is measured on each table: that of period 2, or the one in Figure 15.
SEA_SADDLES = {row["table"]: path for row, path in zip(PRINTED, PRINTED_SADDLES) if row["period"] == 2}
SEA_SADDLES[PANELS["fig15"].table] = f"{DATA}/fig15.nc"

panel_of = lambda wildcards: PANELS[wildcards.panel]
panel_wall = lambda wildcards: PAPER_TABLES[panel_of(wildcards).table]


wildcard_constraints:
    panel=one_of(PANELS),


use rule step as flag_portrait with:
    """The paper's flag over a table's phase space."""
    input:
        recipe=recipe("paper.flag_portrait"),
    output:
        portrait=FLAG_PORTRAIT,
    log:
        f"{LOGS}/paper/flag_portrait/{{table}}.log",
    params:
        table=wall,
        sampling=FLAGGING,
    threads: threads_for(costs.paper_portrait)
    resources:
        mem_mb=memory(costs.paper_portrait),
        runtime=minutes(costs.paper_portrait),


use rule step as trace_examples with:
    """What Figure 1 needs beyond Table A's portrait."""
    input:
        recipe=recipe("paper.trace_examples"),
    output:
        on_ellipse=f"{DATA}/fig01_ellipse.nc",
        on_table=f"{DATA}/fig01_table.nc",
        portrait=f"{DATA}/ellipse_phase_space.nc",
    log:
        f"{LOGS}/paper/trace_examples.log",
    params:
        table=PAPER_TABLES["A"],
        sampling=SMALL_SAMPLING,
    threads: threads_for(costs.paper_panel)
    resources:
        mem_mb=memory(costs.paper_panel),
        runtime=minutes(costs.paper_panel),


use rule step as grow_panel with:
    """The manifolds of one panel of Figures 9 to 15, from the stored saddle that it varies."""
    input:
        recipe=recipe("paper.grow_panel"),
        saddle=lambda wildcards: saddle_file(panel_of(wildcards).table, panel_of(wildcards).saddle),
    output:
        panel=f"{DATA}/{{panel}}.nc",
    log:
        f"{LOGS}/paper/grow_panel/{{panel}}.log",
    params:
        table=panel_wall,
        changes=lambda wildcards: panel_of(wildcards).model_dump(
            exclude={"table", "saddle"}, exclude_none=True
        ),
        growth=GROWTH,
    resources:
        mem_mb=memory(costs.paper_panel),
        runtime=minutes(costs.paper_panel),


use rule step as sample_close_up with:
    """The phase space where Figure 12, 13 or 15 enlarges it."""
    input:
        recipe=recipe("paper.sample_close_up"),
        panel=f"{DATA}/{{panel}}.nc",
    output:
        close_up=f"{DATA}/{{panel}}_phase_space.nc",
    log:
        f"{LOGS}/paper/sample_close_up/{{panel}}.log",
    params:
        table=panel_wall,
        sampling={"cells": max(2, FLAGGING["rows"] * 3 // 8)}
        | {key: FLAGGING[key] for key in ("bounces", "chaos_digits")},
    threads: threads_for(costs.paper_panel)
    resources:
        mem_mb=memory(costs.paper_panel),
        runtime=minutes(costs.paper_panel),


use rule step as study_convergence with:
    """The paper's solver beside ours on the ε family."""
    input:
        recipe=recipe("paper.study_convergence"),
    output:
        study=f"{DATA}/convergence.nc",
    log:
        f"{LOGS}/paper/study_convergence.log",
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.light),


use rule step as amplify_table with:
    """The portrait and the period-2 manifolds of a table with its perturbation enlarged."""
    input:
        recipe=recipe("paper.amplify_table"),
    output:
        portrait=f"{DATA}/amplified_phase_space.nc",
        manifolds=f"{DATA}/amplified_manifolds.nc",
    log:
        f"{LOGS}/paper/amplify_table.log",
    params:
        table=PAPER_TABLES["C"],
        sampling=SMALL_SAMPLING,
        growth=GROWTH,
    threads: threads_for(costs.paper_panel)
    resources:
        mem_mb=memory(costs.paper_panel),
        runtime=minutes(costs.paper_panel),


use rule step as measure_coverage with:
    """How much of its chaotic sea a table's period-2 tangle fills."""
    input:
        recipe=recipe("paper.measure_coverage"),
        portrait=f"{TABLE}/phase_space.nc",
        saddle=lambda wildcards: SEA_SADDLES[wildcards.table],
    output:
        coverage=f"{DATA}/coverage_{{table}}.nc",
    log:
        f"{LOGS}/paper/measure_coverage/{{table}}.log",
    params:
        table=wall,
        limits=settings.paper.coverage.model_dump(),
    resources:
        mem_mb=memory(costs.paper_coverage),
        runtime=minutes(costs.paper_coverage),


use rule step as measure_claims with:
    """The single numbers by which the paper's statements are judged."""
    input:
        recipe=recipe("paper.measure_claims"),
        panels=PANEL_FILES,
        tangle=f"{TABLE}/tangles/{PANELS['fig09'].saddle}.nc".format(table=PANELS["fig09"].table),
        ellipse_portrait=f"{DATA}/ellipse_phase_space.nc",
        amplified_manifolds=f"{DATA}/amplified_manifolds.nc",
    output:
        numbers=f"{DATA}/numbers.nc",
    log:
        f"{LOGS}/paper/measure_claims.log",
    params:
        tables=PAPER_TABLES,
    resources:
        mem_mb=memory(costs.paper_panel),
        runtime=minutes(costs.paper_panel),
