"""A node's stated values as the cells of a row."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest

from ora_kg.graph.answers import Value
from ora_kg.interpret.statuses import NEW, PLANNED, status_of
from ora_kg.model.fields import KINDS
from ora_kg.model.properties import HasTerm
from ora_kg.model.views import Node, Safeguard

Row = dict[str, Value]
"""By a column's key. The key of a note is its heading, which starts with NOTE."""

NOTE = "Note: "
_PARTS = {own.key: own for own in KINDS["hazard-log"].fields if own.parser == "parts"}


def plain_fields(kind: str, holder: str) -> dict[str, HasTerm]:
    """The table's columns that hold one plain value of such a node."""
    fields = KINDS[kind].held_by(holder)
    return {own.key: own for own in fields if own.parser not in ("parts", "list", "other")}


def values_of(node: Node, columns: Mapping[str, HasTerm]) -> dict[str, list[Value]]:
    return {key: list(map(_cell, node.values_of(field))) for key, field in columns.items()}


def _cell(value: Value) -> Value:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return value


def parts_of(node: Node) -> Row:
    return {key: "\n".join(node.labels_of(field)) for key, field in _PARTS.items()}


def notes_of(node: Node) -> Row:
    if not node.notes:
        return {}
    columns = ((entry.value, entry.column) for entry in node.entries)
    headings = {text: own.heading for text, own in columns if own.term == Node.notes.term}
    notes: Row = {}
    for text in node.notes:
        heading = " ".join(headings.get(text, "").removeprefix(NOTE).split()) or "Notes"
        key = NOTE + heading
        while key in notes:
            key += " "
        notes[key] = text
    return notes


def types_of(control: Safeguard) -> list[Value]:
    return [*control.labels_of(Safeguard.types), *control.other_types]


def statuses_of(control: Safeguard) -> list[Value]:
    """A planned control is new too, which its own word says already."""
    others = control.other_statuses
    is_planned = any(status_of(word) == PLANNED for word in others)
    return [
        *(own for own in control.statuses if not (is_planned and own == NEW)),
        *others,
    ]


def spread(names: Row, values: dict[str, list[Value]], once: Row) -> Iterator[Row]:
    """One row, and a further one for each conflicting value, so that a conflict is not hidden."""
    for index, line in enumerate(list(zip_longest(*values.values())) or [[None] * len(values)]):
        yield names | dict(zip(values, line, strict=True)) | ({} if index else once)
