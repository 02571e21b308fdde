"""Finds the tables and the columns that the configuration names."""

from bisect import bisect_left
from dataclasses import replace
from itertools import islice
from typing import NoReturn

from ora_kg.config.settings import TableSettings
from ora_kg.errors import InputError
from ora_kg.formats.sheet import Sheet, column_index
from ora_kg.interpret.header_rows import header_of
from ora_kg.interpret.kinds import kind_of, strength_of
from ora_kg.interpret.table import Column, Header, Located
from ora_kg.interpret.tables import first_own_row, locate, with_bodies
from ora_kg.model.fields import KINDS
from ora_kg.names import did_you_mean, name_key

_FIRST_ROWS = 200

_IF_MOVED = (
    " If the header has moved, correct header_row in the configuration, or delete that line."
)


def located_tables(
    sheet: Sheet, sheet_settings: list[TableSettings], with_lists: bool
) -> list[Located]:
    """The sheet's tables, each with the settings that are meant for it."""
    found = locate(sheet, with_lists)
    general = TableSettings()
    named: list[tuple[Header, TableSettings]] = []
    for settings in sheet_settings:
        if not settings.names_a_table:
            general = settings
        elif header := _header_for(sheet, settings, [located.header for located in found]):
            named.append((header, settings))
        elif settings.sheet:
            raise InputError(
                "no row has all the headings that the configuration names. Check them, or add "
                "header_row.",
                sheet.file,
                sheet.name,
            )
    tables = [located._replace(settings=general) for located in found]
    if named:
        tables = _merged(named, tables, general)
    return [_cut_at_last_row(located) for located in tables]


def _merged(
    named: list[tuple[Header, TableSettings]], found: list[Located], general: TableSettings
) -> list[Located]:
    """Combine the configured tables with those that were found without help.

    A later header with the same headings gets the same settings. A header found above a configured
    one is dropped as a title, unless the configured ones were all found too.
    """
    added = [header for header, _ in named if all(table.header != header for table in found)]
    tables = []
    for header, settings in named:
        same = next((table for table in found if table.header == header), None)
        later = [table.header for table in found if _follows(table.header, header)]
        tables.append((same or next(with_bodies([header, *later], [])))._replace(settings=settings))
    for located in found:
        header = located.header
        earlier = [(first, used) for first, used in named if _follows(header, first)]
        is_beside = any(header.rows == first.rows for first, _ in named if first not in added)
        if any(header == first for first, _ in named) or any(_meets(header, own) for own in added):
            continue
        if added and not (earlier or is_beside):
            continue
        settings = general
        for first, used in earlier:
            if _headings(first) == _headings(header):
                settings = used
            elif used.last_row:
                settings = replace(general, last_row=used.last_row)
        if not located.body or _ended_by(located, added).body:
            tables.append(located._replace(settings=settings))
    return sorted(
        (_ended_by(table, added) for table in tables),
        key=lambda table: (not table.header.sheet.is_transposed, table.header.rows[-1]),
    )


def _ended_by(table: Located, headers: list[Header]) -> Located:
    """Without the rows from the next of these headers on, or they would be read twice."""
    starts = [first_own_row(own) for own in headers if _follows(own, table.header)]
    if not starts:
        return table
    return table._replace(body=table.body[: bisect_left(table.body, min(starts))])


def _meets(header: Header, other: Header) -> bool:
    is_alike = header.sheet.is_transposed == other.sheet.is_transposed
    return is_alike and not set(header.rows).isdisjoint(other.rows)


def _follows(header: Header, first: Header) -> bool:
    is_alike = header.sheet.is_transposed == first.sheet.is_transposed
    return is_alike and header.rows[0] > first.rows[-1]


def _headings(header: Header) -> list[tuple[int, str]]:
    return [(column.position, column.heading) for column in header.columns if column.heading]


def _cut_at_last_row(located: Located) -> Located:
    last = located.settings.last_row
    if not last or located.header.sheet.is_transposed:
        return located
    return located._replace(body=[row for row in located.body if row < last])


def _header_for(sheet: Sheet, settings: TableSettings, found: list[Header]) -> Header | None:
    wanted = [name for names in settings.columns.values() for name in names]

    def has_all(header: Header) -> bool:
        columns = [configured_column(header, name) for name in wanted]
        is_within = all(column in header.columns for column in columns)
        return bool(header.columns) and is_within and all(c and c.heading for c in columns[:1])

    if settings.header_column or settings.header_row:
        view = sheet.transposed() if settings.header_column else sheet
        row = column_index(settings.header_column or "A") + (settings.header_row or 1) - 1
        there = [h for h in found if h.sheet.is_transposed == view.is_transposed and row in h.rows]
        there = [header for header in there if header.rows[-1] == row or has_all(header)]
        there.sort(key=lambda header: not has_all(header))
        return (
            there[0]
            if there and (len(there) == 1 or has_all(there[0]))
            else _header_in_row(view, row)
        )
    found = sorted(
        found, key=lambda h: (kind_of(h.columns) != settings.kind, -strength_of(h.columns))
    )
    rows = (header_of(sheet, row, row) for row in islice(sheet.rows, _FIRST_ROWS))
    fullest = sorted(rows, key=lambda header: (-strength_of(header.columns), -len(header.columns)))
    fitting = filter(has_all, (*found, *fullest))
    return next(fitting, found[0] if found and settings.sheet else None)


def _header_in_row(sheet: Sheet, row: int) -> Header:
    if row not in sheet.rows:
        noun = "column" if sheet.is_transposed else "row"
        raise InputError(
            f"the configuration puts the header in {noun} {sheet.row_label(row)}, which is empty."
            + _IF_MOVED,
            sheet.file,
            sheet.name,
        )
    return header_of(sheet, row, row)


def configured_column(header: Header, wanted: str) -> Column | None:
    """The column with this heading, or else with this letter."""
    sheet, key = header.sheet, name_key(wanted)
    named = [c for c in header.columns if c.heading and name_key(c.heading) == key]
    named = named or [
        c for c in header.columns if name_key(sheet.text(header.rows[-1], c.position)) == key
    ]
    if sheet.is_transposed:
        position = int(wanted) - 1 if wanted.isdecimal() and len(wanted) < 8 else -1
    else:
        letters = wanted.removeprefix("$")
        is_letters = letters.isascii() and letters.isalpha() and len(letters) < 4
        position = column_index(letters) if is_letters else -1
    if len(named) > 1:
        labels = " and ".join(sheet.column_label(column.position) for column in named)
        raise InputError(
            f"the configuration names the column '{wanted}', and both {labels} have that heading. "
            "Name it by its letter, with a $ in front if that letter is a heading too.",
            *header.place(named[0]),
        )
    if named or not 0 <= position < sheet.width:
        return next(iter(named), None)
    return next((c for c in header.columns if c.position == position), Column(position))


def configured_terms(header: Header, settings: TableSettings) -> dict[str, list[Column]]:
    """The columns that the settings give each term, and 'notes'."""
    terms: dict[str, list[Column]] = {}
    for term, names in settings.columns.items():
        terms[term] = []
        for wanted in names:
            if (column := configured_column(header, wanted)) is None:
                hint = did_you_mean(wanted, (other.heading for other in header.columns))
                hint += _IF_MOVED if settings.header_row else ""
                _refuse(
                    header,
                    f"'{term}' is mapped to '{wanted}', and no column has that heading or letter."
                    f"{hint}",
                )
            terms[term].append(column)
    return terms


def check_terms(header: Header, kind: str, terms: dict[str, list[Column]]) -> None:
    fields = KINDS[kind].by_key
    known = (*fields, "notes")
    for term, columns in terms.items():
        if term not in known:
            _refuse(
                header,
                f"'{term}' is not a term of a {kind} table.{did_you_mean(term, known)} "
                f"Its terms are {', '.join(known)}.",
            )
        if term != "notes" and len(columns) != 1 and not (columns and fields[term].is_repeatable):
            _refuse(header, f"'{term}' takes one column.")


def _refuse(header: Header, message: str) -> NoReturn:
    raise InputError(f"in the configuration, {message}", header.sheet.file, header.sheet.name)
