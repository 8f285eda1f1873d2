"""The theorem that periodic orbits exist. docs/orbit_proofs.md states and proves it.

Each orbit has a box of polygons, in which the test of Krawczyk (1969), P4, finds one critical point
of the length. G is the length's gradient, and H its Hessian. Indices are mod the period.
"""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, arb_mat

from billiard_tangles.proofs.check import geometry
from billiard_tangles.proofs.check.form import (
    DECIMAL,
    LIMB_BITS,
    MAX_BITS,
    TERM_BITS,
    Refused,
    Series,
    Source,
    fields,
    integer,
    listed,
    quoted,
    read_header,
    require,
)
from billiard_tangles.proofs.check.geometry import Chord, Curve, Workprec, ball
from billiard_tangles.proofs.check.printing import (
    fit_caveat,
    listing,
    rounded_down,
    rounded_up,
    spelled,
)

ROW_KEYS = ("id", "winding", "residue", "precision", "unit_bits", "radius", "centre")
LABEL = re.compile(r"[A-Za-z0-9_-]{1,40}")
# A whole turn of θ. Boxes are read into this one unit, so that all can be compared as integers.
TURN = 2**MAX_BITS

MAX_PERIOD = 256
MAX_IDS = 200_000
MAX_VERTICES = 400_000
MAX_WORK = 5_000_000
MAX_REASON = 400

LeftOut = dict[str, str]  # by id, the reason

MAX_COMPARISONS = 10_000_000  # of two vertices, in P3
MAX_LINES = 12  # of orbits, and of reasons, in the statement


class Row(NamedTuple):
    """The box X of all polygons with |θ_j − centre[j]| ≤ radius, and what is claimed of its orbit.

    The period is the number of vertices. The id is a label, and nothing is proved of it.
    """

    id: str
    winding: int
    residue: tuple[str, str]
    precision: int
    radius: int
    centre: list[int]

    @property
    def period(self) -> int:
        return len(self.centre)

    @property
    def bounds(self) -> tuple[Fraction, Fraction]:
        return Fraction(self.residue[0]), Fraction(self.residue[1])


class OrbitsClaim(NamedTuple):
    table: Series
    rows: list[Row]
    left_out: LeftOut
    source: Source = None

    def check(self, workprec: Workprec) -> None:
        """H0 and P1 to P5, with the cheapest first."""
        for row in self.rows:
            check_winding(row)
            check_least_period(row)
        check_no_repeats(self.rows)
        with workprec(MAX_BITS):
            curve = Curve(self.table)
        with workprec(geometry.TABLE_BITS):
            geometry.check_curvature(curve)
        for row in self.rows:
            with workprec(row.precision):
                chords = chords_over(curve, row, row.radius)
                check_krawczyk(row, chords_over(curve, row, 0), chords)
                check_residue(row, chords)

    def statement(self) -> str:
        count, kinds = len(self.rows), sorted(Counter(map(stability, self.rows)).items())
        orbits = f"{count:,} distinct periodic orbits" if count > 1 else "a periodic orbit"
        return (
            f"  The table with the exact coefficients\n{listing(self.table)}"
            f"  is strictly convex. Its billiard map has {orbits}, and may have others.\n"
            f"  By stability: {', '.join(f'{number:,} {kind}' for kind, number in kinds)}.\n"
            "  Of the polygons in each box of the file, exactly one obeys the law of reflection.\n"
            "  It is an orbit with that row's least period, winding and residue:"
            f"{_lines([_described(row) for row in self.rows[:MAX_LINES]], count)}"
            f"{_omissions(self.left_out)}{fit_caveat(self.source)}"
        )


def read(document: dict[str, Any]) -> OrbitsClaim:
    table, source = read_header(document, ("orbits", "left_out"))
    rows = read_rows(document["orbits"], len(table["x_cos"]))
    return OrbitsClaim(table, rows, _read_left_out(document["left_out"], rows), source)


def read_rows(value: Any, harmonics: int) -> list[Row]:
    """Form: each field has its type and range, and the work is within its limits."""
    vertices = total = 0
    for row in listed(value, "orbits", dict, 1, MAX_IDS):
        fields(row, "an orbit", ROW_KEYS)
        period = len(listed(row["centre"], "a centre", int, 2, MAX_PERIOD))
        precision = integer(row["precision"], "precision", LIMB_BITS, MAX_BITS)
        vertices, total = vertices + period, total + work(period, harmonics, precision)
    require(vertices <= MAX_VERTICES, "Form", f"the orbits have over {MAX_VERTICES} vertices")
    require(total <= MAX_WORK, "Form", f"the work of checking the orbits is over {MAX_WORK}")
    _labels([row["id"] for row in value])
    return [_row(row) for row in value]


def work(period: int, harmonics: int, precision: int) -> int:
    """Of checking one box: the wall at each vertex, and two products of matrices."""
    return period * (harmonics + 3 + period**2 // 1000) * precision // TERM_BITS


def _row(value: dict[str, Any]) -> Row:
    unit_bits = integer(value["unit_bits"], "unit_bits", 1, MAX_BITS)
    turn, scale = 2**unit_bits, 2 ** (MAX_BITS - unit_bits)
    radius = value["radius"]
    require(type(radius) is int and 0 < radius < turn, "Form", "a radius must lie in (0, 1)")
    check_lifts(value["centre"], turn)
    low, high = listed(value["residue"], "a residue", str, 2, 2)
    decimals = DECIMAL.fullmatch(low) and DECIMAL.fullmatch(high)
    require(bool(decimals), "Form", "the bounds of a residue must be decimals")
    winding = integer(value["winding"], "a winding", 1, MAX_PERIOD)
    centre = [x * scale for x in value["centre"]]
    return Row(value["id"], winding, (low, high), value["precision"], radius * scale, centre)


def check_lifts(centre: list[int], turn: int) -> None:
    """The search for repeats looks only one turn to either side."""
    require(all(0 <= x < turn for x in centre), "Form", "a centre must lie in [0, 1)")


def _read_left_out(value: Any, rows: list[Row]) -> LeftOut:
    """What the search did not prove."""
    left_out: LeftOut = {}
    ids = [row.id for row in rows]
    for group in listed(value, "left_out", dict, 0, MAX_IDS):
        reason = fields(group, "an entry of left_out", ("reason", "ids"))["reason"]
        valid = type(reason) is str and len(reason) <= MAX_REASON and reason.isprintable()
        require(valid, "Form", f"a reason must be one line of at most {MAX_REASON} characters")
        ids += listed(group["ids"], "ids", str, 1, MAX_IDS)
        require(len(ids) <= MAX_IDS, "Form", f"there are over {MAX_IDS} ids")
        _labels(group["ids"])
        left_out |= dict.fromkeys(group["ids"], reason)
    require(len(set(ids)) == len(ids), "Form", "an id is listed twice")
    return left_out


def _labels(ids: list[Any]) -> None:
    valid = all(type(label) is str and LABEL.fullmatch(label) for label in ids)
    require(valid, "Form", "an id must be 1 to 40 letters, digits, hyphens or underscores")


def check_winding(row: Row) -> None:
    """P1: over the whole box each step lies in (0, 1), mod 1, and the steps add up to the winding.

    The centres' steps add up to a whole number of turns, which is then the same all over the box.
    """
    steps = [(row.centre[j] - row.centre[j - 1]) % TURN for j in range(row.period)]
    clear = all(2 * row.radius < step < TURN - 2 * row.radius for step in steps)
    require(clear, "P1", f"two successive vertices of {row.id} may coincide")
    require(sum(steps) == row.winding * TURN, "P1", f"{row.id} has another winding")


def check_least_period(row: Row) -> None:
    """P2: no shift by a proper divisor of the period can take a polygon of the box to itself."""
    for shift in range(1, row.period):
        repeats = row.period % shift == 0 and may_coincide(row, row, shift)
        require(not repeats, "P2", f"{row.id} may have period {shift}")


def may_coincide(row: Row, other: Row, shift: int) -> bool:
    """Whether X_j − X′_{j+shift} holds an integer for every j."""
    reach, period = row.radius + other.radius, row.period
    return all(
        (row.centre[j] - other.centre[(j + shift) % period] + reach) % TURN <= 2 * reach
        for j in range(period)
    )


def check_no_repeats(rows: list[Row]) -> None:
    """P3: no two boxes of one period can hold the same polygon, from whichever vertex."""
    for row, earlier in repeats(rows):
        raise Refused("P3", f"{earlier.id} and {row.id} may be the same orbit")


def repeats(rows: list[Row]) -> Iterator[tuple[Row, Row]]:
    """Each row that may coincide, under some shift, with an earlier one, and that one.

    Only a shift that brings a vertex near the row's first can do so, and sorting finds those.
    """
    by_period, comparisons = defaultdict(list), 0
    for row in rows:
        by_period[row.period].append(row)
    for period, alike in by_period.items():
        vertices = sorted(
            (x, i, k) for i, row in enumerate(alike) for k, x in enumerate(row.centre)
        )
        places, reach = [x for x, _, _ in vertices], 2 * max(row.radius for row in alike)
        for index, row in enumerate(alike):
            for x in (row.centre[0] - TURN, row.centre[0], row.centre[0] + TURN):
                near = vertices[bisect_left(places, x - reach) : bisect_right(places, x + reach)]
                comparisons += len(near) * period
                require(comparisons <= MAX_COMPARISONS, "P3", "too many boxes lie close together")
                for _, earlier, shift in near:
                    if earlier < index and may_coincide(row, alike[earlier], shift):
                        yield row, alike[earlier]


def chords_over(curve: Curve, row: Row, radius: int) -> list[Chord]:
    """Chord j runs from vertex j to vertex j + 1, each anywhere within `radius` of its centre."""
    spread = arb(0, arb(radius) / TURN)
    jets = [curve.jet(arb(x) / TURN + spread) for x in row.centre]
    ends = list(zip(jets, jets[1:] + jets[:1], strict=True))
    apart = all(abs(end[0] - start[0]) > 0 for start, end in ends)
    require(apart, "P4", f"the ends of a chord of {row.id} may coincide")
    return [Chord(start, end) for start, end in ends]


def check_krawczyk(row: Row, central: list[Chord], chords: list[Chord]) -> None:
    """P4: |C G(x)|_i + r Σ_j |I − C H(X)|_ij < r for each i, with x the centre and r the radius.

    Any one matrix C is sound. The one that is tried is a rounded inverse of H.
    """
    indices, over_box = range(row.period), hessian(chords)
    identity = arb_mat([[int(i == j) for j in indices] for i in indices])
    inverse = over_box.mid().solve(identity, nonstop=True, algorithm="approx").mid()
    gradient = arb_mat([[central[j - 1].L2 + central[j].L1] for j in indices])
    steps, slopes = (inverse * gradient).entries(), (identity - inverse * over_box).tolist()
    radius = arb(row.radius) / TURN
    inside = all(abs(steps[i]) + radius * sum(map(abs, slopes[i])) < radius for i in indices)
    require(inside, "P4", f"the box of {row.id} is not shown to hold exactly one solution")


def hessian(chords: list[Chord]) -> arb_mat:
    """Summed chord by chord, since at period 2 both chords join the same two vertices."""
    matrix = arb_mat(len(chords), len(chords))
    for j, chord in enumerate(chords):
        k = (j + 1) % len(chords)
        matrix[j, j] += chord.L11
        matrix[k, k] += chord.L22
        matrix[j, k] += chord.L12
        matrix[k, j] += chord.L12
    return matrix


def check_residue(row: Row, chords: list[Chord]) -> None:
    """P5: over the whole box the residue lies strictly between the stated bounds."""
    (low, high), residue = map(ball, row.bounds), residue_over(chords)
    require(low < residue < high, "P5", f"the residue of {row.id} may lie outside its bounds")


def residue_over(chords: list[Chord]) -> arb:
    """(2 − trace)/4 of the product of the DΦ, whose rows are (0, 1) and (−α/γ, −β/γ)."""
    product = arb_mat([[1, 0], [0, 1]])
    for j, leaving in enumerate(chords):
        arriving = chords[j - 1]
        alpha, beta, gamma = arriving.L12, arriving.L22 + leaving.L11, leaving.L12
        product = arb_mat([[0, 1], [-alpha / gamma, -beta / gamma]]) * product
    return (2 - product[0, 0] - product[1, 1]) / 4


def stability(row: Row) -> str:
    low, high = row.bounds
    if high <= 0 or low >= 1:
        return "hyperbolic"
    return "elliptic" if low >= 0 and high <= 1 else "of undecided stability"


def _described(row: Row) -> str:
    (low, high), x = row.bounds, row.centre[0]
    first, last = Fraction(x - row.radius, TURN), Fraction(x + row.radius, TURN)
    return (
        f"period {row.period}, winding {row.winding}, residue in {_interval(low, high)}, "
        f"a bounce at θ in {_interval(first, last)}"
    )


def _omissions(left_out: LeftOut) -> str:
    counts = Counter(left_out.values())
    reasons = [f"{count:,} because {quoted(why)}" for why, count in counts.items()]
    heading = "\n  Recorded, and not proved: the search left out" if reasons else ""
    return heading + _lines(reasons[:MAX_LINES], len(reasons))


def _interval(low: Fraction, high: Fraction) -> str:
    return f"[{spelled(rounded_down(low))}, {spelled(rounded_up(high))}]"


def _lines(shown: list[str], count: int) -> str:
    more = [f"and {count - len(shown):,} more"] if count > len(shown) else []
    return "".join(f"\n    {line}" for line in shown + more)
