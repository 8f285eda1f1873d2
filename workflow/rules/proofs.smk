"""Certificates of each table's chaos and of its periodic orbits."""


rule proofs:
    """A certificate of chaos for each table and each named saddle, and the summary table."""
    input:
        for_tables("proofs/period_02.json", "chaos_proof.json", "boxes.pdf", "boxes.png"),
        for_saddles("proofs/{label}.json"),
        multiext(f"{RESULTS}/summary", ".csv", ".tex", ".md") if settings.tables else [],
        for_tables("orbits_proof.json", "catalog.tex", "catalog.md"),


ALL += rules.proofs.input
WORK["proofs"] = work(costs.proof, costs.catalog_proof) + work_on_saddles(costs.tangle)


use rule step as prove_main_saddle with:
    """A proof of chaos through the longest period-2 orbit."""
    input:
        recipe=recipe("proofs.prove_main_saddle"),
    output:
        certificate=f"{TABLE}/proofs/period_02.json",
    log:
        f"{LOGS}/prove_main_saddle/{{table}}.log",
    params:
        table=wall,
        max_boxes=settings.proofs.max_boxes,
        radius=settings.proofs.radius,
    resources:
        mem_mb=memory(costs.proof),
        runtime=minutes(costs.proof),


use rule step as prove_table with:
    """A proof of chaos through the saddle that the search chooses."""
    input:
        recipe=recipe("proofs.prove_table"),
        main=f"{TABLE}/proofs/period_02.json",
    output:
        # It lies outside proofs/, where any name may be a saddle's label.
        certificate=f"{TABLE}/chaos_proof.json",
    log:
        f"{LOGS}/prove_table/{{table}}.log",
    params:
        table=wall,
        max_boxes=settings.proofs.max_boxes,
        radius=settings.proofs.radius,
    resources:
        mem_mb=memory(costs.proof),
        runtime=minutes(costs.proof),


use rule step as prove_named_saddles with:
    """A proof that a saddle which the config names has a transverse homoclinic orbit."""
    input:
        recipe=recipe("proofs.prove_named_saddles"),
        saddle=f"{TABLE}/manifolds/{{label}}.nc",
        known=of_twins("proofs/{label}.json"),
    output:
        certificate=f"{TABLE}/proofs/{{label}}.json",
    log:
        f"{LOGS}/prove_named_saddles/{{table}}/{{label}}.log",
    params:
        table=wall,
        radius=settings.proofs.radius,
    resources:
        mem_mb=memory(costs.tangle),
        runtime=minutes(costs.tangle),


use rule step as prove_catalog with:
    """A proof that the catalog's isolated orbits exist, and its listing, which says which."""
    input:
        recipe=recipe("proofs.prove_catalog"),
        catalog=f"{TABLE}/orbits.nc",
    output:
        certificate=reported(
            f"{TABLE}/orbits_proof.json", "Proof of the periodic orbits (JSON)", "Proofs"
        ),
        tables=[
            f"{TABLE}/catalog.tex",
            reported(f"{TABLE}/catalog.md", "Periodic orbits (Markdown)", caption="catalog_table"),
        ],
    log:
        f"{LOGS}/prove_catalog/{{table}}.log",
    params:
        table=wall,
        name="{table}",
    resources:
        mem_mb=memory(costs.catalog_proof),
        runtime=minutes(costs.catalog_proof),


use rule step as draw_proof with:
    """The boxes of the period-2 saddle's certificate."""
    input:
        recipe=recipe("pictures.draw_proof"),
        certificate=f"{TABLE}/proofs/period_02.json",
    output:
        pictures=picture(f"{TABLE}/boxes", "Boxes of the proof", "Proofs"),
    log:
        f"{LOGS}/draw_proof/{{table}}.log",
    params:
        name="{table}",
        coordinates=settings.coordinates,
    resources:
        mem_mb=memory(costs.light),
        runtime=minutes(costs.proof),


use rule step as tabulate_tangles_and_proofs with:
    """The splitting, the proved entropy and the estimated entropy of all the tables."""
    input:
        recipe=recipe("summaries.tabulate_tangles_and_proofs"),
        tangles=for_tables("tangles/period_02.nc"),
        certificates=for_tables("proofs/period_02.json"),
        chosen=for_tables("chaos_proof.json"),
    output:
        summary=[
            f"{RESULTS}/summary.csv",
            f"{RESULTS}/summary.tex",
            reported(f"{RESULTS}/summary.md", "Splitting and entropy", "Proofs", "All tables"),
        ],
    log:
        f"{LOGS}/tabulate_tangles_and_proofs/summary.log",
    params:
        names=list(settings.tables),
    resources:
        mem_mb=memory(costs.summary),
        runtime=minutes(costs.summary),
