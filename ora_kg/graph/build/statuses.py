"""Records whether a control or a barrier is in place."""

from ora_kg.graph.build.record import Record
from ora_kg.graph.terms import Node, literal
from ora_kg.interpret import values
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.statuses import EXISTING, NEW, PLANNED, WITHDRAWN, status_of
from ora_kg.names import tidy


def add_control_status(record: Record, control: Node, cell: Cell) -> None:
    status, text = status_of(cell.text, cell.heading), tidy(cell.text)
    if status in (EXISTING, NEW):
        record.builder.state(control, "status", status, cell)
    elif status == WITHDRAWN:
        # This is off the scale, which a shape reports as an error.
        record.builder.state(control, "status", text, cell)
    else:
        if status == PLANNED:
            record.builder.state(control, "status", NEW, cell)
        _add_other_status(record, control, cell, status)


def add_barrier_status(record: Record, barrier: Node, cell: Cell) -> None:
    """Record a status that says the barrier is not in place.

    'Existing' is kept only as a note, because then the statuses of its controls decide.
    """
    status = status_of(cell.text, cell.heading)
    if status == EXISTING:
        record.builder.note(barrier, cell)
    elif status == NEW:
        record.builder.state(barrier, "otherStatus", NEW, cell)
    elif status == WITHDRAWN:
        text = tidy(cell.text)
        record.builder.state(barrier, "otherStatus", text, cell)
        record.builder.add(barrier, "isWithdrawn", literal(True))
        message = (
            f"The status of the barrier '{record.name('barrier')[0]}' is '{text}', so the "
            "strengths of its controls earn no credit. Write existing, new or planned, or delete "
            "the barrier and its controls."
        )
        record.problem("out-of-range", message, cell)
    else:
        _add_other_status(record, barrier, cell, status)


def _add_other_status(record: Record, node: Node, cell: Cell, status: str | None) -> None:
    text = tidy(cell.text)
    if not text.strip("-–—_./"):
        return
    # 'No' means planned only with a heading such as 'In place?', so store 'planned' instead.
    is_answer = status == PLANNED and status_of(text) != PLANNED
    record.builder.state(node, "otherStatus", PLANNED if is_answer else text, cell)
    if status != PLANNED and not (values.is_blank(text) or record.is_faulty(cell)):
        message = (
            f"The status '{text}' is not existing, new or planned. This still counts in the "
            "residual risk, but not in the current risk or towards SORA. Write one of the three."
        )
        record.problem("unread-value", message, cell)
