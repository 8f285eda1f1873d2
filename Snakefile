import atexit
import gc
import sys
import textwrap
from pathlib import Path

from billiard_tangles.workflow.config.run import run_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG
from billiard_tangles.workflow.runs import close_run
from billiard_tangles.workflow.flags import with_profiles
from billiard_tangles.workflow.runs import WIDTH, fold_long_lines
from billiard_tangles.workflow.locks import clear_dead_locks
from billiard_tangles.workflow.recipes import IN_A_JOB
from billiard_tangles.workflow.flags import refuse_what_cannot_run
from billiard_tangles.workflow.resources import forecast

# Planning makes many objects and little garbage, so frequent collections only slow it.
gc.set_threshold(200_000)

FLAGS = with_profiles(sys.argv[1:])
settings = run_settings(
    config, workflow.configfiles, DEFAULT_CONFIG, FLAGS.get("config", []), spawned="target-jobs" in FLAGS
)
if not IN_A_JOB:
    refuse_what_cannot_run(FLAGS, settings.results_dir)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/phase_space.smk"
include: "workflow/rules/chaos.smk"
include: "workflow/rules/transport.smk"
include: "workflow/rules/catalogs.smk"
include: "workflow/rules/manifolds.smk"
include: "workflow/rules/tangles.smk"
include: "workflow/rules/proofs.smk"
include: "workflow/rules/pictures.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/paper.smk"


rule all:
    """Everything that the config asks for."""
    default_target: True
    input:
        ALL,


onerror:
    print("Some jobs did not finish. The same command runs just those again.", file=sys.stderr)


if not IN_A_JOB:
    for note in settings.notes:
        print(f"note: {note}", file=sys.stderr)
    print(textwrap.fill(forecast(WORK), WIDTH), file=sys.stderr)
    fold_long_lines()
    clear_dead_locks(FLAGS)
    atexit.register(close_run, Path.cwd(), FLAGS)
