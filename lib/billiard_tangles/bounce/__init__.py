"""The billiard map."""
