"""Finds the rows of a log that are the titles of its sections, and no risks."""

import re
from itertools import pairwise
from typing import NamedTuple

from ora_kg.interpret.cells import Cell
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.lexicon import is_word
from ora_kg.interpret.marks import looks_rated
from ora_kg.interpret.table import Column, Table
from ora_kg.interpret.values import is_blank, is_formula_fault
from ora_kg.model.fields import AXES

_LONGEST = 120


class Section(NamedTuple):
    cell: Cell
    is_plain: bool
    """Whether it is clearly a title.

    False if the only sign is that the rest of its row is empty.
    """


def section_titles(table: Table) -> dict[int, Section]:
    if table.kind != "hazard-log" or "hazard" not in table.terms:
        return {}
    thin = {row: column for row in table.body if (column := _only_text(table, row))}
    full = set(table.body) - thin.keys()
    leading = [row for row, after in pairwise(table.body) if row in thin and after in full]
    following = dict(pairwise(table.body))
    hazard = table.terms["hazard"][0]
    found = {}
    for row, column in thin.items():
        cell = table.at(row, column)
        is_used = row in leading or (column == hazard and _stands_out(table, row, column, full))
        if not is_used or len(cell.text) > _LONGEST or _closes_the_table(cell.text):
            continue
        if (
            column != hazard
            or _stands_out(table, row, column, full)
            or _numbers_a_section(table, row, following[row])
        ):
            found[row] = Section(cell, True)
        elif _opens_every_part(table, leading, thin):
            found[row] = Section(cell, False)
    return found


def _closes_the_table(text: str) -> bool:
    opening = text.partition(":")[0]
    meaning = meaning_of(opening)
    is_legend = meaning.purity == 1 and bool(meaning.concepts & {"legend", *AXES})
    return is_legend or is_word("sign_off", opening) or is_word("footer", opening)


def _only_text(table: Table, row: int) -> Column | None:
    """The column of the one text that the row has besides its number, at or before the hazards."""
    sheet, cells = table.sheet, table.sheet.rows[row]
    if not sheet.anchors and len(cells) - cells.count("") > 3:
        return None
    texts = {
        sheet.anchor(row, column.position): column
        for column in reversed(table.header.columns)
        if not is_blank(text := column.text(sheet, row))
        and not (is_formula_fault(text) or re.fullmatch(r"[\d.]+|[A-Z]{1,3}[-.\d]*", text))
    }
    if len(texts) != 1:
        return None
    ((top, _), column), hazard = texts.popitem(), table.terms["hazard"][0]
    others = [
        other
        for other in table.header.columns
        if other > hazard and other.text(sheet, row) not in ("", "0")
    ]
    is_alone = all(
        sheet.anchor(row, other.position)[1] <= hazard.position
        or is_formula_fault(other.text(sheet, row))
        for other in others
    )
    is_own_cell = (
        column == hazard
        or column == table.header.columns[0]
        or column in table.terms.get("activity", ())
    )
    is_merged = (row, column.position + 1) in sheet.anchors and (
        row + 1,
        column.position,
    ) not in sheet.anchors
    is_name = top == row and not looks_rated(column.text(sheet, row))
    return (
        column if is_name and is_alone and column <= hazard and (is_own_cell or is_merged) else None
    )


def _stands_out(table: Table, row: int, column: Column, full: set[int]) -> bool:
    """Whether it is merged across columns, or set apart from the hazards by its look."""
    sheet, position = table.sheet, column.position
    later = next((other for other in table.header.columns if other > column), None)
    if later and sheet.anchor(row, later.position) == sheet.anchor(row, position):
        return True
    usual = sorted(full)[:30]
    if len(usual) < 2 or (row > usual[-1] and row > max(full)):
        return False
    text = column.text(sheet, row)

    def signs(line: int) -> list[bool]:
        name = column.text(sheet, line)
        is_filled = sheet.fills.get((line, position)) == sheet.fills.get((row, position), "none")
        return [
            (line, position) in sheet.bold,
            is_filled,
            name.isupper() and len(text) > 4,
            name.endswith(":"),
        ]

    return any(
        sign and not any(others) for sign, *others in zip(*map(signs, (row, *usual)), strict=True)
    )


def _numbers_a_section(table: Table, row: int, after: int) -> bool:
    """Whether the row's ID marks a section: 2 or 2.0 above 2.1, or no ID above a row with one."""
    if "id" not in table.terms:
        return False
    number, its = (re.sub(r"(?:\.0*)+$", "", table.text(at, "id")) for at in (row, after))
    return bool(its) and (not number or its.startswith(f"{number}."))


def _opens_every_part(table: Table, leading: list[int], thin: dict[int, Column]) -> bool:
    """Whether rows with only a name divide the table into sections.

    The table must start with one and have several, and all its other rows must be filled in.
    """
    is_first = bool(leading) and leading[0] == table.body[0]
    return is_first and len(thin) == len(leading) > 1 and len(table.body) >= 3 * len(leading)
