"""Tells the user where a sheet holds more than it shows, and keeps its comments."""

from collections.abc import Iterator

from ora_kg.interpret.advice import column_name
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.row_findings import row_ranges
from ora_kg.interpret.table import Table

_REMEDY = "Unhide what counts, and delete what does not."


def unseen_data(table: Table) -> Iterator[Problem]:
    if table.sheet.hidden and table.rows:
        message = f"The hidden sheet was read as part of the assessment. {_REMEDY}"
        yield Problem(
            "hidden-data", message, table.sheet.place(table.rows[0], table.header.span[0])
        )
    elif table.rows:
        yield from _hidden_rows(table)
        yield from _hidden_columns(table)
        yield from _hidden_cells(table)
    yield from _unknown_strikes(table)


def keep_comments(table: Table) -> None:
    records = set(table.rows) if table.sheet.comments else set()
    for (row, position), text in sorted(table.sheet.comments.items()):
        if row in records and position in table.header.span:
            table.remark(row, position, "Comment on", text)


def _hidden_rows(table: Table) -> Iterator[Problem]:
    sheet = table.sheet
    if hidden := [row for row in table.rows if row in sheet.hidden_rows]:
        noun = "columns" if sheet.is_transposed else "rows"
        message = (
            f"The hidden or filtered {noun} ({row_ranges(table, hidden)}) were read as part of the "
            f"assessment. {_REMEDY}"
        )
        yield Problem("hidden-data", message, sheet.place(hidden[0], table.header.span[0]))


def _hidden_columns(table: Table) -> Iterator[Problem]:
    hidden = [
        column
        for column in table.header.columns
        if table.sheet.hidden_columns.issuperset(column.spread or [column.position])
        and any(table.texts(column))
    ]
    counted = [column for column in hidden if column not in table.notes]
    for columns, outcome in (
        (counted, "read as part of the assessment"),
        ([column for column in hidden if column not in counted], "kept as notes"),
    ):
        if columns:
            names = " and ".join(dict.fromkeys(column_name(table, column) for column in columns))
            verbs = "are hidden, and were" if len(columns) > 1 else "is hidden, and was"
            message = f"{names} {verbs} {outcome}. {_REMEDY}"
            yield Problem("hidden-data", message, table.header_place(columns[0]))


def _counted_positions(table: Table) -> set[int]:
    columns = (column for group in table.terms.values() for column in group)
    return {at for column in columns for at in column.spread or [column.position]}


def _hidden_cells(table: Table) -> Iterator[Problem]:
    sheet, positions = table.sheet, _counted_positions(table)
    records = set(table.rows) if sheet.hidden_cells else set()
    cells = sorted(at for at in sheet.hidden_cells if at[0] in records and at[1] in positions)
    if addresses := list(dict.fromkeys(sheet.address(*at) for at in cells)):
        more = f" and {len(addresses) - 10} more cells" if len(addresses) > 10 else ""
        message = (
            f"The format of {', '.join(addresses[:10])}{more} hides text that was read as part of "
            f"the assessment. {_REMEDY}"
        )
        yield Problem("hidden-data", message, sheet.place(*cells[0]))


def _unknown_strikes(table: Table) -> Iterator[Problem]:
    for rows, columns, rule in table.sheet.unknown_strikes:
        positions = sorted(at for at in _counted_positions(table) if at in columns)
        first = next((row for row in table.rows if row in rows), None)
        if positions and first is not None:
            message = (
                f"A conditional format{f' ({rule[:80]})' if rule else ''} strikes out cells from "
                "here on, and its rule could not be worked out. All of them were read as they "
                "stand. Delete the controls that it strikes out."
            )
            yield Problem("struck-out", message, table.sheet.place(first, positions[0]))
            return
