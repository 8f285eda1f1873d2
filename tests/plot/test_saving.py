import matplotlib
import pytest
from matplotlib.font_manager import fontManager
from PIL import Image

from billiard_tangles.errors import ComputationError
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import house_style, reason_shown
from billiard_tangles.version import __version__


def draw(*paths):
    with saved_figure(*paths, height=1, width=1) as figure:
        figure.subplots().set_xlabel(r"$\theta$")
    return [path.read_bytes() for path in paths]


def test_files_do_not_depend_on_the_users_settings_or_the_date(tmp_path):
    paths = tmp_path / "a.pdf", tmp_path / "a.png"
    pdf, png = draw(*paths)
    with matplotlib.rc_context({"axes.facecolor": "red", "text.usetex": True}):
        assert draw(*paths) == [pdf, png]
        assert matplotlib.rcParams["text.usetex"]
    assert b"CreationDate" not in pdf
    assert b"/Type3" not in pdf


def test_a_png_has_matplotlibs_pixels_and_resolution(tmp_path):
    with saved_figure(tmp_path / "ours.png", height=1.013, width=1.5) as figure:
        figure.subplots().plot([0, 1], "o-")
    with house_style():
        figure.savefig(tmp_path / "theirs.png")
    with Image.open(tmp_path / "ours.png") as ours, Image.open(tmp_path / "theirs.png") as theirs:
        assert ours.tobytes() == theirs.convert("RGB").tobytes()
        assert (ours.size, ours.info["dpi"]) == (theirs.size, theirs.info["dpi"])
        assert ours.info["Software"] == f"billiard-tangles {__version__}"


def test_a_failed_drawing_leaves_no_file(tmp_path):
    with pytest.raises(KeyError), saved_figure(tmp_path / "a.png", height=1):
        raise KeyError
    assert not list(tmp_path.iterdir())


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.pdf or \.png"):
        draw(tmp_path / "a.gif")


def test_a_stored_failure_replaces_the_drawing(tmp_path):
    with saved_figure(tmp_path / "a.png", height=1, width=3) as figure, reason_shown(figure):
        figure.subplots(2, 2)
        raise ComputationError("no saddle on $^_$")
    [ax] = figure.axes
    assert "no saddle" in ax.texts[0].get_text()


@pytest.mark.filterwarnings("error")  # Matplotlib warns of each letter that it draws as a box
@pytest.mark.parametrize(
    ("title", "shown"),
    [
        ("Δ1 e₁ овал", "Δ1 e₁ овал"),
        ("Table ოვალი", "Table ოვალი"),
        ("Table 楕円: chaos", "Table TuoYuan: chaos"),
        (r"ოვალი at $\theta$", r"ovali at $\theta$"),
    ],
)
def test_no_letter_is_drawn_as_a_box(title, shown, tmp_path, monkeypatch):
    own = [font for font in fontManager.ttflist if matplotlib.get_data_path() in font.fname]
    monkeypatch.setattr(fontManager, "ttflist", own)
    with saved_figure(tmp_path / "a.pdf", height=1, width=3) as figure:
        text = figure.suptitle(title)
    assert text.get_text() == shown
