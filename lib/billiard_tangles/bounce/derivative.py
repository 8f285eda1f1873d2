"""The derivative of one bounce in closed form, for the real map and for its continuation."""

import math
from typing import Any

from billiard_tangles.support.compiled import inlined


@inlined
def derivative(length: Any, start: tuple[Any, ...], end: tuple[Any, ...]) -> tuple[Any, ...]:
    """∂θ₁/∂θ₀, ∂θ₁/∂r₀, ∂r₁/∂θ₀ and ∂r₁/∂r₀, for a chord of the length L. In (arclength, r) it is

        ⎛ (κ₀L − sin γ₀)/sin γ₁                    −L/(sin γ₀ sin γ₁)    ⎞
        ⎝ κ₁ sin γ₀ + κ₀ sin γ₁ − κ₀κ₁L            (κ₁L − sin γ₁)/sin γ₀ ⎠.

    Each end gives its κ, sin γ, speed v = |B′|/2π, and a reciprocal: 1/sin γ₀, and 1/(v₁ sin γ₁).
    """
    curvature, sine, speed, cosecant = start
    next_curvature, next_sine, outward = end
    focus, next_focus = curvature * length - sine, next_curvature * length - next_sine
    return (
        focus * speed * outward,
        -length * cosecant * outward * (0.5 / math.pi),
        (next_curvature * sine - curvature * next_focus) * speed * (2 * math.pi),
        next_focus * cosecant,
    )
