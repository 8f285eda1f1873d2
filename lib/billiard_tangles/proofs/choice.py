"""The proof of a table, through the first of its candidate saddles that gives one."""

from billiard_tangles.errors import ANSWERS, ComputationError, NotProved
from billiard_tangles.manifolds.action import LEVELS
from billiard_tangles.manifolds.budget import taking_turns
from billiard_tangles.manifolds.saddles import (
    check_may_have_tangles,
    check_stability,
    digits_of_splitting,
)
from billiard_tangles.orbits.within_fit import judged
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.costs import proof_megabytes, proof_seconds
from billiard_tangles.proofs.refusal import NotConvex
from billiard_tangles.proofs.search.chaos import Candidate, candidates
from billiard_tangles.proofs.search.chaos_search import search_through
from billiard_tangles.proofs.search.goal import Goal, check_convexity
from billiard_tangles.proofs.search.loops import least_twist
from billiard_tangles.table import Table

# The longest diameter is tried even if it ranks below these.
MOST_SADDLES = 8

Attempt = Certificate | NotProved


def prove_table(table: Table, goal: Goal, main: Attempt | None = None) -> Certificate:
    """`prove_chaos` of a table.

    `main` is what the longest diameter gave for this goal, if that is known. Its search is then
    not repeated, and no weaker certificate than its own is returned.
    """
    try:
        check_may_have_tangles(table)
    except ComputationError as error:
        raise NotProved(str(error)) from error
    check_convexity(table, goal)
    size = goal.max_boxes, table.wall.degree
    seconds, megabytes = proof_seconds(*size), proof_megabytes(*size)
    with taking_turns("the search for a proof", table, seconds=seconds, megabytes=megabytes):
        found = _first_proof(table, goal, main)
    if isinstance(main, Certificate) and main.entropy_lower_bound > found.entropy_lower_bound:
        return main
    return found


def _first_proof(table: Table, goal: Goal, main: Attempt | None) -> Certificate:
    names_by_reason: dict[str, list[str]] = {}
    for tried, candidate in enumerate(candidates(table)):
        if tried >= MOST_SADDLES and not candidate.is_main:
            continue
        try:
            return _through(candidate, goal, main, spare_weak=tried > 0)
        except NotConvex:
            raise
        except ANSWERS as error:
            reason = str(error).removesuffix(goal.advice)
            names_by_reason.setdefault(reason, []).append(candidate.name)
    reasons = (f"{', '.join(names)}: {reason}" for reason, names in names_by_reason.items())
    raise NotProved(f"no saddle gave a proof. For {'. For '.join(reasons)}{goal.advice}")


def _through(
    candidate: Candidate, goal: Goal, main: Attempt | None, *, spare_weak: bool
) -> Certificate:
    if candidate.is_main and isinstance(main, Certificate):
        return main
    if candidate.is_main and isinstance(main, NotProved):
        raise main
    if candidate.orbit is None:
        raise NotProved(candidate.reason)
    saddle = judged(candidate.orbit)
    check_stability(saddle)
    reach = max(least_twist(saddle, goal), LEVELS[-1].depth)
    if spare_weak and not candidate.is_main and 10 ** -digits_of_splitting(saddle) < reach:
        raise NotProved("the saddle is too weak to be worth a search")
    return search_through(saddle, goal)
