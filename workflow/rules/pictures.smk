"""The pictures of each table."""

# The manifolds of periods 2 to 5 outline the main chaotic layers without crowding them.
MAIN_TANGLES = PERIOD_FILES[:4]


rule draw_overview:
    input:
        recipe=recipe("draw_overview", name=table_name, table=table_spec, coordinates=settings.coordinates),
        section=SECTION,
        exponents=EXPONENTS,
        measure=MEASURE,
        catalog=CATALOG,
        saddles=MAIN_TANGLES,
    output:
        overview=table_in_report("overview.png", "overview", "Overview"),
    log:
        f"{LOGS}/draw_overview/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(CHAOS_DRAWING_MB + 100),
        runtime=minutes(15),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_overview {input:q} {output:q}"


rule draw_catalog:
    input:
        recipe=recipe("draw_catalog", name=table_name),
        catalog=CATALOG,
    output:
        pictures=[
            f"{TABLE}/catalog.pdf",
            table_in_report("catalog.png", "catalog", "Stability of the orbits"),
        ],
    log:
        f"{LOGS}/draw_catalog/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(for_its_table(search_megabytes)),
        runtime=minutes(10),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_catalog {input:q} {output:q}"


ALL += for_tables(*rules.draw_overview.output, *rules.draw_catalog.output)
WORK["pictures"] = 10 * len(settings.tables)
