"""exp(2πiθ) and its inverse in lanes. A library's would be scalar, and round as it pleases."""

import math

from billiard_tangles.bounce.lanes import (
    ComplexLanes,
    Lanes,
    absolute,
    compose,
    copysign,
    fma,
    nearest_whole,
    spread,
    where,
)
from billiard_tangles.support.compiled import inlined

# cos 2πx + i sin(2πx)/x in powers of x², highest first: Taylor's, good to 1e-18 on |x| ≤ 1/8.
COSINE_AND_SINE = tuple(
    (-1) ** n * math.tau ** (2 * n) / math.factorial(2 * n) * complex(1, math.tau / (2 * n + 1))
    for n in range(8, -1, -1)
)

# (2/π)·atan(x)/x in powers of x², highest first: a Chebyshev fit on |x| ≤ tan(π/8), good to 1e-17.
ARCTANGENT = (
    0.013455196448554562,
    -0.02768056011811772,
    0.0362131558991846,
    -0.0422730421325746,
    0.04895576444336158,
    -0.0578736588552987,
    0.0707354988735389,
    -0.09094568110001568,
    0.12732395446622768,
    -0.21220659078916262,
    0.6366197723675813,
)


@inlined
def on_circle(theta: Lanes) -> ComplexLanes:
    """exp(2πiθ), exact at multiples of 1/4 and as accurate for large θ as for small."""
    centred = theta - nearest_whole(theta)
    quarters = nearest_whole(4.0 * centred)
    x = fma(quarters, -0.25, centred)
    square, series = x * x, spread(COSINE_AND_SINE[0], x)
    for index in range(1, len(COSINE_AND_SINE)):
        series = fma(series, square, COSINE_AND_SINE[index])
    count = absolute(quarters)
    return compose(series.real, x * series.imag) * compose(1.0 - count, quarters * (2.0 - count))


@inlined
def turns(z: ComplexLanes) -> Lanes:
    """The θ in [0, 1] of z = exp(2πiθ), exact at multiples of 1/4."""
    cosine, sine = absolute(z.real), absolute(z.imag)
    is_steep = cosine < sine
    # The tangent of half the angle from the nearest axis.
    folded = where(is_steep, compose(sine, -cosine), compose(cosine, sine))
    x = copysign(1.0, z.real * z.imag) * folded.imag / (1.0 + folded.real)
    # Alternate terms are summed side by side, which halves the wait.
    square = x * x
    fourth, pair = square * square, spread(complex(ARCTANGENT[0], 0), x)
    for index in range(1, len(ARCTANGENT), 2):
        pair = fma(pair, fourth, complex(ARCTANGENT[index + 1], ARCTANGENT[index]))
    series = fma(pair.imag, square, pair.real)
    axis = 0.5 - copysign(where(is_steep, 0.25, 0.25 + copysign(0.25, z.real)), z.imag)
    return fma(series, 0.5 * x, axis)
