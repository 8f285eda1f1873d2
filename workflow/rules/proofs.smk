MAIN_PROOF = f"{TABLE}/proofs/period_02.json"


rule prove_main_saddle:
    output:
        certificate=MAIN_PROOF,
    log:
        f"{LOGS}/prove_main_saddle/{{table}}.log",
    params:
        table=table_spec,
        max_boxes=settings.proofs.max_boxes,
    threads: 1
    resources:
        mem_mb=memory(600 + settings.proofs.max_boxes / 20),
        runtime=minutes(10 + settings.proofs.max_boxes / 200),
    shell:
        RUN_STEP


for name, table in settings.tables.items():
    if table.saddles:

        rule:
            name:
                f"prove_named_saddles.{name}"
            input:
                saddles=named_files(name, "manifolds/{label}.nc"),
            output:
                certificates=named_files(name, "proofs/{label}.json"),
            log:
                f"{LOGS}/prove_named_saddles/{name}.log",
            params:
                table=table.spec,
            threads: 1
            resources:
                mem_mb=memory(800),
                runtime=minutes(20 * len(table.saddles)),
            shell:
                RUN_STEP


rule draw_proof:
    input:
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
        name="{table}",
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(10),
    shell:
        RUN_STEP


rule summarise_chaos:
    input:
        tangles=for_tables(MAIN_TANGLE),
        certificates=for_tables(MAIN_PROOF),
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
        names=list(settings.tables),
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(3 * len(settings.tables)),
    shell:
        RUN_STEP


rule proofs:
    """A certificate of chaos for each table and each named saddle, and the summary table."""
    input:
        for_tables(MAIN_PROOF, *rules.draw_proof.output),
        [named_files(table, "proofs/{label}.json") for table in settings.tables],
        rules.summarise_chaos.output if settings.tables else [],


ALL += rules.proofs.input
