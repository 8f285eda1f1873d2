"""The periodic orbits of an ellipse in closed form: by Poncelet's porism, one family a caustic.

With semi-axes a ≥ b and foci at ±c, a caustic is the confocal conic with squared semi-axes
c² + μ and μ. The bounces are at equal steps of u, the argument of Jacobi's elliptic functions.
Searching would fail here: a long orbit passes closer to the separatrix than doubles resolve.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import ellipkm1, elliprf

from billiard_tangles.arrays import Floats
from billiard_tangles.geometry.angles import wrap
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.action import chords
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.table import Table

# Below this log of 1 − k², the integrals take their limiting forms, to rounding.
ASYMPTOTIC = -200.0


def rotating_family(table: Table, winding: int, period: int) -> Orbit:
    """One orbit of a rotation below 1/2. Its caustic is an ellipse, with k² = c² / (c² + μ)."""
    focal = _focal_ratio(table)
    phases = np.arange(period) * winding % period / period + 0.25
    if focal < 1e-17:
        return _member(table, 2 * np.pi * phases)

    # The unknown is the log of μ / (b² − μ), so that both of those keep their digits.
    def integrals(logit: float) -> tuple[float, float, float]:
        log_mu = -np.logaddexp(0, -logit)
        log_complement = log_mu - np.logaddexp(math.log(focal), log_mu)
        sine = math.exp(-np.logaddexp(0, logit) / 2)
        half_step = sine * _carlson(log_mu, log_complement + math.log1p(focal))
        return half_step, _carlson(-np.inf, log_complement), focal / (focal + math.exp(log_mu))

    quarter, modulus_squared = _solve(integrals, winding / period)
    return _member(table, _amplitude(4 * quarter * phases, quarter, modulus_squared))


def librating_families(table: Table, period: int) -> list[Orbit]:
    """One orbit of each family of that least period that swings about the minor axis."""
    slowest = math.atan2(1, math.sqrt(_focal_ratio(table))) / math.pi
    return [
        _librating_family(table, turns, period)
        for turns in range(1, period // 2)
        if math.lcm(period // math.gcd(turns, period), 2) == period
        and turns / period > slowest + 1e-12
    ]


def _librating_family(table: Table, turns: int, period: int) -> Orbit:
    """Its caustic is a hyperbola, with μ < 0 and k² = (c² + μ) / c²."""
    focal = _focal_ratio(table)

    # The unknown is the log of k² / (1 − k²), negated.
    def integrals(logit: float) -> tuple[float, float, float]:
        log_complement = -np.logaddexp(0, -logit)
        log_lambda = np.logaddexp(0, math.log(focal) + log_complement)
        log_cosine = log_complement + math.log(focal) - log_lambda
        log_delta = log_complement + math.log1p(focal) - log_lambda
        half_step = math.exp(-log_lambda / 2) * _carlson(log_cosine, log_delta)
        return half_step, _carlson(-np.inf, log_complement), math.exp(-np.logaddexp(0, logit))

    quarter, modulus_squared = _solve(integrals, turns / period)
    phases = np.arange(period) * turns % period / period + 0.25
    amplitude = _amplitude(4 * quarter * phases, quarter, modulus_squared)
    modulus = math.sqrt(modulus_squared)
    complement = math.exp(2 * (math.log(4) - quarter)) if quarter > 20 else 1 - modulus_squared
    delta = np.sqrt(complement + modulus_squared * np.cos(amplitude) ** 2)
    return _member(
        table, np.arctan2(modulus * np.sin(amplitude), (-1) ** np.arange(period) * delta)
    )


def _solve(
    integrals: Callable[[float], tuple[float, float, float]], rotation: float
) -> tuple[float, float]:
    """K and k² of the caustic on which a bounce advances u by 4K times `rotation`."""

    def mismatch(logit: float) -> float:
        half_step, quarter, _ = integrals(logit)
        return half_step / (2 * quarter) - rotation

    return integrals(brentq(mismatch, -1e8, 60, xtol=1e-15, rtol=1e-15, maxiter=500))[1:]


def _carlson(log_x: float, log_y: float) -> float:
    """Carlson's R_F(x, y, 1) for x ≤ y, from logarithms because both can underflow."""
    if log_y > ASYMPTOTIC:
        return float(elliprf(math.exp(log_x), math.exp(log_y), 1))
    return math.log(4) - float(np.logaddexp(log_x / 2, log_y / 2))


def _amplitude(u: Floats, quarter: float, modulus_squared: float) -> Floats:
    """Jacobi's am(u), as a sum of Gudermannians, which stays accurate as k tends to 1."""
    width = 2 * ellipkm1(modulus_squared) / np.pi
    terms = int(20 * width / quarter) + 4
    total = np.zeros_like(u)
    for n in range(-terms, terms + 1):
        total += 2 * np.arctan(np.tanh((u - 2 * n * quarter) / (2 * width)))
    return total


def _focal_ratio(table: Table) -> float:
    """c² / b²."""
    a, b = np.linalg.svd(table._boundary.harmonics[0].reshape(2, 2), compute_uv=False)
    return float((a - b) / b * (a + b) / b)


def _member(table: Table, angle: Floats) -> Orbit:
    """The orbit through these eccentric angles, which count from an end of the minor axis."""
    major = np.linalg.svd(table._boundary.harmonics[0].reshape(2, 2))[2][0]
    offset = math.atan2(major[1], major[0]) % math.pi
    theta = wrap((angle + offset - math.pi / 2) / (2 * math.pi))
    sides = chords(table, theta, np.roll(theta, -1))
    r = -sides.d1 / table._boundary.speed(theta)
    winding, length = polygons.winding_of(theta), math.fsum(sides.length)
    family = Orbit(table, theta, r, winding, length, "parabolic", 0.0, 0.0, isolated=False)
    return family._from_least_point()
