"""Prints the name of each catalog's table, and its number of saddles."""

import sys
from pathlib import Path

import billiard_tangles as bt

print("table,saddles")
for path in map(Path, sys.argv[1:]):
    stability = bt.load(path).frame["stability"]
    print(f"{path.parent.name},{(stability == 'hyperbolic').sum()}")
