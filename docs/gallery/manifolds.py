import billiard_tangles as bt

table = bt.paper_table("A")
guesses = [(0.5, 0, 2), (0.701, -0.3283, 10)]  # θ and r near a saddle, and its period
for sign in (1, -1):
    guesses += [(0.8534, sign * 0.5333, 3), (0.4308, sign * 0.2585, 5), (0.5103, sign * 0.1667, 30)]

with bt.plot.house_style():
    ax = bt.plot.portrait(table, faded=True)
    for theta, r, period in guesses:
        saddle = bt.refine_orbit(table, theta, r, period)
        bt.plot.orbits(saddle, ax=ax)
        for kind in ("unstable", "stable"):
            chart = bt.local_manifold(saddle, kind)
            bt.plot.manifolds(bt.grow_manifold(chart, bounces=6 + period // 5), ax=ax)
    ax.figure.legend(loc="outside lower center", ncols=3)
    ax.figure.savefig("manifolds.png")
