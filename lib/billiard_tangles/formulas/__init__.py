"""Formulas as people type them: parsed, and evaluated exactly or numerically, but never run."""
