import matplotlib.pyplot as plt

import billiard_tangles as bt

table = bt.paper_table("B")
print(bt.flux(table, "1/3"))

with bt.plot.house_style():
    figure, ax = plt.subplots(figsize=(7, 3.6))
    bt.plot.flux(table, ax=ax).legend()
    figure.savefig("flux.png")
