# A wall of constant width 18: h(φ) + h(φ + π) does not vary. Its diameters form one continuous
# family, so its chaos is proved through a saddle of period 3.
# S. Rabinowitz, A polynomial curve of constant width, Missouri J. Math. Sci. 9 (1997), 23.
#   ./reproduce --configfile examples/constant_width.yaml

coordinates: birkhoff
tables:
  constant_width:
    support: 9 + cos 3φ
    saddles:
      triangle: {rotation: 1/3}
