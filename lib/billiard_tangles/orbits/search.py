"""The catalog of a table, with no guesses, one period at a time.

Each period gets Birkhoff's orbits of every rotation, the island chains round the elliptic orbits
known so far, and a census if it is short enough. An ellipse's orbits are known in closed form.
A wall on which a ball can keep one angle needs nothing special, since that rotation is irrational.
"""

import logging
import math
from collections import Counter

import pandas as pd

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.action import step_seconds
from billiard_tangles.orbits.birkhoff import ordered_orbits
from billiard_tangles.orbits.catalog import (
    CENSUS,
    CLOSED_FORM,
    FAILED,
    SEARCH_COLUMNS,
    UNDECIDED,
    UNFINISHED,
    Catalog,
)
from billiard_tangles.orbits.census import KnownOrbits, take_census
from billiard_tangles.orbits.ellipse import librating_families
from billiard_tangles.orbits.islands import find_island_chains
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import FIRST_BITS
from billiard_tangles.orbits.within_fit import is_in_doubt, judged_entries, warn_of_undecided
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.limits import (
    DEFAULT_CENSUS_PERIOD,
    MAX_CATALOG_PERIOD,
    MAX_CENSUS_PERIOD,
    MAX_SEED,
    whole_number,
)
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.table import Table, check_table
from billiard_tangles.walls.wall import Wall

# A census's growth is measured from no fewer orbits than this, since small counts jump about.
FEW_ORBITS = 10
# On a fitted wall, a census that nobody asked for takes on no period that is dearer than this.
CENSUS_SECONDS = 30
# A find costs as much as this many steps in Arb, with the further starts that it prompts.
STEPS_A_FIND = 11

_log = logging.getLogger(__name__)


@ignoring_underflow
def find_orbits(
    table: Table, *, max_period: int = 30, census_period: int | None = None, seed: int = 0
) -> Catalog:
    """Catalog the periodic orbits up to `max_period`, with no guesses.

    It holds Birkhoff's orbits of every rotation, the island chains found around elliptic orbits,
    and a census of all orbits up to `census_period`, whose random starts come from `seed`.
    `Catalog.searches` says how far each part can be trusted to be complete.

    The census goes to period 12 unless told otherwise. On a fitted wall, where each orbit is dear,
    it then stops sooner if the orbits multiply too fast, and logs where.
    """
    check_table(table)
    max_period = whole_number("max_period", max_period, 2, MAX_CATALOG_PERIOD)
    may_stop = census_period is None and table.fit_error > 0
    census_period = DEFAULT_CENSUS_PERIOD if census_period is None else census_period
    census_period = whole_number("census_period", census_period, 0, MAX_CENSUS_PERIOD)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    catalog = search_orbits(table, max_period, census_period, seed, may_stop=may_stop)
    if table.fit_error and table.wall.is_ellipse:
        _log.warning(
            "The wall is an ellipse to within its fit_error of %.2g and rounding, so it gets an "
            "ellipse's catalog.",
            table.fit_error,
        )
    if (doubtful := catalog._doubtful_periods()) and table.wall.single_hit:
        listed = ", ".join(map(str, doubtful))
        _log.warning("Orbits of period %s may be missing: see the catalog's searches.", listed)
    warn_of_undecided(catalog.values())
    return catalog


def search_orbits(
    table: Table, max_period: int, census_period: int, seed: int, *, may_stop: bool = False
) -> Catalog:
    """The catalog, with no word of its doubts. If it `may_stop`, a dear census ends early."""
    table.wall.require("a catalog of orbits", "smooth")
    if not table.wall.is_ellipse:
        _forewarn_of_catalog(table.wall, max_period, min(census_period, max_period))
    known = KnownOrbits(table)
    methods: dict[tuple[int, int], str] = {}
    for period in progress(range(2, max_period + 1), "periodic orbits"):
        if period <= census_period and not _census_goes_on(known, period, may_stop):
            census_period = period - 1
        used = _search_period(known, period, seed if period <= census_period else None)
        methods |= {(period, w): used[min(w, period - w)] for w in range(1, period)}
    entries = known.entries
    if table.fit_error:
        entries = judged_entries(entries)
        methods |= _undecided(table, [orbit for orbit, _ in entries], methods)
    # On a fitted wall the index sums are those of the series, before any orbits are merged.
    rows = [(*key, method, known.index_sum(*key)) for key, method in methods.items()]
    return Catalog(table, entries, pd.DataFrame(rows, columns=list(SEARCH_COLUMNS)))


def _search_period(known: KnownOrbits, period: int, census_seed: int | None) -> dict[int, str]:
    """Find the orbits of one period, and name the method used for each winding up to half of it."""
    table, windings = known.table, range(1, period // 2 + 1)
    methods = {w: "birkhoff" if math.gcd(w, period) == 1 else "islands" for w in windings}
    failures = {}
    for winding in (w for w in windings if methods[w] == "birkhoff"):
        try:
            for orbit in ordered_orbits(table, winding, period):
                known.add(orbit, "birkhoff")
        except ComputationError:
            failures[winding] = FAILED
    if table.wall.is_ellipse:
        for family in librating_families(table, period):
            known.add(family, "island")
        return dict.fromkeys(windings, CLOSED_FORM) | failures
    find_island_chains(known, period)
    known.add_partners(period)
    known.add_parents(period)
    if census_seed is not None:
        # Where the table is not convex the map has jumps, and a zero sum is no sign of anything.
        finished = take_census(known, period, census_seed) and table.wall.single_hit
        methods = dict.fromkeys(windings, CENSUS if finished else UNFINISHED)
    return methods | failures


def _undecided(
    table: Table, orbits: list[Orbit], methods: dict[tuple[int, int], str]
) -> dict[tuple[int, int], str]:
    """The searches whose count another wall within the fit could change."""
    if table.wall.is_ellipse:
        orbits = [orbit for orbit in orbits if orbit.stability == "undecided"]
    keys = {(orbit.period, orbit.winding) for orbit in orbits if is_in_doubt(orbit)}
    return {key: UNDECIDED for key in keys if methods[key] not in (FAILED, UNFINISHED)}


def _census_goes_on(known: KnownOrbits, period: int, may_stop: bool) -> bool:
    """Forecast a census from the growth of the last two, and stop or warn if it is dear."""
    counts = Counter(orbit.period for orbit in known.orbits)
    last, earlier = counts[period - 1], max(counts[period - 3], FEW_ORBITS)
    expected = last * math.sqrt(last / earlier)
    seconds = _finds_seconds(known.table.wall, expected, period)
    if may_stop and seconds > CENSUS_SECONDS:
        _log.warning(
            "The census stops at period %d, since the next would find about %s orbits. To go on, "
            "set census_period.",
            period - 1,
            f"{expected:,.0f}",
        )
        return False
    forewarn(f"The census of period {period}", seconds=seconds)
    return True


def _forewarn_of_catalog(wall: Wall, max_period: int, census_period: int) -> None:
    """There are about q² rotations up to period q, each of q bounces, in a precision that grows
    with q. The census makes a fixed number of starts, and polishes every orbit that it finds.
    """
    finds = 656 * 1.77 ** (census_period - 12)  # as on Table E, the most chaotic of the paper's
    rotations = 2.2 * (max_period / 30) ** 3 * (1 + max_period / 300) * (1 + wall.detail / 30)
    starts = 0.3 * (census_period / 12) ** 3
    forewarn(
        "On a very chaotic table, such a catalog",
        seconds=rotations + starts + _finds_seconds(wall, finds, census_period),
        megabytes=20 + wall.detail / 10 + 0.004 * (0.7 * max_period**2 + finds),
    )


def _finds_seconds(wall: Wall, orbits: float, period: int) -> float:
    return orbits * step_seconds(wall, period, FIRST_BITS) * STEPS_A_FIND
