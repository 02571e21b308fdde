"""Adds the escalation factors that a bow-tie table has beside its controls."""

from bisect import bisect
from dataclasses import dataclass, field

from ora_kg.graph.build.pathways import add_pathways, in_series
from ora_kg.graph.build.record import Record
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.control_lists import read_pathways
from ora_kg.interpret.table import Column, Table
from ora_kg.interpret.values import is_blank
from ora_kg.model.fields import SIDES


@dataclass
class _Escalation:
    record: Record
    factors: Cell
    degraded: Cell
    guards: dict[str, Cell] = field(default_factory=dict)
    """The cells of its controls, by address."""


def add_escalations(records: list[Record]) -> None:
    """`records` are the rows of one table that has a column of factors."""
    for column in records[0].table.terms["escalation_factor"] if records else ():
        for escalation in _escalations_in(column, records):
            _add(escalation)


def _columns_beside(table: Table, term: str, factors: Column) -> list[Column]:
    """The term's columns that go with this column of factors: those up to the next one."""
    starts = table.terms["escalation_factor"]
    return [
        column
        for column in table.terms.get(term, ())
        if starts[max(bisect(starts, column) - 1, 0)] == factors
    ]


def _escalations_in(column: Column, records: list[Record]) -> list[_Escalation]:
    """The escalations in one column of factors.

    A factor degrades the control that its row names as degraded, or else the one in the nearest
    column of controls to its left.
    """
    table = records[0].table
    controls = sorted(at for side in SIDES for at in table.terms.get(f"{side}_control", ()))
    nearest = controls[max(bisect(controls, column) - 1, 0) :][:1]
    found: list[_Escalation] = []
    above = None
    for record in records:
        cells = [
            table.at(record.row, at)
            for at in (*_columns_beside(table, "degraded_control", column), *nearest)
        ]
        named = next((cell for cell in cells if not is_blank(cell.text)), None)
        starts_anew = any(map(record.filled, ("cause", "effect"))) and not table.is_barrier_list
        above = named or (None if starts_anew else above)
        factors = table.at(record.row, column)
        guards = [
            table.at(record.row, at) for at in _columns_beside(table, "escalation_controls", column)
        ]
        guards = [cell for cell in guards if not is_blank(cell.text)]
        has_new_factor = any(read_pathways(factors.text)) and not (
            found and found[-1].factors.address == factors.address and found[-1].degraded == above
        )
        if has_new_factor and above and not record.is_faulty(factors):
            found.append(_Escalation(record, factors, above))
        elif has_new_factor or (guards and not (found and found[-1].degraded == above)):
            message = (
                "This escalation names no control that it degrades, or no factor, so it counts "
                "nowhere. Complete its row."
            )
            record.problem("left-out", message, factors if has_new_factor else guards[0])
            continue
        if found:
            found[-1].guards |= {cell.address: cell for cell in guards}
    return found


def _add(escalation: _Escalation) -> None:
    record, factors, degraded = escalation.record, escalation.factors, escalation.degraded
    builder = record.builder
    activity = record.activity(factors)
    pathways = in_series(record, list(escalation.guards.values()))
    for factor in (name for names in read_pathways(factors.text) for name in names):
        start = builder.instance(activity, factor, factors)
        for control in (
            mention for pathway in in_series(record, [degraded]) for mention in pathway
        ):
            end = builder.named("Control", control.name, degraded)
            node = builder.connection("Escalation", start, end, factors)
            add_pathways(builder, activity, node, pathways, factors)
