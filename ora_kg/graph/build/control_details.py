"""Pairs the strengths, types and other details in a bow-tie row with the controls beside them."""

from bisect import bisect

from ora_kg.graph.build.pathways import Mention, in_series
from ora_kg.graph.build.record import Record
from ora_kg.graph.build.statuses import add_control_status
from ora_kg.interpret import values
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.control_lists import is_or, without_bullet
from ora_kg.model.fields import Field
from ora_kg.names import name_key, tidy


def describe_controls(record: Record, side: str) -> None:
    """Add the details of the row's controls on one side, 'prevention' or 'recovery'."""
    table = record.table
    columns = table.terms.get(f"{side}_control", [])
    controls = record.cells(f"{side}_control")
    _add_actions(record, controls)
    for field in table.fields_held_by.get("Control", ()):
        if not field.key.startswith(side):
            continue
        details = table.cells(record.row, field.key)
        owners = [bisect(columns, column) - 1 for column in table.terms[field.key]]
        if len(controls) != len(details) and (
            len(details) < 2 or len(set(owners) - {-1}) < len(owners)
        ):
            _describe(record, field, controls, details)
            continue
        for index, detail in enumerate(details):
            _describe(
                record,
                field,
                [controls[index if len(controls) == len(details) else owners[index]]],
                [detail],
            )


def _add_actions(record: Record, controls: list[Cell]) -> None:
    """In a list with a row for each barrier, the row's action and due date are that barrier's."""
    listed, builder = record.table.origin, record.builder
    if listed is None or not listed.terms.keys() & {"action", "due_date"}:
        return
    row = Record(builder, record.ratings, listed, record.row)
    for name, cell, *_ in (mention for way in in_series(record, controls) for mention in way):
        if name_key(name) not in builder.withdrawn_controls:
            for key in ("action", "due_date"):
                row.state(builder.named("Control", name, cell), listed.fields[key])


def _describe(record: Record, field: Field, controls: list[Cell], details: list[Cell]) -> None:
    filled = [cell for cell in details if not values.is_blank(cell.text)]
    pathways = in_series(record, controls) if filled else []
    if not any(pathways) or any(map(record.is_faulty, filled)):
        return
    pairs = _paired(
        pathways, _groups(details, sum(map(len, pathways))), is_shared=field.parser != "strength"
    )
    if pairs is None:
        first = next(mention for pathway in pathways for mention in pathway)
        expected = "one value for each control, in the same order and with OR in the same places"
        record.unread(record.builder.named("Control", first.name, first.cell), filled[0], expected)
    for mention, (text, cell, *_) in pairs or ():
        if values.is_blank(text) or name_key(mention.name) in record.builder.withdrawn_controls:
            continue
        control = record.builder.named("Control", mention.name, mention.cell)
        if field.term == "controlType":
            record.control_type(control, text)
        elif field.term == "status":
            add_control_status(record, control, cell._replace(text=text))
        else:
            value = values.strength(text) if field.parser == "strength" else text
            record.builder.state(control, field.term, value, cell)


def _groups(cells: list[Cell], controls: int) -> list[list[Mention]]:
    """The cells' values, divided where a line says OR."""
    groups: list[list[Mention]] = [[]]
    for cell in cells:
        lines = [tidy(line) for line in cell.text.replace(";", "\n").splitlines() if line.strip()]
        if len(lines) == 1 and controls > 1 and (", " in lines[0] or lines[0].count(",") > 1):
            lines = [tidy(part) for part in lines[0].split(",")]
        for line in lines:
            if is_or(line):
                groups.append([])
            else:
                groups[-1].append(Mention(line if " - " in line else without_bullet(line), cell))
    return groups


def _paired(
    pathways: list[list[Mention]], groups: list[list[Mention]], is_shared: bool
) -> list[tuple[Mention, Mention]] | None:
    """Each control with its value, or None if the values do not line up with the controls.

    A single value holds for every control of its series. It also holds across an OR if `is_shared`,
    which is false for strengths.
    """
    if len(groups) == 1 and (is_shared or len(groups[0]) > 1):
        pathways = [[mention for pathway in pathways for mention in pathway]]
    if len(groups) != len(pathways):
        return None
    pairs: list[tuple[Mention, Mention]] = []
    for controls, given in zip(pathways, groups, strict=True):
        if len(given) not in (0, 1, len(controls)):
            return None
        pairs += zip(controls, given * len(controls), strict=False)
    return pairs
