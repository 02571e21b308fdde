"""Adds what a row of Controls or Barriers contributes to SORA's mitigations and objectives."""

from itertools import groupby

from ora_kg.formats.sheet import UNCALCULATED
from ora_kg.graph.build.record import Record
from ora_kg.graph.terms import Node, digest, part_of
from ora_kg.interpret import values
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.objectives import LEVEL_TERMS, level, requirements
from ora_kg.interpret.statuses import WITHDRAWN, status_of
from ora_kg.interpret.table import Column, Table


def add_contributions(record: Record, holder: Node, name: str) -> None:
    """Add each SORA requirement that the row serves, with the row's levels.

    The levels hold only for this row, so a control can serve two objectives at different levels on
    two rows.
    """
    table, row = record.table, record.row
    if table.terms.keys().isdisjoint(("sora_objective", *LEVEL_TERMS)):
        return
    unused = {column for term in LEVEL_TERMS for column in table.terms.get(term, ())}
    for column in table.terms.get("sora_objective", ()):
        cell = table.at(row, column)
        served = [] if record.is_faulty(cell) else requirements(cell.text, cell.heading)
        if served and not _names_a_control(name):
            record.unread(holder, cell, f"the name of a control in place of '{name}'")
        elif served:
            level_columns = _levels_of(table, column)
            unused -= level_columns.keys()
            levels = [(term, table.at(row, at)) for at, term in level_columns.items()]
            for requirement in served:
                _add(record, holder, requirement, cell, levels)
    for column in sorted(unused):
        if not values.is_blank((cell := table.at(row, column)).text):
            record.builder.note(holder, cell)


def _names_a_control(name: str) -> bool:
    """False for a placeholder or a withdrawn control: 'None yet', 'Parachute (removed)'."""
    return values.names_something(name) and status_of(name.partition("(")[2]) != WITHDRAWN


def _add(
    record: Record, holder: Node, requirement: str, source: Cell, levels: list[tuple[str, Cell]]
) -> None:
    builder, node = record.builder, part_of(holder, f"serves-{digest(requirement)}")
    builder.declare(node, "Contribution", source)
    builder.add(holder, "contribution", node)
    builder.state(node, "serves", requirement, source)
    for term, cell in levels:
        if not values.is_blank(cell.text):
            found = UNCALCULATED if record.is_faulty(cell) else level(cell.text)
            builder.state(node, term, found, cell)


def _levels_of(table: Table, objectives: Column) -> dict[Column, str]:
    """The columns of levels for one column of objectives, each with its term.

    Objectives and levels come in runs. Each run of objectives takes the run of levels after it, or
    the one before it in a table that starts with levels.
    """
    levels = {c: term for key, term in LEVEL_TERMS.items() for c in table.terms.get(key, ())}
    if len(table.terms["sora_objective"]) == 1:
        return levels
    columns = sorted([*levels, *table.terms["sora_objective"]])
    runs = [list(run) for _, run in groupby(columns, lambda column: column in levels)]
    index = next(number for number, run in enumerate(runs) if objectives in run)
    index += -1 if columns[0] in levels else 1
    return {column: levels[column] for run in runs[index : index + 1] for column in run}
