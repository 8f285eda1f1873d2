"""H3, H4 and H5: the conditions on the graph, in exact integers."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from billiard_tangles.proofs.check.form import require
from billiard_tangles.proofs.hypotheses.horseshoe import (
    Horseshoe,
    Pair,
    Whole,
    coefficients,
    variation,
)

MAX_PAIRS = 3_000_000  # of boxes, and again of edges, that H3 will look at


def _may_meet(difference: Whole, reach: int, one: int) -> bool:
    """False only if the difference is further than `reach` from every multiple of `one`."""
    constant, *others = coefficients(difference)
    return min(constant % one, -constant % one) - sum(map(abs, others)) <= reach


def _meeting_pairs(horseshoe: Horseshoe) -> Iterator[Pair]:
    """Every ordered pair of boxes whose closed hulls may meet on the torus, (v, v) included.

    Let σ be how far a hull gets from its s at x = 0. If two hulls meet, the one with the lesser σ
    has its s within 2σ of the other's.
    """
    boxes, one = horseshoe.boxes, 2**horseshoe.unit_bits
    hulls, starts = [box.hull for box in boxes], [coefficients(box.s)[0] % one for box in boxes]
    line = sorted((s + n * one, w) for w, s in enumerate(starts) for n in (-1, 0, 1))
    windows = []
    for box, s, (sigma, _) in zip(boxes, starts, hulls, strict=True):
        low, high = (s + sign * 2 * (sigma + variation(box.s)) for sign in (-1, 1))
        windows.append(range(bisect_left(line, (low, 0)), bisect_right(line, (high, len(boxes)))))
    require(sum(map(len, windows)) <= MAX_PAIRS, "H3", "too many boxes overlap to be compared")

    for v, window in enumerate(windows):
        box, (sigma, tau) = boxes[v], hulls[v]
        for _, w in line[window.start : window.stop]:
            meet_in_t = _may_meet(box.t - boxes[w].t, tau + hulls[w][1], one)
            if meet_in_t and _may_meet(box.s - boxes[w].s, sigma + hulls[w][0], one):
                yield from ((v, w), (w, v))


def _unending(pairs: set[Pair], steps: list[list[int]]) -> set[Pair]:
    """Delete, again and again, each pair that cannot step to a remaining pair."""
    work = sum(len(steps[v]) * len(steps[w]) for v, w in pairs)
    require(work <= MAX_PAIRS, "H3", "too many edges join overlapping boxes to be compared")
    exits = dict.fromkeys(pairs, 0)
    entries: dict[Pair, list[Pair]] = {}
    for v, w in pairs:
        for target in pairs.intersection((x, y) for x in steps[v] for y in steps[w]):
            exits[v, w] += 1
            entries.setdefault(target, []).append((v, w))
    deleted = [pair for pair in pairs if exits[pair] == 0]
    while deleted:
        for pair in entries.get(deleted.pop(), []):
            exits[pair] -= 1
            if exits[pair] == 0:
                deleted.append(pair)
    return {pair for pair in pairs if exits[pair] > 0}


def check_separation(horseshoe: Horseshoe) -> None:
    """H3: no two different bi-infinite paths have hulls that meet at every step."""
    predecessors: list[list[int]] = [[] for _ in horseshoe.boxes]
    for v, targets in enumerate(horseshoe.successors):
        for w in targets:
            predecessors[w].append(v)
    with_future = _unending(set(_meeting_pairs(horseshoe)), horseshoe.successors)
    for v, w in sorted(_unending(with_future, predecessors)):
        require(v == w, "H3", f"paths through the vertices {v} and {w} may be the same orbit")


def check_loop(horseshoe: Horseshoe) -> None:
    """H4: 0→1→…→q−1→0 is a cycle, and some path leaves it by another edge and returns."""
    q, successors = horseshoe.period, horseshoe.successors
    closed = all((v + 1) % q in successors[v] for v in range(q))
    require(closed, "H4", f"the first {q} vertices are not a cycle")
    waiting = [w for v in range(q) for w in successors[v] if w != (v + 1) % q]
    reached = set()
    while waiting:
        v = waiting.pop()
        if v not in reached:
            reached.add(v)
            waiting += successors[v]
    require(0 in reached, "H4", "no path leaves the cycle and returns")


def check_growth(horseshoe: Horseshoe) -> None:
    """H5: μ > 1, x ≥ 0, x ≠ 0, and Σ x_w over the edges v→w is at least μ x_v at every v."""
    x = horseshoe.weights
    require(horseshoe.mu > 1, "H5", "mu is not above 1")
    require(min(x) >= 0 and max(x) > 0, "H5", "the weights must be non-negative, and not all 0")
    for v, targets in enumerate(horseshoe.successors):
        grows = sum(x[w] for w in targets) >= horseshoe.mu * x[v]
        require(grows, "H5", f"the weights grow by less than mu at vertex {v}")
