"""The user's sheets as grids, with the role of each column and the fate of each row."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ora_kg.config.settings import Settings, read_settings
from ora_kg.errors import InputError, Place
from ora_kg.formats.files import read_sheets
from ora_kg.formats.memory import MemoryFile
from ora_kg.formats.sheet import Sheet, column_index
from ora_kg.graph.build.inputs import by_name
from ora_kg.interpret.advice import column_name
from ora_kg.interpret.headings import plain_role
from ora_kg.interpret.lexicon import with_words
from ora_kg.interpret.omissions import NoTableError
from ora_kg.interpret.reading import read
from ora_kg.interpret.table import Table, Workbook
from ora_kg.interpret.workbook import read_workbook
from ora_kg.workbench.corrections import NOTES, Configuration, as_text
from ora_kg.workbench.session import READING, Session

_ROWS, _COLUMNS, _CHARACTERS = 100, 80, 400
"""How much of a sheet, and of a cell, is sent at a time."""


class SheetView(NamedTuple):
    sheet: Sheet
    """Turned, if its table runs down the columns."""
    tables: list[Table]
    set_aside: dict[int, str]
    """Why a table, by its place in `tables`, is no part of the assessment."""
    remark: str
    is_skipped: bool


class Grids:
    """The sheets as they are now, even if they give no result, when they most need correcting."""

    def __init__(self, session: Session) -> None:
        analysis = None if session.error or not session.result else session.result.analysis
        config = session.config_file()
        self.settings = analysis.settings if analysis else _settings(config)
        known = {own.file: own for own in analysis.reading.workbooks} if analysis else {}
        self.views: list[SheetView] = []
        self._sheets: dict[str, list[Sheet]] = {}
        for file, path in by_name(session.files).items():
            if analysis and file not in known:
                continue
            try:
                with with_words(self.settings.words):
                    sheets, _ = read_sheets(path, file, self.settings.encoding, plain_role)
                    workbook = known.get(file) or self._attempt(file, sheets)
            except InputError:
                continue
            self.views += self._views(workbook, sheets)
            self._sheets[file] = sheets

    def reread(self, configuration: Configuration, table: Table) -> Table | None:
        """The table as this configuration would have it read. None if it would not be."""
        try:
            settings = read_settings(MemoryFile.holding(as_text(configuration).encode(), READING))
            with with_words(settings.words):
                workbooks = read(self._sheets, settings, None).workbooks
        except InputError:
            return None
        tables = (own for workbook in workbooks for own in workbook.tables)
        return next((own for own in tables if _start(own) == _start(table)), None)

    def _attempt(self, file: str, sheets: list[Sheet]) -> Workbook:
        try:
            return read_workbook(file, sheets, self.settings)
        except NoTableError as error:
            return error.workbook
        except InputError:
            return Workbook(file)

    def _views(self, workbook: Workbook, sheets: list[Sheet]) -> Iterator[SheetView]:
        found = [*((table, "") for table in workbook.tables), *workbook.set_aside]
        for sheet in (sheet for sheet in sheets if sheet.rows):
            own = [(table, why) for table, why in found if table.sheet.name == sheet.name]
            is_turned = bool(own) and own[0][0].sheet.is_transposed
            own = [(table, why) for table, why in own if table.sheet.is_transposed == is_turned]
            why_not = workbook.left_out.get(sheet.title)
            holds = workbook.forms.get(sheet.title)
            yield SheetView(
                sheet.transposed() if is_turned else sheet,
                [table for table, _ in own],
                {place: why for place, (_, why) in enumerate(own) if why},
                f"Left out: {why_not}." if why_not else f"It holds {holds}." if holds else "",
                self.settings.skips(workbook.file, sheet.title),
            )

    def view(self, number: int) -> SheetView:
        if not 0 <= number < len(self.views):
            raise InputError("there is no such sheet any more.")
        return self.views[number]

    def listing(self) -> list[dict[str, Any]]:
        return [
            {
                "file": view.sheet.file,
                "name": view.sheet.name,
                "title": view.sheet.title,
                "isRead": any(
                    table.rows for n, table in enumerate(view.tables) if n not in view.set_aside
                ),
            }
            for view in self.views
        ]


def _start(table: Table) -> Place:
    return table.sheet.place(table.header.rows[-1], table.header.span.start)


def _settings(config: Path | None) -> Settings:
    try:
        return read_settings(config) if config else Settings()
    except InputError:
        return Settings()


def grid(view: SheetView, start: int, cell: str) -> dict[str, Any]:
    """Some rows from the `start`-th filled one, or else those round the cell with this address."""
    sheet, focus = view.sheet, _position(view.sheet, cell)
    numbers = sorted({*sheet.rows, *(focus[:1] if focus else ())})
    if focus:
        start = numbers.index(focus[0]) // _ROWS * _ROWS
    start = min(max(start, 0), len(numbers) - 1)
    width = min(max(sheet.width, focus[1] + 1 if focus else 0), _COLUMNS)
    fates = _fates(view)
    rows = [
        {
            "index": row,
            "label": sheet.row_label(row),
            "cells": [_shown(sheet, row, at) for at in range(width)],
            **fates.get(row, {"fate": "outside", "why": "It is in no table.", "tables": []}),
        }
        for row in numbers[start : start + _ROWS]
    ]
    return {
        "columns": [sheet.column_label(at) for at in range(width)],
        "moreColumns": max(sheet.width - width, 0),
        "rows": rows,
        "tables": [
            _table(table, width) | {"columns": _own_columns(table, view)} for table in view.tables
        ],
        "window": {"start": start, "size": _ROWS, "total": len(numbers)},
        "focus": focus,
        "remark": view.remark,
        "isSkipped": view.is_skipped,
        "isTurned": sheet.is_transposed,
    }


def _shown(sheet: Sheet, row: int, column: int) -> str:
    """As the user sees it in the cell, so 1.05 and not 1.0499999999999998."""
    text = sheet.shown.get((row, column)) or sheet.text(row, column)
    if re.fullmatch(r"-?[0-9]+\.[0-9]{12,20}", text):
        return f"{float(text):.10g}"
    return text if len(text) <= _CHARACTERS else f"{text[:_CHARACTERS]}…"


def _position(sheet: Sheet, cell: str) -> tuple[int, int] | None:
    if not (address := re.fullmatch("([A-Z]{1,3})([1-9][0-9]{0,6})", cell)):
        return None
    row, column = int(address[2]) - 1, column_index(address[1])
    return (column, row) if sheet.is_transposed else (row, column)


def _fates(view: SheetView) -> dict[int, dict[str, Any]]:
    """A row may run through tables that stand side by side. It is left out only if all leave it."""
    parts: dict[int, list[dict[str, Any]]] = {}
    for place, table in enumerate(view.tables):
        for row, fate in _fates_in(table, view.set_aside.get(place)).items():
            parts.setdefault(row, []).append(fate | {"table": place})
    return {
        row: min(own, key=lambda part: part["fate"] == "left-out") | {"tables": own}
        for row, own in parts.items()
    }


def _fates_in(table: Table, taken_for: str | None) -> dict[int, dict[str, Any]]:
    fates: dict[int, dict[str, Any]] = {}
    records = set(table.rows)
    for row in table.body:
        why = f"the table was taken for {taken_for}" if taken_for else table.left_out.get(row, "")
        is_read = row in records and not taken_for
        fates[row] = (
            {"fate": "read"} if is_read else {"fate": "left-out", "why": f"Left out: {why}."}
        )
    if not table.header.origin:
        fates |= {row: {"fate": "header"} for row in table.header.rows}
    return fates


def _own_columns(table: Table, view: SheetView) -> list[int]:
    """The columns that are shown, less those of any table that stands beside this one."""
    rows, span = {*table.header.rows, *table.body}, table.header.span
    taken = {
        position
        for other in view.tables
        if not rows.isdisjoint((*other.header.rows, *other.body))
        for position in other.header.span
    }
    return [at for at in range(_COLUMNS) if at in span or at not in taken]


def _table(table: Table, width: int) -> dict[str, Any]:
    roles: list[dict[str, Any]] = [{"role": NOTES, "why": "", "also": []} for _ in range(width)]
    for term, columns in table.terms.items():
        for column in columns:
            for at in (at for at in {column.position, *column.spread} if at < width):
                if roles[at]["role"] == NOTES:
                    roles[at]["role"] = term
                else:  # one cell such as '4 x 5' holds several ratings
                    roles[at]["also"].append(_role_name(term))
    for column, reasons in table.reasons.items():
        if column.position < width:
            roles[column.position]["why"] = "; ".join(reasons)
    for column in table.header.columns:
        if column.heading and column.position < width:
            # As findings call it, which tells it from the same column of another table.
            roles[column.position].setdefault("names", []).append(column_name(table, column))
    return {
        "kind": table.kind,
        "header": table.header.rows[-1],
        "roles": roles,
        "choices": [[NOTES, "A note"], *([key, _role_name(key)] for key in table.fields)],
        "continues": table.header.origin.sheet.title if table.header.origin else None,
    }


def _role_name(key: str) -> str:
    """The words of --explain and of reading.toml, which are shorter than our headings."""
    words = key.replace("_", " ").capitalize()
    return re.sub(r"^(Id|Sora)\b", lambda match: match[0].upper(), words)
