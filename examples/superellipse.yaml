# Lamé's quartic. It is convex with four flat points, so it gets everything but a proof, and no
# invariant circle goes round its phase space.
# J. N. Mather, Glancing billiards, Ergodic Theory Dynam. Systems 2 (1982), 397.
#   ./reproduce --configfile examples/superellipse.yaml

coordinates: birkhoff
tables:
  superellipse:
    implicit: x^4 + y^4 = 1

# Its orbits multiply almost threefold with each period.
catalog: {max_period: 12, census_period: 6}
