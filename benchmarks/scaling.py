"""Each stage at ten times its default size."""

from collections.abc import Callable, Iterator
from functools import partial

import xarray as xr

import billiard_tangles as bt
from benchmarks.measuring import Figure, time_and_memory
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.manifolds.growth import MAX_GAP
from billiard_tangles.workflow.config.stages import PhaseSpaceSettings


def measure() -> Iterator[Figure]:
    table, usual = bt.paper_table("A"), PhaseSpaceSettings()
    portrait = partial(
        sample_portrait,
        table,
        columns=usual.columns,
        rows=usual.rows,
        bounces=usual.bounces,
        seed=0,
    )
    yield _tenfold("samples in a portrait", portrait, partial(portrait, rows=10 * usual.rows))
    yield _tenfold("`max_bounces` in a portrait", portrait, partial(portrait, max_bounces=10**6))

    chart = bt.local_manifold(bt.refine_orbit(bt.paper_table("E"), 0.5, 0, 2), "unstable")
    curve = partial(bt.grow_manifold, chart, bounces=8, max_points=10**7)
    yield _tenfold("points in a curve", curve, partial(curve, max_gap=MAX_GAP / 10))


def _tenfold(what: str, usual: Callable[[], xr.Dataset], large: Callable[[], xr.Dataset]) -> Figure:
    usual()
    (short, _, _), (long, peak, result) = (time_and_memory(call) for call in (usual, large))
    return Figure(
        f"Ten times the {what}",
        f"{long / short:.1f}× the time, peak memory {peak / result.nbytes:.1f}× the result",
        "12×",
    )
