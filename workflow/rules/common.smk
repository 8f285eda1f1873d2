"""Names that all rule files use."""

import os
import re
from pathlib import Path

from billiard_tangles.pipeline import sizes
from billiard_tangles.pipeline.resources import memory, minutes, threads_for
from billiard_tangles.pipeline.rules import RUN_STEP

RESULTS = settings.results_dir
LOGS = os.path.join(RESULTS, "logs")
TABLE = os.path.join(RESULTS, "billiards", "{table}")

# The inputs of the target `all`. Each rule file adds its own.
ALL = []


def one_of(names):
    """A wildcard constraint, so that only what the config names is a target."""
    return "|".join(map(re.escape, names)) or "(?!)"


def for_tables(*patterns):
    return expand(patterns, table=settings.tables)


def table_spec(wildcards):
    return settings.tables[wildcards.table].spec


def saddle_files(table):
    """The files of the saddles that a table names, by label."""
    folder = TABLE.format(table=table)
    return {label: f"{folder}/manifolds/{label}.nc" for label in settings.tables[table].saddles}


wildcard_constraints:
    table=one_of(settings.tables),
    part="0|[1-9][0-9]*",
