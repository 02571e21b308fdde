"""Adds a SORA operation to the graph, and what controls and barriers contribute to it."""

from ora_kg.graph.builder import Builder
from ora_kg.graph.record import Record
from ora_kg.graph.terms import Node, digest, literal, part_of
from ora_kg.read.objectives import LEVEL_TERMS, level, requirements
from ora_kg.read.operation import Operation
from ora_kg.vocabulary import DATA


def add_operation(builder: Builder, operation: Operation) -> None:
    node = builder.identities.setdefault(("Operation",), f"<{DATA}operation>")
    if not builder.declare(node, "Operation", part_of(node, "source")):
        return
    builder.locate(part_of(node, "source"), operation.place)
    for term, value in operation.inputs.items():
        entry = part_of(node, term)
        builder.add(node, term, literal(value))
        builder.add(node, "entry", entry)
        builder.locate(entry, operation.places[term], term)


def add_contributions(record: Record, holder: Node) -> None:
    """A row's levels hold for what that row serves, so one control can have several rows."""
    builder = record.builder
    cells = [cell for cell in record.table.cells(record.row, "sora_objective") if cell.text]
    named = [
        (name, cell)
        for cell in cells
        if not record.is_faulty(cell)
        for name in requirements(cell.text, cell.heading)
    ]
    for name, cell in named:
        node = part_of(holder, f"serves-{digest(name)}")
        builder.declare(node, "Contribution", cell)
        builder.add(holder, "contribution", node)
        builder.state(node, "serves", name, cell)
        for column, term in LEVEL_TERMS.items():
            record.value(node, term, column, level)
    for column in () if named else LEVEL_TERMS:
        if unused := record.filled(column):
            builder.note(holder, unused)
