CATALOG = f"{TABLE}/orbits.nc"


rule find_orbits:
    output:
        catalog=CATALOG,
        frame=report(
            f"{TABLE}/orbits.csv",
            caption="../report/orbits.rst",
            category="Billiards",
            subcategory="{table}",
            labels={"result": "Periodic orbits (CSV)"},
        ),
    log:
        f"{LOGS}/find_orbits/{{table}}.log",
    params:
        table=table_spec,
        search=settings.catalog.model_dump(),
    threads: 1
    resources:
        mem_mb=memory(sizes.catalog_seconds(settings)),
        runtime=minutes(sizes.catalog_seconds(settings)),
    shell:
        RUN_STEP


rule catalogs:
    """The periodic orbits of each table."""
    input:
        for_tables(*rules.find_orbits.output),


ALL += rules.catalogs.input
