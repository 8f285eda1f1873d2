"""A wall written as a formula: its grammar, its arithmetic, its forms, and their fit."""
