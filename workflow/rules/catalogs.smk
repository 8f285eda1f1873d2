"""The periodic orbits of each table."""


rule catalogs:
    """The periodic orbits of each table."""
    input:
        for_tables("orbits.nc", "orbits.csv"),


ALL += rules.catalogs.input
WORK["catalogs"] = work(costs.catalog)


use rule step as find_orbits with:
    """The catalog of periodic orbits."""
    input:
        recipe=recipe("catalogs.find_orbits"),
    output:
        catalog=f"{TABLE}/orbits.nc",
        frame=reported(f"{TABLE}/orbits.csv", "Periodic orbits (CSV)"),
    log:
        f"{LOGS}/find_orbits/{{table}}.log",
    params:
        table=wall,
        search=lambda wildcards: settings.catalog.search(table_of(wildcards).is_fitted),
    priority: first_table_first
    resources:
        mem_mb=memory(costs.catalog),
        runtime=minutes(costs.catalog),
