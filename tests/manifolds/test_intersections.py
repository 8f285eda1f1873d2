import numpy as np
import pytest

from billiard_tangles.manifolds import intersections
from tables import circular_distance


@pytest.mark.parametrize(("seed", "at_once"), [(0, 10**6), (1, 10**6), (2, 300)])
def test_crowded_segments_are_paired_with_all_their_neighbours_and_few_others(
    seed, at_once, monkeypatch
):
    monkeypatch.setattr(intersections, "PAIRS_AT_ONCE", at_once)
    monkeypatch.setattr(intersections, "POINTS_AT_ONCE", at_once)
    rng = np.random.default_rng(seed)
    # They crowd round a point of the seam, and shorten as they near it.
    distances = 10 ** rng.uniform(-7, -1, (2, 1500))
    places = distances * np.exp(2j * np.pi * rng.random(distances.shape))
    middles = np.stack([places.real % 1, places.imag, rng.uniform(0, 3, distances.shape)], axis=-1)
    lengths = distances * rng.uniform(0.02, 0.2, distances.shape)

    one, other = middles[0][:, None], middles[1][None]
    apart = np.abs(one - other)
    apart[..., 0] = circular_distance(one[..., 0], other[..., 0])
    close = (apart[..., :2].max(axis=-1) <= np.maximum.outer(*lengths)) & (apart[..., 2] <= 1)

    batches = intersections.close_pairs(list(middles), list(lengths))
    found = [pair for batch in batches for pair in zip(*batch, strict=True)]
    assert len(found) == len(set(found))
    assert set(zip(*np.nonzero(close), strict=True)) <= set(found)
    assert len(found) < 30 * close.sum()
