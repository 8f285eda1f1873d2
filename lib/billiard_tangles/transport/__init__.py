"""What holds chaos in and how fast it leaks: invariant circles, their breakup, and fluxes."""
