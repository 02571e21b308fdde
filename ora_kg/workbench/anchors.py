"""Keeps corrections on their cells when a save moves rows and columns, or renames a sheet.

A configuration names a header by its row, and a column by its letter if its heading will not do.
Left as it is, it would read a column that is inserted there as the rating.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path

from ora_kg.config.settings import read_settings
from ora_kg.errors import InputError
from ora_kg.formats.files import read_sheets
from ora_kg.formats.memory import MemoryFile
from ora_kg.formats.sheet import Sheet, column_index
from ora_kg.graph.build.inputs import by_name
from ora_kg.interpret.headings import plain_role
from ora_kg.names import name_key
from ora_kg.workbench.corrections import Configuration, Entry, as_text
from ora_kg.workbench.renaming import LostSheet, covered, lost_sheet, successor

_PLACES = {"sheet", "header_row", "header_column", "last_row"}


class Shift:
    """From one version of the files to the next. They are read only if an entry needs them."""

    def __init__(self, old: Sequence[Path], new: Sequence[Path]) -> None:
        self._files = {"old": by_name(old), "new": by_name(new)}
        self._read: dict[tuple[str, str | None], list[Sheet]] = {}

    def applied_to(self, configuration: Configuration) -> Configuration:
        if "table" not in configuration or not _is_valid(configuration):
            return configuration
        encoding = configuration.get("encoding")
        entries = [self._moved(entry, encoding) for entry in configuration["table"]]
        return configuration | {"table": entries}

    def lost_sheet(self, configuration: Configuration) -> LostSheet | None:
        """The first sheet whose corrections could not follow it."""
        if "table" not in configuration or not _is_valid(configuration):
            return None
        sheets = self._sheets("new", configuration.get("encoding"))
        return lost_sheet(self.applied_to(configuration), sheets)

    def renamed(self, configuration: Configuration, lost: LostSheet, title: str) -> Configuration:
        """With the lost sheet's corrections on the sheet of this title, or dropped if it is ''."""
        encoding, entries = configuration.get("encoding"), []
        for entry in configuration["table"]:
            if not lost.is_named_in(entry):
                entries.append(self._moved(entry, encoding))
            elif title:
                renamed = entry | {"sheet": title}
                olds = covered(entry, self._sheets("old", encoding))
                news = covered(renamed, self._sheets("new", encoding))
                is_plain = len(olds) == len(news) == 1
                entries.append(_moved_rows(renamed, olds[0], news[0]) if is_plain else renamed)
        return configuration | {"table": entries}

    def _moved(self, entry: Entry, encoding: str | None) -> Entry:
        if _PLACES.isdisjoint(entry):
            return entry
        olds, news = self._sheets("old", encoding), self._sheets("new", encoding)
        own = covered(entry, olds)
        if len(own) != 1 or (new := successor(own[0], olds, news)) is None:
            return entry
        if not covered(entry, [new]):
            entry = entry | {"sheet": new.title}
        return _moved_rows(entry, own[0], new)

    def _sheets(self, version: str, encoding: str | None) -> list[Sheet]:
        if (version, encoding) not in self._read:
            sheets = self._read[version, encoding] = []
            for file, path in self._files[version].items():
                with suppress(InputError):
                    sheets += read_sheets(path, file, encoding, plain_role)[0]
        return self._read[version, encoding]


def _is_valid(configuration: Configuration) -> bool:
    """If it is not, the analysis reports what is wrong with it."""
    try:
        read_settings(MemoryFile.holding(as_text(configuration).encode(), "given"))
    except InputError:
        return False
    return True


def _moved_rows(entry: Entry, old: Sheet, new: Sheet) -> Entry:
    if "last_row" in entry and "header_column" not in entry:
        entry = entry | {"last_row": _same_end(old, entry["last_row"], new)}
    if "header_row" in entry or "header_column" in entry:
        return _moved_header(entry, old, new)
    return entry


def _same_end(old: Sheet, last_row: int, new: Sheet) -> int:
    """The table runs on to the first of the rows that were below it, so new rows are inside it.

    Rows are known by their words, since the figures of a total change with the table.
    """
    before, after = list(old.rows), list(new.rows)
    words = [
        [
            tuple(text for text in cells if any(map(str.isalpha, text)))
            for cells in own.rows.values()
        ]
        for own in (old, new)
    ]
    inside = bisect_left(before, last_row)
    blocks = SequenceMatcher(None, words[0], words[1], autojunk=False).get_matching_blocks()
    ends = (b.b + max(inside - b.a, 0) for b in blocks if b.size and b.a + b.size > inside)
    count = next(ends, len(after))
    if not count or count == bisect_left(after, last_row):
        return last_row
    return after[count - 1] + 1


def _moved_header(entry: Entry, old: Sheet, new: Sheet) -> Entry:
    if "header_column" in entry:
        old, new, row = old.transposed(), new.transposed(), column_index(entry["header_column"])
    else:
        row = entry["header_row"] - 1
    new_row = _same_header(old, row, new)
    if new_row is None:
        return entry
    if old.is_transposed:
        moved = entry | {"header_column": new.row_label(new_row)}
    else:
        moved = entry | {"header_row": new_row + 1}
    places = _same_columns(_headings(old, row), _headings(new, new_row))
    if all(places.get(position) == position for position in range(old.width)):
        return moved
    columns: dict[str, list[str]] = {}
    for term, names in entry.get("columns", {}).items():
        for name in [names] if isinstance(names, str) else names:
            position = _lettered(old, row, name)
            if position is None or places.get(position) == position:
                columns.setdefault(term, []).append(name)
            elif position in places:
                label = new.column_label(places[position])
                columns.setdefault(term, []).append(label if new.is_transposed else f"${label}")
    return moved | {"columns": columns} if "columns" in entry else moved


def _headings(sheet: Sheet, row: int) -> list[str]:
    return [sheet.text(row, column) for column in range(sheet.width)]


def _same_header(old: Sheet, row: int, new: Sheet) -> int | None:
    """The row that has most of its headings. Of repeated headers, the second stays the second."""
    headings = Counter(filter(None, old.rows.get(row, ())))

    def best_rows(sheet: Sheet) -> list[int]:
        shared = {at: (headings & Counter(cells)).total() for at, cells in sheet.rows.items()}
        most = max(shared.values(), default=0)
        return [at for at, count in shared.items() if count == most > headings.total() / 2]

    before, after = best_rows(old), best_rows(new)
    if row in before and len(before) == len(after):
        return after[before.index(row)]
    return min(after, key=lambda at: abs(at - row), default=None)


def _same_columns(old: list[str], new: list[str]) -> dict[int, int]:
    """From old positions to new ones. A heading that is reworded keeps its column."""
    places: dict[int, int] = {}
    matcher = SequenceMatcher(None, old, new, autojunk=False)
    for _, start, end, new_start, new_end in matcher.get_opcodes():
        if end - start == new_end - new_start:
            places |= zip(range(start, end), range(new_start, new_end), strict=True)
    return places


def _lettered(sheet: Sheet, row: int, name: str) -> int | None:
    """The column's position, if the name is a letter and no heading."""
    if name_key(name) in map(name_key, sheet.rows.get(row, ())):
        return None
    if sheet.is_transposed:
        position = int(name) - 1 if re.fullmatch("[0-9]{1,7}", name) else -1
    else:
        letters = re.fullmatch(r"\$?([A-Za-z]{1,3})", name)
        position = column_index(letters[1]) if letters else -1
    return position if 0 <= position < sheet.width else None
