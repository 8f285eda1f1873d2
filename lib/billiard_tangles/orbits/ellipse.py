"""The periodic orbits of an ellipse in closed form: by Poncelet's porism, one family a caustic.

With semi-axes a ≥ b and foci at ±c, a caustic is the confocal conic with squared semi-axes
c² + μ and μ. The bounces are at equal steps of u, the argument of Jacobi's elliptic functions.
Searching would fail here: a long orbit passes closer to the separatrix than doubles resolve.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy  # loads its slow parts on first use, and only an ellipse uses them

from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.action import chords
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Complexes, Floats, Integers
from billiard_tangles.support.monotone import inverse
from billiard_tangles.table import Table
from billiard_tangles.walls.ellipses import Ellipse
from billiard_tangles.walls.plane import centred, wrap

# Below this log of 1 − k², the integrals take their limiting forms, to rounding.
ASYMPTOTIC = -200.0
# Below this c²/b², the ellipse is a circle, to rounding.
ROUND = 1e-17
# A Gudermannian is within 2 exp(−2x) of its limit, which is below rounding beyond this x.
SATURATED = 20
# What rounding may do to the slowest rate of swinging, with a margin.
RATE_ROUNDING = 1e-12
# The unknown logit lies in this range. Above it the caustic is the wall, to rounding. Towards the
# separatrix it grows only in proportion to the period.
LOGITS = -1e8, 60
# Brent's method runs to rounding, and is given several times the 77 steps that halving would take.
TO_ROUNDING = {"xtol": 1e-15, "rtol": 1e-15, "maxiter": 500}
# A catalog's member of a family starts on the major axis, or at a turning point.
FIRST_PHASE = 1 / 4

# A family: θ at a bounce of the member that starts at u = 4K·phase. The two arrays broadcast.
Hull = Callable[[Floats, Integers], Floats]


class Caustic(NamedTuple):
    """Half the step in u of one bounce, k², and ln(1 − k²)."""

    half_step: float
    modulus_squared: float
    log_complement: float

    @property
    def quarter_period(self) -> float:
        """The complete elliptic integral K."""
        return _carlson(-math.inf, self.log_complement)

    def amplitude(self, phases: Floats) -> Floats:
        """Jacobi's am(4K·phase), as a sum of Gudermannians, which is accurate as k tends to 1."""
        rate = math.pi * self.quarter_period / (2 * scipy.special.ellipkm1(self.modulus_squared))
        terms = int(SATURATED / rate) + 4
        kinks = (np.tanh(rate * (2 * phases - n)) for n in range(-terms, terms + 1))
        return 2 * np.sum([np.arctan(kink) for kink in kinks], axis=0)


def rotating_family(table: Table, winding: int, period: int) -> Orbit:
    """One orbit of a rotation below 1/2."""
    phases = _phases(winding, period, FIRST_PHASE, np.arange(period))
    return member(table, rotating_hull(table, winding / period, phases))


def member(table: Table, theta: Floats) -> Orbit:
    """The orbit of a family that has these vertices."""
    sides = chords(table, theta, polygons.ahead(theta))
    r = -sides.d1 / table.wall.speed(theta)
    winding, length = polygons.winding_of(theta), math.fsum(sides.length)
    family = Orbit(table, theta, r, winding, length, "parabolic", 0.0, 0.0, isolated=False)
    return family._from_least_point()


def rotating_hull(table: Table, rotation: float, phases: Floats) -> Floats:
    """θ at u = 4K·phase, on the invariant circle of a rotation below 1/2."""
    focal = _focal_ratio(table)
    if focal < ROUND:
        return _theta_at(table, 2 * np.pi * phases)
    return _theta_at(table, _rotating_caustic(focal, rotation).amplitude(phases))


def onto_caustic(table: Table, rotation: float, points: Floats) -> Floats:
    """Points of the wall, moved to that circle's caustic at the same eccentric angles."""
    focal, (centre, axes) = _focal_ratio(table), _ellipse(table)
    mu = math.cos(math.pi * rotation) ** 2
    if focal >= ROUND:
        caustic = _rotating_caustic(focal, rotation)
        mu = focal * math.exp(caustic.log_complement) / caustic.modulus_squared
    directions = np.linalg.svd(axes)[0]
    shrinking = np.sqrt([(focal + mu) / (focal + 1), mu])
    return centre + (points - centre) @ (directions * shrinking @ directions.T)


def _rotating_caustic(focal: float, rotation: float) -> Caustic:
    """It is an ellipse, with k² = c² / (c² + μ)."""

    # The unknown is the log of μ / (b² − μ), so that both of those keep their digits.
    def caustic(logit: float) -> Caustic:
        log_mu = -np.logaddexp(0, -logit)
        log_complement = log_mu - np.logaddexp(math.log(focal), log_mu)
        sine = math.exp(-np.logaddexp(0, logit) / 2)
        half_step = sine * _carlson(log_mu, log_complement + math.log1p(focal))
        return Caustic(half_step, focal / (focal + math.exp(log_mu)), log_complement)

    return _solve(caustic, rotation)


def librating_families(table: Table, period: int) -> list[Orbit]:
    """One orbit of each family of that least period that swings about the minor axis."""
    first = np.array(FIRST_PHASE), np.arange(period)
    return [member(table, hull(*first)) for hull in _librating_hulls(table, period)]


def hulls(table: Table, period: int) -> list[Hull]:
    """Every family of that least period, less the reverses of those that go round."""

    def rotating(winding: int, phase: Floats, bounce: Integers) -> Floats:
        return rotating_hull(table, winding / period, _phases(winding, period, phase, bounce))

    windings = [w for w in range(1, (period + 1) // 2) if math.gcd(w, period) == 1]
    return [*(partial(rotating, w) for w in windings), *_librating_hulls(table, period)]


def _librating_hulls(table: Table, period: int) -> list[Hull]:
    slowest = math.atan2(1, math.sqrt(_focal_ratio(table))) / math.pi
    # Within rounding or the fit of that rate, a family may be the minor axis itself.
    slowest += (
        RATE_ROUNDING + table.fit_error / np.linalg.svd(_ellipse(table).axes, compute_uv=False)[1]
    )
    return [
        _librating_hull(table, turns, period)
        for turns in range(1, period // 2)
        if math.lcm(period // math.gcd(turns, period), 2) == period and turns / period > slowest
    ]


def _librating_hull(table: Table, turns: int, period: int) -> Hull:
    """Its caustic is a hyperbola, with μ < 0 and k² = (c² + μ) / c²."""
    focal = _focal_ratio(table)

    # The unknown is the log of (1 − k²) / k².
    def caustic(logit: float) -> Caustic:
        log_complement = -np.logaddexp(0, -logit)
        log_lambda = np.logaddexp(0, math.log(focal) + log_complement)
        log_cn_squared = log_complement + math.log(focal) - log_lambda
        log_dn_squared = log_complement + math.log1p(focal) - log_lambda
        half_step = math.exp(-log_lambda / 2) * _carlson(log_cn_squared, log_dn_squared)
        return Caustic(half_step, math.exp(-np.logaddexp(0, logit)), log_complement)

    found = _solve(caustic, turns / period)
    modulus = math.sqrt(found.modulus_squared)

    def hull(phase: Floats, bounce: Integers) -> Floats:
        amplitude = found.amplitude(_phases(turns, period, phase, bounce))
        dn = np.hypot(math.exp(found.log_complement / 2), modulus * np.cos(amplitude))
        return _theta_at(table, np.arctan2(modulus * np.sin(amplitude), (-1) ** bounce * dn))

    return hull


def _phases(turns: int, period: int, first: Floats | float, bounce: Integers) -> Floats:
    """u / 4K at those bounces."""
    return bounce * turns % period / period + first


def _solve(caustic: Callable[[float], Caustic], rotation: float) -> Caustic:
    """The caustic on which a bounce advances u by 4K times `rotation`."""

    def mismatch(logit: float) -> float:
        trial = caustic(logit)
        return trial.half_step / (2 * trial.quarter_period) - rotation

    return caustic(scipy.optimize.brentq(mismatch, *LOGITS, **TO_ROUNDING))


def _carlson(log_x: float, log_y: float) -> float:
    """Carlson's R_F(x, y, 1) for x ≤ y, from logarithms because both can underflow."""
    if log_y > ASYMPTOTIC:
        return float(scipy.special.elliprf(math.exp(log_x), math.exp(log_y), 1))
    return math.log(4) - float(np.logaddexp(log_x / 2, log_y / 2))


def _ellipse(table: Table) -> Ellipse:
    if table.wall.as_ellipse is None:
        raise RuntimeError("closed forms were asked of a wall that is no ellipse")
    return table.wall.as_ellipse


def _focal_ratio(table: Table) -> float:
    """c² / b²."""
    a, b = np.linalg.svd(_ellipse(table).axes, compute_uv=False)
    return float((a - b) / b * (a + b) / b)


def _theta_at(table: Table, angle: Floats) -> Floats:
    """θ at these eccentric angles, which count from an end of the minor axis."""
    major = np.linalg.svd(_ellipse(table).axes)[2][0]
    offset = math.atan2(major[1], major[0]) % math.pi
    theta = wrap((angle + offset - math.pi / 2) / (2 * math.pi))
    return _theta_at_eccentric(table, theta) if table.wall.detail > 1 else theta


def _theta_at_eccentric(table: Table, turns: Floats) -> Floats:
    """Where a wall that follows its ellipse at another pace has those eccentric angles."""
    wall, ellipse = table.wall, _ellipse(table)
    knots = np.linspace(0, 1, 4 * wall.detail + 33)

    def rounded(theta: Floats) -> Complexes:
        return ellipse.rounded_out(wall.derivative(theta, 0))

    def angle(theta: Floats) -> Floats:
        rough = np.interp(theta, knots, values)
        return rough + centred(np.angle(rounded(theta)) / (2 * np.pi) - rough)

    def rate(theta: Floats) -> Floats:
        velocity = ellipse.rounded_out(wall.derivative(theta, 1) + ellipse.centre)
        return (velocity / rounded(theta)).imag / (2 * np.pi)

    values = np.unwrap(np.angle(rounded(knots))) / (2 * np.pi)
    return wrap(inverse(angle, rate, knots, values, values[0] + wrap(turns - values[0])))
