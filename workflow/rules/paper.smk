"""The paper's three targets. Its rules exist only if the config has a `paper` section."""

import sys

if settings.paper:

    include: "paper_data.smk"
    include: "paper_outputs.smk"

    FIGURES = [
        *rules.draw_paper_portraits.output,
        *rules.draw_paper_shapes.output,
        *rules.draw_paper_manifolds.output,
        *rules.draw_paper_experiments.output,
    ]
    APPENDIX = rules.tabulate_appendix.output
    PAPER = [*FIGURES, *APPENDIX, *rules.compare_paper.output]
    ALL += PAPER
    WORK["paper"] = 60 + (4 + 4 * len(PAPER_TABLES)) * SMALL_SECONDS + COVERAGE_SECONDS

else:
    FIGURES = APPENDIX = PAPER = lambda wildcards: sys.exit(
        "error: the targets figures, appendix and paper need the `paper` section of the default "
        "config, and this config has none"
    )


rule figures:
    """The paper's 16 figures, its two experiments, and the coverage of the chaotic seas."""
    input:
        FIGURES,


rule appendix:
    """The paper's three tables."""
    input:
        APPENDIX,


rule paper:
    """The figures, the tables, their index and comparison.md."""
    input:
        PAPER,
