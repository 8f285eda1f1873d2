"""How finely a curve is sampled. The workflow's planner imports this, so it imports nothing."""

MAX_GAP = 0.002
MAX_TURN = 0.2
MAX_POINTS = 2_000_000
