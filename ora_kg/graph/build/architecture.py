"""Adds a row of a Controls, Barriers, Pathways, Escalations or Events table to the graph."""

from ora_kg.graph.build.contributions import add_contributions
from ora_kg.graph.build.pathways import add_pathways, empty_barrier, in_series, mark_planned
from ora_kg.graph.build.record import Record
from ora_kg.graph.build.statuses import add_barrier_status, add_control_status
from ora_kg.graph.terms import Node, literal
from ora_kg.interpret import values
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.control_lists import read_pathways, without_bullet
from ora_kg.interpret.probabilities import exposure, unit
from ora_kg.interpret.statuses import is_named_as_planned
from ora_kg.names import name_key, tidy


def add_control(record: Record) -> None:
    builder = record.builder
    name, cell = record.name("control")
    name = without_bullet(name) or name
    control = builder.named("Control", name, cell)
    builder.listed_controls.add(name_key(name))
    builder.withdrawn_controls.discard(name_key(name))
    builder.add(control, "isListed", literal(True))
    record.state_fields(control, "Control")
    if found := record.usable("barrier"):
        builder.relate(control, "barrier", builder.named("Barrier", tidy(found.text), found), found)
    if found := record.usable("control_type"):
        for kind in values.items(found.text):
            record.control_type(control, kind)
    for status in record.cells("status"):
        add_control_status(record, control, status)
    if is_named_as_planned(name):
        mark_planned(builder, control, cell)
    add_contributions(record, control, name)
    record.notes(control)


def add_barrier(record: Record) -> None:
    name, cell = record.name("barrier")
    barrier = record.builder.named("Barrier", name, cell)
    record.builder.add(barrier, "isListed", literal(True))
    record.state_fields(barrier, "Barrier")
    for status in record.cells("status"):
        add_barrier_status(record, barrier, status)
    add_contributions(record, barrier, name)
    record.notes(barrier)


def add_pathway(record: Record) -> None:
    builder = record.builder
    start, cell = record.name("from")
    activity = record.activity(cell)
    ends = builder.instance(activity, start, cell), builder.instance(activity, *record.name("to"))
    link = builder.connection("Link", *ends, cell)
    record.state_fields(link, "Link")
    _add_controls(record, activity, link, "controls", cell)
    record.notes(link)


def add_escalation(record: Record) -> None:
    builder = record.builder
    factor, cell = record.name("escalation_factor")
    text, degraded_cell = record.name("degraded_control")
    listed = read_pathways(degraded_cell.text, builder.listed_controls)
    names = [name for pathway in listed for name in pathway]
    for name in names if names and not values.is_formula_fault(degraded_cell.text) else [text]:
        degraded = empty_barrier(builder, name) or builder.named("Control", name, degraded_cell)
        # With no activity named, the escalation holds wherever the control is used.
        users = [] if _names_activity(record) else list(builder.users.get(degraded, ()))
        for activity in users or [record.activity(cell)]:
            start = builder.instance(activity, factor, cell)
            escalation = builder.connection("Escalation", start, degraded, degraded_cell)
            _add_controls(record, activity, escalation, "escalation_controls", cell)
            record.notes(escalation)


def add_event(record: Record) -> None:
    builder = record.builder
    name, cell = record.name("event")
    # With no activity named, the row describes the event wherever it occurs.
    event = None if _names_activity(record) else builder.find("Event", name)
    instances = [instance for _, instance in builder.instances.get(event or "", ())]
    for instance in instances or [builder.instance(record.activity(cell), name, cell)]:
        if found := record.usable("is_top_event"):
            is_top = "top" in name_key(found.text).split()[:1] or values.answer(found.text)
            if is_top:
                builder.mark_top_event(instance)
            elif is_top is None:
                record.unread(instance, found, "yes or no")
        record.state_fields(instance, "EventInstance")
        _add_exposure(record, instance)
        record.notes(instance)


def _add_exposure(record: Record, instance: Node) -> None:
    """The unit of exposure may follow the number, or stand in its heading or in its own column."""
    for column in ("probability", "target"):
        cell = record.filled(column)
        if cell and (stated_unit := exposure(cell.text) or exposure(cell.heading)):
            record.builder.state(instance, "exposure", stated_unit, cell)
    if cell := record.usable("exposure"):
        record.builder.state(instance, "exposure", unit(cell.text), cell)


def _names_activity(record: Record) -> bool:
    return bool(record.filled("activity") or record.table.settings.activity)


def _add_controls(record: Record, activity: Node, owner: Node, term: str, fallback: Cell) -> None:
    cells = record.cells(term)
    source = cells[0] if cells else fallback
    add_pathways(
        record.builder, activity, owner, in_series(record, cells), source, barriers_too=True
    )
