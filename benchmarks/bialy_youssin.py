"""The splitting at the period-9 saddle of Bialy and Youssin, which is below the library's reach.

The wall has the support function h(ψ) = cos((π − arccos(cos(3ψ)/2))/3), and a triangle's symmetry.
A chord is the line with normal angle φ at distance p from the centre. It meets the wall where the
normal angle is ψ = φ + δ, with p = h cos δ − h′ sin δ and r = cos δ. Then φ gains 2δ, p gains
2h′ sin δ, and the action gains 2h sin δ. A lap, three bounces less a third of a turn, fixes the
saddle's chords.

Each branch has two symmetric homoclinic orbits: one has a chord across an axis of symmetry, and the
other a bounce on one. Both are shot from the saddle in Arb, and their actions differ by the lobe's
area. Starting on the tangent at a distance `depth` costs an error of the order of depth³.
"""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.support.precision import precision

# h, h′ and h″ at an angle.
Support = Callable[[arb], tuple[arb, arb, arb]]

BRANCHES = {"ahead": 1, "behind": -1}  # of the saddle, in rotation
# Rounding grows by 1/depth along an orbit, so the bits must resolve depth⁴.
BITS, DEPTH = 576, 1e-37
FINER_BITS, FINER_DEPTH = 704, 1e-42
HARMONICS = (120, 360, 600)
MAX_NEWTON_STEPS = 30
MAX_LAPS = 10_000
SAMPLES = 512  # of h, over a third of a turn


class Chord(NamedTuple):
    """A chord and a tangent vector, with the action so far and the bounce that led to it."""

    phi: arb
    p: arb
    dphi: arb
    dp: arb
    action: arb
    delta: arb
    ddelta: arb


class Splitting(NamedTuple):
    """`angle` is in (arclength, r), at the bounce on an axis. A sinusoidal gap would give it as
    2π² area/v², where v is the arclength that this bounce slides in a lap. `sinusoid` is the ratio.
    """

    area: float
    angle: float
    sinusoid: float


def closed_form(psi: arb) -> tuple[arb, arb, arb]:
    """The derivatives follow from 4h³ − 3h = −cos(3ψ)/2."""
    sin, cos = (3 * psi).sin_cos()
    h = ((arb.pi() - (cos / 2).acos()) / 3).cos()
    slope = sin / (8 * h * h - 2)
    return h, slope, (3 * cos - 16 * h * slope * slope) / (8 * h * h - 2)


def series(coefficients: list[arb]) -> Support:
    """Entry k multiplies cos 3kψ."""
    jets = [
        acb_poly([c * acb(0, 3 * k) ** order for k, c in enumerate(coefficients)])
        for order in range(3)
    ]

    def support(psi: arb) -> tuple[arb, arb, arb]:
        z = acb(0, 3 * psi).exp()
        return jets[0](z).real, jets[1](z).real, jets[2](z).real

    return support


def truncated(harmonics: int) -> Support:
    values = [closed_form(2 * arb.pi() * j / (3 * SAMPLES))[0] for j in range(SAMPLES)]
    mean, *rest = (each.real.mid() / SAMPLES for each in acb.dft(values)[: harmonics // 3 + 1])
    return series([mean, *(2 * each for each in rest)])


def newton(step_at: Callable[[arb], arb], x: arb, tolerance: arb) -> arb:
    """The first x whose step is within the tolerance, so the last call of `step_at` is about it."""
    for _ in range(MAX_NEWTON_STEPS):
        if abs(step := step_at(x).mid()) < tolerance:
            return x
        x = (x + step).mid()
    raise bt.ComputationError("Newton's method did not converge")


def bounce(support: Support, chord: Chord, guess: arb) -> Chord:
    """`guess` is for δ."""
    phi, p, dphi, dp, action, *_ = chord
    jets: list[arb] = []

    def step_at(delta: arb) -> arb:
        h, slope, bend, sin, cos = jets[:] = *support(phi + delta), *delta.sin_cos()
        return (h * cos - slope * sin - p) / ((h + bend) * sin)

    delta = newton(step_at, guess, arb(2) ** (20 - ctx.prec))
    h, slope, bend, sin, cos = jets
    ddelta = ((slope * cos - bend * sin) * dphi - dp) / ((h + bend) * sin)
    dp += 2 * (bend * sin * (dphi + ddelta) + slope * cos * ddelta)
    after = phi + 2 * delta, p + 2 * slope * sin, dphi + 2 * ddelta, dp, action + 2 * h * sin
    return Chord(*(each.mid() for each in (*after, delta, ddelta)))


def lap(support: Support, start: Chord, like: list[Chord]) -> list[Chord]:
    """The next three chords, which are guessed to be like those given."""
    chords = [start]
    for guess in like:
        chords.append(bounce(support, chords[-1], guess.delta))
    return [*chords[1:3], chords[3]._replace(phi=(chords[3].phi - 2 * arb.pi() / 3).mid())]


def saddle_lap(support: Support, branch: int) -> tuple[list[Chord], arb]:
    """A lap of the saddle whose branch runs to φ = 0, and its multiplier.

    The saddle bounces at ψ = 0, and the chord after its next bounce is φ = π/3. The lap's last
    chord has the unstable direction, with dφ = `branch`.
    """
    h, zero, one = support(arb(0))[0], arb(0), arb(1)

    def step_at(phi: arb) -> arb:
        leaving = Chord(phi, h * phi.cos(), one, -h * phi.sin(), zero, zero, zero)
        following = bounce(support, leaving, phi)
        return (arb.pi() / 3 - following.phi) / following.dphi

    phi = -branch * newton(step_at, arb.pi() / 9, arb(2) ** (30 - ctx.prec))
    start = Chord(phi, (h * phi.cos()).mid(), one, zero, zero, abs(phi), zero)
    chords = lap(support, start, [start] * 3)
    first, second = chords[-1], lap(support, start._replace(dphi=zero, dp=one), chords)[-1]
    multiplier = ((first.dphi + second.dp) / 2).acosh().exp().mid()
    slope = ((multiplier - first.dphi) / second.dphi).mid()
    return [*chords[:2], first._replace(dphi=arb(branch), dp=branch * slope)], multiplier


def half_orbit(
    support: Support, saddle: list[Chord], depth: arb, *, on_axis: bool
) -> tuple[Chord, arb]:
    """The chord at the middle of a symmetric homoclinic orbit, or the one after the middle bounce,
    and the whole orbit's action less the saddle's. Tangents are derivatives in ln(distance).
    """
    fixed = saddle[-1]
    laps = [saddle]

    def start(log_distance: arb) -> Chord:
        dphi, dp = (log_distance.exp() * each for each in (fixed.dphi, fixed.dp))
        tail = (fixed.p + dp / 2) * dphi  # ∫ p dφ from the saddle
        return Chord(fixed.phi + dphi, fixed.p + dp, dphi, dp, tail, arb(0), arb(0))

    chord = start(depth.log())
    while chord.phi * fixed.dphi < 0:
        if len(laps) > MAX_LAPS:
            raise bt.ComputationError("the branch does not reach the axis")
        laps.append(lap(support, chord, laps[-1]))
        chord = laps[-1][-1]
    laps = [*laps[1:], laps[-1]]

    def step_at(log_distance: arb) -> arb:
        chord = start(log_distance)
        for index, like in enumerate(laps):
            laps[index] = lap(support, chord, like)
            chord = laps[index][-1]
        if on_axis:
            chord = laps[-1][1]
            return (arb.pi() / 3 - chord.phi + chord.delta) / (chord.dphi - chord.ddelta)
        return -laps[-2][-1].phi / laps[-2][-1].dphi

    newton(step_at, depth.log().mid(), depth**3)
    if on_axis:
        before, middle = laps[-1][:2]
        return middle, before.action + middle.action - (2 * len(laps) - 1) * fixed.action
    return laps[-2][-1], 2 * (laps[-2][-1].action - (len(laps) - 1) * fixed.action)


def splitting(support: Support, branch: int, depth: float) -> Splitting:
    saddle, multiplier = saddle_lap(support, branch)
    _, one_action = half_orbit(support, saddle, arb(depth), on_axis=False)
    middle, other_action = half_orbit(support, saddle, arb(depth), on_axis=True)
    area = abs(one_action - other_action)
    h, _, bend = support(arb.pi() / 3)
    ds, dr = (h + bend) * (middle.dphi - middle.ddelta), middle.delta.sin() * middle.ddelta
    angle = 2 * abs(dr / ds).atan()  # the stable manifold is the unstable one's mirror image
    sinusoid = angle * (ds * multiplier.log()) ** 2 / (2 * arb.pi() ** 2 * area)
    return Splitting(float(area), float(angle), float(sinusoid))


def measure() -> Iterator[Figure]:
    yield _control()
    with precision(BITS):
        trace = float(2 * (3 * saddle_lap(closed_form, 1)[1].log()).cosh())
    yield Figure("The trace of the saddle of Bialy and Youssin", f"{trace:.9f}", "2.018866")
    finest = {}
    for name, branch in BRANCHES.items():
        started = time.process_time()
        with precision(BITS):
            found = splitting(closed_form, branch, DEPTH)
        seconds = time.process_time() - started
        with precision(FINER_BITS):
            finest[name] = finer = splitting(closed_form, branch, FINER_DEPTH)
        yield Figure(
            f"Its branch {name}",
            f"area {finer.area:.9e}, angle {finer.angle:.9e}; a share of "
            f"{_change(found, finer):.0e} off at the coarser depth ({seconds:.0f} s); "
            f"a sinusoid to {abs(found.sinusoid - 1):.0e}",
            "digits that hold",
        )
    for harmonics in HARMONICS:
        with precision(BITS):
            found = splitting(truncated(harmonics), BRANCHES["ahead"], DEPTH)
        yield Figure(
            f"The branch ahead, with h cut at {harmonics} harmonics",
            f"area {found.area:.9e}, a share of {_change(found, finest['ahead']):.0e} off",
        )


def _control() -> Figure:
    """The same method on a stronger saddle of the same symmetry, which the library can measure."""
    saddle = bt.birkhoff_orbits(bt.Table(support="1 + 0.03*cos(3*phi)"), 1, 9)[0]
    rows = bt.find_homoclinics(saddle)
    with precision(BITS):
        support = series([arb(1), arb("0.03")])
        ahead, behind = (splitting(support, branch, 1e-15) for branch in BRANCHES.values())
    on_axis = rows.loc[(rows.theta - 1 / 2).abs().idxmin()]
    ratios = [
        ahead.area / rows.lobe_area.max(),
        behind.area / on_axis.lobe_area,
        behind.angle / on_axis.angle,
    ]
    return Figure(
        "Shooting on the 1/9 saddle of h = 1 + 0.03 cos 3ψ, against `find_homoclinics`",
        f"both areas and an angle agree to {max(abs(ratio - 1) for ratio in ratios):.0e}",
        "1e-8",
    )


def _change(found: Splitting, finer: Splitting) -> float:
    return max(abs(found.area / finer.area - 1), abs(found.angle / finer.angle - 1))
