SWEEP = f"{RESULTS}/sweeps/{{sweep}}"

# For each sweep and stage, the values of the parameter that each job takes.
BATCHES = {name: sizes.sweep_batches(sweep) for name, sweep in settings.sweeps.items()}

sweep_of = lambda wildcards: settings.sweeps[wildcards.sweep]
family = lambda wildcards: sweep_of(wildcards).family
batch = lambda stage: lambda wildcards: BATCHES[wildcards.sweep][stage][int(wildcards.part)]
batch_seconds = lambda stage: lambda wildcards: (
    len(batch(stage)(wildcards)) * sizes.member_seconds(sweep_of(wildcards), stage)
)


wildcard_constraints:
    sweep=one_of(settings.sweeps),


rule sweeps:
    """One file and one figure for each family of tables."""
    input:
        [f"{SWEEP.format(sweep=name)}.{kind}" for name in settings.sweeps for kind in ("nc", "png")],


ALL += rules.sweeps.input


rule measure_chaos:
    output:
        part=f"{SWEEP}/phase_space_{{part}}.json",
    log:
        f"{LOGS}/measure_chaos/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("phase_space"),
        sampling=lambda wildcards: sweep_of(wildcards).phase_space.model_dump(),
    threads: threads_for(batch_seconds("phase_space"))
    resources:
        mem_mb=memory(lambda wildcards: sizes.portrait_megabytes(sweep_of(wildcards).phase_space)),
        runtime=minutes(batch_seconds("phase_space")),
    shell:
        RUN_STEP


rule measure_multiplier:
    output:
        part=f"{SWEEP}/multiplier_{{part}}.json",
    log:
        f"{LOGS}/measure_multiplier/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("multiplier"),
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(batch_seconds("multiplier")),
    shell:
        RUN_STEP


rule measure_lobe:
    output:
        part=f"{SWEEP}/tangles_{{part}}.json",
    log:
        f"{LOGS}/measure_lobe/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("tangles"),
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(batch_seconds("tangles")),
    shell:
        RUN_STEP


rule measure_entropy:
    output:
        part=f"{SWEEP}/proofs_{{part}}.json",
        certificates=directory(f"{SWEEP}/certificates_{{part}}"),
    log:
        f"{LOGS}/measure_entropy/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("proofs"),
        max_boxes=1000,
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(batch_seconds("proofs")),
    shell:
        RUN_STEP


rule collect_sweep:
    input:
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
        family=family,
        values=lambda wildcards: sweep_of(wildcards).members,
        settings=lambda wildcards: sweep_of(wildcards).model_dump(
            include={"parameter", "stages", "phase_space"}
        ),
    threads: 1
    resources:
        mem_mb=memory(lambda wildcards: len(sweep_of(wildcards).members) / 100),
        runtime=minutes(lambda wildcards: len(sweep_of(wildcards).members) / 100),
    shell:
        RUN_STEP


rule draw_sweep:
    input:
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
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(5),
    shell:
        RUN_STEP
