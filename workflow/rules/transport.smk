"""What holds each table's chaos in, and how fast it leaks: the last circle and the fluxes."""


rule transport:
    """Each table's last invariant circle and its flux curve, with their picture."""
    input:
        for_tables("last_circle.nc", "fluxes.nc", "transport.pdf", "transport.png"),


ALL += rules.transport.input
WORK["transport"] = work(costs.last_circle, costs.fluxes)


use rule step as find_last_circle with:
    """The invariant circle that bounds the central chaotic sea."""
    input:
        recipe=recipe("transport.find_last_circle"),
    output:
        circle=f"{TABLE}/last_circle.nc",
    log:
        f"{LOGS}/find_last_circle/{{table}}.log",
    params:
        table=wall,
        max_period=settings.transport.max_period,
    resources:
        mem_mb=memory(costs.last_circle),
        runtime=minutes(costs.last_circle),


use rule step as measure_fluxes with:
    """The flux against rotation."""
    input:
        recipe=recipe("transport.measure_fluxes"),
    output:
        fluxes=f"{TABLE}/fluxes.nc",
    log:
        f"{LOGS}/measure_fluxes/{{table}}.log",
    params:
        table=wall,
        max_period=settings.transport.curve_period(settings.catalog),
    resources:
        mem_mb=memory(costs.fluxes),
        runtime=minutes(costs.fluxes),


use rule step as draw_transport with:
    """The last circle, its caustic, and the fluxes."""
    input:
        recipe=recipe("pictures.draw_transport"),
        exponents=f"{TABLE}/exponents.nc",
        circle=f"{TABLE}/last_circle.nc",
        fluxes=f"{TABLE}/fluxes.nc",
    output:
        pictures=picture(f"{TABLE}/transport", "Last circle and fluxes"),
    log:
        f"{LOGS}/draw_transport/{{table}}.log",
    params:
        name="{table}",
        coordinates=settings.coordinates,
    priority: LAST
    resources:
        mem_mb=memory(costs.drawing),
        runtime=minutes(costs.drawing),
