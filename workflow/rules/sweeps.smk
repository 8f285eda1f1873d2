"""Families of tables. Each stage is declared in lib/billiard_tangles/storage/sweep_stages.py."""

from billiard_tangles.family import family_record
from billiard_tangles.storage.sweep_stages import FAMILY_STAGES, STAGES

SWEEP = f"{RESULTS}/sweeps/{{sweep}}"

# For each sweep and stage, the values of the parameter that each job takes.
BATCHES = {
    name: {stage: STAGES[stage].batches(sweep) for stage in sweep.member_stages}
    for name, sweep in settings.sweeps.items()
}

for_its_sweep = lambda function: lambda wildcards: function(settings.sweeps[wildcards.sweep])
family = for_its_sweep(lambda sweep: sweep.spec)
batch = lambda stage: lambda wildcards: BATCHES[wildcards.sweep][stage][int(wildcards.part)]
arguments_of = lambda stage: for_its_sweep(lambda sweep: sweep.arguments_of(stage))
parts_of = lambda stage: lambda wildcards: [
    f"{SWEEP.format(sweep=wildcards.sweep)}/{stage}_{part}.json"
    for part in range(getattr(settings.sweeps[wildcards.sweep], stage).jobs)
]
batch_seconds = lambda stage: lambda wildcards: (
    len(batch(stage)(wildcards)) * STAGES[stage].seconds(settings.sweeps[wildcards.sweep])
)


wildcard_constraints:
    sweep=one_of(settings.sweeps),


rule sweeps:
    """One file and one figure for each family's members, and for each stage that takes it whole."""
    input:
        expand([f"{SWEEP}.nc", f"{SWEEP}.png"], sweep=[*filter(BATCHES.get, BATCHES)]),
        [
            f"{SWEEP.format(sweep=name)}/{stage}.{suffix}"
            for name, sweep in settings.sweeps.items()
            for stage in sweep.family_stages
            for suffix in (FAMILY_STAGES[stage].suffix, "pdf", "png")
        ],


ALL += rules.sweeps.input
WORK["sweeps"] = sum(
    sum(len(sweep.members) * STAGES[stage].seconds(sweep) for stage in sweep.member_stages)
    + sum(FAMILY_STAGES[stage].seconds(sweep) for stage in sweep.family_stages)
    for sweep in settings.sweeps.values()
)

for name, stage in STAGES.items():

    rule:
        name:
            stage.step
        input:
            recipe=recipe(
                stage.step,
                family=family,
                values=batch(name),
                **{key: for_its_sweep(param) for key, param in stage.params.items()},
            ),
        output:
            part=f"{SWEEP}/{name}_{{part}}.json",
            **{folder: directory(f"{SWEEP}/{folder}_{{part}}") for folder in stage.folders},
        log:
            f"{LOGS}/{stage.step}/{{sweep}}/{{part}}.log",
        params:
            python=PYTHON,
            step=stage.step,
        threads: threads_for(batch_seconds(name)) if stage.parallel else 1
        resources:
            mem_mb=memory(for_its_sweep(stage.megabytes)),
            runtime=minutes(batch_seconds(name)),
        conda:
            no_environment
        shell:
            "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
            " {params.step} {input:q} {output:q}"


rule collect_sweep:
    input:
        recipe=recipe(
            "collect_sweep",
            family=family,
            values=for_its_sweep(lambda sweep: sweep.members),
            settings=for_its_sweep(
                lambda sweep: sweep.model_dump(include={"parameter", "stages", "phase_space"})
                | {"stages": sweep.member_stages, "chaos": sweep.measuring}
            ),
        ),
        parts=lambda wildcards: [
            f"{SWEEP.format(sweep=wildcards.sweep)}/{stage}_{part}.json"
            for stage, batches in BATCHES[wildcards.sweep].items()
            for part in range(len(batches))
        ],
    output:
        sweep=f"{SWEEP}.nc",
    log:
        f"{LOGS}/collect_sweep/{{sweep}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(for_its_sweep(lambda sweep: len(sweep.members) * (1 + sweep.harmonics / 100) / 100)),
        runtime=minutes(for_its_sweep(lambda sweep: len(sweep.members) * (0.01 + sweep.fitting_seconds))),
    conda:
        no_environment
    shell:
        # The parts of a large sweep would not fit on a command line, and the recipe lists them too.
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " < {input.recipe:q}"


rule draw_sweep:
    input:
        recipe=recipe("draw_sweep"),
        sweep=f"{SWEEP}.nc",
    output:
        picture=report(
            f"{SWEEP}.png",
            caption="../report/sweep.rst",
            category="Sweeps",
            labels={"sweep": "{sweep}"},
        ),
    log:
        f"{LOGS}/draw_sweep/{{sweep}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(5),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_sweep {input:q} {output:q}"


for name, stage in FAMILY_STAGES.items():
    arguments = {
        "family": for_its_sweep(lambda sweep: family_record(sweep.family)),
        "settings": arguments_of(name),
    }

    if stage.part_step:

        rule:
            name:
                stage.part_step
            input:
                recipe=recipe(
                    stage.part_step, **arguments, part=lambda wildcards: int(wildcards.part)
                ),
            output:
                result=f"{SWEEP}/{name}_{{part}}.json",
            log:
                f"{LOGS}/{stage.part_step}/{{sweep}}/{{part}}.log",
            params:
                python=PYTHON,
                step=stage.part_step,
            threads: 1
            resources:
                mem_mb=memory(for_its_sweep(stage.megabytes)),
                runtime=minutes(for_its_sweep(stage.seconds)),
            conda:
                no_environment
            shell:
                "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
                " {params.step} {input:q} {output:q}"

    rule:
        name:
            stage.step
        input:
            recipe=recipe(stage.step, **({} if stage.part_step else arguments)),
            **({"parts": parts_of(name)} if stage.part_step else {}),
        output:
            result=f"{SWEEP}/{name}.{stage.suffix}",
        log:
            f"{LOGS}/{stage.step}/{{sweep}}.log",
        params:
            python=PYTHON,
            step=stage.step,
        threads: 1
        resources:
            mem_mb=memory(for_its_sweep(stage.megabytes)),
            runtime=minutes(for_its_sweep(stage.seconds)),
        conda:
            no_environment
        shell:
            "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
            " {params.step} {input:q} {output:q}"

    rule:
        name:
            stage.drawing
        input:
            recipe=recipe(stage.drawing),
            result=f"{SWEEP}/{name}.{stage.suffix}",
        output:
            pictures=[
                f"{SWEEP}/{name}.pdf",
                report(
                    f"{SWEEP}/{name}.png",
                    caption=f"../report/{name}.rst",
                    category="Sweeps",
                    subcategory=name.replace("_", " ").capitalize(),
                    labels={"sweep": "{sweep}"},
                ),
            ],
        log:
            f"{LOGS}/{stage.drawing}/{{sweep}}.log",
        params:
            python=PYTHON,
            step=stage.drawing,
        threads: 1
        resources:
            mem_mb=memory(for_its_sweep(stage.megabytes)),
            runtime=minutes(5),
        conda:
            no_environment
        shell:
            "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
            " {params.step} {input:q} {output:q}"
