"""The whole config."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from billiard_tangles.support.limits import MAX_SAMPLES
from billiard_tangles.workflow.config.fields import DISTINCT_NAMES, Misplaced, Name, Section
from billiard_tangles.workflow.config.paper import PaperSettings
from billiard_tangles.workflow.config.stages import (
    CatalogSettings,
    ChaosSettings,
    ManifoldSettings,
    PhaseSpaceSettings,
    ProofSettings,
    SectionSettings,
    TransportSettings,
)
from billiard_tangles.workflow.config.sweeps import SweepSettings
from billiard_tangles.workflow.config.tables import TableSettings

MAX_TABLES = 10_000
MAX_SWEEPS = 100
# Those of plot/coordinates.py. Importing that would load Matplotlib before every run.
COORDINATES = ("theta", "birkhoff")


class Settings(Section):
    """A validated config."""

    results_dir: str = "results"
    coordinates: str = "theta"
    tables: Annotated[dict[Name, TableSettings], DISTINCT_NAMES] = Field(default_factory=dict)
    phase_space: PhaseSpaceSettings = Field(default_factory=PhaseSpaceSettings)
    chaos: ChaosSettings = Field(default_factory=ChaosSettings)
    section: SectionSettings = Field(default_factory=SectionSettings)
    catalog: CatalogSettings = Field(default_factory=CatalogSettings)
    transport: TransportSettings = Field(default_factory=TransportSettings)
    manifolds: ManifoldSettings = Field(default_factory=ManifoldSettings)
    proofs: ProofSettings = Field(default_factory=ProofSettings)
    # After the sections that it inherits, so that a fault in one is found where it is written.
    sweeps: Annotated[dict[Name, SweepSettings], DISTINCT_NAMES] = Field(default_factory=dict)
    paper: PaperSettings | None = None
    _identity: str = PrivateAttr("")

    @property
    def identity(self) -> str:
        """Tells this config from any other that writes to the same results."""
        return self._identity

    def identified(self, identity: str) -> Self:
        self._identity = identity
        return self

    @property
    def notes(self) -> list[str]:
        """What a run should say of its walls before it starts."""
        return [
            f"{section}.{name}: {note}"
            for section in ("tables", "sweeps")
            for name, each in getattr(self, section).items()
            for note in each.notes
        ]

    @model_validator(mode="before")
    @classmethod
    def _hand_down(cls, values: Any) -> Any:
        """What the top level sets for a stage holds for each sweep that does not set it."""
        if not isinstance(values, dict) or not isinstance(sweeps := values.get("sweeps"), dict):
            return values
        return values | {
            "sweeps": {name: _inheriting(each, values) for name, each in sweeps.items()}
        }

    @field_validator("tables", "sweeps", mode="before")
    @classmethod
    def _check_count(cls, entries: Any, info: Any) -> Any:
        most = MAX_TABLES if info.field_name == "tables" else MAX_SWEEPS
        if isinstance(entries, dict) and len(entries) > most:
            raise ValueError(f"at most {most:,} are allowed, not {len(entries):,}")
        return entries

    @field_validator("results_dir", mode="before")
    @classmethod
    def _check_folder(cls, value: Any) -> str:
        if isinstance(value, list | dict) or not str(value).strip():
            raise ValueError("expected the path of a folder")
        if str(value).startswith("~") and os.path.expanduser(value) == value:  # noqa: PTH111
            raise ValueError(f"{value} starts with ~, but no such user has a home folder")
        for name in re.findall(r"\$\{?(\w+)", str(value)):
            if not os.environ.get(name):
                raise ValueError(f"the environment variable {name} is not set")
        folder = os.path.normpath(os.path.expanduser(os.path.expandvars(str(value))))  # noqa: PTH111
        if re.match(r"[A-Za-z]:\\|\w+://|[“‘„]", str(value)):
            raise ValueError(f"expected a path on this computer, such as out/first, not {value}")
        if "$(" in folder:
            raise ValueError(f"a command is not run, so write out the path: {value}")
        if set(folder) & set("{}<>") or not folder.isprintable():
            raise ValueError(f"Snakemake cannot take {{ }} < > or control characters: {value!r}")
        # Snakemake does not match a path with one that starts with "./".
        return str(Path.cwd()) if folder == "." else folder

    @field_validator("coordinates", mode="before")
    @classmethod
    def _check_coordinates(cls, value: Any) -> str:
        if value not in COORDINATES:
            raise ValueError(f"expected {' or '.join(COORDINATES)}, not {value!r:.60}")
        return value

    @model_validator(mode="after")
    def _check_work(self) -> Self:
        if not self.tables and not self.sweeps:
            raise ValueError("there is nothing to compute: add a table or a sweep")
        grid = self.chaos.sampling(self.phase_space)
        if grid and (cells := grid["columns"] * grid["rows"]) > MAX_SAMPLES:
            raise Misplaced(
                f"columns × rows may be at most {MAX_SAMPLES:,}, not {cells:,}", "chaos"
            )
        if self.paper:
            self.paper.check_tables(self.tables)
        for name, table in self.tables.items():
            for label, saddle in table.saddles.items():
                # Two arcs leave each point, and each has two ends.
                if (needed := 4 * saddle.longest_period) > (self.manifolds.max_points or needed):
                    cause = f"its curves need manifolds.max_points to be at least {needed:,}"
                    raise Misplaced(cause, "tables", name, "saddles", label)
        return self


def _inheriting(sweep: Any, top: dict[str, Any]) -> Any:
    if not isinstance(sweep, dict):
        return sweep
    sections = {}
    for name in top.keys() & SweepSettings.model_fields.keys() & Settings.model_fields.keys():
        section: Any = SweepSettings.model_fields[name].annotation
        own = {} if sweep.get(name) is None else sweep[name]
        if isinstance(top[name], dict) and isinstance(own, dict):
            shared = [(k, v) for k, v in top[name].items() if k in section.model_fields]
            sections[name] = {k: v for k, v in [*shared, *own.items()] if v is not None}
    return sweep | sections
