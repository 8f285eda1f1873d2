"""What a tangle costs. The workflow's planner imports this, so it needs no other module.

How finely a curve is sampled. The workflow's planner imports this, so it imports nothing.
"""

# A usual search takes 50 MB above the interpreter's, and the hardest that were measured 350 in all.
TANGLE_MB = 400
# A search's budget: enough for the lobes of Table A's 1/5 saddle, which need the finest precision.
SEARCH_SECONDS = 90.0
# Searches through several saddles of a table have this many budgets between them.
TURNS = 1.7


def wall_factor(harmonics: int) -> int:
    """A wall of many harmonics costs more at every step, so each 64 add the budget again."""
    return 1 + harmonics // 64


# In (θ, r) and in radians. A curve then looks smooth in a picture of all phase space.
MAX_GAP = 0.002
MAX_TURN = 0.2
# About 140 MB while the curve is built.
MAX_POINTS = 2_000_000
