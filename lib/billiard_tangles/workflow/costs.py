"""What each job costs, roughly: for the forecast, the size of a batch, and what the job asks for.

Each function takes the whole config, and the table or sweep that the job is about. The figures are
from the paper's tables on the machine of docs/performance.md, and are good to a factor of a few.
No result depends on them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from billiard_tangles.workflow.config.schema import Settings
from billiard_tangles.workflow.config.stages import MAX_PARTS
from billiard_tangles.workflow.config.sweeps import SweepSettings
from billiard_tangles.workflow.config.tables import TableSettings

BOUNCES_PER_JOB = 10**11  # of a portrait that is shared among jobs
SECONDS_PER_BATCH = 50  # of a sweep's members: long beside the start-up of a job on a cluster
SEARCH_SECONDS = 150  # after which the searches for a table's tangles or proofs give up
TANGLE_MEGABYTES = 300

INTERPRETER_MB = 400  # with the libraries, and the compiler at work
SNAKEMAKE_MB = 300  # a job on Slurm holds two of its processes
TIER_MB = 500
START_UP_SECONDS = 120  # imports from a network file system, and a first compilation
SLOW_NODE_FACTOR = 4  # a margin, since a job that overruns is killed and one that ends early is not
SECONDS_PER_THREAD = 30  # of work, which is long beside the start-up that no thread shortens
MAX_THREADS = 16  # so that a job fits an ordinary node, and does not queue for a large one


class Cost(NamedTuple):
    """The usual work on one core, the memory above the interpreter's, and what a search may add.

    A job asks for that with margins, in coarse tiers, and for twice as much at each retry.
    """

    seconds: float
    megabytes: float = 0
    more_seconds: float = 0

    def threads(self) -> int:
        """For parallel work. Short jobs get one, and run side by side."""
        return min(MAX_THREADS, 1 + int(self.seconds / SECONDS_PER_THREAD))

    def mem_mb(self, attempt: int) -> int:
        total = SNAKEMAKE_MB + INTERPRETER_MB + self.megabytes
        return TIER_MB * math.ceil(total / TIER_MB) * 2 ** (attempt - 1)

    def minutes(self, threads: int, attempt: int) -> int:
        work = (self.seconds + self.more_seconds) / threads
        tier = math.ceil(math.log2((START_UP_SECONDS + SLOW_NODE_FACTOR * work) / 60))
        return 2 ** (tier + attempt - 1)


def light(settings: Settings, _: object) -> Cost:
    return Cost(10)


def summary(settings: Settings, _: object) -> Cost:
    return Cost(3 * len(settings.tables))


def drawing(settings: Settings, _: object) -> Cost:
    """Of pictures that show a portrait."""
    grid = settings.chaos.sampling(settings.phase_space) or vars(settings.phase_space)
    megabytes = _portrait_megabytes(grid["columns"] * grid["rows"])
    return Cost(5 + megabytes / 10, 150 + 2 * megabytes)


def _in_arb(subject: TableSettings | SweepSettings) -> float:
    """How much dearer than on the paper's tables work is that takes every term of the wall."""
    return 1 + subject.detail / 20


# Work that is nearly all bounces.


def portrait(settings: Settings, table: TableSettings) -> Cost:
    return _portrait(table, settings.phase_space.sampling(settings.chaos.max_bounces))


def portrait_parts(settings: Settings) -> int:
    """The number of jobs that share each portrait."""
    grid = settings.phase_space
    bounces = _portrait_bounces(grid.sampling(settings.chaos.max_bounces))
    return grid.parts or min(math.ceil(bounces / BOUNCES_PER_JOB), grid.rows, MAX_PARTS)


def portrait_part(settings: Settings, table: TableSettings) -> Cost:
    whole = portrait(settings, table)
    return Cost(whole.seconds / portrait_parts(settings), whole.megabytes / 2)


def stored_portrait(settings: Settings, _: object) -> Cost:
    megabytes = _portrait_megabytes(settings.phase_space.samples)
    return Cost(megabytes / 10, megabytes)


def exponents(settings: Settings, table: TableSettings) -> Cost:
    sampling = settings.chaos.sampling(settings.phase_space)
    return _portrait(table, sampling) if sampling else Cost(0)


def section(settings: Settings, table: TableSettings) -> Cost:
    """Each orbit is placed in the widest gap, traced, and classified."""
    orbits, bounces = settings.section.orbits, settings.section.bounces
    seconds = orbits * (0.004 + (2 * bounces + 50_000) * table.bounce_seconds)
    return Cost(seconds, min(200, _portrait_megabytes(orbits * bounces)))


def measure(settings: Settings, table: TableSettings) -> Cost:
    return _measure(table, settings.chaos.measuring(settings.phase_space))


def _portrait(table: TableSettings, sampling: dict[str, int]) -> Cost:
    seconds = _portrait_bounces(sampling) * table.bounce_seconds
    return Cost(seconds, _portrait_megabytes(sampling["columns"] * sampling["rows"]))


def _portrait_bounces(sampling: dict[str, int]) -> int:
    """Each orbit fills about as many cells as lie along a side, and most are settled early."""
    cells, most = sampling["columns"] * sampling["rows"], sampling["max_bounces"]
    orbits = min(cells, 1_000 + 3 * math.isqrt(cells))
    return orbits * min(most, sampling["bounces"] + 40_000 + most // 10)


def _portrait_megabytes(cells: int) -> float:
    return 80e-6 * cells


def _measure(subject: TableSettings | SweepSettings, measuring: dict[str, int]) -> Cost:
    bounces = measuring["samples"] * (5_000 + measuring["max_bounces"] // 5)
    return Cost(bounces * subject.bounce_seconds, 200e-6 * measuring["samples"])


# Work that is mostly in Arb.


def catalog(settings: Settings, table: TableSettings) -> Cost:
    """There are about q² rotations up to period q, and each period of a census finds 1.8 times
    as many orbits. A fitted wall's residues need their errors too, and it often has more orbits.
    """
    period = settings.catalog.max_period
    census = 1.8 ** (min(period, settings.catalog.census_period) - 12)
    seconds = (_rotations_seconds(period) + 3 * census) * _in_arb(table)
    return Cost(seconds * (4 if table.is_fitted else 1), 20 + 0.003 * period**2 + 3 * census)


def catalog_proof(settings: Settings, table: TableSettings) -> Cost:
    """The checker limits the work that one certificate may ask for."""
    search = catalog(settings, table)
    seconds = min(2 * search.seconds, 330)
    return Cost(seconds, search.megabytes + 1.5 * seconds)


def last_circle(settings: Settings, table: TableSettings) -> Cost:
    return Cost(1 + 6 * (settings.transport.max_period / 1000) ** 1.5 * _in_arb(table), 300)


def fluxes(settings: Settings, table: TableSettings) -> Cost:
    period = settings.transport.curve_period(settings.catalog)
    return Cost((_rotations_seconds(period) + period**2 / 170) * _in_arb(table))


def manifolds(settings: Settings, table: TableSettings) -> Cost:
    each = _curves(settings, table, length=1000)
    return Cost(each.seconds * (settings.catalog.max_period - 1), each.megabytes)


def named_manifolds(settings: Settings, table: TableSettings) -> Cost:
    """A curve that is grown for many laps of its orbit may use up its budget of points."""
    laps = [(each.bounces or 0) / (each.known_period or 2) for each in table.saddles.values()]
    return _curves(settings, table, length=math.inf if max(laps, default=0) > 5 else 1000)


def tangle(settings: Settings, table: TableSettings) -> Cost:
    """A usual saddle takes seconds. A weak or a strong one may use up the search's budget."""
    return Cost(_in_arb(table), TANGLE_MEGABYTES, SEARCH_SECONDS * (1 + table.detail // 64))


def proof(settings: Settings, table: TableSettings) -> Cost:
    boxes, search = _boxes(table, settings.proofs.max_boxes), tangle(settings, table)
    return boxes._replace(more_seconds=search.more_seconds + boxes.seconds)


def _rotations_seconds(period: int) -> float:
    return 2.2 * (period / 30) ** 3 * (1 + period / 300)


def _curves(settings: Settings, table: TableSettings, length: float) -> Cost:
    """Of one saddle, whose curves with their folds need at most the points of that length."""
    gap, points = settings.manifolds.max_gap or 0.002, settings.manifolds.max_points or 2e6
    return Cost((0.2 + 2e-4 / gap) * _in_arb(table), 150e-6 * min(points, length / gap))


def _boxes(subject: TableSettings | SweepSettings, boxes: int) -> Cost:
    seconds = 3 + 7e-4 * boxes * _in_arb(subject) + 1e-8 * boxes**2
    return Cost(seconds, max(TANGLE_MEGABYTES, 100 + 0.015 * boxes))


# Sweeps.


def _member(sweep: SweepSettings, stage: str) -> Cost:
    """A fitted member has a long series, so work in Arb on it is counted as ten fits."""
    fit = _fit_seconds(sweep)
    costs = {
        "phase_space": _measure(sweep, sweep.measuring),
        "tangles": Cost(1 + 10 * fit, TANGLE_MEGABYTES),
        "proofs": _boxes(sweep, sweep.proofs.max_boxes),
    }
    cost = costs.get(stage, Cost(0.1))
    return cost._replace(seconds=cost.seconds + fit)


def batches(sweep: SweepSettings, stage: str) -> list[list[str]]:
    """The values of the parameter that each job of a stage takes."""
    size = math.ceil(SECONDS_PER_BATCH / _member(sweep, stage).seconds)
    return [sweep.members[k : k + size] for k in range(0, len(sweep.members), size)]


def batch(stage: str) -> Callable[[Settings, SweepSettings], Cost]:
    def estimate(settings: Settings, sweep: SweepSettings) -> Cost:
        each = _member(sweep, stage)
        seconds = min(len(sweep.members) * each.seconds, SECONDS_PER_BATCH + each.seconds)
        return each._replace(seconds=seconds)

    return estimate


def collection(settings: Settings, sweep: SweepSettings) -> Cost:
    count = len(sweep.members)
    return Cost(count * (0.01 + _fit_seconds(sweep)), count * (1 + sweep.detail / 100) / 100)


def bifurcations(settings: Settings, sweep: SweepSettings) -> Cost:
    branches = 130 * 1.8 ** (sweep.bifurcations.max_period - 6)
    seconds = (8 + 0.14 * branches) * _in_arb(sweep) + 100 * _fit_seconds(sweep)
    return Cost(seconds, 20 + 0.2 * branches)


def breakup(settings: Settings, sweep: SweepSettings) -> Cost:
    period = sweep.breakup.max_period
    return Cost(2 + 2e-4 * period * _in_arb(sweep) + 150 * _fit_seconds(sweep), period / 200)


def family_proof(settings: Settings, sweep: SweepSettings) -> Cost:
    """Of a part that takes a hundred trials."""
    return Cost(60 + 10 * sweep.detail, 200)


def sweep_seconds(settings: Settings, sweep: SweepSettings) -> float:
    whole = {"bifurcations": bifurcations, "breakup": breakup, "family_proof": family_proof}
    each = sum(_member(sweep, stage).seconds for stage in sweep.member_stages)
    once = sum(whole[stage](settings, sweep).seconds for stage in sweep.family_stages)
    return each * len(sweep.members) + once


def _fit_seconds(sweep: SweepSettings) -> float:
    return 0.05 + sweep.detail / 500 if sweep.is_fitted else 0


# The paper.


def paper_portrait(settings: Settings, table: TableSettings) -> Cost:
    """Its flag takes an orbit for each cell."""
    grid = settings.phase_space
    seconds = grid.samples * grid.bounces * table.bounce_seconds
    return Cost(seconds, _portrait_megabytes(grid.samples))


def paper_panel(settings: Settings, _: object) -> Cost:
    """Of a portrait of a quarter of the cells, and a few long curves."""
    table = settings.tables["C"]
    whole, curves = paper_portrait(settings, table), _curves(settings, table, length=2000)
    return Cost(whole.seconds / 2 + 10 * curves.seconds, whole.megabytes / 4 + curves.megabytes)


def paper_coverage(settings: Settings, _: object) -> Cost:
    points = settings.paper.coverage.max_points if settings.paper else 0
    return Cost(points / 40_000, points / 3000 + stored_portrait(settings, None).megabytes)


def paper_drawing(settings: Settings, _: object) -> Cost:
    megabytes = 3 * stored_portrait(settings, None).megabytes
    return Cost(10 + megabytes / 10, 100 + megabytes + paper_panel(settings, None).megabytes)


def paper_seconds(settings: Settings) -> float:
    portraits = 6 * paper_portrait(settings, settings.tables["C"]).seconds
    return 60 + portraits + paper_coverage(settings, None).seconds
