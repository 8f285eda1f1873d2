"""Global manifolds, grown from a chart's fundamental domain and refined by gap and by turn.

A period-K saddle has 2K arcs of each kind: arc 2j leaves point j with σ > 0, and arc 2j + 1 with
σ < 0. One number u runs along an arc. For −1 ≤ u ≤ 0 it is the chart at |σ| = 1 + u. Beyond, it is
the chart's continuation to |σ| = Λ^u, where Λ > 1 is the stretch of one bounce, so u counts
bounces. Every sample is mapped from the chart itself, so nothing is interpolated.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from billiard_tangles.bounce import flight
from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import KINDS, LocalManifold, SaddleManifolds
from billiard_tangles.manifolds.parameterization import TINY, local_manifold
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Complexes, Floats, Integers, ignoring_underflow
from billiard_tangles.support.compiled import jit
from billiard_tangles.support.limits import (
    MAX_CURVE_POINTS,
    MAX_GROWTH_BOUNCES,
    positive_number,
    whole_number,
)
from billiard_tangles.support.progress import chunks, forewarn, progress
from billiard_tangles.table import table_attributes
from billiard_tangles.walls.plane import centred, wrap

# In (θ, r) and in radians. A curve then looks smooth in a picture of all phase space.
MAX_GAP, MAX_TURN = 0.002, 0.2
# About 140 MB while the curve is built.
MAX_POINTS = 2_000_000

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

# A gap is cut into at most this many at once, since the stretch within it may be very uneven.
MOST_PIECES = 16
# Samples at a time, so that temporary arrays do not grow with the curve.
WINDOW = 32_768
# Samples that stay in the first cache while a chart's terms are summed.
HORNER_BLOCK = 512

# The tip of a fold can be sharper than doubles resolve. This share of `max_gap` may turn freely.
SHORTEST_GAP = 1e-4

# Samples closer than this in u, relative to 1 + |u|, differ only by rounding.
RESOLUTION = 1e-13
# In (θ, r): between steps this short, the angle is mostly the error of the samples.
NOISY_STEP = 1e-12

# The ln |multiplier| that shows a tangle best. Weaker saddles split too little to see, and much
# stronger ones only shadow the tangle of a shorter orbit.
BEST_INSTABILITY = 2.0
# The saddles that are tried. Each failure costs a search for two charts.
MOST_CANDIDATES = 5
# Ranks are rounded to this many, so that mirror images stay tied.
RANK_DECIMALS = 6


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
    if bounces is not None:
        bounces = whole_number("bounces", bounces, 0, MAX_GROWTH_BOUNCES)
    return curve_of(arcs, bounces, max_gap, max_turn, max_points)


class Samples(NamedTuple):
    """Points of the manifold, ordered by arc and then by u."""

    arc: Integers
    u: Floats
    theta: Floats
    r: Floats

    def select(self, index: np.ndarray | slice) -> "Samples":
        return Samples(self.arc[index], self.u[index], self.theta[index], self.r[index])

    def steps(self) -> Complexes:
        """The step Δθ + iΔr to each next sample, or 0 if that is on another arc."""
        steps = np.empty(len(self.u) - 1, complex)
        steps.real, steps.imag = centred(np.diff(self.theta)), np.diff(self.r)
        steps[np.diff(self.arc) != 0] = 0
        return steps

    def length(self) -> float:
        return float(np.abs(self.steps()).sum())


class Arcs:
    """The arcs of the manifold that a chart starts.

    If it `remembers` its stages, then growing them further repeats none.
    """

    def __init__(self, local: LocalManifold, *, remembers: bool = False) -> None:
        self.remembers = remembers
        self._stages: dict[tuple[float, ...], Samples] = {}
        self.local = local
        # One layout, so that one compiled kernel serves.
        self.coefficients = local.coefficients.copy(order="C")
        self.count = 2 * local.orbit.period
        self.direction = 1 if local.kind == "unstable" else -1
        self.rate = abs(float(np.log(abs(local.eigenvalue))))
        # As many bounces as stretch an arc at most twofold, so that a weak saddle takes few stages.
        self.stride = max(1, int(np.log(2) / self.rate))

    def origin(self, arc: Integers, u: Floats, bounces: Integers) -> tuple[Floats, Integers]:
        """The σ and the point in the chart that reach (arc, u) in that many bounces."""
        point, back = arc // 2, -self.direction * bounces
        size = np.where(u <= 0, 1 + u, np.exp(self.rate * (np.maximum(u, 0) - bounces)))
        sign = (1 - 2 * (arc % 2)) * self.local._sign_after(point, back)
        return sign * size, (point + back) % self.local.orbit.period

    def at(self, arc: Integers, u: Floats) -> Samples:
        """Map each sample from the chart itself, so that no interpolation error builds up."""
        theta, r = np.empty_like(u), np.empty_like(u)
        for window in chunks(len(u), WINDOW):
            theta[window], r[window] = self._states(arc[window], u[window])
        return Samples(arc, u, theta, r)

    def _states(self, arc: Integers, u: Floats) -> tuple[Floats, Floats]:
        bounces = self.stride * np.ceil(np.maximum(u, 0) / self.stride).astype(np.int64)
        sigma, point = self.origin(arc, u, bounces)
        theta, r = states = np.zeros((2, len(u)))
        _horner(self.coefficients, sigma, point, states)
        if not (np.abs(r) < 1).all():
            raise ComputationError("the chart leaves the phase space: its scale is too large")
        table = self.local.orbit.table
        for count in np.unique(bounces[bounces > 0]):
            chosen = bounces == count
            theta[chosen], r[chosen] = flight.step(
                table.wall, theta[chosen], r[chosen], self.direction * int(count)
            )
        return wrap(theta), r

    def stage(
        self, arc: Integers, u: Floats, max_gap: float, max_turn: float, room: int, longest: float
    ) -> tuple[Samples, bool]:
        """`refined`, from these first samples."""
        key = u[0], u[-1], max_gap, max_turn
        if (known := self._stages.get(key)) and len(known.u) <= room:
            return known, True
        samples, whole = self.refined(self.at(arc, u), max_gap, max_turn, room, longest)
        if whole and self.remembers:
            self._stages[key] = samples
        return samples, whole

    def refined(
        self, samples: Samples, max_gap: float, max_turn: float, room: int, longest: float = np.inf
    ) -> tuple[Samples, bool]:
        """Subdivide long gaps and those beside sharp turns. False if `room` is too few samples.

        It also gives up on a curve that is longer than `longest`, since refining only adds length.
        """
        while len(samples.u) <= room and (longest == np.inf or samples.length() <= longest):
            added = np.zeros(len(samples.u) - 1, np.int8)
            _samples_to_add(samples, max_gap, max_turn, added)
            if not added.any():
                return samples, True
            if len(samples.u) + added.sum() > room:
                break
            gaps = np.flatnonzero(added)
            gap = np.repeat(gaps, added[gaps])
            rank = 1 + np.arange(len(gap)) - np.searchsorted(gap, gap)
            u = samples.u[gap] + (samples.u[gap + 1] - samples.u[gap]) * rank / (added[gap] + 1)
            new = self.at(samples.arc[gap], u)
            samples = Samples(
                *(np.insert(a, gap + 1, b) for a, b in zip(samples, new, strict=True))
            )
        return samples, False


@jit
def _horner(coefficients: Floats, sigma: Floats, point: Integers, states: Floats) -> None:
    """A chart's values, from zeros. Samples of one point go together, as vector instructions."""
    start = 0
    while start < len(sigma):
        stop = start + 1
        while stop < min(len(sigma), start + HORNER_BLOCK) and point[stop] == point[start]:
            stop += 1
        x, theta, r = sigma[start:stop], states[0, start:stop], states[1, start:stop]
        for n in range(coefficients.shape[2] - 1, -1, -1):
            theta_n, r_n = coefficients[point[start], 0, n], coefficients[point[start], 1, n]
            for k in range(len(x)):
                theta[k] = theta[k] * x[k] + theta_n
                r[k] = r[k] * x[k] + r_n
        start = stop


@jit
def _samples_to_add(samples: Samples, max_gap: float, max_turn: float, added: np.ndarray) -> None:
    """Write how many samples each gap needs into `added`, which starts as zeros."""
    arc, u, theta, r = samples
    least_cosine = math.cos(max_turn)
    last_x = last_y = last_gap = 0.0
    last_may_bend = False
    for k in range(len(added)):
        x, y = theta[k + 1] - theta[k], r[k + 1] - r[k]
        x -= np.rint(x)
        gap = math.sqrt(x * x + y * y) if arc[k] == arc[k + 1] else 0.0
        is_divisible = u[k + 1] - u[k] >= RESOLUTION * (1 + abs(u[k + 1]))
        if is_divisible and gap > max_gap:
            added[k] = min(np.ceil(gap / max_gap), MOST_PIECES) - 1
        may_bend = is_divisible and gap > SHORTEST_GAP * max_gap
        is_sharp = x * last_x + y * last_y < least_cosine * gap * last_gap
        if is_sharp and min(gap, last_gap) > NOISY_STEP:
            added[k - 1], added[k] = max(added[k - 1], last_may_bend), max(added[k], may_bend)
        last_x, last_y, last_gap, last_may_bend = x, y, gap, may_bend


def curve_of(
    arcs: Arcs, bounces: int | None, max_gap: float, max_turn: float, max_points: int
) -> xr.Dataset:
    """`grow_manifold`, with its arguments checked already."""
    local = arcs.local
    if bounces is None:
        goal = min(USUAL_BOUNCES, math.ceil(math.log(USUAL_STRETCH) / arcs.rate))
        max_length = USUAL_LENGTH
    else:
        goal, max_length = bounces, math.inf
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
        stage, whole = arcs.stage(arc, u, max_gap, max_turn, room + arcs.count, wanted)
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


def _even_samples(arcs: Arcs, start: float, end: float, count: int) -> tuple[Integers, Floats]:
    u = np.linspace(start, end, count)
    return np.repeat(np.arange(arcs.count), count), np.tile(u, arcs.count)


def _forewarn(arcs: Arcs, length: float, bounces: int, most_points: float, max_gap: float) -> None:
    """Forecast the growth of a chart of that length. Few curves stretch as fast as their saddle."""
    first_points = max(length / max_gap, arcs.count)
    reached = min(bounces, max(0, math.log(most_points / first_points) / arcs.rate))
    points = min(most_points, first_points * math.exp(arcs.rate * reached))
    flying = flight.flight_seconds(arcs.local.orbit.table.wall, round(points), round(reached))
    seconds = points * SAMPLE_SECONDS + flying
    work = f"Growing the manifold to as many as {points:,.0f} points"
    forewarn(work, seconds=seconds, megabytes=points * SAMPLE_MEGABYTES)


def _images(arcs: Arcs, stage: Samples) -> tuple[Integers, Floats]:
    """Where one stride takes the samples of a stage, in order."""
    point, bounces = stage.arc // 2, arcs.direction * arcs.stride
    flipped = arcs.local._sign_after(point, bounces) < 0
    arc = 2 * ((point + bounces) % arcs.local.orbit.period) + (stage.arc % 2 ^ flipped)
    order = np.argsort(arc, kind="stable")
    return arc[order], stage.u[order] + arcs.stride


def _joined(stages: list[Samples]) -> Samples:
    """The stages in curve order. It empties `stages`, to free each column once that is joined."""
    columns = list(zip(*stages, strict=True))
    stages.clear()
    order = np.argsort(np.concatenate(columns[0]), kind="stable")
    return Samples(*(np.concatenate(columns.pop(0))[order] for _ in Samples._fields))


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


def saddle_manifolds(
    orbit: Orbit,
    *,
    order: int | None = None,
    scale_unstable: float | None = None,
    scale_stable: float | None = None,
    **growth: Any,
) -> SaddleManifolds:
    """Both charts, and the curves that `grow_manifold` grows from them with those options."""
    local = {
        kind: local_manifold(orbit, kind, order=order, scale=scale)
        for kind, scale in zip(KINDS, (scale_unstable, scale_stable), strict=True)
    }
    curves = {kind: grow_manifold(chart, **growth) for kind, chart in local.items()}
    return SaddleManifolds(orbit, local, curves)


def manifolds_of_period(catalog: Catalog, period: int, **growth: Any) -> SaddleManifolds:
    """The manifolds of the catalog's most telling saddle of that least period."""
    orbits = catalog.orbits(period=period)
    saddles = sorted((orbit for orbit in orbits if orbit.stability == "hyperbolic"), key=_rank)
    if not saddles:
        kinds = " or ".join(sorted(set(map(_kind, orbits))))
        found = f"its orbits are {kinds}" if orbits else "no orbit was found"
        raise ComputationError(f"the catalog has no saddle of period {period}: {found}")
    reasons = []
    for saddle in saddles[:MOST_CANDIDATES]:
        try:
            return saddle_manifolds(saddle, **growth)
        except ComputationError as error:
            reasons.append(str(error))
    raise ComputationError(f"no saddle of period {period} is usable. For the best, {reasons[0]}")


def _kind(orbit: Orbit) -> str:
    if orbit.stability == "undecided":
        return "undecided by the wall's fit"
    return orbit.stability if orbit.isolated else "in a continuous family"


def _rank(saddle: Orbit) -> tuple[float, int]:
    """The longest diameter carries the table's main tangle."""
    if saddle.period == 2:
        return -saddle.length, 0
    mismatch = abs(math.log(max(saddle.lyapunov * saddle.period, TINY) / BEST_INSTABILITY))
    return round(mismatch, RANK_DECIMALS), saddle.winding
