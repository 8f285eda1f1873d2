"""The periodic orbits found on one table, with a record of how they were sought."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.table import Table

# Far coarser than rounding, so that ids are the same on any machine. Configs hold ids, so neither
# this nor the length of the digest may change.
ID_DECIMALS, DIGEST_LENGTH = 9, 8
COLUMNS = {
    "id": "str",
    "period": "int64",
    "winding": "int64",
    "theta": "float64",
    "r": "float64",
    "length": "float64",
    "stability": "str",
    "trace": "float64",
    "residue": "float64",
    "lyapunov": "float64",
    "origin": "str",
    "isolated": "bool",
}
FIT_COLUMNS = {"residue_error": "float64"}
SEARCH_COLUMNS = {"period": "int64", "winding": "int64", "method": "str", "index_sum": "int64"}
# The methods of a search, besides the "birkhoff" and "islands" of periods beyond the census.
CENSUS, UNFINISHED, CLOSED_FORM = "census", "unfinished census", "closed form"
FAILED, UNDECIDED = "failed", "undecided"


class Catalog(Mapping[str, Orbit]):
    """A mapping from ids to whole orbits, in order of period, then winding, then longest first.

    Attributes:
        table: The table that the orbits live on.
        frame: One row an orbit, with its first point, its stability and its origin.
        searches: For each period and winding, how it was searched, and the sum of the signs of
            2 − trace over its fixed points. A sum other than zero shows that an orbit is missing.
            A zero sum does not show that none is.
    """

    def __init__(
        self, table: Table, entries: Iterable[tuple[Orbit, str]], searches: pd.DataFrame
    ) -> None:
        rows = [(orbit_id(orbit), orbit, origin) for orbit, origin in entries]
        rows.sort(key=lambda row: (row[1].period, row[1].winding, -row[1].length, row[0]))
        self.table = table
        self.searches = searches.astype(SEARCH_COLUMNS)
        columns = COLUMNS | (FIT_COLUMNS if table.fit_error else {})
        frame = pd.DataFrame([_row(*row) for row in rows], columns=list(columns))
        self.frame = frame.astype(columns)
        self._orbits = {name: orbit for name, orbit, _ in rows}

    def orbits(self, *, period: int | None = None) -> list[Orbit]:
        """The whole orbits, or those of one least period."""
        return [orbit for orbit in self.values() if period in (None, orbit.period)]

    @property
    def max_period(self) -> int:
        """The longest period that was searched."""
        return int(self.searches["period"].max())

    @property
    def census_period(self) -> int:
        """Up to here orbits of every kind were sought, and beyond it only ordered orbits and island
        chains. It is 0 if there was no census."""
        # The labels of a failure and of a fit's doubt hide which search was made.
        return max(self._periods(CENSUS, UNFINISHED, CLOSED_FORM), default=0)

    def _periods(self, *methods: str) -> list[int]:
        return sorted({*self.searches["period"][self.searches["method"].isin(methods)].tolist()})

    def _doubtful_periods(self) -> list[int]:
        return self._periods(FAILED, UNFINISHED)

    def _count(self, max_period: float = math.inf, joint: str = "; ") -> str:
        """What it holds up to a period, and how far that can be taken for all, as in "288 orbits up
        to period 12, where the census ends; 24 ordered or island orbits of period 13".
        """
        last = int(min(max_period, self.max_period))
        if not any(period <= last for period in self._periods("birkhoff", "islands")):
            clauses = [f"{self._tally(0, last)} up to period {last}"]
        elif end := self.census_period:
            periods = f"period {last}" if last == end + 1 else f"periods {end + 1} to {last}"
            clauses = [
                f"{self._tally(0, end)} up to period {end}, where the census ends",
                f"{self._tally(end, last, 'ordered or island ')} of {periods}",
            ]
        else:
            clauses = [f"{self._tally(0, last, 'ordered or island ')} up to period {last}"]
            clauses += ["no census"]
        if doubtful := [period for period in self._doubtful_periods() if period <= last]:
            clauses += [f"some may be missing from period {doubtful[0]} on"]
        return joint.join(clauses)

    def _tally(self, above: int, last: int, kind: str = "") -> str:
        """Such as "2 orbits and 43 families". A family is never called an orbit."""
        rows = self.frame[self.frame["period"].between(above + 1, last)]
        isolated, decided = rows["isolated"], rows["stability"] != "undecided"
        counts = [
            ((isolated & decided).sum(), f"{kind}orbit", f"{kind}orbits"),
            ((~isolated & decided).sum(), "family", "families"),
            ((~decided).sum(), "undecided", "undecided"),
        ]
        words = [f"{count:,} {one if count == 1 else many}" for count, one, many in counts if count]
        return " and ".join(words) or f"no {kind}orbits"

    def __getitem__(self, name: str) -> Orbit:
        if name not in self._orbits:
            raise KeyError(f"no orbit has the id {name!r}: the ids are in the catalog's frame")
        return self._orbits[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._orbits)

    def __len__(self) -> int:
        return len(self._orbits)

    def __repr__(self) -> str:
        return f"<catalog of {self._count()}>"


def orbit_id(orbit: Orbit) -> str:
    """Period, winding and a digest of the rounded θ, such as p05-w02-3fa9c1d2.

    It depends on the orbit alone: not on its first point, nor on what else a search found.
    """
    scale = 10**ID_DECIMALS
    points = (np.rint(orbit.theta * scale).astype(np.int64) % scale).tolist()
    least = min(points[start:] + points[:start] for start in range(orbit.period))
    digest = hashlib.sha256(",".join(map(str, least)).encode()).hexdigest()
    return f"p{orbit.period:02d}-w{orbit.winding:02d}-{digest[:DIGEST_LENGTH]}"


def _row(name: str, orbit: Orbit, origin: str) -> dict[str, object]:
    row = {"id": name, "origin": origin, "theta": orbit.theta[0], "r": orbit.r[0]}
    return row | {key: getattr(orbit, key) for key in COLUMNS | FIT_COLUMNS if key not in row}
