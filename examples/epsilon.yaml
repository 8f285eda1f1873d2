# The paper's family x = 1.1 cos 2πθ + 0.03 ε cos 4πθ, y = sin 2πθ + 0.025 ε sin 4πθ.
# It starts as an ellipse, and is convex up to ε = 55/6.
#   ./reproduce --configfile examples/epsilon.yaml

# One member, with its last invariant circle and its fluxes.
tables:
  epsilon_2:
    x_cos: [1.1, 0.06]
    y_sin: [1, 0.05]

sweeps:
  epsilon:
    table: {x_cos: [1.1], y_sin: [1]}
    perturbation: {x_cos: [0, 0.03], y_sin: [0, 0.025]}
    range: {start: 0, stop: 10, count: 21}
    parameter: ε
    stages: [phase_space, multiplier, tangles, proofs, bifurcations, breakup, family_proof]
    bifurcations: {max_period: 4}
    breakup: {rotation: (3 - sqrt(5))/2}
    family_proof: {interval: [0.01, 9.16]}
