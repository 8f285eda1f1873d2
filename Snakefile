import atexit

from billiard_tangles.pipeline.closing import say_where_results_are
from billiard_tangles.pipeline.rules import connect_steps
from billiard_tangles.pipeline.startup import start_run

settings = start_run(workflow)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/phase_space.smk"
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


steps = connect_steps(workflow, RESULTS)
atexit.register(say_where_results_are, workflow, steps, RESULTS)
