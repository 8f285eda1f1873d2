"""Progress bars that show on a terminal and stay out of logs."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

QUIET_SECONDS = 2.0


def progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Iterate over `items`, with a bar once the loop has run for long enough to need one."""
    return tqdm(items, description, total=total, delay=QUIET_SECONDS, disable=None, leave=False)
