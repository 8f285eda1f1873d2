"""comparison.md: the paper's statements, judged on stored results."""
