import billiard_tangles as bt

table = bt.paper_table("B")
chaos = bt.measure_chaos(table)

with bt.plot.house_style():
    ax = bt.plot.exponents(table)
    ax.set_title(
        f"Chaotic share {chaos.share:.3f} ± {chaos.share_error:.3f}, "
        f"mean exponent of all orbits {chaos.mean_lyapunov:.4f} ± {chaos.mean_lyapunov_error:.4f}"
    )
    ax.figure.savefig("exponents.png")
