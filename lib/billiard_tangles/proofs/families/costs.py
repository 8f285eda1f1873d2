"""The budget of a proof for a family, and a forecast of its time. It imports nothing heavy."""

MAX_TRIALS = 400
MAX_FAMILY_HARMONICS = 64
FAMILY_PROOF_MB = 200
USUAL_TRIALS = 30


def family_proof_seconds(harmonics: int, trials: int = USUAL_TRIALS) -> float:
    """On one core, with the final check."""
    return trials * (0.4 + 0.15 * harmonics)
