"""Old names of the map's costs."""  # FORWARD

from importlib import import_module
from typing import Any

from billiard_tangles.support.progress import per_spurt  # noqa: F401
from billiard_tangles.walls.fourier import usual_bounce_seconds  # noqa: F401

CALL_SECONDS = 2e-4
NODE_MEGABYTES = 1.6e-4


def bounce_seconds(wall: Any) -> float:
    return wall.bounce_seconds


def flight_seconds(*args: Any, **keywords: Any) -> float:
    return import_module("billiard_tangles.bounce.flight").flight_seconds(*args, **keywords)


def continuation_seconds(harmonics: int) -> float:
    return 1e-9 * (400 + 45 * harmonics)
