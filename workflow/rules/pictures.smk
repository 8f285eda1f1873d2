"""The pictures of each table, and its catalog in print."""

# The manifolds of periods 2 to 5 outline the main chaotic layers without crowding them.
MAIN_TANGLES = PERIOD_FILES[:4]

table_in_report = lambda file, caption, label: report(
    f"{TABLE}/{file}",
    caption=f"../report/{caption}.rst",
    category="Billiards",
    subcategory="{table}",
    labels={"result": label},
)


rule draw_overview:
    input:
        portrait=PORTRAIT,
        catalog=CATALOG,
        saddles=MAIN_TANGLES,
    output:
        overview=table_in_report("overview.png", "overview", "Overview"),
    log:
        f"{LOGS}/draw_overview/{{table}}.log",
    params:
        name="{table}",
    threads: 1
    resources:
        mem_mb=memory(300 + 2 * sizes.portrait_megabytes(settings.phase_space)),
        runtime=minutes(10),
    shell:
        RUN_STEP


rule draw_catalog:
    input:
        catalog=CATALOG,
    output:
        pictures=[
            f"{TABLE}/catalog.pdf",
            table_in_report("catalog.png", "catalog", "Stability of the orbits"),
        ],
        tables=[
            f"{TABLE}/catalog.tex",
            table_in_report("catalog.md", "catalog_table", "Periodic orbits (Markdown)"),
        ],
    log:
        f"{LOGS}/draw_catalog/{{table}}.log",
    params:
        name="{table}",
    threads: 1
    resources:
        mem_mb=memory(),
        runtime=minutes(5),
    shell:
        RUN_STEP


ALL += for_tables(*rules.draw_overview.output, *rules.draw_catalog.output)
