# A wall from a file of points, as a measuring machine might save it. These points are simulated:
# R = 50 (1 + 0.08 cos 2φ + 0.02 cos 3φ) mm about (120, 80), at uneven angles, with noise of 2 µm.
#   ./reproduce --configfile examples/measured.yaml

coordinates: birkhoff
tables:
  measured:
    points: measured.csv   # relative to this file
