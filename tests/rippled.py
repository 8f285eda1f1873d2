"""Walls whose length has many summits, and their Birkhoff lengths by methods of this file's own."""

import math
from typing import NamedTuple

import numpy as np

import billiard_tangles as bt


class Rippled(NamedTuple):
    """R = 1 + Σ a cos(kφ + phase), with one row (k, a, phase) of `waves` for each term."""

    waves: np.ndarray
    winding: int
    period: int

    def table(self, turn=0.0, mirror=1, scale=1.0):
        terms = (f"{a:+.9f}*cos({k:.0f}*({mirror}*phi + {turn}) + {c})" for k, a, c in self.waves)
        return bt.Table(polar=f"{scale}*(1 {' '.join(terms)})")

    def copies(self):
        """The table, and it turned, mirrored and scaled, each with its scale."""
        changes = [(0.0, 1, 1.0), (0.37, 1, 1.0), (1.0, -1, 1.0), (2.2, 1, 37.5)]
        return [(self.table(*change), change[2]) for change in changes]

    def point(self, phi, order=0):
        """That derivative of x + iy."""
        k, a, phase = self.waves.T
        k = np.concatenate([[1], 1 + k, 1 - k])
        c = np.concatenate([[1], a / 2 * np.exp(1j * phase), a / 2 * np.exp(-1j * phase)])
        return np.exp(1j * phi[..., None] * k) @ (c * (1j * k) ** order)

    def expansion(self, phi):
        """The length, gradient and Hessian of each polygon, with its vertices on the last axis."""
        z, v, a = (self.point(phi, order) for order in range(3))
        chord = np.roll(z, -1, -1) - z
        side = np.abs(chord)
        back = chord.conj() / side
        leaving, arriving = v * back, np.roll(v, -1, -1) * back
        gradient = np.roll(arriving.real, 1, -1) - leaving.real
        at_end = arriving.imag**2 / side + (np.roll(a, -1, -1) * back).real
        diagonal = leaving.imag**2 / side - (a * back).real + np.roll(at_end, 1, -1)
        eye = np.eye(self.period)
        off = (-leaving.imag * arriving.imag / side)[..., None] * np.roll(eye, 1, 1)
        return side.sum(-1), gradient, diagonal[..., None] * eye + off + off.swapaxes(-1, -2)


def rippled(seed, longest_period=21):
    """An oval with a ripple, a wall with a rotational symmetry, or one with two ripples."""
    rng = np.random.default_rng(seed)
    fine = int(rng.integers(4, 10) if seed % 3 == 1 else rng.integers(5, 25))
    k = np.array([[2, fine], [fine, 2 * fine], [rng.integers(3, fine) if fine > 4 else 3, fine]])
    k, share = k[seed % 3], rng.uniform(0.6, 1) if seed % 3 == 1 else rng.uniform(0.15, 0.5)
    # This much of the curvature is taken away where both waves flatten the wall.
    bending = rng.uniform(0.4, 0.9) * np.array([share, 1 - share])
    waves = np.column_stack([k, (bending / (1 + k**2)).round(9), rng.uniform(0, 6, 2).round(3)])
    period = int(rng.integers(2, longest_period + 1))
    if seed % 6 == 1:
        period = fine * max(1, period // fine)
    windings = [p for p in range(1, period // 2 + 1) if math.gcd(p, period) == 1]
    return Rippled(waves, int(rng.choice(windings)), period)


def reduced_action(wall, count, starts):
    """W at those points of a grid round the wall, and the polygons, by dynamic programming."""
    phi = 2 * np.pi * np.arange(count) / count
    z = wall.point(phi)
    start, moved = starts[:, None], np.zeros((1, 1), int)
    best, choices = np.zeros((len(starts), 1)), []
    for j in range(1, wall.period + 1):
        # Near the rotation 1/2, a polygon lingers at the diameter and lags the rigid rotation.
        centre = round(j * count * wall.winding / wall.period)
        lag = 0.45 if wall.winding / wall.period > 0.45 else 0.5 / wall.period + 0.2
        band = round(count * lag) if j < wall.period else 0
        ahead = np.arange(centre - band, centre + band + 1)[None]
        sides = np.abs(z[(start + ahead) % count][:, :, None] - z[(start + moved) % count][:, None])
        totals = np.where(moved < ahead.T, best[:, None] + sides, -np.inf)
        choices.append((moved[0], totals.argmax(-1)))
        best, moved = totals.max(-1), ahead
    place, vertices = np.zeros(len(starts), int), []
    for offsets, choice in reversed(choices):
        place = choice[np.arange(len(starts)), place]
        vertices.append(starts + offsets[place])
    return best[:, 0], 2 * np.pi * np.array(vertices[::-1]).T / count


def ascended(wall, phi, *, pinned=False, steps=200):
    """By Newton's steps with the curvatures made negative, each too short to jump over a ripple."""
    phi, free = phi.copy(), slice(int(pinned), None)
    moving = np.arange(len(phi))
    for _ in range(steps):
        _, gradient, hessian = wall.expansion(phi[moving])
        values, vectors = np.linalg.eigh(hessian[:, free, free])
        along = np.einsum("nij,ni->nj", vectors, gradient[:, free]) / np.maximum(abs(values), 1e-9)
        step = np.einsum("nij,nj->ni", vectors, along)
        size = np.abs(step).max(1, keepdims=True) + 1e-300
        phi[moving, free] += step * np.minimum(1, 0.2 / wall.waves[:, 0].max() / size)
        if not len(moving := moving[size[:, 0] > 1e-9]):
            break
    return phi


def longest_and_barrier(wall):
    """The longest polygon, its length, and the depth of W at its lowest point on a grid."""
    action, polygons = reduced_action(wall, 200, np.arange(200))
    is_peak = (action >= np.roll(action, 1)) & (action >= np.roll(action, -1))
    summits = ascended(wall, polygons[is_peak])
    lengths = wall.expansion(summits)[0]
    # A grid may choose the wrong side of a kink, so a finer one is used, and nearby pins too.
    guesses = reduced_action(wall, 1000, 5 * action.argmin() + np.arange(-2, 3))[1]
    guesses[:, 0] = guesses[2, 0]
    held = wall.expansion(ascended(wall, guesses, pinned=True))[0]
    return summits[lengths.argmax()], lengths.max(), lengths.max() - held.max()


def flux_by_census(wall, longest, starts=2000):
    """Newton's method from random starts finds the passes, and Kruskal's joins their summits."""
    rng, turn = np.random.default_rng(0), 2 * np.pi
    gaps = (np.roll(longest, -pow(wall.winding, -1, wall.period)) - longest) % turn
    # Each start moves one stretch of vertices part of the way, or all of it, past the others.
    waves = np.cos(turn * (np.arange(wall.period) / wall.period + rng.random((starts, 1))))
    shares = rng.uniform(-0.3, 1.3, (starts, 1)) + rng.random((starts, 1)) ** 3 * waves
    shares += rng.normal(size=shares.shape) * 0.4 * rng.random((starts, 1)) ** 2
    phi = longest + gaps * np.clip(shares, 0.001, 0.999)
    for _ in range(30):
        _, gradient, hessian = wall.expansion(phi)
        values, vectors = np.linalg.eigh(hessian)
        signs = np.append(np.ones(wall.period - 1), -1)
        along = np.einsum("nij,ni->nj", vectors, gradient) * signs / np.maximum(abs(values), 1e-9)
        step = np.einsum("nij,nj->ni", vectors, along)
        size = np.abs(step).max(1, keepdims=True) + 1e-300
        phi += step * np.minimum(1, 0.6 / wall.waves[:, 0].max() / size)
    found = (size[:, 0] < 1e-8) & (values[:, -1] > 0) & (values[:, -2] < 0)
    found &= np.all((phi > longest - 1e-6) & (phi < longest + gaps + 1e-6), axis=1)
    distinct = np.unique(phi[found].round(5), axis=0, return_index=True)[1]
    passes, ways = phi[found][distinct], vectors[found][distinct, :, -1]
    ends = [ascended(wall, passes + side * 1e-4 * ways) for side in (1, -1)]
    summits = np.vstack([longest, longest + gaps, *ends])
    part = np.array([np.argmax(np.abs(summits - each).max(1) < 1e-4) for each in summits])
    heights = wall.expansion(passes)[0]
    for k in np.argsort(-heights):
        part[part == part[2 + k]] = part[2 + len(passes) + k]
        if part[0] == part[1]:
            return wall.expansion(longest)[0] - heights[k]
    return np.inf
