import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.manifolds.lobes import trace_tangle
from billiard_tangles.storage.manifolds import save_tangle


def test_a_found_tangle_is_the_stored_one(tmp_path):
    saddle = bt.birkhoff_orbits(bt.paper_table("C"), 1, 2)[0]
    found, traced = bt.find_tangle(saddle), trace_tangle(saddle)
    save_tangle(traced, tmp_path / "tangle.nc")
    stored = bt.load(tmp_path / "tangle.nc")
    assert found.children.keys() == stored.children.keys()
    for name in {"/", *found.children}:
        xr.testing.assert_equal(found[name].to_dataset(), stored[name].to_dataset())
    frame = found.to_dataset().to_dataframe().reset_index(drop=True)
    pd.testing.assert_frame_equal(frame, bt.find_homoclinics(saddle), check_exact=True)

    ax = bt.plot.tangle(found, coordinates="birkhoff", ax=Figure().subplots())
    labels = ["unstable", "stable", "lobe", "next lobe", "primary crossing", "reported point"]
    assert ax.get_legend_handles_labels()[1] == labels
