"""What all certificates share: each is the bytes of a file that the checker has accepted."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from billiard_tangles.precision import ARB_LOCK, precision
from billiard_tangles.proofs.check import checker
from billiard_tangles.proofs.check.printing import entropy_bound
from billiard_tangles.support.files import atomic_path
from billiard_tangles.support.progress import stop_if_cancelled


class Checked:
    """Made only if the checker accepts the bytes, so every instance is a proof.

    Printing it gives the theorem.
    """

    _claim: Any

    def __init__(self, data: bytes) -> None:
        self._claim = checker.check(data, workprec)
        self._data = data

    def save(self, path: str | Path) -> None:
        """Write the JSON file that `billiard-tangles verify` checks and `load` reads."""
        with atomic_path(os.path.expanduser(path)) as temporary:  # noqa: PTH111
            temporary.write_bytes(self._data)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before claims had kinds holds its `_bound`, and is checked afresh."""
        vars(self).update(vars(type(self)(state["_data"])) if "_bound" in state else state)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._claim == other._claim

    def __str__(self) -> str:
        with ARB_LOCK:
            return self._claim.statement()


@contextmanager
def workprec(bits: int) -> Iterator[None]:
    """Lends Arb to the checker for one part of its work, unless that work is cancelled."""
    stop_if_cancelled()
    with precision(bits):
        yield


def entropy_of(mu: Fraction) -> Decimal:
    """ln μ, rounded down as the theorem prints it."""
    with ARB_LOCK:
        return entropy_bound(mu)


def float_below(value: Fraction) -> float:
    """The greatest double that is no greater."""
    largest = Fraction(sys.float_info.max)
    nearest = float(max(-largest, min(value, largest)))
    return nearest if Fraction(nearest) <= value else math.nextafter(nearest, -math.inf)
