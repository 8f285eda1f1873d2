"""What `measure_chaos` gives. The planner of a sweep imports this, so it needs no other module."""

LONG_NAMES = {
    "share": "share of the area in (arclength, r) whose orbits are chaotic, by their stretching",
    "share_error": "share_sampling_error plus undecided_share",
    "mean_lyapunov": "mean Lyapunov exponent per bounce, an estimate of the metric entropy",
    "mean_lyapunov_error": "mean_lyapunov_sampling_error plus what the undecided orbits could add",
    "share_sampling_error": "standard deviation that the sampling leaves in share",
    "mean_lyapunov_sampling_error": "standard deviation that the sampling leaves in mean_lyapunov",
    "undecided_share": "share of the area whose orbits were shown neither chaotic nor regular",
}
