"""What each stage of a sweep measures on a member. The config, the file and the figure follow it.

No step that measures imports this module, so adding a stage recomputes no other.
"""

from dataclasses import dataclass, field

from billiard_tangles.chaos.defaults import MEASURE_NAMES


@dataclass(frozen=True)
class Stage:
    """The variables that a stage gives for each member.

    Attributes:
        numbers, texts: The long name of each.
        axis_labels: The numbers that get a panel in the figure, with the bars of any <name>_error.
        companions: By such a number, another that shares its panel, as a dashed line.
    """

    numbers: dict[str, str]
    axis_labels: dict[str, str]
    companions: dict[str, str] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)


STAGES = {
    "phase_space": Stage(
        numbers={"chaotic_share": "the same as share", **MEASURE_NAMES},
        axis_labels={
            "share": "Chaotic share of phase space",
            "mean_lyapunov": "Mean exponent (metric entropy)",
        },
    ),
    "multiplier": Stage(
        numbers={"multiplier": "larger multiplier of the longest period-2 orbit"},
        axis_labels={"multiplier": "Period-2 multiplier"},
    ),
    "tangles": Stage(
        numbers={
            "lobe_area": "area in (arclength, r) of that orbit's largest primary lobe",
            "lobe_area_error": "estimated error of lobe_area",
        },
        axis_labels={"lobe_area": "Largest lobe area"},
        texts={"lobe_note": "the branches that have no part in lobe_area, or empty"},
    ),
    "proofs": Stage(
        numbers={
            "entropy_lower_bound": "proved lower bound on topological entropy per bounce",
            "chosen_entropy_lower_bound": "that bound, through whichever saddle the search chose",
            "chosen_period": "least period of the chosen saddle",
            "chosen_radius": "the chosen saddle's proof holds for every wall this near, in C^2",
        },
        axis_labels={
            "entropy_lower_bound": "Entropy proved through period 2",
            "chosen_entropy_lower_bound": "Topological entropy: proved bound",
        },
        companions={"chosen_entropy_lower_bound": "entropy_lower_bound"},
        texts={
            "certificate": "path of the certificate from this file's folder",
            "chosen_certificate": "path of the chosen saddle's certificate, likewise",
            "chosen_reason": "why no saddle gave a proof, or empty",
        },
    ),
}
