"""The usual sizes of work on phase space, and the names of what `measure_chaos` gives.

A config reads these before any job runs, so this needs no other module.
"""

import math

FIRST_BOUNCES = 1_000
LONGEST_BOUNCES = 100_000
MEASURE_SAMPLES = 10_000
SECTION_ORBITS = 200
SECTION_BOUNCES = 2_000
SECTION_POINTS = 2_000_000


MEASURE_NAMES = {
    "share": (
        "share of the area in (arclength, r) whose orbits are chaotic, by their stretching; "
        "chaos with an exponent below 40/max_bounces is not seen"
    ),
    "share_error": "share_sampling_error plus undecided_share, plus the share of any fit_error",
    "mean_lyapunov": "mean Lyapunov exponent per bounce, an estimate of the metric entropy",
    "mean_lyapunov_error": (
        "mean_lyapunov_sampling_error plus what the undecided orbits could add, "
        "plus the share of any fit_error"
    ),
    "share_sampling_error": "standard deviation that the sampling leaves in share",
    "mean_lyapunov_sampling_error": "standard deviation that the sampling leaves in mean_lyapunov",
    "undecided_share": "share of the area whose orbits were shown neither chaotic nor regular",
}


# FORWARD: all below goes once the rules ask in tiers.
BYTES_PER_SAMPLE = 80
BYTES_PER_MEASURED_SAMPLE = 200

# The search for the widest gap, for each orbit of a section.
START_SECONDS = 0.004


def portrait_megabytes(samples: float) -> float:
    """The memory to compute a portrait of that many samples, and to store it."""
    return samples * BYTES_PER_SAMPLE / 1e6


def followed_bounces(bounces: int, max_bounces: int) -> int:
    """The bounces of a typical sample of `classify`."""
    return min(max_bounces, bounces + 40_000 + max_bounces // 10)


def portrait_bounces(*, columns: int, rows: int, bounces: int, max_bounces: int, seed: int) -> int:
    """Those of a whole portrait, whose orbits each fill about as many cells as lie along a side."""
    cells = columns * rows
    return min(cells, 1_000 + 3 * math.isqrt(cells)) * followed_bounces(bounces, max_bounces)


def measured_bounces(max_bounces: int) -> int:
    """The same for `measure_chaos`."""
    return 5_000 + max_bounces // 5


def traced_bounces(bounces: int) -> int:
    """The same for an orbit of a section, which is tried, traced and classified."""
    return SECTION_BOUNCES + bounces + followed_bounces(bounces, max(bounces, LONGEST_BOUNCES))


def measure_megabytes(samples: int) -> float:
    return samples * BYTES_PER_MEASURED_SAMPLE / 1e6
