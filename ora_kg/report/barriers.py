"""The barrier register and the open actions, as the page shows them."""

from typing import NamedTuple

from ora_kg.analysis import Analysis
from ora_kg.graph.store import Row

_BARRIER_HEADINGS = {
    "control": "Control",
    "barrier": "Barrier",
    "type": "Type",
    "strength": "Strength",
    "effectiveness": "Effectiveness",
    "criticality": "Criticality",
    "owner": "Owner",
    "status": "Status",
    "evidence": "Evidence",
    "sora": "SORA",
}


class Barriers(NamedTuple):
    rows: list[Row]
    headings: dict[str, str]
    """By key, the columns that some row fills in."""
    lacking: dict[str, str]
    """For each critical control or barrier that lacks its owner or evidence, what it lacks."""
    actions: list[Row]

    @property
    def has_details(self) -> bool:
        """False of a log whose controls are only names, which its own register shows already."""
        return bool(self.headings.keys() - {"control", "status"})


def barriers_of(analysis: Analysis) -> Barriers:
    rows, critical, actions = (
        analysis.named_answer(name).rows
        for name in ("barrier-register", "critical-barriers", "actions")
    )
    lacking = {str(row["_node"]): str(row["lacks"]) for row in critical}
    used = {key for row in rows for key, value in row.items() if value is not None}
    if any(row["in_place"] is False for row in rows):
        used.add("status")
    headings = {key: heading for key, heading in _BARRIER_HEADINGS.items() if key in used}
    return Barriers(rows, headings, lacking, actions)
