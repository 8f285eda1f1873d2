"""FORWARD: say what this package is for."""
