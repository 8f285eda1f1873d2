from billiard_tangles.orbits.costs import catalog_megabytes, catalog_seconds

CATALOG = f"{TABLE}/orbits.nc"
PERIOD_LIMITS = settings.catalog.max_period, settings.catalog.census_period

search = for_its_table(lambda table: settings.catalog.search(table.is_fitted))
# A fitted wall's residues need their errors too, and its series often has many more orbits.
search_seconds = lambda table: (
    catalog_seconds(*PERIOD_LIMITS, table.harmonics) * (4 if table.is_fitted else 1)
)
search_megabytes = lambda table: catalog_megabytes(*PERIOD_LIMITS, table.harmonics)


rule find_orbits:
    input:
        recipe=recipe("find_orbits", table=table_spec, search=search),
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
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(for_its_table(search_megabytes)),
        runtime=minutes(for_its_table(search_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.pipeline.runner"
        " find_orbits {input:q} {output:q}"


rule catalogs:
    """The periodic orbits of each table."""
    input:
        for_tables(*rules.find_orbits.output),


ALL += rules.catalogs.input
WORK["catalogs"] = over_tables(search_seconds)
