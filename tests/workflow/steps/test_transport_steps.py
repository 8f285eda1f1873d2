"""Each step stores what the library returns, or its reason, and its picture shows either."""

import numpy as np
import pytest
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.family import family_record
from stepping import run_step
from tables import FAMILIES, GOLDEN, spec_of

pytestmark = pytest.mark.filterwarnings("ignore:.*others may live")
BREAKUP = "transport.find_breakup", "pictures.draw_breakup"
DIAGRAM = "bifurcations.follow_orbits", "pictures.draw_bifurcations"
SAMPLING = {"columns": 8, "rows": 8, "bounces": 100, "max_bounces": 1000, "seed": 0}


def run_table_steps(folder, table):
    paths = {name: folder / f"{name}.nc" for name in ("exponents", "circle", "fluxes")}
    spec = spec_of(table)
    run_step(
        "chaos.sample_exponents",
        portrait=[],
        exponents=paths["exponents"],
        table=spec,
        sampling=SAMPLING,
    )
    run_step("transport.find_last_circle", circle=paths["circle"], table=spec, max_period=50)
    run_step("transport.measure_fluxes", fluxes=paths["fluxes"], table=spec, max_period=4)
    run_step(
        "pictures.draw_transport",
        **paths,
        pictures=[folder / "a.pdf"],
        name="$",
        coordinates="birkhoff",
    )
    assert (folder / "a.pdf").stat().st_size > 5000
    return paths


def test_a_stored_circle_is_the_librarys_and_needs_no_package_to_read(tmp_path):
    table = bt.paper_table("B")
    paths = run_table_steps(tmp_path, table)
    stored, found = bt.load(paths["circle"]), bt.last_circle(table, max_period=50)
    assert (stored.table, repr(stored), stored(0.3)) == (table, repr(found), found(0.3))
    assert stored.evidence.equals(found.evidence)
    assert bt.load(paths["fluxes"]).flux.sel(rotation=0.25) == bt.flux(table, "1/4")

    plain = xr.load_dataset(paths["circle"]).isel(phi=1000)
    modes = (plain.hull_real + 1j * plain.hull_imag).values
    waves = np.exp(2j * np.pi * np.arange(1, len(modes)) * plain.phi.item())
    theta = plain.phi.item() + modes[0].real + 2 * (modes[1:] @ waves).real
    assert theta == pytest.approx(plain.theta.item(), abs=1e-13)
    point = [plain.caustic_x.item(), plain.caustic_y.item()]
    assert point == pytest.approx(found.caustic(plain.phi.item()), abs=1e-14)


def test_an_ellipse_has_fluxes_and_a_reason_for_its_last_circle(tmp_path):
    paths = run_table_steps(tmp_path, bt.Table([2], [1]))
    assert bt.load(paths["fluxes"]).flux.values.tolist() == [0, 0, 0, 4]
    with pytest.raises(bt.ComputationError, match="reach the middle"):
        bt.load(paths["circle"])


def test_a_dented_table_has_two_reasons(tmp_path):
    paths = run_table_steps(tmp_path, bt.Table([1, 0.3], [1, 0.3], allow_nonconvex=True))
    for name in ("circle", "fluxes"):
        with pytest.raises(bt.ComputationError, match="needs a convex table"):
            bt.load(paths[name])


def run_family_steps(folder, step, drawing, family, **settings):
    run_step(step, result=folder / "a.nc", family=family_record(family), settings=settings)
    run_step(drawing, result=folder / "a.nc", pictures=[folder / "a.pdf"])
    assert (folder / "a.pdf").stat().st_size > 3000
    return bt.load(folder / "a.nc")


def test_a_stored_breakup_is_the_librarys(tmp_path):
    family = bt.Family(**family_record(FAMILIES["epsilon"]) | {"parameter": "$ε"})
    settings = {"rotation": GOLDEN, "interval": ["0", "4"], "max_period": 400}
    stored = run_family_steps(tmp_path, *BREAKUP, family, **settings)
    found = bt.breakup(family, **settings)
    assert (stored, stored.error, stored.rotation) == (found, found.error, GOLDEN)
    assert stored.convergents.equals(found.convergents)
    assert (stored.family, stored.family.parameter) == (family, "$ε")


def test_a_stored_diagram_has_the_limacons_period_doubling(tmp_path):
    settings = {"interval": ["0.2", "0.22"], "max_period": 2, "seed": 0}
    diagram = run_family_steps(tmp_path, *DIAGRAM, FAMILIES["limacon"], **settings)
    assert diagram.bifurcations.parameter.tolist() == pytest.approx([(2**0.5 - 1) / 2], abs=1e-10)


@pytest.mark.parametrize(
    ("steps", "settings"),
    [
        (BREAKUP, {"rotation": GOLDEN}),
        (DIAGRAM, {}),
    ],
)
def test_a_family_with_no_convex_member_stores_that_reason(tmp_path, steps, settings):
    with pytest.raises(bt.ComputationError, match="convex"):
        run_family_steps(tmp_path, *steps, FAMILIES["limacon"], interval=["0.3", "0.4"], **settings)
    assert (tmp_path / "a.pdf").is_file()
