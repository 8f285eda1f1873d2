"""The step towards a root that both solvers take."""

from billiard_tangles.bounce.lanes import Lanes, fma
from billiard_tangles.support.compiled import inlined

# A last step shorter than this leaves an error of about its fourth power, which is below rounding.
# Where the slope is small beside the higher derivatives, the step must be shorter in proportion.
SETTLED = 5e-5


@inlined
def householder_step(g0: Lanes, g1: Lanes, g2: Lanes, g3: Lanes) -> tuple[Lanes, Lanes]:
    """The root of g₀ + g₁t + g₂t² + g₃t³ + … near 0, with an error of the order of its 4th power.

    It is the zero of the Padé approximant [1/2] (Householder 1970), and is given as a numerator and
    a denominator, because a division takes as long as the rest.
    """
    square, product = g1 * g1, g0 * g2
    return (g0 * (product - square)), fma(g1, fma(product, -2.0, square), (g0 * g0) * g3)
