# Robnik's limaçon, the image of the unit circle under z + λz². It has a flat point at λ = 1/4, a
# dent beyond that, and a cusp at 1/2.
# M. Robnik, Classical dynamics of a family of billiards with analytic boundaries,
# J. Phys. A 16 (1983), 3971.
#   ./reproduce --configfile examples/limacon.yaml

coordinates: birkhoff
tables:
  limacon:
    conformal: z + 0.15*z^2
sweeps:
  limacons:
    conformal: z + λ*z^2
    parameter: λ
    range: {start: 0.05, stop: 0.4, count: 8}
    allow_nonconvex: true
