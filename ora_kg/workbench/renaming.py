"""Finds the sheet that corrections are about, after a save has given it another name."""

from collections import Counter
from typing import NamedTuple

from ora_kg.config.settings import TableSettings
from ora_kg.formats.sheet import Sheet
from ora_kg.names import name_key
from ora_kg.workbench.corrections import Configuration, Entry


class LostSheet(NamedTuple):
    """A sheet that has corrections, and that no file has any more."""

    title: str
    file: str | None
    others: list[str]
    """The titles that it may have now."""

    def is_named_in(self, entry: Entry) -> bool:
        return (entry.get("sheet"), entry.get("file")) == (self.title, self.file)


def lost_sheet(configuration: Configuration, sheets: list[Sheet]) -> LostSheet | None:
    entries = configuration.get("table", [])
    for entry in (own for own in entries if "sheet" in own):
        in_its_file = covered({"file": entry.get("file")}, sheets)
        if in_its_file and not covered(entry, in_its_file):
            taken = [own for other in entries if "sheet" in other for own in covered(other, sheets)]
            free = (own.title for own in in_its_file if own.rows and own not in taken)
            return LostSheet(entry["sheet"], entry.get("file"), list(dict.fromkeys(free)))
    return None


def covered(entry: Entry, sheets: list[Sheet]) -> list[Sheet]:
    named = TableSettings(entry.get("file"), entry.get("sheet"))
    return [own for own in sheets if not own.is_prose and named.covers(own.file, own.title)]


def successor(sheet: Sheet, olds: list[Sheet], news: list[Sheet]) -> Sheet | None:
    """The sheet of the same name, or else the one that it has certainly been renamed to.

    That is the only new sheet that shares most of its rows, and with no other sheet that is gone.
    """
    before, after = (
        {name_key(own.title): own for own in sheets if own.file == sheet.file}
        for sheets in (olds, news)
    )
    if name_key(sheet.title) in after:
        return after[name_key(sheet.title)]
    heirs = [own for key, own in after.items() if key not in before and _are_alike(sheet, own)]
    if len(heirs) != 1:
        return None
    rivals = [own for key, own in before.items() if key not in after and _are_alike(own, heirs[0])]
    return heirs[0] if len(rivals) == 1 else None


def _are_alike(one: Sheet, other: Sheet) -> bool:
    first, second = (
        Counter(tuple(filter(None, cells)) for cells in own.rows.values()) for own in (one, other)
    )
    return 2 * (first & second).total() > max(first.total(), second.total())
