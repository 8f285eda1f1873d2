"""Global manifolds, grown from a chart's fundamental domain."""

import math

import numpy as np
import xarray as xr

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.bounce.costs import flight_seconds
from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.arcs import WINDOW, Arcs, Samples
from billiard_tangles.manifolds.charts import LocalManifold
from billiard_tangles.manifolds.defaults import MAX_GAP, MAX_POINTS, MAX_TURN
from billiard_tangles.support.limits import (
    MAX_CURVE_POINTS,
    MAX_GROWTH_BOUNCES,
    positive_number,
    whole_number,
)
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.table import table_attributes
from billiard_tangles.underflow import ignoring_underflow

# On each arc, before any refinement: enough that a bend shows as a turn between two of them.
FIRST_SAMPLES = 9
# A step in θ of over 1/2 is taken for a crossing of the seam, so a gap must stay well below that.
LARGEST_GAP = 0.25

# With no `bounces`, growth stops at whichever comes first. That length fills a picture legibly.
USUAL_LENGTH = 25.0
USUAL_STRETCH = 1e5
USUAL_BOUNCES = 1000

# Measured for each sample of the result: its peak memory, and the time to place and refine it.
SAMPLE_MEGABYTES = 7e-5
SAMPLE_SECONDS = 1e-6

LONG_NAMES = {
    "theta": "boundary parameter, in turns",
    "r": "cosine of the angle from the tangent to the outgoing ray",
    "sigma": "chart parameter of the state that this sample is an image of",
    "bounce": "bounces from the chart to this sample, backwards on a stable manifold",
    "point": "point of the periodic orbit from which this arc leaves",
    "branch": "sign of sigma with which this arc leaves that point",
    "segment": "number of the unbroken curve that this sample lies on",
}


@ignoring_underflow
def grow_manifold(
    local: LocalManifold,
    *,
    bounces: int | None = None,
    max_gap: float = MAX_GAP,
    max_turn: float = MAX_TURN,
    max_points: int = MAX_POINTS,
) -> xr.Dataset:
    """The chart and its images under that many single bounces, as samples in curve order.

    Neighbours are at most `max_gap` apart in (θ, r), and the curve turns by at most `max_turn`
    radians at each. Each arc (`point`, `branch`) runs outwards from the saddle. A sample is the
    image of `local(sigma, point=point − bounce)` under `bounce` bounces; a stable manifold bounces
    backwards, from point + bounce. `segment` changes with the arc, at the seam θ = 0, and at a
    break: a gap that no refinement closes, as where a ray grazes a non-convex wall.

    If `max_points` runs out, the result ends at the last bounce that was resolved whole. Its
    attributes give `bounces`, `requested_bounces`, `budget_hit`, `breaks` and the chart's `defect`.
    With no `bounces`, the manifold is grown to a length that suits a picture.
    """
    if not isinstance(local, LocalManifold):
        raise ValueError(f"expected a chart from local_manifold, not {type(local).__name__}")
    arcs = Arcs(local)
    max_gap, max_turn = positive_number("max_gap", max_gap), positive_number("max_turn", max_turn)
    if max_gap > LARGEST_GAP or max_turn > math.pi:
        raise ValueError(f"max_gap must be at most {LARGEST_GAP}, and max_turn at most pi radians")
    max_points = whole_number("max_points", max_points, 2 * arcs.count, MAX_CURVE_POINTS)
    if not local.defect < max_gap:
        raise ComputationError(
            f"the chart's defect is {local.defect:.1e}, so its images are not the manifold: "
            "use a smaller scale or a higher order"
        )
    if bounces is None:
        goal = min(USUAL_BOUNCES, math.ceil(math.log(USUAL_STRETCH) / arcs.rate))
    else:
        goal = whole_number("bounces", bounces, 0, MAX_GROWTH_BOUNCES)
    max_length = USUAL_LENGTH if bounces is None else math.inf
    samples, grown, whole = _grow(arcs, goal, max_length, max_gap, max_turn, max_points)
    # What is left to refine are the turns at the joints between stages.
    samples, smooth = arcs.refined(samples, max_gap, max_turn, max_points)
    budget_hit = not (whole and smooth)

    # A chart that the budget left coarse is still one curve.
    columns, breaks = _columns(arcs, samples, max_gap if grown or not budget_hit else math.inf)
    return xr.Dataset(
        {
            name: ("sample", values, {"long_name": LONG_NAMES[name]})
            for name, values in columns.items()
        },
        attrs={
            "kind": local.kind,
            "bounces": grown,
            "requested_bounces": goal if bounces is not None or budget_hit else grown,
            "budget_hit": int(budget_hit),
            "breaks": breaks,
            "defect": local.defect,
            "max_gap": max_gap,
            "max_turn": max_turn,
            "max_points": max_points,
            **table_attributes(local.orbit.table),
        },
    )


def _columns(arcs: Arcs, samples: Samples, max_gap: float) -> tuple[dict[str, np.ndarray], int]:
    """The variables of the result, and the number of breaks. Windows keep the temporaries small."""
    count, breaks = len(samples.u), 0
    sigma, branch = np.empty(count), np.empty(count, np.int8)
    bounce, point, segment = (np.zeros(count, np.int32) for _ in range(3))
    for start in range(0, count - 1, WINDOW):
        span = slice(start, start + WINDOW + 1)
        part = samples.select(span)
        bounces = np.ceil(np.maximum(part.u, 0)).astype(np.int64)
        bounce[span], sigma[span] = bounces, arcs.origin(part.arc, part.u, bounces)[0]
        point[span], branch[span] = part.arc // 2, 1 - 2 * (part.arc % 2)
        broken = np.abs(part.steps()) > max_gap
        cuts = broken | (np.diff(part.arc) != 0) | (np.abs(np.diff(part.theta)) > 0.5)
        segment[span][1:] = segment[start] + np.cumsum(cuts)
        breaks += int(broken.sum())
    columns = (samples.theta, samples.r, sigma, bounce, point, branch, segment)
    return dict(zip(LONG_NAMES, columns, strict=True)), breaks


def _grow(
    arcs: Arcs, bounces: int, max_length: float, max_gap: float, max_turn: float, max_points: int
) -> tuple[Samples, int, bool]:
    """The samples, the bounces that they cover, and whether the budget sufficed.

    Each stage starts from the images of the last one's samples, so a fold once found is never lost.
    """
    arc, u = _even_samples(arcs, -1, 0, min(FIRST_SAMPLES, max_points // arcs.count))
    chart = arcs.at(arc, u)
    _forewarn(arcs, chart.length(), bounces, min(max_points, max_length / max_gap), max_gap)
    chart, whole = arcs.refined(chart, max_gap, max_turn, max_points)
    stages, grown, length = [chart], 0, chart.length()
    room = max_points - len(chart.u)
    arc, u = _even_samples(arcs, 0, arcs.stride, FIRST_SAMPLES)
    for start in progress(range(0, bounces if whole else 0, arcs.stride), "growing"):
        end = min(start + arcs.stride, bounces)
        if end < start + arcs.stride:
            u = start + (u - start) * (end - start) / arcs.stride
        wanted = max_length - length if start > 0 else math.inf
        stage, whole = arcs.refined(arcs.at(arc, u), max_gap, max_turn, room + arcs.count, wanted)
        length += (added := stage.length())
        if added > wanted:
            # This stage is not wanted, so it does not matter whether it fitted.
            whole = True
            break
        if not whole:
            break
        stages.append(stage.select(stage.u > start))
        grown, room = end, room - len(stages[-1].u)
        if end < bounces:
            arc, u = _images(arcs, stage)
        del stage
    return _joined(stages), grown, whole


def _forewarn(arcs: Arcs, length: float, bounces: int, most_points: float, max_gap: float) -> None:
    """Forecast the growth of a chart of that length. Few curves stretch as fast as their saddle."""
    first_points = max(length / max_gap, arcs.count)
    reached = min(bounces, max(0, math.log(most_points / first_points) / arcs.rate))
    points = min(most_points, first_points * math.exp(arcs.rate * reached))
    flying = flight_seconds(arcs.local.orbit.table.wall, round(points), round(reached))
    seconds = points * SAMPLE_SECONDS + flying
    work = f"Growing the manifold to as many as {points:,.0f} points"
    forewarn(work, seconds=seconds, megabytes=points * SAMPLE_MEGABYTES)


def _joined(stages: list[Samples]) -> Samples:
    """The stages in curve order. It empties `stages`, to free each column once that is joined."""
    columns = list(zip(*stages, strict=True))
    stages.clear()
    order = np.argsort(np.concatenate(columns[0]), kind="stable")
    return Samples(*(np.concatenate(columns.pop(0))[order] for _ in Samples._fields))


def _even_samples(arcs: Arcs, start: float, end: float, count: int) -> tuple[Integers, Floats]:
    return np.repeat(np.arange(arcs.count), count), np.tile(
        np.linspace(start, end, count), arcs.count
    )


def _images(arcs: Arcs, stage: Samples) -> tuple[Integers, Floats]:
    """Where one stride takes the samples of a stage, in order."""
    point, bounces = stage.arc // 2, arcs.direction * arcs.stride
    flipped = arcs.local._sign_after(point, bounces) < 0
    arc = 2 * ((point + bounces) % arcs.local.orbit.period) + (stage.arc % 2 ^ flipped)
    order = np.argsort(arc, kind="stable")
    return arc[order], stage.u[order] + arcs.stride
