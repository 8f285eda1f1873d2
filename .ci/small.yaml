# Every kind of job, at the least size that still gives a proof.
tables:
  mine:
    x_cos: [1.3, 0.04]
    y_sin: [1, 0.02]
    saddles:
      thirds: {rotation: 1/3, bounces: 3}
sweeps:
  bump:
    table: {x_cos: [1.3], y_sin: [1]}
    perturbation: {x_cos: [0, 0.04], y_sin: [0, 0.02]}
    values: [1, 2, 20]
    stages: [phase_space, multiplier]
    breakup: {interval: [0, 4], max_period: 400}
    family_proof: {interval: [1, 1.5], jobs: 1}
    phase_space: {columns: 20, rows: 10, bounces: 200}
phase_space: {columns: 120, rows: 80, bounces: 200}
chaos: {samples: 1200, max_bounces: 8000}
section: {orbits: 20, bounces: 200}
catalog: {max_period: 3, census_period: 3}
transport: {max_period: 100}
manifolds: {max_points: 20000}
proofs: {max_boxes: 99}
