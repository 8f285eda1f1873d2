"""H3, H4 and H5: the conditions on the graph, in exact integers."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from billiard_tangles.proofs.hypotheses.form import Claim, Pair, require

MAX_PAIRS = 3_000_000  # of boxes, and again of edges, that H3 will look at


def _meeting_pairs(claim: Claim) -> Iterator[Pair]:
    """Every ordered pair of boxes whose closed hulls meet on the torus, (v, v) included.

    Of two such boxes, the narrower has its s within 2σ of the wider one's.
    """
    boxes, one = claim.boxes, 2**claim.unit_bits
    hulls = [box.hull for box in boxes]
    line = sorted((box.s % one + n * one, w) for w, box in enumerate(boxes) for n in (-1, 0, 1))
    windows = []
    for box, (sigma, _) in zip(boxes, hulls, strict=True):
        low, high = box.s % one - 2 * sigma, box.s % one + 2 * sigma
        windows.append(range(bisect_left(line, (low, 0)), bisect_right(line, (high, len(boxes)))))
    require(sum(map(len, windows)) <= MAX_PAIRS, "H3", "too many boxes overlap to be compared")

    def within(difference: int, reach: int) -> bool:
        return min(difference % one, -difference % one) <= reach

    for v, window in enumerate(windows):
        box, (sigma, tau) = boxes[v], hulls[v]
        for _, w in line[window.start : window.stop]:
            meet_in_t = within(box.t - boxes[w].t, tau + hulls[w][1])
            if meet_in_t and within(box.s - boxes[w].s, sigma + hulls[w][0]):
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


def check_separation(claim: Claim) -> None:
    """H3: no two different bi-infinite paths have hulls that meet at every step."""
    predecessors: list[list[int]] = [[] for _ in claim.boxes]
    for v, targets in enumerate(claim.successors):
        for w in targets:
            predecessors[w].append(v)
    with_future = _unending(set(_meeting_pairs(claim)), claim.successors)
    for v, w in sorted(_unending(with_future, predecessors)):
        require(v == w, "H3", f"paths through the vertices {v} and {w} may be the same orbit")


def check_loop(claim: Claim) -> None:
    """H4: 0→1→…→q−1→0 is a cycle, and some path leaves it by another edge and returns."""
    q, successors = claim.period, claim.successors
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


def check_growth(claim: Claim) -> None:
    """H5: μ > 1, x ≥ 0, x ≠ 0, and Σ x_w over the edges v→w is at least μ x_v at every v."""
    x = claim.weights
    require(claim.mu > 1, "H5", "mu is not above 1")
    require(min(x) >= 0 and max(x) > 0, "H5", "the weights must be non-negative, and not all 0")
    for v, targets in enumerate(claim.successors):
        grows = sum(x[w] for w in targets) >= claim.mu * x[v]
        require(grows, "H5", f"the weights grow by less than mu at vertex {v}")
