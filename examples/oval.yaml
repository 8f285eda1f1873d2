# Berry's oval, whose radius of curvature is 1 + δ cos 2ψ in the direction ψ of the tangent. Here
# δ = 0.3. For a support function h that radius is h + h″, in the direction of the normal.
# M. V. Berry, Regularity and chaos in classical mechanics, illustrated by three deformations of a
# circular billiard, Eur. J. Phys. 2 (1981), 91.
#   ./reproduce --configfile examples/oval.yaml

coordinates: birkhoff
tables:
  oval:
    support: 1 + 0.3/3 cos 2φ
