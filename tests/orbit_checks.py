"""Checks of a periodic orbit that share no code with the searches."""

import mpmath as mp
import numpy as np

from tables import circular_distance


def map_error(orbit):
    """How far the real map takes each point from the next."""
    theta, r = orbit.table.step(orbit.theta, orbit.r)
    errors = circular_distance(theta, np.roll(orbit.theta, -1)), abs(r - np.roll(orbit.r, -1))
    return np.max(errors)


def jacobian_trace(orbit):
    product = np.eye(2)
    for jacobian in orbit.table.jacobian(orbit.theta, orbit.r):
        product = jacobian @ product
    return np.trace(product)


def polygon_length(table, theta):
    points = table.position(theta)
    return np.linalg.norm(np.roll(points, -1, axis=-2) - points, axis=-1).sum(axis=-1)


def morse_index(orbit, h=1e-4):
    """From the Hessian of the length, by central differences."""
    steps = h * np.eye(orbit.period)
    hessian = sum(
        a * b * polygon_length(orbit.table, orbit.theta + a * steps[:, None] + b * steps)
        for a in (-1, 1)
        for b in (-1, 1)
    )
    return int((np.linalg.eigvalsh(hessian) > 0).sum())


def is_cyclically_ordered(orbit):
    order = np.argsort(np.arange(orbit.period) * orbit.winding % orbit.period)
    gaps = (np.diff(orbit.theta[order], append=orbit.theta[0]) + 1e-12) % 1
    return round(gaps.sum()) == 1


def shoot(orbit, digits=60):
    """Single shooting in mpmath from the orbit's first point: its θ, r and residue."""
    with mp.workdps(digits):
        rows = zip(
            *(map(mp.mpf, row) for row in orbit.table.wall.coefficients.values()), strict=True
        )
        terms = [(mp.mpc(xc, yc), mp.mpc(xs, ys)) for xc, xs, yc, ys in rows]

        def wall(theta):
            point = tangent = 0
            for k, (cosine, sine) in enumerate(terms, 1):
                c, s = mp.cos_sin(2 * mp.pi * k * theta)
                point += cosine * c + sine * s
                tangent += 2 * mp.pi * k * (sine * c - cosine * s)
            return point, tangent

        def miss(state):
            theta, r = state
            point, tangent = wall(theta)
            for guess in np.roll(orbit.theta, -1):
                start, ray = point, tangent * mp.mpc(r, mp.sqrt(1 - r * r))
                theta = mp.mpf(guess)
                for _ in range(9):
                    point, tangent = wall(theta)
                    step = ((point - start) / ray).imag / (tangent / ray).imag
                    theta -= step
                    if abs(step) < 100 * mp.eps:
                        break
                r = mp.cos(mp.arg(tangent / ray))
            return mp.matrix([theta - state[0] - mp.nint(theta - state[0]), r - state[1]])

        state = mp.matrix([orbit.theta[0], orbit.r[0]])
        h = mp.mpf(10) ** (-digits // 2)
        for _ in range(4):
            value = miss(state)
            columns = [(miss(state + h * mp.eye(2)[:, i]) - value) / h for i in range(2)]
            slope = mp.matrix([list(column) for column in columns]).T
            correction = mp.lu_solve(slope, value)
            state -= correction
            if mp.norm(correction) < h:  # the differences are no better than this
                break
        return float(state[0]), float(state[1]), float(-(slope[0, 0] + slope[1, 1]) / 4)
