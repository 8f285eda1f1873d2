"""The usual sizes of work on phase space, and the names of what `measure_chaos` gives.

A config reads these before any job runs, so this needs no other module.
"""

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
