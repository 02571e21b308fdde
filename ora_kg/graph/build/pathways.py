"""Turns cells of controls into pathways and their steps."""

from typing import NamedTuple

from ora_kg.graph.build.builder import Builder
from ora_kg.graph.build.record import Record
from ora_kg.graph.terms import Node, literal, mint, part_of
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.control_lists import read_pathways
from ora_kg.interpret.lexicon import phrases_in
from ora_kg.interpret.statuses import NEW, PLANNED, is_named_as_planned
from ora_kg.names import name_key


class Mention(NamedTuple):
    name: str
    cell: Cell
    side: str | None = None
    """'prevention' or 'recovery', if the heading of a hazard log's column says which."""
    is_planned: bool = False
    """Whether its heading or its name says that it is not in place."""


def in_series(record: Record, cells: list[Cell]) -> list[list[Mention]]:
    """The parallel pathways that the cells spell out when they are read one after another."""
    pathways: list[list[Mention]] = [[]]
    for cell in cells:
        if cell.text and not record.is_faulty(cell):
            first, *others = read_pathways(cell.text, record.builder.listed_controls)
            is_planned = cell.heading in record.table.planned_headings
            pathways[-1] += _mentions(first, cell, is_planned)
            pathways += [_mentions(names, cell, is_planned) for names in others]
    return pathways


def _mentions(names: list[str], cell: Cell, are_planned: bool) -> list[Mention]:
    """One mention for each name, marked as planned if its heading or its name says so.

    'No further action' under the heading 'Further action' does not count as planned.
    """
    return [
        Mention(
            name,
            cell,
            None,
            is_named_as_planned(name) or (are_planned and "acceptable" not in phrases_in(name)),
        )
        for name in names
    ]


def add_pathways(
    builder: Builder,
    activity: Node,
    owner: Node,
    pathways: list[list[Mention]],
    cell: Cell,
    barriers_too: bool = False,
    is_logged: bool = False,
) -> None:
    """Add the pathways of a link, an escalation or a log's row, with a step for each control.

    `cell` is cited as the source of a pathway that has no controls. With `barriers_too`, a step may
    name a barrier in place of a control. With `is_logged`, planned controls are not marked: a
    hazard log keeps that on the row, since other rows may use the same words.
    """
    for mentions in pathways:
        if builder.withdrawn_controls:
            mentions = [m for m in mentions if name_key(m.name) not in builder.withdrawn_controls]
        pathway = mint("pathway", owner, *(name_key(mention.name) for mention in mentions))
        first_cell = mentions[0].cell if mentions else cell
        if not builder.declare(pathway, "Pathway", first_cell):
            continue
        builder.add(owner, "pathway", pathway)
        builder.keep_order(pathway)
        for position, (name, step_cell, side, is_planned) in enumerate(mentions, 1):
            step = part_of(pathway, str(position))
            is_shared = step_cell is first_cell
            builder.declare(step, "Step", part_of(pathway, "source") if is_shared else step_cell)
            builder.add(pathway, "step", step)
            builder.add(step, "position", literal(position))
            if side:
                builder.add(step, "side", literal(side))
            if barriers_too and (guard := empty_barrier(builder, name)):
                builder.add(step, "barrier", guard)
            else:
                guard = builder.named(
                    "Control", name, part_of(pathway if is_shared else step, "source")
                )
                builder.add(step, "control", guard)
            if is_planned and guard == builder.find("Control", name) and not is_logged:
                mark_planned(builder, guard, step_cell)
            builder.users.setdefault(guard, {})[activity] = None


def mark_planned(builder: Builder, control: Node, cell: Cell) -> None:
    """Say of a control that it is planned, as a status column would."""
    builder.state(control, "status", NEW, cell)
    builder.state(control, "otherStatus", PLANNED, cell)


def empty_barrier(builder: Builder, name: str) -> Node | None:
    """The barrier of this name, unless a control has the name too."""
    return None if builder.find("Control", name) else builder.find("Barrier", name)
