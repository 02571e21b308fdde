"""Reads a file's sheets into tables, and accounts for everything that it leaves out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ora_kg.config.matrices import configured_matrix
from ora_kg.config.settings import Settings, TableSettings
from ora_kg.config.toml import Section
from ora_kg.errors import InputError, Place
from ora_kg.matrix import Matrix
from ora_kg.names import tidy
from ora_kg.read import advice
from ora_kg.read.columns import NoHazardColumnError, assign_terms
from ora_kg.read.headers import header_at
from ora_kg.read.headings import meaning_of, nearest_heading
from ora_kg.read.kinds import TERMS, axis_of
from ora_kg.read.ratings import Ratings
from ora_kg.read.records import sort_rows
from ora_kg.read.scales import check_scales
from ora_kg.read.sheet import Sheet
from ora_kg.read.table import Column, Problem, Table, Workbook
from ora_kg.read.tables import Located, locate, locate_configured
from ora_kg.version import WORKBOOK_FORMAT

STAMP = "ora-kg workbook format"
"""In A1 of the sheet on which our own workbooks record their format and their matrix."""

OWN_SHEETS = {
    name: f"ora-kg {name.lower()}" for name in ("Findings", "Scores", "Lists", "Help", "Workings")
}
"""The text in A1 of the other sheets that we write and never read."""

_NAMING = (
    "hazard",
    "top_event",
    "cause",
    "effect",
    "controls",
    "prevention_control",
    "control_name",
)


def stamped_matrix(sheets: list[Sheet]) -> Matrix | None:
    """The matrix that an exported workbook or the template records."""
    for sheet in sheets:
        if sheet.text(0, 0) != STAMP:
            continue
        if sheet.text(0, 1) != str(WORKBOOK_FORMAT):
            raise InputError(
                f"it is in format {sheet.text(0, 1)}, and this release reads format "
                f"{WORKBOOK_FORMAT}. Upgrade ora-kg.",
                *sheet.place(0, 1),
            )
        lines = [sheet.text(row, 1) for row in sheet.rows if sheet.text(row, 0) == "Matrix"]
        return configured_matrix(Section.from_text("\n".join(lines), sheet.file))
    return None


def read_workbook(file: str, sheets: list[Sheet], settings: Settings, ratings: Ratings) -> Workbook:
    workbook = Workbook(file)
    considered = []
    for sheet in sheets:
        own = [table for table in settings.tables if table.covers(file, sheet.title)]
        if any(table.skip for table in own):
            workbook.left_out[sheet.title] = "the configuration skips it"
        elif not sheet.rows:
            workbook.left_out[sheet.title] = "it is empty"
        elif sheet.text(0, 0) in (STAMP, *OWN_SHEETS.values()):
            workbook.left_out[sheet.title] = "it is one of ora-kg's own help or result sheets"
        else:
            considered.append((sheet, own))
    unclear = [error for sheet, own in considered for error in _read(sheet, own, ratings, workbook)]
    if unclear and not any(table.kind in ("bow-ties", "hazard-log") for table in workbook.tables):
        raise unclear[0]
    if not workbook.tables:
        raise _no_table(workbook, [sheet for sheet, _ in considered])
    legends = [sheet for sheet, _ in considered]
    workbook.problems += check_scales(workbook.tables, legends, ratings)
    return workbook


def _read(
    sheet: Sheet, own: list[TableSettings], ratings: Ratings, workbook: Workbook
) -> list[InputError]:
    """Add the sheet's tables to the workbook. Returns the errors of those that name nothing."""
    tables, unclear = [], []
    for (header, body), settings in _located(sheet, own, ratings):
        if settings.last_row and not header.sheet.is_transposed:
            body = [row for row in body if row < settings.last_row]
        try:
            tables.append(assign_terms(header, body, settings, ratings))
        except NoHazardColumnError as error:
            if settings.columns:
                raise
            unclear.append(error)
            if _holds_records(header.sheet, body, ratings):
                message = "This table was left out: " + str(error).split(": ", 1)[1]
                workbook.problems.append(
                    Problem("left-out", message, Place(error.file, error.sheet, error.cell))
                )
    for table in tables:
        if _is_legend(table, tables, ratings):
            workbook.problems += _legend_notice(table)
        else:
            workbook.problems += sort_rows(table, ratings)
            workbook.problems += _doubtful_columns(table, ratings)
            workbook.tables.append(table)
    if not tables:
        lacks = (
            "its table names no hazard" if unclear else "no row or column of it is a known header"
        )
        workbook.left_out[sheet.title] = lacks
        if not unclear:
            workbook.problems += _overlooked(sheet, ratings)
    return list(unclear)


def _located(
    sheet: Sheet, own: list[TableSettings], ratings: Ratings
) -> Iterator[tuple[Located, TableSettings]]:
    general = TableSettings()
    configured = []
    for settings in own:
        if not (settings.columns or settings.kind or settings.header_row or settings.header_column):
            general = settings
        elif located := locate_configured(sheet, settings, ratings):
            configured.append((located, settings))
        elif settings.sheet:
            raise InputError(
                "no row has all the headings that the configuration names. Check them, or add "
                "header_row.",
                sheet.file,
                sheet.name,
            )
    yield from configured
    for header, body in locate(sheet, ratings):
        # What stands above a configured header is a title or a legend. Below it, a repeat of
        # the header is read in the same way.
        earlier = [
            (first, settings)
            for (first, _), settings in configured
            if first.sheet.is_transposed == header.sheet.is_transposed
            and first.rows[-1] < header.rows[0]
        ]
        if configured and not earlier:
            continue
        settings = general
        for first, used in earlier:
            if first.columns == header.columns:
                settings = used
            elif used.last_row:
                settings = replace(general, last_row=used.last_row)
        yield (header, body), settings


def _holds_records(sheet: Sheet, body: list[int], ratings: Ratings) -> bool:
    return any(text and not ratings.looks_rated(text) for row in body for text in sheet.rows[row])


def _is_legend(table: Table, tables: list[Table], ratings: Ratings) -> bool:
    """A few unrated lines under some of the headings, above the real table, explain that table."""
    if len(table.body) > 12 or table.settings.columns or table.settings.header_row:
        return False
    fuller = any(
        other.kind == table.kind
        and other.header_rows[0] > table.header_rows[0]
        and len(other.terms) > len(table.terms)
        for other in tables
    )
    rated = [(axis, cs[0]) for term, cs in table.terms.items() if (axis := axis_of(term))]
    has_record = any(
        all(ratings.level(axis, table.at(row, column).text) is not None for axis, column in rated)
        for row in table.body
    )
    is_a_key = len(rated) < 2 and "effect" not in table.terms and "controls" not in table.terms
    return fuller and table.kind == "hazard-log" and (not rated or not has_record or is_a_key)


def _legend_notice(table: Table) -> Iterator[Problem]:
    if table.body:
        yield Problem(
            "left-out",
            "This small table was taken for a legend of the one below it, and left out. If it "
            "lists real hazards, move them into that table.",
            table.header_place(),
        )


def _doubtful_columns(table: Table, ratings: Ratings) -> Iterator[Problem]:
    """Columns that were kept as notes, though they look as if they should count."""
    for column in table.notes:
        filled = [row for row in table.rows if table.sheet.text(row, column.position)]
        if not filled:
            continue
        if not column.heading and table.sheet.name is None:
            if column.position > max(c.position for cs in table.terms.values() for c in cs):
                yield Problem(
                    "unread-column",
                    "This row has more cells than the header. If a separator inside a name split "
                    "a cell, the row's values are in the wrong columns: put the name in quotes.",
                    table.sheet.place(filled[0], column.position),
                )
        elif term := _resembled_term(table, column, ratings, filled):
            text = advice.table_text(table.sheet, table.kind, table.header_rows[-1], {term: column})
            yield Problem(
                "unread-column",
                f"'{tidy(column.heading)}' was kept as a note and counts in no score. It may be "
                f"the {term.replace('_', ' ')}; if it is not, map it to columns.notes. "
                + advice.settle(text),
                table.header_place(column),
            )


def _resembled_term(table: Table, column: Column, ratings: Ratings, rows: list[int]) -> str | None:
    if not column.heading or column.meaning.name == "notes" or "notes" in table.settings.columns:
        return None
    free = [term for term in TERMS[table.kind] if term not in table.terms]
    name = column.meaning.name
    if not name and (nearest := nearest_heading(column.heading[:100])):
        name = meaning_of(nearest).name
        if match := next((term for term in free if name and term.endswith(name)), None):
            return match
    words = column.heading.lower()
    if ratings.looks_rated(table.sheet.text(rows[0], column.position)):
        for word in ("likelihood", "severity", "strength"):
            if word in words or word == name:
                return next((term for term in free if word in term), None)
    return None


def _likeliest_header(sheet: Sheet) -> tuple[int, list[Column]]:
    headers = [header_at(sheet, row) for row in islice(sheet.rows, 50)]
    best = max(headers, key=lambda header: (header.known, len(header.columns)))
    return best.rows[-1], best.columns


def _proposal(sheet: Sheet) -> str:
    row, columns = _likeliest_header(sheet)
    spare = [column for column in columns if not column.meaning.name] or columns
    guess = dict(zip(("hazard", "effect"), spare, strict=False))
    return advice.settle(advice.table_text(sheet, "hazard-log", row, guess))


def _overlooked(sheet: Sheet, ratings: Ratings) -> Iterator[Problem]:
    """Say so if a sheet that gave no table looks like one."""
    row, columns = _likeliest_header(sheet)
    below = [cells for index, cells in islice(sheet.rows.items(), 100) if index > row]
    wordy = [c for c in below if sum(bool(t) and not ratings.looks_rated(t) for t in c) > 1]
    has_naming = any(column.meaning.name in _NAMING for column in columns)
    if (has_naming and len(columns) > 1 and below) or (len(columns) > 3 and len(wordy) > 2):
        yield Problem(
            "left-out",
            "This sheet looks like a table, but its headings are not known, so it was left out. "
            f"If it is no part of the assessment, set skip = true for it. {_proposal(sheet)}",
            sheet.place(row, columns[0].position),
        )


def _no_table(workbook: Workbook, sheets: list[Sheet]) -> InputError:
    if not sheets:
        reasons = "; ".join(f"'{title}': {why}" for title, why in workbook.left_out.items())
        return InputError(f"it holds no table ({reasons}).", workbook.file)
    sheet = max(sheets, key=lambda sheet: len(sheet.rows) * sheet.width)
    row, columns = _likeliest_header(sheet)
    headings = ", ".join(f"'{tidy(column.heading)[:40]}'" for column in columns[:15])
    return InputError(
        "no table was recognised. A table needs headings such as Top Event, Cause and Effect, or "
        f"Hazard and Effect, and row {row + 1} has {headings}. {_proposal(sheet)}",
        workbook.file,
        sheet.name,
    )
