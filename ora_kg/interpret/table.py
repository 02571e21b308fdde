"""A recognised table, and what was understood of a file."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

from ora_kg.config.settings import TableSettings, Waiver
from ora_kg.errors import Place
from ora_kg.formats.sheet import Sheet
from ora_kg.interpret.cells import Cell, Problem
from ora_kg.interpret.headings import Meaning
from ora_kg.model.details import StatedDetails
from ora_kg.model.fields import KINDS, Field

EMPTY_BOXES = ("☐", "□", "-", "FALSE")

COMBINED = re.compile(r"(?s)([0-9]{1,2})\s*[xX×*/]\s*([0-9]{1,2})(?:\s*=\s*([0-9].{0,40}))?")


@dataclass(frozen=True, order=True)
class Column:
    position: int
    heading: str = field(default="", compare=False)
    meaning: Meaning = field(default_factory=Meaning, compare=False)
    part: int = field(default=0, kw_only=True)
    """Which number of a cell such as '4 x 5 = 20' the column stands for: 1, 2 or 3. Else 0."""
    spread: tuple[int, ...] = field(default=(), compare=False)
    """The positions under a wide heading, where each row fills only one of them."""
    ticks: tuple[str, ...] = field(default=(), compare=False)
    """The rating for which a tick at each of those positions stands."""

    def filled(self, sheet: Sheet, row: int) -> list[int]:
        return [at for at in self.spread if sheet.text(row, at) not in ("", *EMPTY_BOXES)]

    def text(self, sheet: Sheet, row: int) -> str:
        if self.part:
            match = COMBINED.fullmatch(text := sheet.text(row, self.position))
            return (match[self.part] or "") if match else text
        if not self.spread:
            return sheet.text(row, self.position)
        filled = self.filled(sheet, row)
        if self.ticks:
            return " or ".join(self.ticks[self.spread.index(at)] for at in filled)
        return "\n".join(dict.fromkeys(sheet.text(row, at) for at in filled))

    def cell(self, sheet: Sheet, row: int) -> Cell:
        if not (self.spread or self.part):
            position = self.position
            return Cell(
                sheet.text(row, position), sheet.address(row, position), self.heading, sheet
            )
        position = next(iter(self.filled(sheet, row)), self.position)
        return Cell(self.text(sheet, row), sheet.address(row, position), self.heading, sheet)


class Header(NamedTuple):
    sheet: Sheet
    """Transposed if the terms run down a column, so that a record is always a row."""
    rows: range
    columns: list[Column]
    origin: "Header | None" = None
    """The header of the earlier table that this one continues, having none of its own."""

    @property
    def span(self) -> range:
        last = self.columns[-1]
        return range(self.columns[0].position, max(last.spread, default=last.position) + 1)

    def place(self, column: Column) -> Place:
        if self.origin:
            return self.origin.place(self.origin.columns[self.columns.index(column)])
        row = next((r for r in reversed(self.rows) if self.sheet.text(r, column.position)), None)
        return self.sheet.place(self.rows[-1] if row is None else row, column.position)


class Located(NamedTuple):
    header: Header
    body: list[int]
    """Every row under the header that holds something."""
    settings: TableSettings = TableSettings()


@dataclass
class Table:
    kind: str
    header: Header
    body: list[int]
    settings: TableSettings
    terms: dict[str, list[Column]]
    notes: list[Column]
    """The columns that became no term."""
    reasons: dict[Column, list[str]] = field(default_factory=dict)
    open_columns: set[Column] = field(default_factory=set)
    """The columns of notes that a finding already asks the user about."""
    unread_terms: dict[str, Column] = field(default_factory=dict)
    """By term, the columns of ratings that became notes because they are not on the matrix's scale.
    """
    rows: list[int] = field(default_factory=list)
    """The rows of the body that are records."""
    left_out: dict[int, str] = field(default_factory=dict)
    """The other rows of the body, each with the reason."""
    inherited: dict[tuple[int, str], int] = field(default_factory=dict)
    """For a row and a term whose empty cell means 'as above', the row that has the value."""
    given: dict[tuple[int, str], Cell] = field(default_factory=dict)
    """For a row and a term, a cell that counts in place of the column's: a section's title, say."""
    lacking: set[str] = field(default_factory=set)
    """The terms that no row fills in. They get one finding at most, and not one for each row."""
    remarks: dict[int, list[Cell]] = field(default_factory=dict)
    """For a row, its comments and its struck-out text, which are kept as notes."""
    struck_controls: dict[int, Cell] = field(default_factory=dict)
    """For a row, a cell in which a control is struck out. In a bow tie, only a recovery control."""
    withdrawn: set[str] = field(default_factory=set)
    """The keys of the names that are struck out in a list of controls or barriers."""
    has_guessed_ratings: bool = False
    planned_headings: frozenset[str] = frozenset()
    """The headings of the columns whose controls are not in place yet."""
    marks_existing: bool = False
    """Whether some row of a log says that its controls are in place."""
    starts_today: bool = False
    """Whether a log's first ratings are its current ones too, as under 'Current' and 'Target'."""
    is_barrier_list: bool = False
    """Whether consecutive rows of one cause or effect list its barriers in series."""
    origin: "Table | None" = None
    """The list of barriers of which this table is one side."""

    def __post_init__(self) -> None:
        self.sheet = self.header.sheet
        self.fields: dict[str, Field] = KINDS[self.kind].by_key

    def cell(self, row: int, term: str) -> Cell | None:
        """The record's cell for the term. None if the table has no such column."""
        if self.given and (row, term) in self.given:
            return self.given[row, term]
        columns = self.terms.get(term)
        if not columns:
            return None
        return columns[0].cell(self.sheet, self.inherited.get((row, term), row))

    def has(self, term: str) -> bool:
        return term in self.terms or (term == "activity" and bool(self.given))

    def cells(self, row: int, term: str) -> list[Cell]:
        return [self.at(row, column) for column in self.terms.get(term, ())]

    def at(self, row: int, column: Column) -> Cell:
        return column.cell(self.sheet, row)

    def text(self, row: int, term: str) -> str:
        cell = self.cell(row, term)
        return cell.text if cell else ""

    def texts(self, column: Column) -> list[str]:
        return [column.text(self.sheet, row) for row in self.rows]

    def rated_columns(self) -> list[tuple[str, str, Column]]:
        """The term, the axis and the column of each likelihood and severity."""
        return [
            (term, axis, column)
            for term, columns in self.terms.items()
            if (axis := self.fields[term].axis)
            for column in columns
        ]

    @cached_property
    def kept_as_text(self) -> list[Column]:
        """The columns whose text is kept as notes, including each of several kinds of severity.

        The result is cached, so read it only once `terms` is final.
        """
        kinds = [
            columns
            for term, columns in self.terms.items()
            if self.fields[term].axis and len(columns) > 1
        ]
        return sorted([*self.notes, *(column for columns in kinds for column in columns)])

    @cached_property
    def fields_held_by(self) -> dict[str, list[Field]]:
        """The fields that the table has columns for, by their holder.

        The result is cached, so read it only once `terms` is final.
        """
        found: dict[str, list[Field]] = {}
        for known in self.fields.values():
            if known.key in self.terms:
                found.setdefault(known.holder, []).append(known)
        return found

    def remark(self, row: int, position: int, kind: str, text: str) -> None:
        """Keep a text as a note of the row, under a heading such as 'Comment on Severity'."""
        columns = (c for c in self.header.columns if position in (c.position, *c.spread))
        heading = " ".join(next((column.heading for column in columns), "").split())
        name = f"{kind} {heading or 'column ' + self.sheet.column_label(position)}"
        cell = Cell(text, self.sheet.address(row, position), name, self.sheet)
        self.remarks.setdefault(row, []).append(cell)

    def make_note(self, term: str, column: Column, reason: str) -> None:
        self.terms[term] = [other for other in self.terms[term] if other != column]
        if not self.terms[term]:
            del self.terms[term]
        self.notes = sorted([*self.notes, column])
        self.reasons[column] = [reason]

    def header_place(self, column: Column | None = None) -> Place:
        return self.header.place(column or min(columns[0] for columns in self.terms.values()))

    @property
    def default_activity(self) -> str:
        sheet = (self.header.origin or self.header).sheet
        if sheet.is_in_document:
            return self.settings.activity or sheet.caption or PurePath(sheet.file).stem
        return self.settings.activity or sheet.title


@dataclass
class Workbook:
    file: str
    sheets: list[Sheet] = field(default_factory=list)
    """The sheets that were searched for tables and legends."""
    tables: list[Table] = field(default_factory=list)
    set_aside: list[tuple[Table, str]] = field(default_factory=list)
    """The tables that are no part of the assessment, each with the reason."""
    left_out: dict[str, str] = field(default_factory=dict)
    """The titles of the sheets that gave no table, each with the reason."""
    problems: list[Problem] = field(default_factory=list)
    forms: dict[str, str] = field(default_factory=dict)
    """For each sheet that is a form and no table, what it holds."""
    details: list[StatedDetails] = field(default_factory=list)
    waivers: list[Waiver] = field(default_factory=list)
