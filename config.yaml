# The paper's tables and figures. docs/config.md describes every key.

results_dir: results

# The grid of each table's portrait. The paper's figures show its quick flag, which calls an orbit
# chaotic if after so many bounces its halves agree on its frequency to fewer than chaos_digits.
phase_space: {columns: 1200, rows: 800, bounces: 1000, chaos_digits: 4.2, seed: 0}

# Orbits of every rotation up to max_period, and a census of all orbits up to census_period.
catalog: {max_period: 30, census_period: 12, seed: 0}

# Entry k of a list multiplies cos(2πkθ) or sin(2πkθ), from k = 1.
# The saddles are the rows of the paper's appendix, as printed. Each is stored as
# billiards/<table>/manifolds/<label>.nc.
tables:
  A:
    x_cos: [1.1, 0.03]
    y_sin: [1, 0.03]
    saddles:
      p02:       {period: 2, theta: 0.5000, r: 0.0000, order: 60, scale_unstable: 0.48, scale_stable: 0.46, bounces: 6}
      p03_upper: {period: 3, theta: 0.8534, r: 0.5333, order: 60, scale_unstable: 0.25, scale_stable: 0.25, bounces: 10}
      p03_lower: {period: 3, theta: 0.8534, r: -0.5333, order: 60, scale_unstable: 0.25, scale_stable: 0.25, bounces: 10}
      p05_upper: {period: 5, theta: 0.4308, r: 0.2585, order: 60, scale_unstable: 0.29, scale_stable: 0.29, bounces: 11}
      p05_lower: {period: 5, theta: 0.4308, r: -0.2585, order: 60, scale_unstable: 0.29, scale_stable: 0.29, bounces: 11}
      p10:       {period: 10, theta: 0.701, r: -0.3283, order: 60, scale_unstable: 0.39, scale_stable: 0.39, bounces: 10}
      p30_upper: {period: 30, theta: 0.5103, r: 0.1667, order: 60, scale_unstable: 0.15, scale_stable: 0.15, bounces: 20}
      p30_lower: {period: 30, theta: 0.4897, r: -0.1667, order: 60, scale_unstable: 0.15, scale_stable: 0.15, bounces: 20}
  B:
    x_cos: [1.1, 0.05, 0.00015]
    y_sin: [1, 0.035, 0.0001]
    saddles:
      p02:       {period: 2, theta: 0.5, r: 0.0, order: 60, scale_unstable: 0.45, scale_stable: 0.43, bounces: 5}
      p03_upper: {period: 3, theta: 0.3348, r: 0.5328, order: 60, scale_unstable: 0.27, scale_stable: 0.27, bounces: 7}
      p03_lower: {period: 3, theta: 0.3348, r: -0.5328, order: 60, scale_unstable: 0.27, scale_stable: 0.27, bounces: 7}
      p05_upper: {period: 5, theta: 0.4223, r: 0.2641, order: 60, scale_unstable: 0.21, scale_stable: 0.2, bounces: 10}
      p05_lower: {period: 5, theta: 0.4223, r: -0.2641, order: 60, scale_unstable: 0.21, scale_stable: 0.2, bounces: 10}
      p10:       {period: 10, theta: 0.3767, r: -0.1746, order: 60, scale_unstable: 0.46, scale_stable: 0.48, bounces: 4}
      # These two have least period 15, so their scales are divided by √2.
      p30_upper: {period: 30, theta: 0.5, r: 0.4877, order: 60, scale_unstable: 0.15, scale_stable: 0.15, bounces: 30}
      p30_lower: {period: 30, theta: 0.5, r: -0.4877, order: 60, scale_unstable: 0.15, scale_stable: 0.15, bounces: 30}
  C:
    x_cos: [1.1, 0.08, 0.0002]
    y_sin: [1, 0.095, 0.0001]
    saddles:
      p02:       {period: 2, theta: 0.5, r: 0.0, order: 60, scale_unstable: 0.32, scale_stable: 0.32, bounces: 6}
      p03_upper: {period: 3, theta: 0.5, r: 0.4454, order: 60, scale_unstable: 0.28, scale_stable: 0.28, bounces: 6}
      p03_lower: {period: 3, theta: 0.5, r: -0.4454, order: 60, scale_unstable: 0.28, scale_stable: 0.28, bounces: 6}
      p04_upper: {period: 4, theta: 0, r: 0.7078, order: 60, scale_unstable: 0.2, scale_stable: 0.2, bounces: 8}
      p04_lower: {period: 4, theta: 0.2152, r: -0.7334, order: 60, scale_unstable: 0.2, scale_stable: 0.2, bounces: 8}
      p05_upper: {period: 5, theta: 0.5, r: 0.7695, order: 60, scale_unstable: 0.17, scale_stable: 0.17, bounces: 25}
      p05_lower: {period: 5, theta: 0.5, r: -0.7695, order: 60, scale_unstable: 0.17, scale_stable: 0.17, bounces: 25}
      p10:       {period: 10, theta: 0.122, r: 0.1653, order: 60, scale_unstable: 0.34, scale_stable: 0.34, bounces: 8}
  D:
    x_cos: [2, 0.04]
    y_sin: [1, 0.035]
    saddles:
      p02:       {period: 2, theta: 0.5, r: 0.0, order: 10, scale_unstable: 0.12, scale_stable: 0.1, bounces: 2}
      p04_upper: {period: 4, theta: 0, r: 0.5, order: 35, scale_unstable: 0.114, scale_stable: 0.114, bounces: 8}
      p04_lower: {period: 4, theta: 0.2216, r: -0.8923, order: 35, scale_unstable: 0.114, scale_stable: 0.114, bounces: 8}
      p05_upper: {period: 5, theta: 0.44, r: 0.75, order: 30, scale_unstable: 0.125, scale_stable: 0.123, bounces: 10}
      p05_lower: {period: 5, theta: 0.44, r: -0.75, order: 30, scale_unstable: 0.125, scale_stable: 0.123, bounces: 10}
      p10:       {period: 10, theta: 0.3802, r: 0, order: 60, scale_unstable: 0.7, scale_stable: 0.7, bounces: 20}
  E:
    x_cos: [2, 0.05]
    y_sin: [1, 0.065]
    saddles:
      p02:       {period: 2, theta: 0.5, r: 0.0, order: 10, scale_unstable: 0.12, scale_stable: 0.12, bounces: 2}
      p04_upper: {period: 4, theta: 0.22, r: 0.89, order: 25, scale_unstable: 0.14, scale_stable: 0.115, bounces: 3}
      p04_lower: {period: 4, theta: 0.22, r: -0.89, order: 25, scale_unstable: 0.14, scale_stable: 0.115, bounces: 3}
      p05_upper: {period: 5, theta: 0.46, r: 0.7, order: 25, scale_unstable: 0.125, scale_stable: 0.123, bounces: 7}
      p05_lower: {period: 5, theta: 0.46, r: -0.7, order: 25, scale_unstable: 0.125, scale_stable: 0.123, bounces: 7}
      p10:       {period: 10, theta: 0.1275, r: -0.4106, order: 60, scale_unstable: 0.65, scale_stable: 0.65, bounces: 20}

# The paper's figures, tables and comparison. docs/paper.md describes these keys.
paper:
  # The saddles above that make the appendix, and Figures 2 to 4.
  appendix:
    A: [p02, p03_upper, p03_lower, p05_upper, p05_lower, p10, p30_upper, p30_lower]
    B: [p02, p03_upper, p03_lower, p05_upper, p05_lower, p10, p30_upper, p30_lower]
    C: [p02, p03_upper, p03_lower, p04_upper, p04_lower, p05_upper, p05_lower, p10]
    D: [p02, p04_upper, p04_lower, p05_upper, p05_lower, p10]
    E: [p02, p04_upper, p04_lower, p05_upper, p05_lower, p10]
  # Figures 9 to 15, as their captions give them. What a caption leaves out is the saddle's own.
  panels:
    fig09:  {table: D, saddle: p10, order: 60, bounces: 20}
    fig10:  {table: C, saddle: p03_upper, order: 60, bounces: 6}
    fig11:  {table: B, saddle: p02, order: 60, bounces: 4}
    fig12:  {table: B, saddle: p05_upper, order: 60, bounces: 5}
    fig13a: {table: B, saddle: p05_upper, order: 60, scale_unstable: 0.21, scale_stable: 0.2, bounces: 0}
    fig13b: {table: B, saddle: p05_upper, order: 100, scale_unstable: 0.26, scale_stable: 0.26, bounces: 0}
    fig13c: {table: B, saddle: p05_upper, order: 180, scale_unstable: 0.32, scale_stable: 0.293, bounces: 0}
    fig14a: {table: C, saddle: p10, order: 60, scale_unstable: 0.34, scale_stable: 0.34, bounces: 0}
    fig14b: {table: C, saddle: p10, order: 200, scale_unstable: 0.51, scale_stable: 0.51, bounces: 0}
    fig15:  {table: E, saddle: p02, order: 40, scale_unstable: 0.52, scale_stable: 0.48, bounces: 10}
  # The period-2 manifolds are grown as curves up to max_points, and then followed as points.
  coverage: {max_points: 600000, bounces: 3000}
