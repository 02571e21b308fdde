"""Helps to read the sheets that are forms to fill in, and not tables of risks."""

import re
from collections.abc import Iterator

from ora_kg.formats.sheet import Sheet
from ora_kg.interpret.cells import Problem
from ora_kg.names import name_key


def label_key(text: str) -> str:
    """A label without its case, punctuation or a remark in brackets: 'Rev. no:' gives 'rev no'."""
    return " ".join(re.findall(r"\w+", re.sub(r"\(.*\)", "", name_key(text[:80]))))


def filled_columns(sheet: Sheet, row: int) -> list[int]:
    """The columns of the row's filled cells. A merged cell counts once."""
    return [
        column
        for column, text in enumerate(sheet.rows.get(row, ()))
        if text and sheet.anchor(row, column) == (row, column)
    ]


def standing_text(sheet: Sheet, row: int, column: int) -> str:
    """The cell's text without what is struck out."""
    struck = sheet.struck.get((row, column))
    return struck.standing if struck else sheet.text(row, column)


def hidden_entries(sheet: Sheet, cells: list[tuple[int, int]], what: str) -> Iterator[Problem]:
    """Report the first of these cells that was read although nobody sees it."""
    for row, column in cells:
        is_hidden = row in sheet.hidden_rows or column in sheet.hidden_columns
        if sheet.hidden or is_hidden or (row, column) in sheet.hidden_cells:
            message = f"Hidden cells were read as {what}. Unhide them, or delete them."
            yield Problem("hidden-data", message, sheet.place(row, column))
            return
