"""How chaotic each table is: its portrait, its section, its chaotic share and its mean exponent."""

SAMPLING = settings.phase_space.sampling(settings.chaos.max_bounces)
EXPONENTS_GRID = settings.chaos.sampling(settings.phase_space)
PARTS = costs.portrait_parts(settings)


rule phase_space:
    """The verdict, frequency and exponent in each cell of a grid, for each table."""
    input:
        for_tables("phase_space.nc"),


rule chaos:
    """Each table's section, exponents, chaotic share and mean exponent, with their pictures."""
    input:
        for_tables("section.nc", "section.pdf", "section.png", "chaos.nc"),
        for_tables("exponents.nc", "exponents.pdf", "exponents.png"),
        multiext(f"{RESULTS}/chaos", ".csv", ".tex", ".md") if settings.tables else [],


ALL += rules.phase_space.input + rules.chaos.input
WORK["phase_space"] = work(costs.portrait)
WORK["chaos"] = work(costs.section, costs.exponents, costs.measure)

# Snakemake cannot plan while exponents.nc links to a portrait that has been deleted.
for link in map(Path, rules.chaos.input):
    if link.name == "exponents.nc" and link.is_symlink() and not link.exists():
        link.unlink(missing_ok=True)

if PARTS == 1:

    use rule step as sample_portrait with:
        """The verdict, frequency and exponent in each cell of a grid."""
        input:
            recipe=recipe("chaos.sample_portrait"),
        output:
            portrait=f"{TABLE}/phase_space.nc",
        log:
            f"{LOGS}/sample_portrait/{{table}}.log",
        params:
            table=wall,
            sampling=SAMPLING,
        priority: first_table_first
        threads: threads_for(costs.portrait)
        resources:
            mem_mb=memory(costs.portrait),
            runtime=minutes(costs.portrait),

else:

    use rule step as sample_portrait with:
        """One job's share of the orbits of a large portrait."""
        input:
            recipe=recipe("chaos.sample_portrait", temporary=True),
        output:
            portrait=temp(f"{TABLE}/phase_space.part{{part}}.nc"),
        log:
            f"{LOGS}/sample_portrait/{{table}}/{{part}}.log",
        params:
            table=wall,
            sampling=lambda wildcards: SAMPLING | {"part": int(wildcards.part), "parts": PARTS},
        threads: threads_for(costs.portrait_part)
        resources:
            mem_mb=memory(costs.portrait_part),
            runtime=minutes(costs.portrait_part),

    use rule step as join_portrait with:
        """The whole portrait, from those shares."""
        input:
            recipe=recipe("chaos.join_portrait"),
            parts=[f"{TABLE}/phase_space.part{part}.nc" for part in range(PARTS)],
        output:
            portrait=f"{TABLE}/phase_space.nc",
        log:
            f"{LOGS}/join_portrait/{{table}}.log",
        params:
            table=wall,
            grid={key: SAMPLING[key] for key in ("columns", "rows", "seed")},
        resources:
            mem_mb=memory(costs.stored_portrait),
            runtime=minutes(costs.stored_portrait),


use rule step as sample_exponents with:
    """The portrait that the pictures show: a link to the table's own, unless `chaos` sets a grid."""
    input:
        recipe=recipe("chaos.sample_exponents"),
        portrait=[] if EXPONENTS_GRID else [f"{TABLE}/phase_space.nc"],
    output:
        exponents=f"{TABLE}/exponents.nc",
    log:
        f"{LOGS}/sample_exponents/{{table}}.log",
    params:
        table=wall,
        sampling=EXPONENTS_GRID,
    threads: threads_for(costs.exponents)
    resources:
        mem_mb=memory(costs.exponents),
        runtime=minutes(costs.exponents),


use rule step as trace_section with:
    """A Poincaré section."""
    input:
        recipe=recipe("chaos.trace_section"),
    output:
        section=f"{TABLE}/section.nc",
    log:
        f"{LOGS}/trace_section/{{table}}.log",
    params:
        table=wall,
        tracing=settings.section.model_dump() | {"seed": settings.phase_space.seed},
    threads: threads_for(costs.section)
    resources:
        mem_mb=memory(costs.section),
        runtime=minutes(costs.section),


use rule step as measure_table_chaos with:
    """The chaotic share and the mean exponent."""
    input:
        recipe=recipe("chaos.measure_table_chaos"),
    output:
        measure=f"{TABLE}/chaos.nc",
    log:
        f"{LOGS}/measure_table_chaos/{{table}}.log",
    params:
        table=wall,
        measuring=settings.chaos.measuring(settings.phase_space),
    threads: threads_for(costs.measure)
    resources:
        mem_mb=memory(costs.measure),
        runtime=minutes(costs.measure),


use rule step as draw_chaos with:
    """The section, and the verdicts beside the exponents."""
    input:
        recipe=recipe("pictures.draw_chaos"),
        section=f"{TABLE}/section.nc",
        exponents=f"{TABLE}/exponents.nc",
        measure=f"{TABLE}/chaos.nc",
    output:
        section_pictures=picture(f"{TABLE}/section", "Poincaré section"),
        exponent_pictures=picture(f"{TABLE}/exponents", "Chaos and exponents"),
    log:
        f"{LOGS}/draw_chaos/{{table}}.log",
    params:
        name="{table}",
        coordinates=settings.coordinates,
    priority: LAST
    resources:
        mem_mb=memory(costs.drawing),
        runtime=minutes(costs.drawing),


use rule step as tabulate_chaos with:
    """The chaotic share and the mean exponent of all the tables."""
    input:
        recipe=recipe("summaries.tabulate_chaos"),
        measures=for_tables("chaos.nc"),
    output:
        tables=[
            f"{RESULTS}/chaos.csv",
            f"{RESULTS}/chaos.tex",
            reported(f"{RESULTS}/chaos.md", "Chaotic share and mean exponent", subcategory="All tables"),
        ],
    log:
        f"{LOGS}/tabulate_chaos/chaos.log",
    params:
        names=list(settings.tables),
    resources:
        mem_mb=memory(costs.summary),
        runtime=minutes(costs.summary),
