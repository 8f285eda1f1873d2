"""A view of a table: all that the explorer shows of it, and that `plot.view` draws.

The server's answers and the exports both come from these functions, so their numbers agree.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.ndimage import maximum_filter1d

from billiard_tangles.chaos.classify import classify
from billiard_tangles.chaos.portrait import POOLING_BOUNCES, box_means, pooling_boxes
from billiard_tangles.errors import ANSWERS, Unsuitable
from billiard_tangles.manifolds.charts import KINDS, SaddleManifolds
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.manifolds.lobes import find_tangle
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.orbits.search import find_orbits
from billiard_tangles.support.arrays import Floats, Integers, finite_array
from billiard_tangles.support.limits import MAX_SAMPLES, whole_number
from billiard_tangles.table import Table
from billiard_tangles.transport.circles import invariant_circle
from billiard_tangles.transport.results import Circle

LONG_RUN = 100_000  # bounces, which is also how long measure_chaos follows an orbit
SHORT_RUN = 7_000  # its first three stages, in which most of a sea shows itself
# The seas are charted by long runs from this grid, which pool their exponents so many times.
CHART_GRID, POOLING_ROUNDS = (32, 32), 20
# An orbit belongs to a charted sea if this share of so many bounces land in its boxes.
CHARTED_SHARE, PROBING_BOUNCES = 0.9, 64
LEAST_ERROR = 5e-14  # of a frequency, from rounding
# A cell's frequency moves to a fraction by its error, within these bounds. More would show.
MOVES, LARGEST_DENOMINATOR = (1e-9, 1e-3), 1_000
COLOURINGS = ("verdict", "frequency", "exponent")


@dataclass(frozen=True, kw_only=True)
class ViewOptions:
    """What a view is to show. `plot.view` says what each field means."""

    coordinates: str = "theta"
    window: Sequence[float] = (0, 1, -1, 1)
    columns: int = 400
    rows: int = 300
    colouring: str = "verdict"
    scale: Sequence[float] = (0, 1)
    bounces: int = 2_000
    orbits: Sequence[Mapping[str, Any]] = ()
    chosen: int | None = None
    cycles: Sequence[Mapping[str, Any]] = ()
    max_points: int = 200_000
    catalog: int | None = None

    def __post_init__(self) -> None:
        window = finite_array("window", self.window)
        if window.shape != (4,) or not (window[::2] < window[1::2]).all():
            raise ValueError(f"window must be (left, right, bottom, top), not {self.window!r:.60}")
        if finite_array("scale", self.scale).shape != (2,):
            raise ValueError(f"scale must be the colour bar's two ends, not {self.scale!r:.60}")
        columns = whole_number("columns", self.columns, 2, MAX_SAMPLES // 2)
        whole_number("rows", self.rows, 2, MAX_SAMPLES // columns)
        if self.colouring not in COLOURINGS:
            raise ValueError(f"colouring must be one of {COLOURINGS}, not {self.colouring!r:.60}")
        _check_keys("orbits", self.orbits, "circle", "colour")
        _check_keys("cycles", self.cycles, "bounces", "lobes")


def _check_keys(name: str, entries: Sequence[Any], *optional: str) -> None:
    for entry in entries:
        if not isinstance(entry, Mapping) or set(entry) - set(optional) != {"theta", "r"}:
            raise ValueError(
                f"each of {name} must be a mapping with theta and r, and perhaps "
                f"{' and '.join(optional)}, not {entry!r:.60}"
            )


class FollowedOrbit(NamedTuple):
    """`theta` is lifted. `frequency` and `lyapunov` are averages over the long run."""

    theta: Floats
    r: Floats
    verdict: str
    frequency: float
    frequency_error: float
    lyapunov: float
    circle: Circle | None
    colour: int


class RefinedCycle(NamedTuple):
    """A periodic orbit, with any manifolds that were grown from it."""

    orbit: Orbit
    manifolds: SaddleManifolds | None
    tangle: xr.DataTree | None


@dataclass(frozen=True, repr=False)
class Contents:
    """What a view shows, which prints as its numbers. `notes` say what is left out, and why."""

    table: Table
    options: ViewOptions
    portrait: xr.Dataset
    orbits: list[FollowedOrbit]
    cycles: list[RefinedCycle]
    catalog: Catalog | None
    notes: list[str]

    def across(self, theta: Floats) -> Floats:
        """The places of those θ on the view's x axis, within one turn."""
        return across_at(self.table, theta % 1, self.options.coordinates)

    def painted_portrait(self) -> xr.Dataset:
        frequency = self.portrait["frequency"].copy(data=shown_frequency(self.portrait))
        return self.portrait.assign(frequency=frequency)

    def __repr__(self) -> str:
        return "\n".join([*_numbers(self), *self.notes])


def contents_of(table: Table, view: ViewOptions, portrait: xr.Dataset | None = None) -> Contents:
    """The portrait is most of the work, so it may be given."""
    notes: list[str] = []

    def attempt(part: str, call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            return call(*arguments, **options)
        except ANSWERS as error:
            notes.append(f"Left out: {part}: {error}")
            return None

    orbits, cycles = [], []
    for number, shown in enumerate(view.orbits, 1):
        start, circle = (table, shown["theta"], shown["r"]), None
        if shown.get("circle"):
            circle = attempt(f"the circle of orbit {number}", circle_through, *start)
        orbits.append(_followed(*start, view.bounces, circle, shown.get("colour", number - 1)))
    for number, shown in enumerate(view.cycles, 1):
        name, manifolds, tangle = f"periodic orbit {number}", None, None
        if not (orbit := attempt(name, periodic_orbit, table, shown["theta"], shown["r"])):
            continue
        if shown.get("bounces") is not None:
            growth = {"bounces": shown["bounces"], "max_points": view.max_points}
            manifolds = attempt(f"the manifolds of {name}", saddle_manifolds, orbit, **growth)
        if shown.get("lobes"):
            tangle = attempt(f"the lobes of {name}", find_tangle, orbit)
        cycles.append(RefinedCycle(orbit, manifolds, tangle))
    catalog = None
    if view.catalog:
        catalog = attempt("the catalog", find_orbits, table, max_period=view.catalog)
    if portrait is None:
        cells = cell_centres(table, view.coordinates, view.window, view.columns, view.rows)
        portrait = verdicts(table, *cells)
    return Contents(table, view, portrait, orbits, cycles, catalog, notes)


def theta_at(table: Table, across: Any, coordinates: str) -> Floats:
    """θ at those places on the x axis of phase space."""
    across = np.asarray(across, float)
    return across if coordinates == "theta" else table.theta_at(across * table.perimeter)


def across_at(table: Table, theta: Floats, coordinates: str) -> Floats:
    """The inverse of `theta_at`. Neither wraps."""
    return theta if coordinates == "theta" else table.arclength(theta) / table.perimeter


def cell_centres(
    table: Table, coordinates: str, window: Sequence[float], columns: int, rows: int
) -> tuple[Floats, ...]:
    """θ and r as arrays (row, column), in a window (left, right, bottom, top)."""
    left, right, bottom, top = window
    across = left + (right - left) * (np.arange(columns) + 0.5) / columns
    r = bottom + (top - bottom) * (np.arange(rows) + 0.5) / rows
    return tuple(np.meshgrid(theta_at(table, across, coordinates), r))


def verdicts(table: Table, theta: Floats, r: Floats) -> xr.Dataset:
    """The verdicts of `classify`. An orbit in a sea has the sea's exponent, so it stops early."""
    result = classify(table, theta, r, max_bounces=SHORT_RUN)
    chaotic, exponents = result["chaotic"].values, result["lyapunov"].values
    exponents[chaotic] = _sea_exponents(table, theta[chaotic], r[chaotic])
    goes_on = np.where(chaotic, np.isnan(exponents), result["bounces_run"] == SHORT_RUN)
    longer = classify(table, theta[goes_on], r[goes_on], max_bounces=LONG_RUN)
    for name in result:
        result[name].values[goes_on] = longer[name].values
    # One that was slow to stretch was stuck at a sea's edge, unless it is far weaker than that sea.
    late = result["chaotic"].values & goes_on
    own, seas = exponents[late], _sea_exponents(table, theta[late], r[late])
    exponents[late] = np.where(own > seas / 3, seas, own)
    result["lyapunov"].attrs["long_name"] += "; in a sea, the mean of the long runs that it meets"
    return result.assign_attrs(longer.attrs)


def _sea_exponents(table: Table, theta: Floats, r: Floats) -> Floats:
    """The mean exponent of the long runs that each orbit meets, or NaN if it meets too few."""
    exponents = np.full(len(theta), np.nan)
    for first in range(0, len(theta), 10_000):
        some = slice(first, first + 10_000)
        met = _sea_chart(table)[_boxes(table, theta[some], r[some], PROBING_BOUNCES)]
        is_charted = np.isfinite(met).mean(axis=1) >= CHARTED_SHARE
        exponents[some][is_charted] = np.nanmean(met[is_charted], axis=1)
    return exponents


@lru_cache(2)
def _sea_chart(table: Table) -> Floats:
    """For each box, the mean exponent of the chaotic orbits that visit it, or NaN.

    A window may hold few of a sea's orbits, so these start all over phase space.
    """
    # The grid is askew, so that no two starts are mirror images.
    theta, r = cell_centres(table, "theta", (0.004, 1, -0.99, 1), *CHART_GRID)
    runs = classify(table, theta, r, max_bounces=LONG_RUN)
    chaotic = runs["chaotic"].values
    boxes = _boxes(table, theta[chaotic], r[chaotic], POOLING_BOUNCES)
    exponents = runs["lyapunov"].values[chaotic]
    # Runs that stuck to an island would leave its shore too low, so those that meet pool again.
    for _ in range(POOLING_ROUNDS):
        chart = box_means(boxes, exponents, np.ones_like(exponents))
        exponents = chart[boxes].mean(axis=1)
    return chart


def _boxes(table: Table, theta: Floats, r: Floats, bounces: int) -> Integers:
    return pooling_boxes(*table.trajectory(theta, r, bounces=bounces))


def frequency_error(result: xr.Dataset) -> Floats:
    """Ten times the gap between the halves of a run, or of a neighbour's in its row.

    The halves of one run may agree by chance.
    """
    gaps = np.where(result["chaotic"], 0, 10 ** -result["digits"].values)
    gaps = maximum_filter1d(gaps, 3) if gaps.ndim else gaps
    return np.maximum(10 * gaps, LEAST_ERROR)


def shown_frequency(result: xr.Dataset) -> Floats:
    """The first convergent within each frequency's error, if any, so that an island is flat."""
    frequency, reach = result["frequency"].values, np.clip(frequency_error(result), *MOVES)
    shown, rest = frequency.copy(), frequency
    is_open = ~result["chaotic"].values
    before, q = np.zeros_like(rest), np.ones_like(rest)
    while is_open.any():
        fraction = np.rint(q * frequency) / q
        is_near = is_open & (np.abs(fraction - frequency) <= reach)
        shown = np.where(is_near, fraction, shown)
        rest = 1 / np.maximum(rest % 1, 0.5 / LARGEST_DENOMINATOR)
        before, q = q, np.floor(rest) * q + before
        is_open = is_open & ~is_near & (q <= LARGEST_DENOMINATOR)
    return shown


def averages(table: Table, theta: float, r: float) -> xr.Dataset:
    """From one whole long run, which settles a frequency further than a cell's."""
    return classify(table, theta, r, bounces=LONG_RUN, max_bounces=LONG_RUN)


def verdict_name(result: xr.Dataset) -> str:
    return next((flag for flag in ("chaotic", "undecided") if result[flag]), "regular")


def _followed(
    table: Table, theta: float, r: float, bounces: int, circle: Circle | None, colour: int
) -> FollowedOrbit:
    means = averages(table, theta, r)
    return FollowedOrbit(
        *table.trajectory(theta, r, bounces=bounces),
        verdict=verdict_name(means),
        frequency=float(means["frequency"]),
        frequency_error=float(frequency_error(means)),
        lyapunov=float(means["lyapunov"]),
        circle=circle,
        colour=colour,
    )


def circle_through(table: Table, theta: float, r: float) -> Circle:
    """The invariant circle with the frequency of that state's orbit."""
    means = averages(table, theta, r)
    # The circle of a chaotic orbit's frequency may exist, but it is not that orbit's.
    if verdict_name(means) != "regular":
        raise Unsuitable("this orbit has not shown itself regular, so it has no circle")
    frequency = float(means["frequency"])
    fraction = Fraction(frequency).limit_denominator(LARGEST_DENOMINATOR)
    reach = min(float(frequency_error(means)), 0.01 / fraction.denominator**2)
    if abs(frequency - fraction) <= reach:
        raise Unsuitable(
            f"this orbit's frequency is the rational {fraction}, as in an island, and a circle "
            "round phase space needs an irrational one. Try nearer the top or the bottom"
        )
    return invariant_circle(table, frequency)


def periodic_orbit(table: Table, theta: Sequence[float], r: Sequence[float]) -> Orbit:
    """From all its states, which is how a view holds it."""
    return refine_orbit(table, theta, r, np.size(theta))


def _numbers(contents: Contents) -> Iterator[str]:
    portrait = contents.portrait
    yield _attributes("table", contents.table, "convex", "fit_error", "perimeter")
    counts = {flag: int(portrait[flag].sum()) for flag in ("chaotic", "undecided")}
    yield _line("portrait", cells=portrait["chaotic"].size, **counts)
    for number, orbit in enumerate(contents.orbits, 1):
        settled = ("frequency", "frequency_error") if orbit.verdict == "regular" else ()
        yield _attributes(f"orbit {number}", orbit, "verdict", *settled, "lyapunov")
        if orbit.circle:
            yield _attributes(f"circle {number}", orbit.circle, "rotation", "defect", "mean_length")
    for number, shown in enumerate(contents.cycles, 1):
        names = ("period", "winding", "stability", "length", "trace", "residue", "lyapunov")
        yield _attributes(f"periodic orbit {number}", shown.orbit, *names)
        if shown.manifolds:
            for kind in KINDS:
                grown = shown.manifolds.curves[kind]
                yield _attributes(f"{kind} manifold {number}", grown, "bounces", "budget_hit")
        if shown.tangle is not None:
            for row in shown.tangle.to_dataset().to_dataframe().to_dict("records"):
                yield _line(f"crossing {number}", **row)
    if contents.catalog is not None:
        yield contents.catalog.frame.to_string(index=False, float_format=str)


def _attributes(subject: str, result: Any, *names: str) -> str:
    return _line(subject, **{name: getattr(result, name) for name in names})


def _line(subject: str, **values: Any) -> str:
    return f"{subject}: " + ", ".join(f"{name} = {value}" for name, value in values.items())
