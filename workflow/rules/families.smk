"""The stages of a sweep that take its family as a whole."""

from billiard_tangles.family import family_record

recorded_family = lambda wildcards: family_record(sweep_of(wildcards).family)


use rule step as follow_orbits with:
    """The periodic orbits of a family, through their bifurcations."""
    input:
        recipe=recipe("bifurcations.follow_orbits"),
    output:
        result=f"{SWEEP}/bifurcations.nc",
    log:
        f"{LOGS}/follow_orbits/{{sweep}}.log",
    params:
        family=recorded_family,
        settings=lambda wildcards: sweep_of(wildcards).arguments_of("bifurcations"),
    resources:
        mem_mb=memory(costs.bifurcations),
        runtime=minutes(costs.bifurcations),


use rule step as draw_bifurcations with:
    """The bifurcation diagram."""
    input:
        recipe=recipe("pictures.draw_bifurcations"),
        result=f"{SWEEP}/bifurcations.nc",
    output:
        pictures=picture(f"{SWEEP}/bifurcations", "{sweep}", "Sweeps", "Bifurcations"),
    log:
        f"{LOGS}/draw_bifurcations/{{sweep}}.log",
    resources:
        mem_mb=memory(costs.bifurcations),
        runtime=minutes(costs.light),


use rule step as find_breakup with:
    """Where an invariant circle of a family breaks."""
    input:
        recipe=recipe("transport.find_breakup"),
    output:
        result=f"{SWEEP}/breakup.nc",
    log:
        f"{LOGS}/find_breakup/{{sweep}}.log",
    params:
        family=recorded_family,
        settings=lambda wildcards: sweep_of(wildcards).arguments_of("breakup"),
    resources:
        mem_mb=memory(costs.breakup),
        runtime=minutes(costs.breakup),


use rule step as draw_breakup with:
    """How the convergents of that circle close in on its breakup."""
    input:
        recipe=recipe("pictures.draw_breakup"),
        result=f"{SWEEP}/breakup.nc",
    output:
        pictures=picture(f"{SWEEP}/breakup", "{sweep}", "Sweeps", "Breakup"),
    log:
        f"{LOGS}/draw_breakup/{{sweep}}.log",
    resources:
        mem_mb=memory(costs.breakup),
        runtime=minutes(costs.light),


use rule step as prove_family_part with:
    """A proof of chaos for as much as it can of one part of the interval."""
    input:
        recipe=recipe("proofs.prove_family_part"),
    output:
        result=f"{SWEEP}/family_proof_{{part}}.json",
    log:
        f"{LOGS}/prove_family_part/{{sweep}}/{{part}}.log",
    params:
        family=recorded_family,
        settings=lambda wildcards: sweep_of(wildcards).arguments_of("family_proof"),
        part=lambda wildcards: int(wildcards.part),
    resources:
        mem_mb=memory(costs.family_proof),
        runtime=minutes(costs.family_proof),


use rule step as prove_family with:
    """Those parts as one certificate, which is checked as a whole."""
    input:
        recipe=recipe("proofs.prove_family"),
        parts=lambda wildcards: [
            f"{SWEEP.format(sweep=wildcards.sweep)}/family_proof_{part}.json"
            for part in range(sweep_of(wildcards).family_proof.jobs)
        ],
    output:
        result=f"{SWEEP}/family_proof.json",
    log:
        f"{LOGS}/prove_family/{{sweep}}.log",
    resources:
        mem_mb=memory(costs.family_proof),
        runtime=minutes(costs.family_proof),


use rule step as draw_family_proof with:
    """The proved bound on the entropy along the interval."""
    input:
        recipe=recipe("pictures.draw_family_proof"),
        result=f"{SWEEP}/family_proof.json",
    output:
        pictures=picture(f"{SWEEP}/family_proof", "{sweep}", "Sweeps", "Family proof"),
    log:
        f"{LOGS}/draw_family_proof/{{sweep}}.log",
    resources:
        mem_mb=memory(costs.family_proof),
        runtime=minutes(costs.light),
