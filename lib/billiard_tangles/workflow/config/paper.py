"""The `paper` section: which of the tables' saddles the paper shows, and how."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from billiard_tangles.support import limits
from billiard_tangles.workflow.config.fields import Misplaced, Name, Section, whole
from billiard_tangles.workflow.config.tables import ChartSettings, TableSettings

PAPER_TABLES = ("A", "B", "C", "D", "E")
PRINTED_KEYS = ("period", "theta", "r", "order", "scale_unstable", "scale_stable", "bounces")

Labels = Annotated[list[Name], Field(min_length=1)]


class AppendixSettings(Section):
    """For each table, the labels of the saddles that are rows of the appendix."""

    A: Labels
    B: Labels
    C: Labels
    D: Labels
    E: Labels


class PanelSettings(ChartSettings):
    """A labelled saddle, and the parameters in which a figure departs from its row."""

    table: Name
    saddle: Name


class PanelsSettings(Section):
    """The manifolds of Figures 9 to 15."""

    fig09: PanelSettings
    fig10: PanelSettings
    fig11: PanelSettings
    fig12: PanelSettings
    fig13a: PanelSettings
    fig13b: PanelSettings
    fig13c: PanelSettings
    fig14a: PanelSettings
    fig14b: PanelSettings
    fig15: PanelSettings


class CoverageSettings(Section):
    """How far the period-2 manifolds are followed through the chaotic sea."""

    max_points: Annotated[int, whole(10_000, limits.MAX_CURVE_POINTS)] = 600_000
    bounces: Annotated[int, whole(1, 10_000)] = 1000


class PaperSettings(Section):
    """What the paper's figures and experiments need beyond the tables."""

    appendix: AppendixSettings
    panels: PanelsSettings
    coverage: CoverageSettings = Field(default_factory=CoverageSettings)

    def check_tables(self, tables: Mapping[str, TableSettings]) -> None:
        """Refuse a section that names a table or a saddle which the config lacks."""
        for name, labels in self.appendix:
            place = ("paper", "appendix", name)
            for label in labels:
                _check_label(tables, name, label, place)
                saddle = tables[name].saddles[label]
                if missing := [key for key in PRINTED_KEYS if getattr(saddle, key) is None]:
                    cause = (
                        f"a row of the appendix prints {', '.join(missing)}, which {label} lacks"
                    )
                    raise Misplaced(cause, *place)
            if len(set(labels)) < len(labels):
                raise Misplaced("a label is listed twice", *place)
            if all(tables[name].saddles[label].period != 2 for label in labels):
                raise Misplaced("the comparison needs a saddle of period 2 on each table", *place)
        for key, panel in self.panels:
            place = ("paper", "panels", key)
            if panel.table not in PAPER_TABLES:
                raise Misplaced(f"the paper's tables are A to E, not {panel.table}", *place)
            _check_label(tables, panel.table, panel.saddle, place)
            tables[panel.table].saddles[panel.saddle].check_order(panel.order, *place)

    def printed_rows(self, tables: Mapping[str, TableSettings]) -> list[dict[str, Any]]:
        """The appendix as the paper prints it, by period and then by table."""
        rows = []
        for name, labels in self.appendix:
            for label in labels:
                row = tables[name].saddles[label].model_dump(include=set(PRINTED_KEYS))
                first_point = {"theta": row["theta"][0], "r": row["r"][0]}
                rows.append({"table": name, "label": label, **row, **first_point})
        return sorted(rows, key=lambda row: row["period"])


def _check_label(
    tables: Mapping[str, TableSettings], name: str, label: str, place: tuple[str, ...]
) -> None:
    if name not in tables:
        raise Misplaced(f"there is no table {name}: add it, or remove the paper section", *place)
    if label not in tables[name].saddles:
        raise Misplaced(f"table {name} has no saddle labelled {label}", *place)
