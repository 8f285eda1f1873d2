"""The defaults and limits of proofs, and forecasts of their cost. The planner imports this."""

# A few seconds. The time grows in proportion to the boxes, and the bound ever more slowly.
DEFAULT_BOXES = 4000

# Tries at a piece. With few harmonics these take about five minutes.
MAX_TRIALS = 400
# Each harmonic adds Taylor models to every edge, and this many make a trial take about 7 s.
MAX_FAMILY_HARMONICS = 64
# What a job asks for.
FAMILY_PROOF_MB = 200
# Into which a config may cut one interval. No piece spans a cut, so each adds about one.
MAX_JOBS = 100
# For the library's forecast, as on the paper's family, and for a job's request.
USUAL_TRIALS, MANY_TRIALS = 20, 100

# Of the checker's `work`: for Newton's method, a trial of each box, and the check of the whole.
SECONDS_A_UNIT = 5e-5
# The part of that which is the check alone.
CHECK_SHARE = 0.3


def proof_seconds(max_boxes: int, harmonics: int) -> float:
    """The time on one core of a search that succeeds at its first attempt, and of its check."""
    return 1 + max_boxes * (5e-4 + 1.6e-5 * harmonics) + 1e-8 * max_boxes**2


def proof_megabytes(max_boxes: int, harmonics: int) -> float:
    """The peak memory above the interpreter's."""
    return 100 + 0.015 * max_boxes + 0.2 * harmonics


def family_proof_seconds(harmonics: int, trials: int = USUAL_TRIALS) -> float:
    """On one core, with the final check."""
    return trials * (0.6 + 0.1 * harmonics)


def catalog_work(max_period: int, census_period: int, harmonics: int) -> float:
    """The checker's `work` for a catalog as large as Table E's, up to about the checker's limit."""
    census_period = min(census_period, max_period)
    vertices = 0.5 * max_period**3 + 7000 * 1.9 ** (census_period - 12)
    weight = (harmonics + 3 + max_period**2 / 1500) * (1 + max_period / 100)
    return min(vertices * weight, 5e6)


def catalog_proof_megabytes(work: float) -> float:
    return 20 + 1e-4 * work
