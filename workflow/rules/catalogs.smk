from billiard_tangles.orbits.costs import catalog_megabytes, catalog_seconds
from billiard_tangles.proofs.costs import (
    CHECK_SHARE,
    SECONDS_A_UNIT,
    catalog_proof_megabytes,
    catalog_work,
)

CATALOG = f"{TABLE}/orbits.nc"
ORBITS_PROOF = f"{TABLE}/orbits_proof.json"
PERIOD_LIMITS = settings.catalog.max_period, settings.catalog.census_period

search = for_its_table(lambda table: settings.catalog.search(table.is_fitted))
# A fitted wall's residues need their errors too, and its series often has many more orbits.
search_seconds = lambda table: (
    catalog_seconds(*PERIOD_LIMITS, table.harmonics) * (4 if table.is_fitted else 1)
)
search_megabytes = lambda table: catalog_megabytes(*PERIOD_LIMITS, table.harmonics)

orbits_proof_work = lambda table: catalog_work(*PERIOD_LIMITS, table.harmonics)
# The stored file is checked once more.
orbits_proof_seconds = lambda table: (1 + CHECK_SHARE) * SECONDS_A_UNIT * orbits_proof_work(table)
orbits_proof_megabytes = lambda table: (
    search_megabytes(table) + catalog_proof_megabytes(orbits_proof_work(table))
)


rule find_orbits:
    input:
        recipe=recipe("find_orbits", table=table_spec, search=search),
    output:
        catalog=CATALOG,
        frame=report(
            f"{TABLE}/orbits.csv",
            caption="../report/orbits.rst",
            category="Billiards",
            subcategory="{table}",
            labels={"result": "Periodic orbits (CSV)"},
        ),
    log:
        f"{LOGS}/find_orbits/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(for_its_table(search_megabytes)),
        runtime=minutes(for_its_table(search_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " find_orbits {input:q} {output:q}"


rule prove_catalog:
    input:
        recipe=recipe("prove_catalog", table=table_spec, name=table_name),
        catalog=CATALOG,
    output:
        certificate=report(
            ORBITS_PROOF,
            caption="../report/orbits_proof.rst",
            category="Proofs",
            subcategory="{table}",
            labels={"result": "Proof of the periodic orbits (JSON)"},
        ),
        tables=[
            f"{TABLE}/catalog.tex",
            table_in_report("catalog.md", "catalog_table", "Periodic orbits (Markdown)"),
        ],
    log:
        f"{LOGS}/prove_catalog/{{table}}.log",
    params:
        python=PYTHON,
    threads: 1
    resources:
        mem_mb=memory(for_its_table(orbits_proof_megabytes)),
        runtime=minutes(for_its_table(orbits_proof_seconds)),
    conda:
        no_environment
    shell:
        "NUMBA_NUM_THREADS={threads} {params.python:q} -P -m billiard_tangles.workflow.runner"
        " prove_catalog {input:q} {output:q}"


rule catalogs:
    """The periodic orbits of each table."""
    input:
        for_tables(*rules.find_orbits.output),


ALL += rules.catalogs.input
WORK["catalogs"] = over_tables(search_seconds)
