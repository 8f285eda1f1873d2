"""Figures as files."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

from matplotlib import rc_context
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from billiard_tangles.plot.style import PAGE_WIDTH, house_style, plain_text
from billiard_tangles.support.files import atomic_path
from billiard_tangles.support.text import romanised
from billiard_tangles.version import __version__

_MAKER = f"billiard-tangles {__version__}"
# With no date in it, the same results give the same bytes.
_METADATA = {"pdf": {"Creator": _MAKER, "CreationDate": None}, "png": {"Software": _MAKER}}
_REGULAR = 400, "normal"


@contextmanager
def saved_figure(*paths: str | Path, height: float, width: float = PAGE_WIDTH) -> Iterator[Figure]:
    """Yield an empty figure in the house style, and then write it to each .pdf or .png path.

    Sizes are in inches. Nothing is written if drawing fails.
    """
    formats = [Path(path).suffix.removeprefix(".") for path in paths]
    if not set(formats) <= set(_METADATA):
        raise ValueError(f"a figure is saved as .pdf or .png, not as {list(map(str, paths))}")
    with house_style():
        figure = Figure(figsize=(width, height))
        yield figure
        for text in figure.findobj(Text):
            _make_legible(text)
        for path, file_format in zip(paths, formats, strict=True):
            with atomic_path(Path(path)) as temporary:
                figure.savefig(temporary, format=file_format, metadata=_METADATA[file_format])
            # Later formats keep the first one's layout, so that they match it. With any engine,
            # even the one called "none", each would be drawn twice.
            with rc_context({"figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)


def _make_legible(text: Text) -> None:
    """A letter that the style's fonts lack would be drawn as a box. It is taken from any font of
    this computer that has it, and else spelled in Latin letters."""
    words, families = text.get_text(), [*text.get_fontfamily()]
    missing = {letter for letter in words if not letter.isascii()}
    # A text with a formula in it is set in its first font alone.
    is_math = is_math_text(words)
    installed = (font.name for font in fontManager.ttflist if (font.weight, font.style) == _REGULAR)
    # Matplotlib's Last Resort has every letter, as a box.
    others = sorted({name for name in installed if "Last" not in name}) if missing else []
    for family in families[:1] if is_math else [*families, *others]:
        if not missing:
            break
        font = get_font(findfont(FontProperties(family=[family])))
        if found := {letter for letter in missing if font.get_char_index(ord(letter))}:
            missing -= found
            text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), family])])
    if missing:
        runs = ((lost, "".join(run)) for lost, run in groupby(words, missing.__contains__))
        text.set_text("".join(plain_text(romanised(run)) if lost else run for lost, run in runs))
