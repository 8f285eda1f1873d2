"""The walls that the page offers: those of a config, the paper's, and some well-known ones."""

import hashlib
import json
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from billiard_tangles.explorer.walls import MAX_FILE_NAME, texts_of
from billiard_tangles.table import paper_table

if TYPE_CHECKING:
    from billiard_tangles.workflow.config.schema import Settings
    from billiard_tangles.workflow.config.sweeps import SweepSettings

# Each has its texts, and then perhaps a constant's name, its first value and its slider's two ends.
# examples/ credits them.
KNOWN_WALLS: dict[str, tuple[Any, ...]] = {
    "The paper's family": (
        {"x": "1.1 cos t + 0.03 ε cos 2t", "y": "sin t + 0.025 ε sin 2t"},
        *("ε", "2", "0", "10"),
    ),
    "Ellipse": ({"x": "a cos t", "y": "sin t"}, "a", "1.3", "1", "3"),
    "Robnik's limaçon": ({"conformal": "z + λ z^2"}, "λ", "0.15", "0", "0.45"),
    "Quadrupole": ({"polar": "1 + ε cos 2φ"}, "ε", "0.1", "0", "0.25"),
    "Berry's oval": ({"support": "1 + δ/3 cos 2φ"}, "δ", "0.3", "0", "0.9"),
    "Constant width": ({"support": "9 + a cos 3φ"}, "a", "0.5", "0", "1.1"),
    "Lamé's quartic": ({"implicit": "x^4 + y^4 = 1"},),
}


@dataclass
class Presets:
    """The page starts on the first that is `listed`. `points` has a config's points by digest."""

    listed: list[dict[str, Any]] = field(default_factory=list)
    points: dict[str, Any] = field(default_factory=dict)

    def add(self, group: str, name: str, spec: dict[str, Any], *slider: str, **more: Any) -> None:
        """`slider` is a constant's name, its value and its two ends."""
        constants = {key: _constant(value) for key, value in spec.get("constants", {}).items()}
        if slider:
            constants[slider[0]] = dict(zip(("value", "low", "high"), slider[1:], strict=True))
            more["slider"] = slider[0]
        wall = {"texts": texts_of(spec), "constants": constants, **more}
        self.listed.append({"group": group, "name": name, "wall": wall})

    def add_table(self, group: str, name: str, spec: dict[str, Any]) -> None:
        if (points := spec.get("points")) is None:
            return self.add(group, name, spec)
        digest = hashlib.sha256(json.dumps(points).encode()).hexdigest()[:32]
        self.points[digest] = points
        file = points["file"] if isinstance(points, dict) else name
        return self.add(group, name, spec, points={"name": file[-MAX_FILE_NAME:], "digest": digest})

    def add_sweep(self, group: str, name: str, sweep: "SweepSettings") -> None:
        spec, values = sweep.spec, sweep.members
        written = _linear_formulas(spec) if "perturbation" in spec else spec
        slider = values[len(values) // 2], values[0], values[-1]
        self.add(group, name, written, spec.get("parameter", "ε"), *slider)


def presets_of(settings: "Settings | None") -> Presets:
    presets = Presets()
    if settings:
        for name, table in settings.tables.items():
            presets.add_table("Your config", name, table.spec)
        for name, sweep in settings.sweeps.items():
            presets.add_sweep("Your config's sweeps", name, sweep)
    for letter in "ABCDE":
        presets.add_table("The paper", f"Table {letter}", paper_table(letter).wall.record())
    for name, wall in KNOWN_WALLS.items():
        presets.add("Well-known walls", name, *wall)
    return presets


def _constant(value: Any) -> dict[str, str]:
    """Its slider runs from 0 to twice its value, if that is a plain number."""
    try:
        end = 2 * float(Fraction(value))
    except ValueError:
        end = 0
    low, high = sorted((0, end or 1))
    return {"value": str(value), "low": f"{low:.3g}", "high": f"{high:.3g}"}


def _linear_formulas(spec: dict[str, Any]) -> dict[str, str]:
    """`table` + ε × `perturbation`, as x(t) and y(t)."""

    def series(lists: dict[str, list[str]], axis: str) -> str:
        terms = [(lists.get("centre", ["0", "0"])["xy".index(axis)], "")] + [
            (entry, f"*{wave}({k}t)")
            for wave in ("cos", "sin")
            for k, entry in enumerate(lists.get(f"{axis}_{wave}", ()), 1)
        ]
        text = " + ".join(entry + wave for entry, wave in terms if entry != "0")
        return text.replace("+ -", "- ") or "0"

    return {
        axis: f"{series(spec['table'], axis)} + ε*({series(spec['perturbation'], axis)})"
        for axis in "xy"
    }
