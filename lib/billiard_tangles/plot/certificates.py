"""The proved bound on the entropy, along the interval of a family."""

from collections.abc import Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    GUIDE_COLOUR,
    SERIES_COLOURS,
    label_once,
    plain_text,
)
from billiard_tangles.proofs.certificate import FamilyCertificate


def bound_along(proofs: Sequence[FamilyCertificate], ax: Axes) -> Axes:
    """A step for each piece, in the colour of its saddle's period, above the uniform bound."""
    pieces = [piece for proof in proofs for piece in proof.frame.itertuples()]
    periods = sorted({piece.period for piece in pieces})
    for piece in sorted(pieces, key=lambda piece: piece.period):
        colour = SERIES_COLOURS[periods.index(piece.period) % len(SERIES_COLOURS)]
        ends, bound = (piece.low, piece.high), piece.entropy_lower_bound
        ax.fill_between(ends, bound, facecolor=colour, alpha=0.2, edgecolor="none")
        label = label_once(ax, f"saddle of period {piece.period}")
        ax.plot(ends, [bound] * 2, "|-", color=colour, markeredgewidth=0.5, label=label)
    for proof in proofs:
        ends, bound = _floats(proof.interval), proof.entropy_lower_bound
        ax.plot(ends, [bound] * 2, "--", color=GUIDE_COLOUR, label=label_once(ax, "uniform bound"))
    ax.set(xlabel=plain_text(proofs[0].family.parameter), ylabel="proved entropy per bounce")
    ax.set_ylim(bottom=0)
    return ax


def draw_family_proof_figure(
    figure: Figure, proved: Sequence[FamilyCertificate], unproved: Sequence[tuple[str, str]]
) -> None:
    ax = bound_along(proved, figure.subplots())
    for number, ends in enumerate(unproved):
        # The edge keeps a narrow gap in sight.
        label = None if number else "not proved"
        ax.axvspan(*_floats(ends), facecolor=CHAOS_COLOUR, edgecolor=GUIDE_COLOUR, label=label)
    low, high = proved[0].interval
    where = "where it is proved" if unproved else f"for {low} ≤ {ax.get_xlabel()} ≤ {high}"
    ax.set_title(f"The entropy is at least {min(proof._bound for proof in proved)} {where}")
    figure.legend(loc="outside lower center", ncols=3)


def _floats(ends: tuple[str, str]) -> tuple[float, float]:
    return float(Fraction(ends[0])), float(Fraction(ends[1]))
