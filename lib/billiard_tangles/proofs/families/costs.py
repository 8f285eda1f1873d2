"""The budget of a proof for a family, and a forecast of its time. It imports nothing heavy."""

MAX_TRIALS = 400
MAX_FAMILY_HARMONICS = 64
FAMILY_PROOF_MB = 200
MAX_JOBS = 100
USUAL_TRIALS, MANY_TRIALS = 20, 100


def family_proof_seconds(harmonics: int, trials: int = USUAL_TRIALS) -> float:
    """On one core, with the final check."""
    return trials * (0.6 + 0.1 * harmonics)
