"""What the user has corrected in a reading, held as the configuration that says so."""

import tomllib
from collections.abc import Callable
from copy import deepcopy
from typing import Any

from ora_kg.config.matrices import matrix_text
from ora_kg.config.settings import Settings, TableSettings
from ora_kg.config.toml import quoted, toml_lines
from ora_kg.errors import InputError
from ora_kg.export.reading import setting_name, table_settings_lines
from ora_kg.formats.sheet import Sheet
from ora_kg.interpret import advice
from ora_kg.interpret.configured import configured_column
from ora_kg.interpret.ratings import Ratings
from ora_kg.interpret.table import Column, Table
from ora_kg.model.fields import KINDS
from ora_kg.model.matrix import Matrix, builtin_matrix

Configuration = dict[str, Any]
"""The content of a TOML file. Each function here gives a changed copy."""

Entry = dict[str, Any]
"""One `[[table]]` of a configuration."""

NOTES = "notes"


def as_text(configuration: Configuration) -> str:
    plain = [
        f"{key} = {quoted(value) if isinstance(value, str) else value}"
        for key, value in configuration.items()
        if not isinstance(value, dict | list)
    ]
    tables = {key: value for key, value in configuration.items() if isinstance(value, dict | list)}
    return "\n".join(["# Corrected in the workbench.", *plain, *toml_lines(tables)]) + "\n"


def with_matrix(configuration: Configuration, matrix: Matrix | None) -> Configuration:
    """None leaves the matrix to be found in the file again."""
    rest = {key: value for key, value in configuration.items() if key != "matrix"}
    return rest | (tomllib.loads(matrix_text(matrix)) if matrix else {})


def with_skip(configuration: Configuration, sheet: Sheet, is_skipped: bool) -> Configuration:
    """The sheet's other corrections are kept for when it is taken back."""
    entries = [_about(sheet) | {"skip": True}] if is_skipped else []
    return _replaced(configuration, sheet, entries, lambda entry: not entry.get("skip"))


def with_header(
    configuration: Configuration, sheet: Sheet, tables: list[Table], table: Table | None, row: int
) -> Configuration:
    """Move the header of `table` to `row`, which counts from 0. With no table, start another.

    That table's roles are then worked out afresh. `tables` are those that are read on the sheet.
    """
    if sheet.is_transposed:
        entries = [_about(sheet) | {"header_column": sheet.row_label(row)}]
        return _replaced(configuration, sheet, entries, lambda entry: "header_row" in entry)
    own_rows = [at + 1 for at in table.header.rows] if table else []
    entries = [_about(sheet) | {"header_row": row + 1} | _kept(table, row)]
    # What stands above the first header that is named would be taken for a title.
    above = [own for own in tables if own.header.rows[-1] < row and not own.header.origin]
    first = min(above, key=lambda own: own.header.rows[-1], default=None)
    if first and first.header.rows[-1] + 1 not in own_rows and not first.settings.names_a_table:
        at = first.header.rows[-1]
        entries.insert(0, _about(sheet) | {"header_row": at + 1} | _kept(first, at))

    def stays(entry: Entry) -> bool:
        if "header_row" in entry:
            return entry["header_row"] not in (*own_rows, row + 1)
        is_for_a_table_above = bool(first and first.header.rows[-1] + 1 not in own_rows)
        return is_for_a_table_above and not entry.get("skip")

    return _replaced(configuration, sheet, entries, stays)


def _kept(table: Table | None, header: int) -> Entry:
    """The table's settings that do not depend on its header. `header` is the row of that."""
    settings = table.settings if table else TableSettings()
    last_row = settings.last_row if (settings.last_row or 0) > header + 1 else None
    kept = {
        "last_row": last_row,
        "activity": settings.activity,
        "continued_controls": settings.continued_controls,
    }
    return {key: value for key, value in kept.items() if value}


def with_kind(
    configuration: Configuration, settings: Settings, table: Table, kind: str
) -> Configuration:
    if kind not in KINDS:
        raise InputError(f"a table's kind is one of {', '.join(KINDS)}.")
    (entry,) = tomllib.loads("\n".join(advice.table_lines(table.header, kind)))["table"]
    return _pinned(configuration, settings, table, entry | _kept(table, table.header.rows[-1]))


def with_role(
    configuration: Configuration,
    settings: Settings,
    table: Table,
    position: int,
    role: str,
    reread: Callable[[Configuration, Table], Table | None],
) -> Configuration:
    """Only this column changes, and any from which it takes a role that only one can have.

    Another column is named only if its role would change otherwise. So its doubts stay on the page,
    and a column that is added later is read as usual. `reread` gives the table under new settings.
    """
    if role != NOTES and role not in table.fields:
        raise InputError(f"'{role}' is no role in a table of this kind.")
    entry = _with_every_role(table, position, role)
    every: dict[str, list[str]] = entry["columns"]
    given = (name for names in table.settings.columns.values() for name in names)
    named = {position, *(_position(table, name) for name in given)}
    while True:
        some = _roles_of(table, every, named)
        changed = _pinned(configuration, settings, table, entry | {"columns": some})
        strays = _strays(table, every, reread(changed, table)) - named
        if not strays:
            return changed
        named |= strays


def _roles_of(table: Table, every: dict[str, list[str]], named: set[int]) -> dict[str, list[str]]:
    """The roles of the named columns. A role is given with all of its columns, or not at all."""
    roles = {}
    for term, names in every.items():
        if own := [name for name in names if _position(table, name) in named]:
            roles[term] = own if term == NOTES else names
    return roles


def _strays(table: Table, every: dict[str, list[str]], again: Table | None) -> set[int]:
    """The columns to name, because `again` does not have the roles that `every` gives."""
    wanted = {term: {_position(table, name) for name in names} for term, names in every.items()}
    if again is None:
        return {position for positions in wanted.values() for position in positions}
    found = {term: {own.position for own in columns} for term, columns in again.terms.items()}
    for term, column in again.unread_terms.items():
        found.setdefault(term, set()).add(column.position)
    strays = {at for positions in found.values() for at in positions} & wanted.pop(NOTES, set())
    for term, positions in wanted.items():
        if found.get(term) != positions:
            strays |= positions
    return strays


def _with_every_role(table: Table, position: int, role: str) -> Entry:
    """The entry that gives this column its role, and each of the others the one that it has."""
    lines = table_settings_lines(table, Ratings(builtin_matrix(), is_chosen=False), with_file=True)
    (entry,) = tomllib.loads("\n".join(lines))["table"]
    roles: dict[str, list[str]] = {NOTES: []}
    for term, names in entry.get("columns", {}).items():
        for name in [names] if isinstance(names, str) else names:
            if _position(table, name) != position:
                is_displaced = term == role != NOTES and not _takes_several(table, role)
                roles.setdefault(NOTES if is_displaced else term, []).append(name)
    # A saved reading leaves these open. Here, none may take over a role that has just come free.
    in_doubt = (own for own in table.open_columns if own.position != position)
    taken = {_position(table, name) for names in roles.values() for name in names}
    roles[NOTES] += [setting_name(table, own) for own in in_doubt if own.position not in taken]
    columns = (own for own in table.header.columns if own.position == position and not own.part)
    roles.setdefault(role, []).append(setting_name(table, next(columns, Column(position))))
    entry["columns"] = {
        term: sorted(names, key=lambda name: _position(table, name))
        for term, names in roles.items()
        if names
    }
    return dict(entry)


def _takes_several(table: Table, role: str) -> bool:
    """A second severity could be another kind of harm, but here it replaces the first."""
    return table.fields[role].is_repeatable and not table.fields[role].axis


def _position(table: Table, name: str) -> int:
    column = configured_column(table.header, name)
    return column.position if column else -1


def _about(sheet: Sheet) -> Entry:
    return {"file": sheet.file, "sheet": sheet.title} if sheet.name else {"file": sheet.file}


def _replaced(
    configuration: Configuration,
    sheet: Sheet,
    entries: list[Entry],
    stays: Callable[[Entry], bool],
) -> Configuration:
    """Replaces the sheet's entries, but for those that stay or are about other sheets too."""

    def is_its_own(entry: Entry) -> bool:
        named = TableSettings(entry.get("file"), entry.get("sheet"))
        return bool(named.sheet or not sheet.name) and named.covers(sheet.file, sheet.title)

    kept = [
        entry for entry in configuration.get("table", []) if stays(entry) or not is_its_own(entry)
    ]
    return configuration | {"table": kept + entries}


def _pinned(
    configuration: Configuration, settings: Settings, table: Table, entry: Entry
) -> Configuration:
    """`settings` are those of this configuration, and say which entry the table had before."""
    entries = deepcopy(configuration.get("table", []))
    for index, earlier in enumerate(settings.tables):
        has_this_header = earlier.header_row in (None, *(row + 1 for row in table.header.rows))
        is_its_own = earlier.sheet or not table.sheet.name
        if earlier is table.settings and earlier.names_a_table and is_its_own and has_this_header:
            entries[index] = entry
            break
    else:
        entries.append(entry)
    return configuration | {"table": entries}
