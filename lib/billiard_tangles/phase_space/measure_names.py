"""What `measure_chaos` gives. The planner of a sweep imports this, so it needs no other module."""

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
