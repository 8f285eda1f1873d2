"""The search for a certificate through one saddle. It is not trusted: the checker decides."""

from collections.abc import Iterator

from billiard_tangles.errors import ComputationError, NoSplitting, NotProved
from billiard_tangles.manifolds.action import Excursions
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.manifolds.saddles import check_saddle, searching
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.certificate import Certificate, encode_chaos
from billiard_tangles.proofs.check.chaos import NeighbourhoodClaim
from billiard_tangles.proofs.check.form import MAX_BITS, MAX_BYTES, Refused
from billiard_tangles.proofs.costs import check_seconds, proof_megabytes, proof_seconds
from billiard_tangles.proofs.refusal import NotConvex
from billiard_tangles.proofs.search.frames import points_of
from billiard_tangles.proofs.search.goal import Goal, check_convexity
from billiard_tangles.proofs.search.horseshoe import claim_of, most_edges
from billiard_tangles.proofs.search.loops import loop_sources
from billiard_tangles.proofs.theorems.table import TableClaim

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
                return _checked(claim_of(loops, points, scale, goal))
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
    data, edges = encode_chaos(claim), len(claim.horseshoe.edges)
    too_many = edges > most_edges(claim.table, claim.horseshoe.precision)
    if too_many or claim.horseshoe.precision > MAX_BITS or len(data) > MAX_BYTES:
        raise NotProved(
            f"the shortest loops need {edges:,} edges in {claim.horseshoe.precision} bits, "
            "which is more than the checker accepts"
        )
    seconds = check_seconds(edges, len(claim.table["x_cos"]), claim.horseshoe.precision)
    budget().spend(seconds, f"checking {edges:,} edges")
    return Certificate(data)
