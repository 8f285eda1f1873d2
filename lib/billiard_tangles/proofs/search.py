"""The search for a certificate. Nothing here is trusted: the checker has the last word."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from flint import arb

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError, NotProved
from billiard_tangles.limits import MAX_BOXES, whole_number
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.ambiguity import unambiguous_edges
from billiard_tangles.proofs.certificate import Certificate, encode
from billiard_tangles.proofs.checked import source_of
from billiard_tangles.proofs.costs import proof_megabytes, proof_seconds
from billiard_tangles.proofs.hypotheses.form import MAX_BITS, MAX_BYTES, Refused
from billiard_tangles.proofs.hypotheses.horseshoe import MAX_EDGES, MAX_TERMS, Box, Horseshoe
from billiard_tangles.proofs.merging import Graph, merged_graph
from billiard_tangles.proofs.points import Points, points_of
from billiard_tangles.proofs.sizing import least_sizes
from billiard_tangles.proofs.theorems.table import TableClaim
from billiard_tangles.proofs.weights import exact_weights, traffic
from billiard_tangles.tangles.budget import budget
from billiard_tangles.tangles.crossings import Charts, charts_of, growing_crossings
from billiard_tangles.tangles.excursions import DOUBLES, LEVELS, Excursions, polish
from billiard_tangles.tangles.homoclinics import described
from billiard_tangles.tangles.primary import primary_orbits
from billiard_tangles.tangles.saddles import check_saddle, searching

DEFAULT_BOXES = 4000
# The graph is built with this many times the boxes that it keeps, from this many times the chords.
SURPLUS, CHORDS_A_BOX = 2, 25
FEWEST_LOOPS = 8
# A crossing's frames are accurate enough in doubles only if its twist is this far above the noise.
CLEAR_OF_NOISE = 1e4
# The shares of their caps that the boxes may take, in the order tried.
SCALES = (1, 1 / 4, 1 / 32, 1 / 1024)


def prove_chaos(orbit: Orbit, *, max_boxes: int = DEFAULT_BOXES) -> Certificate:
    """Prove that a saddle has a transverse homoclinic orbit, and bound the entropy from below.

    More boxes give a higher bound, and cost time in proportion. `max_boxes` is exceeded only if the
    shortest loops need more. The search is deterministic and its work is bounded. If it fails it
    raises NotProved with the reason, which never means that the table is integrable.

    On a fitted wall the theorem is about the series. None is given if the fit's error could explain
    the splitting, as on a wall that is an ellipse to within its fit.
    """
    max_boxes = whole_number("max_boxes", max_boxes, 1, MAX_BOXES)
    try:
        check_saddle(orbit)
        if not orbit.table.convex:
            within = " to within its fit" if orbit.table.fit_error else ""
            raise NotProved(
                f"the wall has a flat point{within}, and a proof needs positive curvature"
            )
        size = max_boxes, orbit.table.wall.degree
        seconds, megabytes = proof_seconds(*size), proof_megabytes(*size)
        with searching(orbit, "the search for a proof", seconds=seconds, megabytes=megabytes):
            charts = charts_of(orbit)
            if orbit.table.fit_error:
                # A splitting that the fit may have made would give a true but misleading theorem.
                next(described(charts))
            return _first_certificate(charts, max_boxes)
    except ComputationError as error:
        raise NotProved(str(error)) from error


def _first_certificate(charts: Charts, max_boxes: int) -> Certificate:
    failure: Exception = NotProved("no homoclinic orbit was found")
    for loops in _candidate_loops(charts, max_boxes):
        points = points_of(loops)
        for scale in SCALES:
            try:
                return _checked(_claim(loops, points, scale, max_boxes))
            except NotProved as error:
                failure = error
            except Refused as error:
                if error.hypothesis == "Form":
                    raise RuntimeError("the search wrote a malformed certificate") from error
                # No other boxes can mend a fault of the table.
                if error.hypothesis == "H0":
                    raise NotProved(str(error)) from error
                failure = error
    raise NotProved(str(failure)) from failure


def _checked(claim: TableClaim) -> Certificate:
    data, edges = encode(claim), len(claim.horseshoe.edges)
    too_many = edges > _most_edges(claim.table, claim.horseshoe.precision)
    if too_many or claim.horseshoe.precision > MAX_BITS or len(data) > MAX_BYTES:
        raise NotProved(
            f"the shortest loops need {edges:,} edges in {claim.horseshoe.precision} bits, "
            "which is more than the checker accepts"
        )
    # Measured at 64 bits.
    an_edge = (1e-4 + 1.5e-5 * len(claim.table["x_cos"])) * (1 + claim.horseshoe.precision / 512)
    budget().spend(edges * an_edge, f"checking {edges:,} edges")
    return Certificate(data)


def _most_edges(table: dict[str, list[str]], precision: int) -> int:
    return min(MAX_EDGES, 128 * MAX_TERMS // (len(table["x_cos"]) * precision))


def _candidate_loops(charts: Charts, max_boxes: int) -> Iterator[Excursions]:
    """Many homoclinic orbits in doubles, and after them the primary ones in ever finer Arb."""
    saddle = charts.unstable.orbit
    crossings, wanted = None, 0
    for crossings, complete in growing_crossings(charts):
        chords_a_loop = 2 * DOUBLES.tail(saddle) + complete
        wanted = max(FEWEST_LOOPS, CHORDS_A_BOX * max_boxes // chords_a_loop)
        if len(crossings) >= wanted:
            break
    if crossings:
        found = polish(crossings.take(np.arange(min(wanted, len(crossings)))).excursions())
        clear = found.converged & (np.abs(found.twist) > CLEAR_OF_NOISE * DOUBLES.noise)
        if clear.any():
            yield found.excursions.take(np.flatnonzero(clear))
    loops = next(primary_orbits(charts, widest_first=True)).excursions
    for level in LEVELS[max(1, LEVELS.index(loops.level)) :]:
        loops = polish(loops.at(level)).excursions
        if not np.isfinite(loops.theta.astype(float)).all():
            raise NotProved("Newton's method lost the primary orbits as the precision was raised")
        yield loops


def _claim(loops: Excursions, points: Points, scale: float, max_boxes: int) -> TableClaim:
    graph = merged_graph(points, scale, SURPLUS * max_boxes)
    graph = graph.with_edges(least_sizes(points, graph)[1])
    if not points.precise:
        sizes = least_sizes(points, graph)[0]
        hulls = np.abs(points.frame[..., graph.point] * sizes).sum(axis=1)
        centres = points.position[:, graph.point]
        graph = graph.with_edges(unambiguous_edges(graph, centres, hulls))
    wall = loops.saddle.table.wall
    table = wall.coefficients
    graph = _busiest(graph, max_boxes)
    sizes, unit_bits, precision = _sized(points, graph)
    if len(graph.source) > (most := _most_edges(table, precision)):
        # The saddle's own edges come on top of the busiest.
        graph = _busiest(graph, max(1, most - graph.period))
        sizes, unit_bits, precision = _sized(points, graph)
    with loops.level.in_force():
        boxes = _boxes(points.exact[:, graph.point], sizes, unit_bits)
    successors: list[list[int]] = [[] for _ in boxes]
    for v, w in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        successors[v].append(w)
    weights, mu = exact_weights(graph)
    horseshoe = Horseshoe(precision, graph.period, mu, unit_bits, boxes, weights, successors)
    return TableClaim(table, horseshoe, source_of(wall))


def _sized(points: Points, graph: Graph) -> tuple[Floats, int, int]:
    """The boxes' half-widths, the bits of the unit in which they are written, and the precision."""
    sizes = least_sizes(points, graph)[0]
    thinnest = (sizes * np.abs(points.area[graph.point])).min()
    if not thinnest > 0:
        raise NotProved("the boxes are too thin for the range of a double")
    # Even the thinnest box is then 2²⁴ units thick.
    unit_bits = 24 - math.floor(math.log2(thinnest))
    return sizes, unit_bits, 64 * (unit_bits // 64 + 1)


def _busiest(graph: Graph, max_boxes: int) -> Graph:
    """The part with the most traffic that has about that many edges, and at least one loop."""
    if len(graph.source) <= max_boxes:
        return graph
    used = traffic(graph)
    ranked, count = np.sort(used)[::-1], max_boxes
    while count < len(used):
        # The edges of one unbranched stretch tie up to rounding, and must stay or go together.
        with suppress(NotProved):
            return graph.with_edges((used > ranked[count] * (1 + 1e-6)) | graph.on_cycle)
        count += 1 + count // 8
    return graph


def _boxes(exact: Any, sizes: Floats, unit_bits: int) -> list[Box]:
    factors = np.concatenate([np.ones_like(sizes), sizes, sizes]) * 2.0**unit_bits
    return [Box(*map(_whole, column)) for column in (exact * factors).T]


def _whole(value: float | arb) -> int:
    return int(value) if isinstance(value, float) else int(value.mid().floor().unique_fmpz())
