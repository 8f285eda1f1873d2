from billiard_tangles.proofs.costs import proof_megabytes, proof_seconds
from billiard_tangles.manifolds.costs import TURNS

MAIN_PROOF = f"{TABLE}/proofs/period_02.json"
# It lies outside proofs/, where any name may be a saddle's label.
CHOSEN_PROOF = f"{TABLE}/chaos_proof.json"
MAX_BOXES, RADIUS = settings.proofs.max_boxes, settings.proofs.radius

main_seconds = lambda table: proof_seconds(MAX_BOXES, table.harmonics)
main_megabytes = lambda table: max(TANGLE_MB, proof_megabytes(MAX_BOXES, table.harmonics))


rule prove_main_saddle:
    input:
        recipe=recipe("prove_main_saddle", table=table_spec, max_boxes=MAX_BOXES, radius=RADIUS),
    output:
        certificate=MAIN_PROOF,
    log:
        f"{LOGS}/prove_main_saddle/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(for_its_table(main_megabytes)),
        runtime=minutes(for_its_table(lambda table: most_seconds(table) + main_seconds(table))),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " prove_main_saddle {input:q} {output:q}"


rule prove_table:
    input:
        recipe=recipe("prove_table", table=table_spec, max_boxes=MAX_BOXES, radius=RADIUS),
        main=MAIN_PROOF,
    output:
        certificate=CHOSEN_PROOF,
    log:
        f"{LOGS}/prove_table/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(for_its_table(main_megabytes)),
        runtime=minutes(for_its_table(lambda table: TURNS * (most_seconds(table) + main_seconds(table)))),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " prove_table {input:q} {output:q}"


for name, table in settings.tables.items():
    if table.saddles:

        rule:
            name:
                f"prove_named_saddles.{name}"
            input:
                recipe=recipe(f"prove_named_saddles.{name}", table=table.spec, radius=RADIUS),
                saddles=named_files(name, "manifolds/{label}.nc"),
            output:
                certificates=named_files(name, "proofs/{label}.json"),
            log:
                f"{LOGS}/prove_named_saddles/{name}.log",
            params:
                python=PYTHON,
            threads: 1
            resources:
                mem_mb=memory(max(TANGLE_MB, named_megabytes(table))),
                runtime=minutes(most_seconds(table, len(table.saddles))),
            conda:
                no_environment
            shell:
                "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
                " prove_named_saddles {input:q} {output:q}"


rule draw_proof:
    input:
        recipe=recipe("draw_proof", name=table_name, coordinates=settings.coordinates),
        certificate=MAIN_PROOF,
    output:
        pictures=[
            f"{TABLE}/boxes.pdf",
            report(
                f"{TABLE}/boxes.png",
                caption="../report/boxes.rst",
                category="Proofs",
                subcategory="{table}",
                labels={"result": "Boxes of the proof"},
            ),
        ],
    log:
        f"{LOGS}/draw_proof/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(10),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " draw_proof {input:q} {output:q}"


rule summarise_chaos:
    input:
        recipe=recipe("summarise_chaos", names=list(settings.tables)),
        tangles=for_tables(MAIN_TANGLE),
        certificates=for_tables(MAIN_PROOF),
        chosen=for_tables(CHOSEN_PROOF),
    output:
        summary=[
            f"{RESULTS}/summary.csv",
            f"{RESULTS}/summary.tex",
            report(
                f"{RESULTS}/summary.md",
                caption="../report/summary.rst",
                category="Proofs",
                subcategory="All tables",
                labels={"result": "Splitting and entropy"},
            ),
        ],
    log:
        f"{LOGS}/summarise_chaos/summary.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(3 * len(settings.tables)),
    conda:
        no_environment
    shell:
        # The files of 10,000 tables would not fit on a command line, and the recipe lists them too.
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " < {input.recipe:q}"


rule proofs:
    """A certificate of chaos for each table and each named saddle, and the summary table."""
    input:
        for_tables(MAIN_PROOF, CHOSEN_PROOF, *rules.draw_proof.output),
        [named_files(table, "proofs/{label}.json") for table in settings.tables],
        rules.summarise_chaos.output if settings.tables else [],
        for_tables(*rules.prove_catalog.output),


ALL += rules.proofs.input
WORK["proofs"] = over_tables(lambda table: 1.3 * main_seconds(table) + TANGLE_SECONDS * len(table.saddles))
WORK["proofs"] += over_tables(orbits_proof_seconds)
