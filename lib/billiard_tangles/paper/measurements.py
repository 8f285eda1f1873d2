"""Numbers that test what the paper says of its tables. Each function returns them by name."""

from functools import reduce

import numpy as np
import xarray as xr
from scipy.linalg import block_diag
from scipy.spatial import KDTree

from billiard_tangles.chaos.classify import classify, follow
from billiard_tangles.chaos.defaults import FIRST_BOUNCES, LONGEST_BOUNCES
from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.paper.datasets import described
from billiard_tangles.paper.flag import flagged
from billiard_tangles.paper.formulas import STATES, Numbers, sample_states
from billiard_tangles.paper.solver import MAX_NEWTON_STEPS, STEP_TOLERANCE, paper_bounce
from billiard_tangles.paper.tables import FAMILY_RATES, amplified_table, eccentricity
from billiard_tangles.support.arrays import Booleans, Floats
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.plane import centred, cross, wrap


def shooting_converges(table: Table, theta: float, r: float, period: int, *, legs: int) -> bool:
    """Start from the guess's trajectory. One leg is single shooting, and more is multiple."""
    bounces = period // legs
    states = np.column_stack(table.trajectory(theta, r, bounces=period - 1))[::bounces]
    shift = np.kron(np.roll(np.eye(legs), 1, axis=1), np.eye(2))
    for _ in range(MAX_NEWTON_STEPS):
        if not (np.abs(states[:, 1]) < 1).all():
            return False
        thetas, rs = table.trajectory(states[:, 0], states[:, 1], bounces=bounces)
        mismatch = np.column_stack([thetas[:, -1], rs[:, -1]]) - np.roll(states, -1, axis=0)
        mismatch[:, 0] = centred(mismatch[:, 0])
        if np.abs(mismatch).max() < STEP_TOLERANCE:
            return True
        jacobians = table.jacobian(thetas[:, :-1], rs[:, :-1])
        derivative = block_diag(*(reduce(np.matmul, leg[::-1]) for leg in jacobians)) - shift
        states -= np.linalg.lstsq(derivative, mismatch.ravel())[0].reshape(legs, 2)
    return False


ROUGH_GUESS = (0.22, 0.89, 4)  # θ, r and period of a row of Table E
# The manifolds meet at the saddle itself to rounding, and elsewhere much further from it than this.
AT_THE_SADDLE = 1e-6
END_R, END_BOUNCES = 0.9, 20_000  # two regular orbits, run far longer than six decimals need
PAPER_BOUNCES = 1000  # the length of the paper's orbits, in its Section 4.3
CLASSIFIED_STATES = 8_000  # so that a share near 95% has a standard error of a quarter of 1%
SOLVED_STATES = 20_000  # on each table, so that a failure in a thousand states could not be missed
CHAOTIC_BAND = 0.5  # the |r| up to which the paper finds the amplified table chaotic


def shapes(tables: dict[str, Table]) -> Numbers:
    ellipses = [tables["A"].ellipse, tables["D"].ellipse]
    ratios = [np.sqrt(abs((shape.x_cos[0] / shape.y_sin[0]) ** 2 - 1)) for shape in ellipses]
    bumps = [as_series(tables[name].wall).harmonics[1:2, [0, 3]] / FAMILY_RATES for name in "ABC"]
    epsilon = np.concatenate(bumps).max(initial=0)
    unused = max(np.abs([*table.x_sin, *table.y_cos]).max() for table in tables.values())
    return {
        "eccentricity": described(
            "of A's and D's ellipses", [*map(eccentricity, ellipses)], "pair"
        ),
        "focus_over_minor_axis": described("sqrt(a^2 - b^2)/b of those ellipses", ratios, "pair"),
        "largest_epsilon": described("largest epsilon that a coefficient of A-C matches", epsilon),
        "unused_series": described("largest sine of x or cosine of y in A-E", unused),
    }


def frequencies(table: Table) -> Numbers:
    ends = classify(table, 0, [-END_R, END_R], bounces=END_BOUNCES)["frequency"]
    return {"end_frequencies": described("frequency from (0, -0.9) and (0, 0.9)", ends, "pair")}


def orbit_length(tables: dict[str, Table]) -> Numbers:
    """On how much of each table's area the flag after 1,000 bounces is the verdict."""
    across, r = sample_states(CLASSIFIED_STATES, largest_r=1)
    right = []
    for table in tables.values():
        theta = table.theta_at(across * table.perimeter)
        flag = flagged(table, theta, r, bounces=PAPER_BOUNCES)["paper_flag"].values
        right.append(np.mean(flag == _chaotic(table, theta, r)))
    return {
        "flag_right": described("share of the area where the flag is the verdict", right, "table"),
        "flag_states": described("states of each table on which they were compared", r.size),
    }


def _chaotic(table: Table, theta: Floats, r: Floats) -> Booleans:
    """The verdict, without the long runs that only exponents need."""
    return follow(table.wall, theta, r, FIRST_BOUNCES, LONGEST_BOUNCES)["chaotic"]


def solver_failures(tables: dict[str, Table]) -> Numbers:
    """How the paper's solver fares over the whole phase space, grazing rays included."""
    theta, r = sample_states(SOLVED_STATES, largest_r=1)
    missed, converged = np.empty((2, len(tables), r.size), dtype=bool)
    for index, table in enumerate(tables.values()):
        bounce = paper_bounce(table, theta, r, guess="same_angle")
        missed[index], converged[index] = bounce.missed(table.step(theta, r)[0]), bounce.converged
    return {
        "solver_states": described("states on which the paper's solver was run", missed.size),
        "solver_stalls": described("those on which it stalled", np.sum(~converged)),
        "solver_wrong_roots": described("those with a wrong root", np.sum(missed & converged)),
    }


def ellipse_chaos(portrait: xr.Dataset) -> Numbers:
    share = portrait["paper_flag"].mean()
    return {"ellipse_chaos": described("flagged share of the ellipse's portrait", share)}


def rough_guess(table: Table) -> Numbers:
    single, multiple = (shooting_converges(table, *ROUGH_GUESS, legs=legs) for legs in (1, 4))
    return {
        "single_shooting": described("whether single shooting converges from the guess", single),
        "multiple_shooting": described("whether multiple shooting does", multiple),
    }


def enlargement(table: Table) -> Numbers:
    """How far the map moves when all the coefficients are multiplied alike."""
    states = sample_states(STATES)
    theta, r = table.step(*states)
    large_theta, large_r = amplified_table(table, from_harmonic=1).step(*states)
    change = np.hypot(centred(large_theta - theta), large_r - r).max()
    return {"enlargement_change": described("largest change in a bounce", change)}


def amplified(saddle: SaddleManifolds) -> Numbers:
    orbit = saddle.orbit
    across, r = sample_states(CLASSIFIED_STATES // 4, largest_r=CHAOTIC_BAND)
    band = _chaotic(orbit.table, orbit.table.theta_at(across * orbit.table.perimeter), r)
    curvature = orbit.table.wall.least_curvature
    defect = max(chart.defect for chart in saddle.local.values())
    return {
        "amplified_curvature": described("least curvature of the amplified table", curvature),
        "amplified_chaos": described("its chaotic share of |r| <= 0.5", band.mean()),
        "amplified_theta": described("its period-2 saddle", np.sort(orbit.theta), "pair"),
        "amplified_trace": described("that saddle's trace", orbit.trace),
        "amplified_defect": described("larger defect of that saddle's charts", defect),
    }


def splitting(tangle: xr.Dataset) -> Numbers:
    angle, area = tangle["angle"].max(), tangle["lobe_area"].max()
    return {
        "splitting_angle": described("largest angle of a primary crossing", angle),
        "splitting_area": described("largest area of a primary lobe", area),
    }


def local_crossings(name: str, saddle: SaddleManifolds) -> Numbers:
    """Count the points at which the two local manifolds cross, other than the saddle's own."""
    unstable, stable = (
        _segments(curve.isel(sample=curve["bounce"].values == 0))
        for curve in saddle.curves.values()
    )
    points = _crossing_points(*unstable, *stable, saddle.curves["stable"].attrs["max_gap"])
    own = _tree(np.column_stack([saddle.orbit.theta, saddle.orbit.r]))
    count = np.sum(own.query(points)[0] > AT_THE_SADDLE)
    return {f"{name}_crossings": described(f"crossings of the local manifolds in {name}", count)}


def _tree(points: Floats) -> KDTree:
    return KDTree(np.column_stack([wrap(points[:, 0]), points[:, 1]]), boxsize=[1, 0])


def _segments(curve: xr.Dataset) -> tuple[Floats, Floats]:
    """The start and the step of each straight piece of a curve, those across the seam included."""
    states = np.column_stack([curve["theta"], curve["r"]])
    steps = np.diff(states, axis=0)
    steps[:, 0] = centred(steps[:, 0])
    one_arc = (np.diff(curve["point"]) == 0) & (np.diff(curve["branch"]) == 0)
    return states[:-1][one_arc], steps[one_arc]


def _crossing_points(
    start: Floats, step: Floats, other_start: Floats, other_step: Floats, gap: float
) -> Floats:
    pairs = _tree(start).sparse_distance_matrix(_tree(other_start), 2 * gap, output_type="ndarray")
    i, j = pairs["i"], pairs["j"]
    apart = other_start[j] - start[i]
    apart[:, 0] = centred(apart[:, 0])
    with np.errstate(all="ignore"):
        along = np.stack([cross(apart, other_step[j]), cross(apart, step[i])])
        along /= cross(step[i], other_step[j])
    hit = ((along >= 0) & (along < 1)).all(axis=0)
    return start[i[hit]] + along[0, hit, None] * step[i[hit]]
