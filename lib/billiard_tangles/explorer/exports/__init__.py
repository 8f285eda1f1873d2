"""A view of the explorer as a figure, as data, as a config and as Python."""
