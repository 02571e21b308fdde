"""Adds every table that was read to the graph."""

from collections.abc import Callable, Iterator

from ora_kg.config.settings import Settings
from ora_kg.graph.build import architecture
from ora_kg.graph.build.bow_ties import add_bow_ties
from ora_kg.graph.build.builder import Builder
from ora_kg.graph.build.effectiveness import credit_effectiveness
from ora_kg.graph.build.hazard_logs import add_hazard_log
from ora_kg.graph.build.record import Record
from ora_kg.interpret.reading import Reading
from ora_kg.progress import tracked


def _each(add: Callable[[Record], None]) -> Callable[[Iterator[Record]], None]:
    def add_all(records: Iterator[Record]) -> None:
        for record in records:
            add(record)

    return add_all


# In this order, so that the names which a table refers to are known by then.
_ADDERS: dict[str, Callable[[Iterator[Record]], None]] = {
    "controls": _each(architecture.add_control),
    "barriers": _each(architecture.add_barrier),
    "bow-ties": add_bow_ties,
    "hazard-log": add_hazard_log,
    "pathways": _each(architecture.add_pathway),
    "escalations": _each(architecture.add_escalation),
    "events": _each(architecture.add_event),
}


def add_tables(builder: Builder, reading: Reading, settings: Settings) -> None:
    builder.withdrawn_controls.update(
        *(table.withdrawn for table in reading.tables if table.kind == "controls")
    )
    for kind, add in _ADDERS.items():
        for table in (table for table in reading.tables if table.kind == kind):
            rows = tracked(table.rows, f"Reading {table.kind}")
            add(Record(builder, reading.scales.ratings, table, row) for row in rows)
    credit_effectiveness(builder, reading.tables, settings.effectiveness)
