"""The homoclinic orbits and lobes of each table's saddles."""


rule tangles:
    """The homoclinic orbits and lobes of each table's period-2 saddle, and of its named saddles."""
    input:
        for_tables("tangles/period_02.nc", "homoclinics.csv", "lobes.pdf", "lobes.png"),
        for_saddles("tangles/{label}.nc"),


ALL += rules.tangles.input
WORK["tangles"] = work(costs.tangle) + work_on_saddles(costs.tangle)


use rule step as measure_main_tangle with:
    """The tangle of the longest period-2 orbit, and how fast its manifold grows."""
    input:
        recipe=recipe("tangles.measure_main_tangle"),
    output:
        tangle=f"{TABLE}/tangles/period_02.nc",
        homoclinics=reported(f"{TABLE}/homoclinics.csv", "Homoclinic orbits (CSV)", "Proofs"),
    log:
        f"{LOGS}/measure_main_tangle/{{table}}.log",
    params:
        table=wall,
    resources:
        mem_mb=memory(costs.tangle),
        runtime=minutes(costs.tangle),


use rule step as measure_named_tangles with:
    """The tangle of a saddle that the config names, from that of a twin if there is one."""
    input:
        recipe=recipe("tangles.measure_named_tangles"),
        saddle=f"{TABLE}/manifolds/{{label}}.nc",
        known=of_twins("tangles/{label}.nc"),
    output:
        tangle=f"{TABLE}/tangles/{{label}}.nc",
    log:
        f"{LOGS}/measure_named_tangles/{{table}}/{{label}}.log",
    params:
        table=wall,
    resources:
        mem_mb=memory(costs.tangle),
        runtime=minutes(costs.tangle),


use rule step as draw_tangle with:
    """The lobes and homoclinic points of the period-2 saddle, whole and close up."""
    input:
        recipe=recipe("pictures.draw_tangle"),
        tangle=f"{TABLE}/tangles/period_02.nc",
    output:
        pictures=picture(f"{TABLE}/lobes", "Lobes and homoclinic points", "Proofs"),
    log:
        f"{LOGS}/draw_tangle/{{table}}.log",
    params:
        name="{table}",
        coordinates=settings.coordinates,
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.light),
