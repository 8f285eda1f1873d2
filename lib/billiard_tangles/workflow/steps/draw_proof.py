"""Draws the boxes of the certificate for a table's period-2 saddle."""

from pathlib import Path

from billiard_tangles.plot import tangles
from billiard_tangles.plot.coordinates import Coordinates
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import plain_text, reason_shown, title_panel
from billiard_tangles.storage.certificates import load_certificate


def run(
    *, certificate: Path, pictures: list[Path], name: str, coordinates: Coordinates = "theta"
) -> None:
    with saved_figure(*pictures, height=3.0) as figure, reason_shown(figure):
        proof = load_certificate(certificate)
        whole, close = figure.subplots(1, 2, width_ratios=[3, 2])
        tangles.certificate(proof, coordinates=coordinates, ax=whole)
        tangles.certificate(proof, zoom=True, ax=close)
        claim = f"{len(proof._claim.horseshoe.boxes):,} boxes prove entropy ≥ {proof._bound}"
        fitted = ", as fitted" if proof.table.fit_error else ""
        claim += f", radius {proof._radius:g}" if proof._radius else ""
        title_panel(whole, 0, f"Table {plain_text(name)}{fitted}: {claim}")
        title_panel(close, 1, "To scale, near the saddle's box")
