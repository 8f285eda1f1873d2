"""The shape of a table, with no dynamics. Start at `wall.py`, the interface."""
