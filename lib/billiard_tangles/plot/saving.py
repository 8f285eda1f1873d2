"""Figures as files."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import numpy as np
import png
from matplotlib import rc_context, rcParams
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from billiard_tangles.plot.style import PAGE_WIDTH, house_style, plain_text
from billiard_tangles.support.files import atomic_path
from billiard_tangles.support.text import romanised
from billiard_tangles.version import __version__

_MAKER = f"billiard-tangles {__version__}"
_REGULAR = 400, "normal"
PNG_LEVEL = 5  # of zlib. Higher ones gain little, and are slow.


@contextmanager
def saved_figure(*paths: str | Path, height: float, width: float = PAGE_WIDTH) -> Iterator[Figure]:
    """Yield an empty figure in the house style, and then write it to each .pdf or .png path.

    Sizes are in inches. Nothing is written if drawing fails.
    """
    writers = {".pdf": _write_pdf, ".png": _write_png}
    if any(Path(path).suffix not in writers for path in paths):
        raise ValueError(f"a figure is saved as .pdf or .png, not as {list(map(str, paths))}")
    with house_style():
        figure = Figure(figsize=(width, height))
        yield figure
        for text in figure.findobj(Text):
            _make_legible(text)
        # A PNG is laid out as it is drawn. To lay out a PDF, Matplotlib draws it once more.
        for path in sorted(paths, key=lambda path: Path(path).suffix != ".png"):
            with atomic_path(path) as draft:
                writers[draft.suffix](figure, draft)
            # Later formats keep the first one's layout, so that they match it. With any engine,
            # even the one called "none", each would be drawn twice.
            with rc_context({"figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)


def warm_up() -> None:
    """Load what the first figure of a process needs, so that its forks do not each load it."""
    with house_style():
        figure = Figure(figsize=(1, 1))
        figure.text(0, 0, r"$\theta$")
        figure.savefig(BytesIO(), format="pdf")


def _write_pdf(figure: Figure, path: Path) -> None:
    # With no date in it, the same results give the same bytes.
    figure.savefig(path, metadata={"Creator": _MAKER, "CreationDate": None})


def _write_png(figure: Figure, path: Path) -> None:
    """Matplotlib's writer always predicts each pixel from its neighbours, as suits a photograph.
    PyPNG never does, so dots and lines take a quarter less space, and half the time."""
    canvas = FigureCanvasAgg(figure)
    figure.set_dpi(rcParams["savefig.dpi"])
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    writer = _PngWriter(width, height, greyscale=False, compression=PNG_LEVEL)
    with path.open("wb") as file:
        writer.write_packed(file, map(bytes, pixels.take([0, 1, 2], axis=2)))


class _PngWriter(png.Writer):
    def write_preamble(self, outfile: BinaryIO) -> None:
        """With the resolution, and the release that drew the figure."""
        super().write_preamble(outfile)
        per_metre = round(rcParams["savefig.dpi"] / 0.0254)
        png.write_chunk(outfile, b"pHYs", struct.pack("!IIB", per_metre, per_metre, 1))
        png.write_chunk(outfile, b"tEXt", f"Software\0{_MAKER}".encode())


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
