# The quadrupole of optical microcavities, scaled to the area of the unit circle. That factor is
# irrational, so the wall is fitted.
# J. U. Nöckel and A. D. Stone, Ray and wave chaos in asymmetric resonant optical cavities,
# Nature 385 (1997), 45.
#   ./reproduce --configfile examples/quadrupole.yaml

coordinates: birkhoff
tables:
  quadrupole:
    polar: R(φ) = (1 + 0.1 cos 2φ) / sqrt(1 + 0.1²/2)
