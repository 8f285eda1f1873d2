"""Names that all rule files use."""

import os
import re
import sys
from pathlib import Path

from billiard_tangles.workflow import costs
from billiard_tangles.workflow.recipes import Recipe, protect

RESULTS = settings.results_dir
LOGS = os.path.join(RESULTS, "logs")
TABLE = os.path.join(RESULTS, "billiards", "{table}")
SWEEP = os.path.join(RESULTS, "sweeps", "{sweep}")

# Each rule file adds its results to the target `all`, and its seconds of one core to the forecast.
ALL = []
WORK = {}

# Priorities. Short jobs that no other waits for go last, and keep every core busy to the end.
FIRST, USUAL, LAST = 2, 1, 0


def recipe(step, *, rule=None, temporary=False):
    """The first input of a rule: a small file with the rule's files and params.

    `step` is "module.function" under workflow/steps/ of the package. `rule` is the rule's name, if
    that is not the function's. The file is newer than the results exactly when they are out of date.
    """
    recipes = Recipe(rules, rule or step.partition(".")[2], step, temporary, settings.identity)

    def file(wildcards):
        path, current = recipes.write(dict(wildcards.items()))
        return ancient(local(path)) if current else local(path)

    return file


def python(wildcards, output):
    """Steps run in the Python that runs Snakemake. A param made from `output` causes no rerun.

    Snakemake asks for it just before it deletes a job's old outputs, which is our last chance to
    save them. No hook has that moment, and a module has no hooks at all.
    """
    protect(output[0])
    return Path(sys.executable)


def table_of(wildcards):
    return settings.tables[wildcards.table]


def sweep_of(wildcards):
    return settings.sweeps[wildcards.sweep]


def wall(wildcards):
    """The param `table`, from which a step gets its Table."""
    return table_of(wildcards).spec


def family(wildcards):
    return sweep_of(wildcards).spec


def cost_of(estimate, wildcards):
    """`estimate` is a function of costs.py, here and in the three requests below."""
    table = settings.tables.get(wildcards.get("table"))
    return estimate(settings, table or settings.sweeps.get(wildcards.get("sweep")))


def threads_for(estimate):
    return lambda wildcards: cost_of(estimate, wildcards).threads()


def memory(estimate):
    return lambda wildcards, attempt: cost_of(estimate, wildcards).mem_mb(attempt)


def minutes(estimate):
    return lambda wildcards, threads, attempt: cost_of(estimate, wildcards).minutes(threads, attempt)


def first_table_first(wildcards):
    """A priority: a run starts with two jobs that compile different kernels, for all the rest."""
    return FIRST if wildcards.table == next(iter(settings.tables)) else USUAL


def for_tables(*files):
    """These files in the folder of each table."""
    return [f"{TABLE.format(table=table)}/{file}" for table in settings.tables for file in files]


def for_saddles(file):
    """That file in the folder of each table, with the {label} of each saddle that it names."""
    return [
        f"{TABLE}/{file}".format(table=name, label=label)
        for name, table in settings.tables.items()
        for label in table.saddles
    ]


def of_twins(file):
    """That file of each saddle that may be the job's own or its time reverse, and comes before."""
    return lambda wildcards: [
        f"{TABLE}/{file}".format(table=wildcards.table, label=label)
        for label in table_of(wildcards).likely_twins(wildcards.label)
    ]


def work(*stages):
    """The seconds that these functions of costs.py give for all the tables."""
    return sum(cost(settings, table).seconds for cost in stages for table in settings.tables.values())


def work_on_saddles(cost):
    """The same for a stage that takes each named saddle."""
    return sum(len(table.saddles) * cost(settings, table).seconds for table in settings.tables.values())


def reported(path, label, category="Billiards", subcategory="{table}", caption=None):
    """An output that the report shows. Its caption is in workflow/report/, under the file's name."""
    return report(
        path,
        caption=f"../report/{caption or Path(path).stem}.rst",
        category=category,
        subcategory=subcategory,
        labels={"result": label},
    )


def picture(stem, *description, **options):
    """A picture as PDF and as PNG, of which the report shows the second."""
    return [f"{stem}.pdf", reported(f"{stem}.png", *description, **options)]


def one_of(names):
    """A wildcard constraint, so that only what the config names is a target."""
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    table=one_of(settings.tables),
    label=one_of(sorted({label for table in settings.tables.values() for label in table.saddles})),
    sweep=one_of(settings.sweeps),
    part="0|[1-9][0-9]*",
