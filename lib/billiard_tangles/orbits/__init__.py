"""Periodic orbits, as the critical points of the length of an inscribed polygon."""
