"""The search for a certificate through one saddle. It is not trusted: the checker decides."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from flint import arb

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError, NoSplitting, NotProved
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.ambiguity import unambiguous_edges
from billiard_tangles.proofs.certificate import Certificate, encode, radius_text
from billiard_tangles.proofs.checked import source_of
from billiard_tangles.proofs.costs import proof_megabytes, proof_seconds
from billiard_tangles.proofs.goal import Goal, NotConvex, check_convexity
from billiard_tangles.proofs.hypotheses.form import MAX_BITS, MAX_BYTES, Refused
from billiard_tangles.proofs.hypotheses.horseshoe import MAX_EDGES, MAX_TERMS, Box, Horseshoe
from billiard_tangles.proofs.loop_sources import loop_sources
from billiard_tangles.proofs.merging import Graph, merged_graph
from billiard_tangles.proofs.points import Points, points_of
from billiard_tangles.proofs.sizing import least_sizes
from billiard_tangles.proofs.theorems.neighbourhood import NeighbourhoodClaim
from billiard_tangles.proofs.theorems.table import TableClaim
from billiard_tangles.proofs.weights import exact_weights, traffic
from billiard_tangles.tangles.budget import budget
from billiard_tangles.tangles.excursions import Excursions
from billiard_tangles.tangles.saddles import check_saddle, searching

# The graph is built with this many times the boxes that it keeps.
SURPLUS = 2
# The shares of their caps that the boxes may take, in the order tried.
SCALES = (1, 1 / 4, 1 / 32, 1 / 1024)


def prove_saddle(saddle: Orbit, goal: Goal) -> Certificate:
    """`prove_chaos` of an orbit."""
    try:
        check_saddle(saddle)
    except ComputationError as error:
        raise NotProved(str(error)) from error
    check_convexity(saddle.table, goal)
    try:
        return search_through(saddle, goal)
    except ComputationError as error:
        raise NotProved(f"{error}{goal.advice}") from error


def search_through(saddle: Orbit, goal: Goal) -> Certificate:
    """A certificate for a saddle of a strictly convex table, or else a ComputationError."""
    size = goal.max_boxes, saddle.table.wall.degree
    seconds, megabytes = proof_seconds(*size), proof_megabytes(*size)
    with searching(saddle, "the search for a proof", seconds=seconds, megabytes=megabytes):
        failures = []
        for source in loop_sources(saddle):
            try:
                return _first_certificate(source(saddle, goal), goal)
            except (NoSplitting, NotConvex):
                raise
            except ComputationError as error:
                failures.append(error)
        raise failures[0]


def _first_certificate(candidates: Iterator[Excursions], goal: Goal) -> Certificate:
    failure: Exception = NotProved("no homoclinic orbit was found that crosses clearly enough")
    for loops in candidates:
        points = points_of(loops)
        for scale in SCALES:
            try:
                return _checked(_claim(loops, points, scale, goal))
            except NotProved as error:
                failure = error
            except Refused as error:
                if error.hypothesis == "Form":
                    raise RuntimeError("the search wrote a malformed certificate") from error
                # No other boxes can mend a fault of the table.
                if error.hypothesis == "H0":
                    raise NotConvex(str(error)) from error
                failure = error
    raise NotProved(str(failure)) from failure


def _checked(claim: TableClaim | NeighbourhoodClaim) -> Certificate:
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


def _claim(
    loops: Excursions, points: Points, scale: float, goal: Goal
) -> TableClaim | NeighbourhoodClaim:
    max_boxes, radius = goal.max_boxes, goal.radius
    graph = merged_graph(points, scale, SURPLUS * max_boxes)
    graph = graph.with_edges(least_sizes(points, graph, radius)[1])
    if not points.precise:
        sizes = least_sizes(points, graph, radius)[0]
        hulls = np.abs(points.frame[..., graph.point] * sizes).sum(axis=1)
        centres = points.position[:, graph.point]
        graph = graph.with_edges(unambiguous_edges(graph, centres, hulls))
    wall = loops.saddle.table.wall
    table = wall.coefficients
    graph = _busiest(graph, max_boxes)
    sizes, unit_bits, precision = _sized(points, graph, radius)
    if len(graph.source) > (most := _most_edges(table, precision)):
        # The saddle's own edges come on top of the busiest.
        graph = _busiest(graph, max(1, most - graph.period))
        sizes, unit_bits, precision = _sized(points, graph, radius)
    with loops.level.in_force():
        boxes = _boxes(points.exact[:, graph.point], sizes, unit_bits)
    successors: list[list[int]] = [[] for _ in boxes]
    for v, w in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        successors[v].append(w)
    weights, mu = exact_weights(graph)
    horseshoe = Horseshoe(precision, graph.period, mu, unit_bits, boxes, weights, successors)
    if radius:
        return NeighbourhoodClaim(table, horseshoe, source_of(wall), radius_text(radius))
    return TableClaim(table, horseshoe, source_of(wall))


def _sized(points: Points, graph: Graph, radius: float) -> tuple[Floats, int, int]:
    """The boxes' half-widths, the bits of the unit in which they are written, and the precision."""
    sizes = least_sizes(points, graph, radius)[0]
    thinnest = (sizes * np.abs(points.area[graph.point])).min()
    if not thinnest > 0:
        raise NotProved("the boxes are too thin for the range of a double")
    # Even the thinnest box is then 2²⁴ units thick, and more if a bounce magnifies rounding much.
    magnified = max(1, np.abs(points.stretch[0, graph.point]).max() / 64)
    unit_bits = 24 - math.floor(math.log2(thinnest / magnified))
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
