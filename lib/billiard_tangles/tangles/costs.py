"""What a tangle costs. The workflow's planner imports this, so it needs no other module."""

# A usual search takes 50 MB above the interpreter's, and the hardest that were measured 350 in all.
TANGLE_MB = 400
