"""The stable and unstable manifolds of each table's saddles."""

PERIODS = [f"manifolds/period_{period:02}.nc" for period in range(2, settings.catalog.max_period + 1)]
GROWTH = settings.manifolds.model_dump(exclude_none=True)

named_saddle = lambda wildcards: table_of(wildcards).saddles[wildcards.label]


rule manifolds:
    """The manifolds of a saddle of each period, and of the saddles that the config names."""
    input:
        for_tables(*PERIODS),
        for_saddles("manifolds/{label}.nc"),


ALL += rules.manifolds.input
WORK["manifolds"] = work(costs.manifolds) + work_on_saddles(costs.named_manifolds)


use rule step as grow_manifolds with:
    """The manifolds of one well-chosen saddle of each period."""
    input:
        recipe=recipe("manifolds.grow_manifolds"),
        catalog=f"{TABLE}/orbits.nc",
    output:
        manifolds=[f"{TABLE}/{file}" for file in PERIODS],
    log:
        f"{LOGS}/grow_manifolds/{{table}}.log",
    params:
        table=wall,
        growth=GROWTH,
    resources:
        mem_mb=memory(costs.manifolds),
        runtime=minutes(costs.manifolds),


use rule step as grow_saddles with:
    """The manifolds of a saddle that the config names. An id is looked up in the catalog."""
    input:
        recipe=recipe("manifolds.grow_saddles"),
        catalog=lambda wildcards: (
            [f"{TABLE}/orbits.nc".format(table=wildcards.table)] if named_saddle(wildcards).id else []
        ),
    output:
        manifolds=f"{TABLE}/manifolds/{{label}}.nc",
    log:
        f"{LOGS}/grow_saddles/{{table}}/{{label}}.log",
    params:
        table=wall,
        saddle=lambda wildcards: named_saddle(wildcards).model_dump(exclude_none=True),
        growth=GROWTH,
    resources:
        mem_mb=memory(costs.named_manifolds),
        runtime=minutes(costs.named_manifolds),
