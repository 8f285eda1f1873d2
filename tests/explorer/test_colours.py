"""The page has its own copy of the figures' colours, and an export should look like the page."""

import re
from pathlib import Path

from billiard_tangles.explorer.limits import MAX_ORBITS
from billiard_tangles.plot import style
from billiard_tangles.plot.explored import ORBIT_COLOURS

PAGE = (Path(__file__).parents[2] / "web/src/drawing/colours.ts").read_text()


def test_the_page_has_the_figures_colours():
    assert tuple(re.findall(r"#\w+", re.search(r"ORBITS = [^;]*", PAGE)[0])) == ORBIT_COLOURS
    assert len({*ORBIT_COLOURS} - {*style.MANIFOLD_COLOURS.values()}) == MAX_ORBITS
    named = [*style.MANIFOLD_COLOURS.items(), *style.VERDICT_COLOURS.items()]
    named += [("chaotic", style.CHAOS_COLOUR), ("undecided", style.UNDECIDED_EXPONENT_COLOUR)]
    assert [pair for pair in named if '{}: "{}"'.format(*pair) not in PAGE] == []
