import math

from billiard_tangles.manifolds import costs as defaults

PERIODS = range(2, settings.catalog.max_period + 1)
PERIOD_FILES = [f"{TABLE}/manifolds/period_{period:02}.nc" for period in PERIODS]
GROWTH = settings.manifolds.model_dump(exclude_none=True)

# A point takes 150 bytes. A usual curve, with its folds, needs at most the points of this length.
MAX_GAP = settings.manifolds.max_gap or defaults.MAX_GAP
MAX_POINTS = settings.manifolds.max_points or defaults.MAX_POINTS
curve_megabytes = lambda length: 150e-6 * min(MAX_POINTS, length / MAX_GAP)
CURVE_MB = curve_megabytes(1000)
SADDLE_SECONDS = 0.2 + 2e-4 / MAX_GAP

curve_seconds = lambda table: SADDLE_SECONDS * (1 + table.harmonics / 20)
# A curve that is grown for many laps of its orbit may use up its budget of points.
is_long = lambda saddle: (saddle.bounces or 0) > 5 * (2 if saddle.id else saddle.longest_period)
named_megabytes = lambda table: (
    curve_megabytes(math.inf) if any(map(is_long, table.saddles.values())) else CURVE_MB
)


rule manifolds:
    """The manifolds of a saddle of each period, and of the saddles that the config names."""
    input:
        for_tables(*PERIOD_FILES),
        [named_files(table, "manifolds/{label}.nc") for table in settings.tables],


ALL += rules.manifolds.input
WORK["manifolds"] = over_tables(
    lambda table: (len(PERIODS) + len(table.saddles)) * curve_seconds(table)
)


rule grow_manifolds:
    input:
        recipe=recipe("grow_manifolds", table=table_spec, growth=GROWTH),
        catalog=CATALOG,
    output:
        manifolds=PERIOD_FILES,
    log:
        f"{LOGS}/grow_manifolds/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(CURVE_MB),
        runtime=minutes(for_its_table(lambda table: len(PERIODS) * curve_seconds(table))),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " grow_manifolds {input:q} {output:q}"


# A rule's outputs are fixed, and each table has its own labels, so each gets its own rule.
for name, table in settings.tables.items():
    if saddles := [saddle.model_dump(exclude_none=True) for saddle in table.saddles.values()]:

        rule:
            name:
                f"grow_saddles.{name}"
            input:
                recipe=recipe(
                    f"grow_saddles.{name}",
                    table=table.spec,
                    saddles=saddles,
                    growth=GROWTH,
                ),
                catalog=[CATALOG.format(table=name)] if any("id" in each for each in saddles) else [],
            output:
                manifolds=named_files(name, "manifolds/{label}.nc"),
            log:
                f"{LOGS}/grow_saddles/{name}.log",
            params:
                python=PYTHON,
            threads: 1
            resources:
                mem_mb=memory(named_megabytes(table)),
                runtime=minutes(len(saddles) * curve_seconds(table)),
            conda:
                no_environment
            shell:
                "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
                " grow_saddles {input:q} {output:q}"
