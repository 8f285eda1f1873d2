"""The pictures of each table that only the target `all` builds."""

ALL += for_tables("overview.png", "catalog.pdf", "catalog.png")
WORK["pictures"] = work(costs.drawing)


use rule step as draw_overview with:
    """One page on a table."""
    input:
        recipe=recipe("pictures.draw_overview"),
        section=f"{TABLE}/section.nc",
        exponents=f"{TABLE}/exponents.nc",
        measure=f"{TABLE}/chaos.nc",
        catalog=f"{TABLE}/orbits.nc",
        # Those of periods 2 to 5 outline the main chaotic layers without crowding them.
        saddles=[f"{TABLE}/{file}" for file in PERIODS[:4]],
    output:
        overview=reported(f"{TABLE}/overview.png", "Overview"),
    log:
        f"{LOGS}/draw_overview/{{table}}.log",
    params:
        table=wall,
        name="{table}",
        coordinates=settings.coordinates,
    priority: LAST
    resources:
        mem_mb=memory(costs.drawing),
        runtime=minutes(costs.drawing),


use rule step as draw_catalog with:
    """The stability of the periodic orbits against their rotation."""
    input:
        recipe=recipe("pictures.draw_catalog"),
        catalog=f"{TABLE}/orbits.nc",
    output:
        pictures=picture(f"{TABLE}/catalog", "Stability of the orbits"),
    log:
        f"{LOGS}/draw_catalog/{{table}}.log",
    params:
        name="{table}",
    priority: LAST
    resources:
        mem_mb=memory(costs.catalog),
        runtime=minutes(costs.light),
