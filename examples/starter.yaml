# Put your table below, and then: billiard-tangles run
# Commented settings show their defaults.

tables:
  mine:
    # A smooth convex wall, in any one of these forms. Angles are in radians.
    polar: 1 + 0.08*cos(2*phi) + 0.02*cos(3*phi)
    # support: 1 + 0.05*cos(3*phi)
    # conformal: z + 0.15*z^2
    # implicit: x^4 + y^4 = 1
    # points: wall.csv
    # x: 1.2*cos(t)
    # y: sin(t) + 0.05*sin(t)^3
    # Entry k of a list multiplies cos(2πkθ) or sin(2πkθ), from k = 1. x_sin and y_cos exist too.
    # x_cos: [1.3, 0.04]
    # y_sin: [1, 0.02]

    # allow_nonconvex: false

    # A saddle of each period is chosen for you. To add others, give each a label:
    # saddles:
    #   fifths: {rotation: 2/5}
    #   guessed: {period: 2, theta: 0.5, r: 0, order: 60, bounces: 6}

# results_dir: results

# Pictures of phase space have θ across. With birkhoff they have arclength.
# coordinates: theta

# The portrait: its grid, and the bounces after which an orbit is first judged.
# phase_space: {columns: 1200, rows: 800, bounces: 1000, chaos_digits: 4.2, seed: 0}

# A table's doubtful orbits are followed for up to max_bounces, and judged by their stretching.
# chaos: {max_bounces: 100000}

# The Poincaré section.
# section: {orbits: 200, bounces: 2000}

# The last invariant circle, from orbits up to max_period, and the fluxes up to period 30.
# transport: {max_period: 1000}

# Orbits of every rotation up to max_period, and a census of all orbits up to census_period.
# catalog: {max_period: 30, census_period: 12, seed: 0}
