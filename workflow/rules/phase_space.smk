PORTRAIT = f"{TABLE}/phase_space.nc"
PARTS = sizes.portrait_parts(settings)
SAMPLING = settings.phase_space.model_dump(exclude={"parts"})
part_seconds = lambda wildcards: sizes.portrait_seconds(settings, wildcards.table) / PARTS


rule phase_space:
    """The frequency and chaos flag of seeded samples, for each table."""
    input:
        for_tables(PORTRAIT),


ALL += rules.phase_space.input

if PARTS == 1:

    rule sample_portrait:
        output:
            portrait=PORTRAIT,
        log:
            f"{LOGS}/sample_portrait/{{table}}.log",
        params:
            table=table_spec,
            sampling=SAMPLING,
        threads: threads_for(part_seconds)
        resources:
            mem_mb=memory(sizes.portrait_megabytes(settings.phase_space)),
            runtime=minutes(part_seconds),
        shell:
            RUN_STEP

else:

    rule sample_portrait:
        output:
            portrait=temp(f"{TABLE}/phase_space.part{{part}}.nc"),
        log:
            f"{LOGS}/sample_portrait/{{table}}/{{part}}.log",
        params:
            table=table_spec,
            sampling=lambda wildcards: SAMPLING | {"part": int(wildcards.part), "parts": PARTS},
        threads: threads_for(part_seconds)
        resources:
            mem_mb=memory(sizes.portrait_megabytes(settings.phase_space) / PARTS),
            runtime=minutes(part_seconds),
        shell:
            RUN_STEP

    rule join_portrait:
        input:
            parts=[f"{TABLE}/phase_space.part{part}.nc" for part in range(PARTS)],
        output:
            portrait=PORTRAIT,
        log:
            f"{LOGS}/join_portrait/{{table}}.log",
        threads: 1
        resources:
            mem_mb=memory(sizes.portrait_megabytes(settings.phase_space)),
            runtime=minutes(sizes.portrait_megabytes(settings.phase_space) / 20),
        shell:
            RUN_STEP
