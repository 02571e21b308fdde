"""Splits a column that holds both ratings in one cell, as in '4 x 5 = 20'."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ora_kg.formats.sheet import Sheet
from ora_kg.interpret import advice
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.lexicon import lexicon
from ora_kg.interpret.table import COMBINED, Column, Table
from ora_kg.model.fields import AXES
from ora_kg.names import tidy

_TWO_NAMES = re.compile(r"([^\W\d]+) ?(?:[×*/]|x) ?([^\W\d]+)")
_SAMPLE = 50


def with_parts(sheet: Sheet, columns: list[Column], body: list[int]) -> list[Column]:
    """The columns, with each combined one split into likelihood, severity and score.

    Nothing is split unless a heading such as 'Risk (L x S)' says which number is which.
    """
    combined = [column for column in columns if _is_combined(sheet, column, body)]
    order = next(filter(None, (_order(column.heading) for column in combined)), None)
    result = []
    for column in columns:
        if order is None or column not in combined:
            result.append(column)
            continue
        for part, name in enumerate((*(_order(column.heading) or order), "risk score"), 1):
            meaning = replace(meaning_of(name), stage=column.meaning.stage)
            heading = f"{tidy(column.heading)[:36]}: {name}"
            result.append(Column(column.position, heading, meaning, part=part))
    return result


def unsplit_columns(table: Table) -> Iterator[Problem]:
    """Report a log whose only ratings are pairs such as '4 x 5' in an unknown order."""
    columns = [
        column for column in table.header.columns if _is_combined(table.sheet, column, table.rows)
    ]
    if columns and table.kind == "hazard-log" and not table.rated_columns():
        message = (
            f"{advice.column_name(table, columns[0])} seems to hold two ratings in each cell, and "
            "they were not read. Say in its heading which comes first, as in 'Risk (L x S)'."
        )
        yield Problem("unread-column", message, table.header_place(columns[0]))


def _is_combined(sheet: Sheet, column: Column, body: list[int]) -> bool:
    if column.meaning.weight("risk") < 2 or column.spread:
        return False
    texts = [text for row in body[:_SAMPLE] if (text := column.text(sheet, row))]
    return 2 * sum(bool(COMBINED.fullmatch(text)) for text in texts) > len(texts)


def _order(heading: str) -> tuple[str, ...] | None:
    for match in _TWO_NAMES.finditer(heading):
        axes = tuple(map(_axis_of, match.groups()))
        if set(axes) == set(AXES):
            return axes
    return None


def _axis_of(word: str) -> str:
    meaning = meaning_of(word)
    roles = [entry.text for entry in lexicon().abbreviations.get(meaning.letters, [])]
    roles += [axis for axis in AXES if meaning.weight(axis) >= 4]
    return next((role for role in roles if role in AXES), "")
