"""How chaotic each table is: its section, its map of exponents, and the two numbers."""

from billiard_tangles.chaos import defaults as chaos_costs

SECTION = f"{TABLE}/section.nc"
EXPONENTS = f"{TABLE}/exponents.nc"
MEASURE = f"{TABLE}/chaos.nc"

TRACING = settings.section.model_dump() | {"seed": settings.phase_space.seed}
MAPPING = settings.chaos.sampling(settings.phase_space)
MEASURING = settings.chaos.measuring(settings.phase_space)

MAP_SAMPLES = MAPPING["columns"] * MAPPING["rows"]
MAP_MB = chaos_costs.portrait_megabytes(MAP_SAMPLES)
SECTION_MB = chaos_costs.portrait_megabytes(
    min(TRACING["orbits"] * TRACING["bounces"], chaos_costs.SECTION_POINTS)
)
CHAOS_DRAWING_MB = 50 + 2 * MAP_MB + SECTION_MB

section_seconds = lambda table: (
    TRACING["orbits"] * chaos_costs.START_SECONDS
    + seconds_to_bounce(TRACING["orbits"] * chaos_costs.traced_bounces(TRACING["bounces"]))(table)
)
map_seconds = seconds_to_bounce(portrait_bounces(**MAPPING))
measure_seconds = seconds_to_bounce(
    MEASURING["samples"] * chaos_costs.measured_bounces(MEASURING["max_bounces"])
)


rule trace_section:
    input:
        recipe=recipe("trace_section", table=table_spec, tracing=TRACING),
    output:
        section=SECTION,
    log:
        f"{LOGS}/trace_section/{{table}}.log",
    params:
        python=PYTHON,
    threads: threads_for(for_its_table(section_seconds))
    resources:
        mem_mb=memory(SECTION_MB),
        runtime=minutes(for_its_table(section_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " trace_section {input:q} {output:q}"


rule sample_exponents:
    input:
        recipe=recipe("sample_exponents", table=table_spec, sampling=MAPPING),
    output:
        exponents=EXPONENTS,
    log:
        f"{LOGS}/sample_exponents/{{table}}.log",
    params:
        python=PYTHON,
    threads: threads_for(for_its_table(map_seconds))
    resources:
        mem_mb=memory(MAP_MB),
        runtime=minutes(for_its_table(map_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " sample_exponents {input:q} {output:q}"


rule measure_table_chaos:
    input:
        recipe=recipe("measure_table_chaos", table=table_spec, measuring=MEASURING),
    output:
        measure=MEASURE,
    log:
        f"{LOGS}/measure_table_chaos/{{table}}.log",
    params:
        python=PYTHON,
    threads: threads_for(for_its_table(measure_seconds))
    resources:
        mem_mb=memory(chaos_costs.measure_megabytes(MEASURING["samples"])),
        runtime=minutes(for_its_table(measure_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " measure_table_chaos {input:q} {output:q}"


rule draw_chaos:
    input:
        recipe=recipe("draw_chaos", name=table_name, coordinates=settings.coordinates),
        section=SECTION,
        exponents=EXPONENTS,
        measure=MEASURE,
    output:
        section_pictures=[
            f"{TABLE}/section.pdf",
            table_in_report("section.png", "section", "Poincaré section"),
        ],
        exponent_pictures=[
            f"{TABLE}/exponents.pdf",
            table_in_report("exponents.png", "exponents", "Chaos and exponents"),
        ],
    log:
        f"{LOGS}/draw_chaos/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(CHAOS_DRAWING_MB),
        runtime=minutes(10),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_chaos {input:q} {output:q}"


rule tabulate_chaos:
    input:
        recipe=recipe("tabulate_chaos", names=list(settings.tables)),
        measures=for_tables(MEASURE),
    output:
        tables=[
            f"{RESULTS}/chaos.csv",
            f"{RESULTS}/chaos.tex",
            report(
                f"{RESULTS}/chaos.md",
                caption="../report/chaos.rst",
                category="Billiards",
                subcategory="All tables",
                labels={"result": "Chaotic share and mean exponent"},
            ),
        ],
    log:
        f"{LOGS}/tabulate_chaos/chaos.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(0.1 * len(settings.tables)),
    conda:
        no_environment
    shell:
        # The files of 10,000 tables would not fit on a command line, and the recipe lists them too.
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " < {input.recipe:q}"


rule chaos:
    """Each table's section, exponents, chaotic share and mean exponent, with their pictures."""
    input:
        for_tables(SECTION, EXPONENTS, MEASURE, *rules.draw_chaos.output),
        rules.tabulate_chaos.output if settings.tables else [],


ALL += rules.chaos.input
WORK["chaos"] = sum(map(over_tables, [section_seconds, map_seconds, measure_seconds, lambda table: 5]))
