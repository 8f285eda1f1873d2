counts: saddles.csv

# The module's own config, with the keys of docs/config.md.
billiards:
  tables:
    egg: {x_cos: [1.3, 0.04], y_sin: [1, 0.02]}
    ellipse: {x_cos: [1.3], y_sin: [1]}
  catalog: {max_period: 3}
