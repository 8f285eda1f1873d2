"""Names that all rule files use."""

import os
import re
import sys
from pathlib import Path

from billiard_tangles.workflow.recipes import Recipe, protect
from billiard_tangles.workflow.resources import memory, minutes, threads_for

RESULTS = settings.results_dir
LOGS = os.path.join(RESULTS, "logs")
TABLE = os.path.join(RESULTS, "billiards", "{table}")


def PYTHON(wildcards, output):
    """Steps run in the Python that runs Snakemake. As a Path, it is not a param that causes reruns.

    Snakemake asks for it just before it deletes a job's old outputs, which is our last chance to
    save them. No hook has that moment, and a module has no hooks at all.
    """
    protect(output[0])
    return Path(sys.executable)


# With that Python, --sdm conda has nothing to deploy. Each rule says so, or --lint would take it
# for an omission.
no_environment = lambda wildcards: None

# Each rule file adds its results to the target `all`, and its seconds of one core to the forecast.
ALL = []
WORK = {}


def recipe(rule, /, *, temporary=False, **params):
    """The first input of a rule: a small file with its step's params.

    It is newer than the rule's results exactly when they are out of date, as docs/workflow.md says.
    A param is plain data, or a function of the wildcards.
    """
    recipes = Recipe(rules, rule, params, temporary, settings.identity)

    def file(wildcards):
        path, current = recipes.write(dict(wildcards.items()))
        return ancient(local(path)) if current else local(path)

    return file


def one_of(names):
    """A wildcard constraint, so that only what the config names is a target."""
    return "|".join(map(re.escape, names)) or "(?!)"


def for_tables(*patterns):
    return expand(patterns, table=settings.tables)


def for_its_table(function):
    """Turn a function of a table's settings into one of the wildcards."""
    return lambda wildcards: function(settings.tables[wildcards.table])


def over_tables(seconds):
    return sum(map(seconds, settings.tables.values()))


def table_spec(wildcards):
    return settings.tables[wildcards.table].spec


def table_name(wildcards):
    return wildcards.table


def table_in_report(file, caption, label):
    return report(
        f"{TABLE}/{file}",
        caption=f"../report/{caption}.rst",
        category="Billiards",
        subcategory="{table}",
        labels={"result": label},
    )


def named_files(table, pattern):
    """The files that hold one kind of result for each of the saddles that a table names."""
    return expand(f"{TABLE}/{pattern}", table=table, label=settings.tables[table].saddles)


def saddle_file(table, label):
    return f"{TABLE.format(table=table)}/manifolds/{label}.nc"


wildcard_constraints:
    table=one_of(settings.tables),
    part="0|[1-9][0-9]*",
