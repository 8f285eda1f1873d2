PERIODS = range(2, settings.catalog.max_period + 1)
PERIOD_FILES = [f"{TABLE}/manifolds/period_{period:02}.nc" for period in PERIODS]
GROWTH = settings.manifolds.model_dump(exclude_none=True)


rule manifolds:
    """The manifolds of a saddle of each period, and of the saddles that the config names."""
    input:
        for_tables(*PERIOD_FILES),
        [path for table in settings.tables for path in saddle_files(table).values()],


ALL += rules.manifolds.input


rule grow_manifolds:
    input:
        catalog=CATALOG,
    output:
        manifolds=PERIOD_FILES,
    log:
        f"{LOGS}/grow_manifolds/{{table}}.log",
    params:
        table=table_spec,
        growth=GROWTH,
    threads: 1
    resources:
        mem_mb=memory(sizes.manifold_megabytes(settings)),
        runtime=minutes(sizes.manifold_seconds(settings, len(PERIODS))),
    shell:
        RUN_STEP


# A rule's outputs are fixed, and each table has its own labels, so each gets its own rule.
for name, table in settings.tables.items():
    if saddles := [saddle.model_dump(exclude_none=True) for saddle in table.saddles.values()]:

        rule:
            name:
                f"grow_saddles.{name}"
            input:
                catalog=[CATALOG.format(table=name)] if any("id" in each for each in saddles) else [],
            output:
                manifolds=list(saddle_files(name).values()),
            log:
                f"{LOGS}/grow_saddles/{name}.log",
            params:
                table=table.spec,
                saddles=saddles,
                growth=GROWTH,
            threads: 1
            resources:
                mem_mb=memory(sizes.manifold_megabytes(settings)),
                runtime=minutes(sizes.manifold_seconds(settings, len(saddles))),
            shell:
                RUN_STEP
