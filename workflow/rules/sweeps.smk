"""Families of tables, whose members are measured in batches and collected in one file."""

# For each sweep and stage, the values of the parameter that each job takes.
BATCHES = {
    name: {stage: costs.batches(sweep, stage) for stage in sweep.member_stages}
    for name, sweep in settings.sweeps.items()
}

batch = lambda stage: lambda wildcards: BATCHES[wildcards.sweep][stage][int(wildcards.part)]
sweeps_with = lambda stage: [name for name, sweep in settings.sweeps.items() if stage in sweep.family_stages]


rule sweeps:
    """One file and one figure for each family's members, and for each stage that takes it whole."""
    input:
        expand(f"{SWEEP}.{{end}}", sweep=[name for name in BATCHES if BATCHES[name]], end=["nc", "png"]),
        expand(f"{SWEEP}/bifurcations.{{end}}", sweep=sweeps_with("bifurcations"), end=["nc", "pdf", "png"]),
        expand(f"{SWEEP}/breakup.{{end}}", sweep=sweeps_with("breakup"), end=["nc", "pdf", "png"]),
        expand(f"{SWEEP}/family_proof.{{end}}", sweep=sweeps_with("family_proof"), end=["json", "pdf", "png"]),


ALL += rules.sweeps.input
WORK["sweeps"] = sum(costs.sweep_seconds(settings, sweep) for sweep in settings.sweeps.values())


use rule step as measure_chaos with:
    """The chaotic share and the mean exponent of some members."""
    input:
        recipe=recipe("chaos.measure_chaos"),
    output:
        part=f"{SWEEP}/phase_space_{{part}}.json",
    log:
        f"{LOGS}/measure_chaos/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("phase_space"),
        measuring=lambda wildcards: sweep_of(wildcards).measuring,
    threads: threads_for(costs.batch("phase_space"))
    resources:
        mem_mb=memory(costs.batch("phase_space")),
        runtime=minutes(costs.batch("phase_space")),


use rule step as measure_multiplier with:
    """The multiplier of the longest period-2 orbit of some members."""
    input:
        recipe=recipe("catalogs.measure_multiplier"),
    output:
        part=f"{SWEEP}/multiplier_{{part}}.json",
    log:
        f"{LOGS}/measure_multiplier/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("multiplier"),
    resources:
        mem_mb=memory(costs.batch("multiplier")),
        runtime=minutes(costs.batch("multiplier")),


use rule step as measure_lobe with:
    """The largest lobe of that orbit on some members."""
    input:
        recipe=recipe("tangles.measure_lobe"),
    output:
        part=f"{SWEEP}/tangles_{{part}}.json",
    log:
        f"{LOGS}/measure_lobe/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("tangles"),
    resources:
        mem_mb=memory(costs.batch("tangles")),
        runtime=minutes(costs.batch("tangles")),


use rule step as measure_entropy with:
    """Proved bounds on the entropy of some members, with their certificates."""
    input:
        recipe=recipe("proofs.measure_entropy"),
    output:
        part=f"{SWEEP}/proofs_{{part}}.json",
        certificates=directory(f"{SWEEP}/certificates_{{part}}"),
    log:
        f"{LOGS}/measure_entropy/{{sweep}}/{{part}}.log",
    params:
        family=family,
        values=batch("proofs"),
        max_boxes=lambda wildcards: sweep_of(wildcards).proofs.max_boxes,
        radius=lambda wildcards: sweep_of(wildcards).proofs.radius,
    resources:
        mem_mb=memory(costs.batch("proofs")),
        runtime=minutes(costs.batch("proofs")),


use rule step as collect_sweep with:
    """The measurements of all the members, in one file."""
    input:
        recipe=recipe("sweeps.collect_sweep"),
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
        settings=lambda wildcards: sweep_of(wildcards).record,
    resources:
        mem_mb=memory(costs.collection),
        runtime=minutes(costs.collection),


use rule step as draw_sweep with:
    """The measurements against the parameter."""
    input:
        recipe=recipe("pictures.draw_sweep"),
        sweep=f"{SWEEP}.nc",
    output:
        picture=reported(f"{SWEEP}.png", "{sweep}", "Sweeps", "Members", caption="sweep"),
    log:
        f"{LOGS}/draw_sweep/{{sweep}}.log",
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.light),
