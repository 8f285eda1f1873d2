rule step:
    """What every rule that runs a step inherits. It makes nothing itself."""
    log:
        f"{LOGS}/step.log",
    params:
        python=python,
    priority: USUAL
    threads: 1
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.light),
    conda:
        # Steps run in that Python, so --sdm conda has nothing to deploy.
        lambda wildcards: None
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow {input.recipe:q}"
