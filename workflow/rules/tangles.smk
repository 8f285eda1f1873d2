from billiard_tangles.manifolds.costs import SEARCH_SECONDS, TANGLE_MB, wall_factor

MAIN_TANGLE = f"{TABLE}/tangles/period_02.nc"

# A usual saddle takes a few seconds. A weak or a strong one may use up the search's budget.
TANGLE_SECONDS = 2
most_seconds = lambda table, saddles=1: (
    (SEARCH_SECONDS + 10 * (saddles - 1)) * wall_factor(table.harmonics)
)


rule measure_main_tangle:
    input:
        recipe=recipe("measure_main_tangle", table=table_spec),
    output:
        tangle=MAIN_TANGLE,
        homoclinics=report(
            f"{TABLE}/homoclinics.csv",
            caption="../report/homoclinics.rst",
            category="Proofs",
            subcategory="{table}",
            labels={"result": "Homoclinic orbits (CSV)"},
        ),
    log:
        f"{LOGS}/measure_main_tangle/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(TANGLE_MB),
        runtime=minutes(for_its_table(most_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " measure_main_tangle {input:q} {output:q}"


for name, table in settings.tables.items():
    if table.saddles:

        rule:
            name:
                f"measure_named_tangles.{name}"
            input:
                recipe=recipe(f"measure_named_tangles.{name}", table=table.spec),
                saddles=named_files(name, "manifolds/{label}.nc"),
            output:
                tangles=named_files(name, "tangles/{label}.nc"),
            log:
                f"{LOGS}/measure_named_tangles/{name}.log",
            params:
                python=PYTHON,
            threads: 1
            resources:
                mem_mb=memory(max(TANGLE_MB, named_megabytes(table))),
                runtime=minutes(most_seconds(table, len(table.saddles))),
            conda:
                no_environment
            shell:
                "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
                " measure_named_tangles {input:q} {output:q}"


rule draw_tangle:
    input:
        recipe=recipe("draw_tangle", name=table_name, coordinates=settings.coordinates),
        tangle=MAIN_TANGLE,
    output:
        pictures=[
            f"{TABLE}/lobes.pdf",
            report(
                f"{TABLE}/lobes.png",
                caption="../report/lobes.rst",
                category="Proofs",
                subcategory="{table}",
                labels={"result": "Lobes and homoclinic points"},
            ),
        ],
    log:
        f"{LOGS}/draw_tangle/{{table}}.log",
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
        " draw_tangle {input:q} {output:q}"


rule tangles:
    """The homoclinic orbits and lobes of each table's period-2 saddle, and of its named saddles."""
    input:
        for_tables(*rules.measure_main_tangle.output, *rules.draw_tangle.output),
        [named_files(table, "tangles/{label}.nc") for table in settings.tables],


ALL += rules.tangles.input
WORK["tangles"] = over_tables(lambda table: TANGLE_SECONDS * (1 + len(table.saddles)))
