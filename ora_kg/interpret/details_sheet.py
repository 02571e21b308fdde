"""Reads the sheet with the document's details: labels with their values, and the approvers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ora_kg.formats.sheet import Sheet
from ora_kg.interpret import values
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.forms import filled_columns, hidden_entries, label_key, standing_text
from ora_kg.interpret.own_sheets import OWN_SHEETS
from ora_kg.model.details import DATE, DESCRIPTION, DETAILS, Approver, StatedDetail, StatedDetails
from ora_kg.names import did_you_mean, tidy

_TERMS = {
    label: detail.term
    for detail in DETAILS
    for label in (detail.label.lower(), *detail.other_labels)
}
_TITLES = ("document", "details", "document details", "document control")
_ROLE_HEADINGS = ("role", "approver role", "approver s role", "position", "capacity")
_NAME_HEADINGS = ("name", "approver", "approver name", "approver s name")
_CAPTIONS = ("approvers", "approvals", "sign off", "field", "item", "detail", *_TITLES)
_SIGNS = re.compile(
    r"(?:prepared|written|compiled|assessed|checked|reviewed|verified|approved|accepted|"
    r"authori[sz]ed|signed) by\b.*|author|reviewer|approver(?: [0-9]+)?"
)
_MOST_ROWS, _MOST_CELLS = 60, 4


@dataclass
class DetailsSheet:
    sheet: Sheet
    stated: StatedDetails = field(default_factory=StatedDetails)
    problems: list[Problem] = field(default_factory=list)
    cells: list[tuple[int, int]] = field(default_factory=list)
    """The positions that were read."""
    other_rows: list[int] = field(default_factory=list)
    """The rows that are no detail and no approver."""

    @property
    def is_ours(self) -> bool:
        return self.sheet.text(0, 0) == OWN_SHEETS["Document"]

    @property
    def holds_nothing_else(self) -> bool:
        """If not, the sheet is searched for tables too, and a table rules out the details."""
        return self.is_ours or not self.other_rows


def details_sheet(sheet: Sheet) -> DetailsSheet | None:
    """The details, if this is the template's sheet for them, or a user's own with such labels."""
    found = DetailsSheet(sheet)
    if not found.is_ours and not _has_the_labels(sheet):
        return None
    _read_rows(found)
    if found.is_ours or label_key(sheet.title) in _TITLES:
        found.problems += _unread_rows(found)
        return found
    is_mostly_details = found.cells and len(found.other_rows) <= 2 * len(found.cells)
    return found if is_mostly_details else None


def _has_the_labels(sheet: Sheet) -> bool:
    """Whether enough of the labels start a row, or follow a value as in 'Title, X, Date, Y'."""
    if len(sheet.rows) > _MOST_ROWS or sheet.is_prose:
        return False
    terms = {
        _TERMS[key]
        for row in sheet.rows
        if len(columns := filled_columns(sheet, row)) <= _MOST_CELLS
        for column in columns[::2]
        if (key := label_key(sheet.text(row, column))) in _TERMS
    }
    return len(terms) >= (1 if label_key(sheet.title) in _TITLES else 3)


def _read_rows(found: DetailsSheet) -> None:
    sheet = found.sheet
    approver_columns: tuple[int, int] | None = None
    for row in sheet.rows:
        keys = {label_key(sheet.text(row, at)): at for at in filled_columns(sheet, row)}
        if not (found.is_ours or row - 1 in sheet.rows):
            approver_columns = None
        if not keys or (found.is_ours and row == 0):
            continue
        key, first = next(iter(keys.items()))
        roles = [keys[heading] for heading in _ROLE_HEADINGS if heading in keys]
        names = [keys[heading] for heading in _NAME_HEADINGS if heading in keys]
        if roles and names:
            approver_columns = roles[0], names[0]
        elif key in _TERMS and not (found.is_ours and first):
            _read_details(found, row, keys)
        elif key in _CAPTIONS and (len(keys) == 1 or "value" in keys):
            continue
        elif approver_columns or _SIGNS.fullmatch(key):
            _read_approver(found, row, approver_columns or (first, _beside(found, row, first)))
        elif row != next(iter(sheet.rows)) or len(keys) > 1:
            found.other_rows.append(row)
    found.problems += hidden_entries(sheet, found.cells, "the document's details")


def _read_details(found: DetailsSheet, row: int, keys: dict[str, int]) -> None:
    """Labels side by side, as over a history of revisions, are not each other's values."""
    labels = {at: _TERMS[key] for key, at in keys.items() if key in _TERMS}
    for column, term in list(labels.items())[: 1 if found.is_ours else None]:
        beside = _beside(found, row, column)
        if not found.is_ours and (beside in labels or column - 1 in labels):
            found.other_rows.append(row)
            return
        if text := _text(found, row, beside, term):
            found.stated.values.append(StatedDetail(term, text, found.sheet.place(row, beside)))
            found.cells.append((row, beside))


def _read_approver(found: DetailsSheet, row: int, columns: tuple[int, int]) -> None:
    role, name = (_text(found, row, column) for column in columns)
    if role or name:
        found.stated.approvers.append(Approver(role, name, found.sheet.place(row, columns[0])))
        found.cells.append((row, columns[0]))


def _beside(found: DetailsSheet, row: int, label: int) -> int:
    """The column of a label's value: the next one in use. Remarks may follow further right."""
    sheet = found.sheet
    columns = range(label + 1, min(sheet.width, label + 20))
    free = (at for at in columns if sheet.anchor(row, at)[1] == at)
    return next((at for at in free if any(sheet.text(r, at) for r in sheet.rows)), sheet.width)


def _text(found: DetailsSheet, row: int, column: int, term: str = "") -> str:
    sheet = found.sheet
    text = standing_text(sheet, row, column)
    if values.is_formula_fault(text):
        message = "This formula has no value that can be read. Type the value in its place."
        found.problems.append(Problem("unread-value", message, sheet.place(row, column)))
        return ""
    if not text or term == DATE:
        return "" if values.is_blank(text) else tidy(text)
    if term == DESCRIPTION:
        return "\n".join(line.rstrip() for line in text.splitlines())
    # A revision of 1.10 is what its cell shows.
    return tidy(sheet.shown.get((row, column), text))


def _unread_rows(found: DetailsSheet) -> Iterator[Problem]:
    sheet, labels = found.sheet, [detail.label for detail in DETAILS]
    for row in found.other_rows:
        columns = filled_columns(sheet, row)
        label = tidy(sheet.text(row, columns[0]))[:60]
        hint = did_you_mean(label, labels)
        if found.is_ours and 1 in columns:
            message = f"This row was left out, since its label is none of {', '.join(labels)}."
            yield Problem("unread-value", message + hint, sheet.place(row, 0))
        elif hint and len(columns) == 2:
            message = f"'{label}' is no detail of the document, and was left out."
            yield Problem("unread-value", message + hint, sheet.place(row, columns[0]))
