MAIN_TANGLE = f"{TABLE}/tangles/period_02.nc"

# The files that hold one kind of result for each of the saddles that a table names.
named_files = lambda table, pattern: expand(
    f"{TABLE}/{pattern}", table=table, label=settings.tables[table].saddles
)


rule measure_main_tangle:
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
        table=table_spec,
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(20),
    shell:
        RUN_STEP


for name, table in settings.tables.items():
    if table.saddles:

        rule:
            name:
                f"measure_named_tangles.{name}"
            input:
                saddles=named_files(name, "manifolds/{label}.nc"),
            output:
                tangles=named_files(name, "tangles/{label}.nc"),
            log:
                f"{LOGS}/measure_named_tangles/{name}.log",
            params:
                table=table.spec,
            threads: 1
            resources:
                mem_mb=memory(800),
                runtime=minutes(20 * len(table.saddles)),
            shell:
                RUN_STEP


rule draw_tangle:
    input:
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
        name="{table}",
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(5),
    shell:
        RUN_STEP


rule tangles:
    """The homoclinic orbits and lobes of each table's period-2 saddle, and of its named saddles."""
    input:
        for_tables(*rules.measure_main_tangle.output, *rules.draw_tangle.output),
        [named_files(table, "tangles/{label}.nc") for table in settings.tables],


ALL += rules.tangles.input
