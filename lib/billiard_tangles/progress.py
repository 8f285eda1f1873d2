"""What a long computation tells its user: a forecast before it, and a bar while it runs."""

import logging
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

QUIET_SECONDS = 2.0
NOTABLE_SECONDS = 60
NOTABLE_MEGABYTES = 1000


def progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Iterate over `items`, with a bar once the loop has run for long enough to need one."""
    return tqdm(items, description, total=total, delay=QUIET_SECONDS, disable=None, leave=False)


def forewarn(work: str, *, seconds: float = 0, megabytes: float = 0) -> None:
    """Say beforehand if some work will take minutes on one core, or gigabytes."""
    costs = [f"{in_words(seconds)} of one core"] if seconds > NOTABLE_SECONDS else []
    costs += [f"{megabytes / 1000:,.1f} GB"] if megabytes > NOTABLE_MEGABYTES else []
    if costs:
        logging.getLogger(__name__).warning("%s will take about %s.", work, " and ".join(costs))


def in_words(seconds: float) -> str:
    """Such as "40 seconds" or "3 weeks", in the largest unit of which there are at least two."""
    units = {"years": 31_557_600, "weeks": 604_800, "days": 86_400, "hours": 3600, "minutes": 60}
    for unit, length in units.items():
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"
