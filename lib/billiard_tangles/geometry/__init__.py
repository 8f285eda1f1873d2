"""The shape of a table, with no dynamics."""
