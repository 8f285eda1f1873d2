"""Figures as files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from billiard_tangles.files import atomic_path
from billiard_tangles.plot.style import PAGE_WIDTH, house_style
from billiard_tangles.version import __version__

_MAKER = f"billiard-tangles {__version__}"
# With no date in it, the same results give the same bytes.
_METADATA = {"pdf": {"Creator": _MAKER, "CreationDate": None}, "png": {"Software": _MAKER}}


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
        for path, file_format in zip(paths, formats, strict=True):
            with atomic_path(Path(path)) as temporary:
                figure.savefig(temporary, format=file_format, metadata=_METADATA[file_format])
            # Later formats keep the first one's layout, so that they match it. With any engine,
            # even the one called "none", each would be drawn twice.
            with rc_context({"figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)
