"""What holds each table's chaos in, and how fast it leaks: the last circle and the fluxes."""

from billiard_tangles.transport import costs as transport_costs

LAST_CIRCLE = f"{TABLE}/last_circle.nc"
FLUXES = f"{TABLE}/fluxes.nc"

CIRCLE_PERIOD = settings.transport.max_period
FLUX_PERIOD = settings.transport.curve_period(settings.catalog)

circle_seconds = lambda table: transport_costs.last_circle_seconds(CIRCLE_PERIOD, table.harmonics)
flux_seconds = lambda table: transport_costs.curve_seconds(FLUX_PERIOD, table.harmonics)


rule find_last_circle:
    input:
        recipe=recipe("find_last_circle", table=table_spec, max_period=CIRCLE_PERIOD),
    output:
        circle=LAST_CIRCLE,
    log:
        f"{LOGS}/find_last_circle/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(transport_costs.CIRCLE_MB),
        runtime=minutes(for_its_table(circle_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " find_last_circle {input:q} {output:q}"


rule measure_fluxes:
    input:
        recipe=recipe("measure_fluxes", table=table_spec, max_period=FLUX_PERIOD),
    output:
        fluxes=FLUXES,
    log:
        f"{LOGS}/measure_fluxes/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(for_its_table(flux_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " measure_fluxes {input:q} {output:q}"


rule draw_transport:
    input:
        recipe=recipe("draw_transport", name=table_name, coordinates=settings.coordinates),
        exponents=EXPONENTS,
        circle=LAST_CIRCLE,
        fluxes=FLUXES,
    output:
        pictures=[
            f"{TABLE}/transport.pdf",
            table_in_report("transport.png", "transport", "Last circle and fluxes"),
        ],
    log:
        f"{LOGS}/draw_transport/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(transport_costs.CIRCLE_MB / 2 + MAP_MB),
        runtime=minutes(10),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_transport {input:q} {output:q}"


rule transport:
    """Each table's last invariant circle and its flux curve, with their picture."""
    input:
        for_tables(LAST_CIRCLE, FLUXES, *rules.draw_transport.output),


ALL += rules.transport.input
WORK["transport"] = sum(map(over_tables, [circle_seconds, flux_seconds, lambda table: 3]))
