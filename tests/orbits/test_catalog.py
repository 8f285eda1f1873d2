"""What a catalog says of itself, in words, tables and pictures."""

import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.storage.catalog_tables import write_catalog_table

B = bt.paper_table("B")


@pytest.fixture(scope="module")
def catalog():
    return bt.find_orbits(B, max_period=6, census_period=4)


def printed(catalog, path):
    write_catalog_table("mine", catalog, [], [path])
    return path.read_text("utf-8")


def test_it_says_where_the_census_ends(catalog, tmp_path):
    assert (catalog.census_period, catalog.max_period) == (4, 6)
    within = (catalog.frame.period <= 4).sum()
    words = (
        f"{within} orbits up to period 4, where the census ends; "
        f"{len(catalog) - within} ordered or island orbits of periods 5 to 6"
    )
    assert repr(catalog) == f"<catalog of {words}>"
    assert words in printed(catalog, tmp_path / "catalog.tex")
    assert catalog._count(4) == f"{within} orbits up to period 4"


def test_it_says_when_there_was_no_census():
    catalog = bt.find_orbits(B, max_period=2, census_period=0)
    assert catalog.census_period == 0
    assert repr(catalog) == "<catalog of 2 ordered or island orbits up to period 2; no census>"


def test_it_says_where_a_search_is_unfinished(catalog):
    searches = catalog.searches.copy()
    searches.loc[searches.period == 3, "method"] = "unfinished census"
    doubtful = Catalog(B, [(orbit, "other") for orbit in catalog.values()], searches)
    assert repr(doubtful).endswith("; some may be missing from period 3 on>")


def test_orbits_beyond_the_census_are_faint(catalog):
    ax = bt.plot.catalog(catalog, ax=Figure().subplots())
    faint = sum(len(line.get_xdata()) for line in ax.lines if line.get_alpha() != 1)
    assert faint == (catalog.frame.period > 4).sum()
    assert ax.get_legend_handles_labels()[1][-1] == "faint: beyond the census (period > 4)"


@pytest.mark.parametrize(
    ("scale", "in_markdown", "in_latex"),
    [
        (1, "| 4.400000 |", "$4.400000$"),
        (1e-6, "| 4.400000e-06 |", r"$4.400000\cdot10^{-6}$"),
        (1e6, "| 4400000 |", "$4400000$"),
    ],
)
def test_a_length_keeps_its_digits_at_any_scale(scale, in_markdown, in_latex, tmp_path):
    catalog = bt.find_orbits(bt.Table([1.1 * scale], [scale]), max_period=2)
    assert in_markdown in printed(catalog, tmp_path / "catalog.md")
    assert in_latex in printed(catalog, tmp_path / "catalog.tex")


@pytest.mark.filterwarnings("ignore")
def test_a_length_stops_where_a_fit_blurs_it(tmp_path):
    table = bt.Table(polar="exp(0.1 cos 2φ)", tolerance=1e-3)
    catalog = bt.find_orbits(table, max_period=2)
    row = printed(catalog, tmp_path / "catalog.md").splitlines()[4]
    length = row.split(" | ")[4]
    last_digit = 10.0 ** -len(length.partition(".")[2])
    assert last_digit <= 4 * table.wall.position_error < 10 * last_digit
    assert float(length) == pytest.approx(4.420684, abs=10 * last_digit)
