"""Branches of periodic orbits across a family, and the bifurcations at which they meet."""
