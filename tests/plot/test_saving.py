import matplotlib
import pytest

from billiard_tangles.errors import ComputationError
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown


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
