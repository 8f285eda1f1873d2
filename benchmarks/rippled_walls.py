"""The longest orbit and the flux on rippled and symmetric walls, however they lie in the plane."""

import time
from collections.abc import Iterator

import numpy as np
from tests.rippled import longest_and_barrier, rippled

import billiard_tangles as bt
from benchmarks.measuring import Figure

WALLS = 200


def measure() -> Iterator[Figure]:
    rows, refused, seconds = [], 0, []
    for wall in map(rippled, range(WALLS)):
        rotation, found = (wall.winding, wall.period), []
        try:
            for table, scale in wall.copies():
                start = time.process_time()
                flux = bt.flux(table, rotation)
                seconds.append(time.process_time() - start)
                found.append((bt.birkhoff_orbits(table, rotation)[0].length / scale, flux / scale))
        except bt.ComputationError:
            refused += 1
            continue
        (lengths, fluxes), (_, longest, barrier) = np.transpose(found), longest_and_barrier(wall)
        shortfalls = longest - lengths.min(), barrier - fluxes.min()
        rows.append((np.ptp(lengths), np.ptp(fluxes), *shortfalls))
    lengths, fluxes, shorter, lower = np.max(rows, axis=0)
    yield Figure(
        f"{WALLS} rippled or symmetric walls, each also turned, mirrored and scaled",
        f"longest orbits agree to {lengths:.0e} and fluxes to {fluxes:.0e}; {refused} refused; "
        f"a flux takes {np.median(seconds):.2f} s in the median",
        "1e-9",
    )
    yield Figure(
        "The same, against plain dynamic programming",
        f"shorter by at most {shorter:.0e}; below Peierls' barrier by at most {lower:.0e}",
        "rounding",
    )
