import sys

from billiard_tangles.workflow.runs import open_run, read_settings

settings = read_settings(config, workflow.configfiles)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/step.smk"
include: "workflow/rules/chaos.smk"
include: "workflow/rules/transport.smk"
include: "workflow/rules/catalogs.smk"
include: "workflow/rules/manifolds.smk"
include: "workflow/rules/tangles.smk"
include: "workflow/rules/proofs.smk"
include: "workflow/rules/pictures.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/families.smk"
include: "workflow/rules/paper.smk"


rule all:
    """Everything that the config asks for."""
    default_target: True
    input:
        ALL,


onerror:
    print("Some jobs did not finish. The same command runs just those again.", file=sys.stderr)


open_run(settings, WORK)
