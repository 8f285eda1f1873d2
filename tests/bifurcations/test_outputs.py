"""A diagram on disk, and as a picture."""

import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.plot.bifurcations import bifurcations, draw_diagram_figure, figure_height
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.storage.diagrams import save_diagram


@pytest.mark.parametrize("name", ["epsilon_diagram", "circles_diagram"])
def test_a_diagram_reads_back_equal(name, request, tmp_path):
    diagram = request.getfixturevalue(name)
    save_diagram(diagram, tmp_path / "diagram.nc", seed=0)
    loaded = bt.load(tmp_path / "diagram.nc")
    assert loaded == diagram
    assert loaded.family.parameter == diagram.family.parameter
    assert loaded.orbits(1.5) == diagram.orbits(1.5)


def test_different_diagrams_differ(epsilon_diagram, circles_diagram):
    assert epsilon_diagram != circles_diagram


def test_stable_and_unstable_parts_meet_at_the_bifurcations(epsilon_diagram):
    ax = bifurcations(epsilon_diagram, quantity="trace", period=2, ax=Figure().subplots())
    labels = ax.get_legend_handles_labels()[1]
    assert labels == [
        "period 2",
        "stable",
        "unstable",
        "period doubling",
        "pitchfork",
        "not convex",
    ]
    dashed, solid = ax.collections
    assert solid.get_linestyle() != dashed.get_linestyle()
    assert all((abs(line[:, 1]) < 2 + 1e-6).all() for line in solid.get_segments())
    assert all((abs(line[:, 1]) > 2 - 1e-6).all() for line in dashed.get_segments())
    [pitchfork] = [line for line in ax.lines if line.get_marker() == "^" and len(line.get_xdata())]
    assert pitchfork.get_xydata().tolist() == [pytest.approx([5.920566761, 2])]


@pytest.mark.parametrize("quantity", ["theta", "r", "length"])
def test_each_quantity_is_drawn_inside_its_axis(epsilon_diagram, quantity):
    ax = bifurcations(epsilon_diagram, quantity=quantity, ax=Figure().subplots())
    low, high = ax.get_ylim()
    lines = [line for collection in ax.collections for line in collection.get_segments()]
    assert all(low <= line[:, 1].min() and line[:, 1].max() <= high for line in lines)
    assert ax.get_xlim() == (0, 10)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["epsilon_diagram", "circles_diagram"])
def test_the_whole_figure(name, request, tmp_path):
    diagram = request.getfixturevalue(name)
    with saved_figure(tmp_path / "diagram.pdf", height=figure_height(diagram)) as figure:
        draw_diagram_figure(figure, diagram)
    assert len(figure.axes) == 2 * (diagram.max_period - 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"diagram": None}, "a result of follow_orbits"),
        ({"quantity": "area"}, "quantity must be"),
        ({"period": 5}, "from 2 to 4"),
    ],
)
def test_bad_arguments(epsilon_diagram, arguments, message):
    with pytest.raises(ValueError, match=message):
        bifurcations(**{"diagram": epsilon_diagram} | arguments)
