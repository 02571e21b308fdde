"""Tells the user of the rows that were left out."""

from collections.abc import Iterator

from ora_kg.errors import Place
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.table import Table


def left_out_rows(table: Table, rows: list[int]) -> Iterator[Problem]:
    """One finding for each run of rows that are left out for the same reason."""
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][-1] == row - 1 and table.left_out[row - 1] == table.left_out[row]:
            runs[-1].append(row)
        else:
            runs.append([row])
    for run in runs:
        verbs = "were left out: they hold" if len(run) > 1 else "was left out: it holds"
        message = (
            f"{named_rows(table, run)} {verbs} {table.left_out[run[0]]}. If it belongs to the "
            "assessment, complete it and move it up to the table."
        )
        yield Problem("left-out", message, _first_cell(table, run[0]))


def assumed_titles(table: Table, rows: list[int]) -> Iterator[Problem]:
    if rows:
        message = (
            f"{named_rows(table, rows)} held only a name, and gave the activity of the rows below. "
            "If that name is a hazard, fill in more of its row."
        )
        yield Problem("assumed-reading", message, _first_cell(table, rows[0]))


def _noun(table: Table) -> str:
    return "column" if table.sheet.is_transposed else "row"


def named_rows(table: Table, rows: list[int]) -> str:
    return f"The {_noun(table)}{'s' if len(rows) > 1 else ''} {row_ranges(table, rows)}"


def _first_cell(table: Table, row: int) -> Place:
    sheet, span = table.sheet, table.header.span
    return sheet.place(row, next((at for at in span if sheet.text(row, at)), span[0]))


def row_ranges(table: Table, rows: list[int]) -> str:
    """The rows as their author knows them, such as '4 to 9, 12'."""
    runs: list[list[str]] = []
    for index, row in enumerate(rows):
        label = table.sheet.row_label(row)
        if index and rows[index - 1] == row - 1:
            runs[-1][1:] = [label]
        else:
            runs.append([label])
    return ", ".join(" to ".join(run) for run in runs)
