from billiard_tangles.bounce.costs import bounce_seconds
from billiard_tangles.chaos.defaults import portrait_bounces, portrait_megabytes

PORTRAIT = f"{TABLE}/phase_space.nc"
SAMPLING = settings.phase_space.sampling(settings.chaos.max_bounces)
GRID = {key: SAMPLING[key] for key in ("columns", "rows", "seed")}
PARTS = settings.phase_space.jobs(portrait_bounces(**SAMPLING))
PORTRAIT_MB = portrait_megabytes(settings.phase_space.samples)

seconds_to_bounce = lambda bounces: lambda table: (
    bounces * bounce_seconds(table.table.wall)
)
portrait_seconds = seconds_to_bounce(portrait_bounces(**SAMPLING))
part_seconds = for_its_table(lambda table: portrait_seconds(table) / PARTS)


rule phase_space:
    """The verdict, frequency and exponent in each cell of a grid, for each table."""
    input:
        for_tables(PORTRAIT),


ALL += rules.phase_space.input
WORK["phase_space"] = over_tables(portrait_seconds)

if PARTS == 1:

    rule sample_portrait:
        input:
            recipe=recipe(
                "sample_portrait",
                table=table_spec,
                sampling=SAMPLING,
            ),
        output:
            portrait=PORTRAIT,
        log:
            f"{LOGS}/sample_portrait/{{table}}.log",
        params:
            python=PYTHON,
        threads: threads_for(part_seconds)
        resources:
            mem_mb=memory(PORTRAIT_MB),
            runtime=minutes(part_seconds),
        conda:
            no_environment
        shell:
            "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
            " sample_portrait {input:q} {output:q}"

else:

    rule sample_portrait:
        input:
            recipe=recipe(
                "sample_portrait",
                table=table_spec,
                sampling=lambda wildcards: SAMPLING | {"part": int(wildcards.part), "parts": PARTS},
                temporary=True,
            ),
        output:
            portrait=temp(f"{TABLE}/phase_space.part{{part}}.nc"),
        log:
            f"{LOGS}/sample_portrait/{{table}}/{{part}}.log",
        params:
            python=PYTHON,
        threads: threads_for(part_seconds)
        resources:
            mem_mb=memory(PORTRAIT_MB / 2),
            runtime=minutes(part_seconds),
        conda:
            no_environment
        shell:
            "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
            " sample_portrait {input:q} {output:q}"

    rule join_portrait:
        input:
            recipe=recipe("join_portrait", table=table_spec, grid=GRID),
            parts=[f"{TABLE}/phase_space.part{part}.nc" for part in range(PARTS)],
        output:
            portrait=PORTRAIT,
        log:
            f"{LOGS}/join_portrait/{{table}}.log",
        params:
            python=PYTHON,
        threads: 1
        resources:
            mem_mb=memory(PORTRAIT_MB),
            runtime=minutes(PORTRAIT_MB / 10),
        conda:
            no_environment
        shell:
            "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
            " join_portrait {input:q} {output:q}"
