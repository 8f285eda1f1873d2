"""The paper's three targets. Its rules exist only if the config has a `paper` section."""

import sys

if settings.paper:

    include: "paper_data.smk"
    include: "paper_outputs.smk"

    FIGURES = expand(
        f"{RESULTS}/paper/figures/{{name}}.{{end}}",
        name=[*(f"fig{number:02}" for number in range(1, 17)), "convergence", "amplified", "coverage"],
        end=["pdf", "png"],
    )
    APPENDIX = expand(
        f"{RESULTS}/paper/tables/{{name}}.{{end}}",
        name=["coefficients", "appendix_1", "appendix_2"],
        end=["csv", "tex", "md"],
    ) + APPENDIX_PROOFS
    PAPER = [*FIGURES, *APPENDIX, f"{RESULTS}/paper/comparison.md", f"{RESULTS}/paper/README.md"]
    ALL += PAPER
    WORK["paper"] = costs.paper_seconds(settings)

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
