# A wall from a file of points, as a measuring machine might save it. These points are simulated:
# R = 50 (1 + 0.08 cos 2φ + 0.02 cos 3φ) mm about (120, 80), at uneven angles, with noise of 2 µm.
#   ./reproduce --configfile examples/measured.yaml

coordinates: birkhoff
# No proof reaches as far as this fit's error, so ask for one about the fitted wall and its neighbours.
proofs: {radius: 1e-6}   # in mm
tables:
  measured:
    points: measured.csv   # relative to this file
