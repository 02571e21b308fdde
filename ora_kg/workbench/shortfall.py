"""Notices a save that holds less than the one before.

A workbook that is cut short cannot be opened, but a CSV file reads as a shorter table. Nothing
tells that from deleted rows for certain, so the user is asked.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ora_kg.analysis import Analysis
from ora_kg.formats.memory import MemoryFile
from ora_kg.model.views import Scenario

_WORKBOOK_OPENINGS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_NAMED = 5


def looks_cut_short(before: bytes, now: bytes) -> bool:
    """Whether a text has fewer lines than before, or now stops in the middle of one."""
    has_fewer_lines = _is_text(before) and len(now.splitlines()) < len(before.splitlines())
    return has_fewer_lines or _stops_in_a_line(before, now)


def _is_text(content: bytes) -> bool:
    return not content.startswith(_WORKBOOK_OPENINGS)


def _stops_in_a_line(before: bytes, now: bytes) -> bool:
    ends = (b"\n", b"\r", b"\n\0", b"\r\0")  # The last two are UTF-16.
    return _is_text(before) and before.endswith(ends) and not now.endswith(ends)


class _Version(NamedTuple):
    analysis: Analysis
    files: list[MemoryFile]


class Shortfall:
    def __init__(self) -> None:
        self.message = ""
        """What is missing. It stays until that is back, or the user says that it is meant."""
        self._latest: _Version | None = None
        self._fuller: _Version | None = None

    def note(self, analysis: Analysis, files: list[MemoryFile]) -> None:
        """Take each new result. One for the same files is a correction, and is not compared."""
        earlier, self._latest = self._latest, _Version(analysis, files)
        if earlier and earlier.files is not files:
            fuller = self._fuller or earlier
            self.message = " ".join(_losses(fuller, self._latest))
            self._fuller = fuller if self.message else None

    def accept(self) -> None:
        self.message, self._fuller = "", None


def _losses(old: _Version, new: _Version) -> Iterator[str]:
    texts = [
        (before, now)
        for before, now in zip(old.files, new.files, strict=True)
        if _is_text(before.read_bytes()) and before.read_bytes() != now.read_bytes()
    ]
    risks = [side.analysis.facts.all(Scenario) for side in (old, new)]
    # In a workbook, a name that gives way to another was reworded.
    if texts or len(risks[1]) < len(risks[0]):
        names = [Counter(risk.caption for risk in own) for own in risks]
        if gone := list((names[0] - names[1]).elements()):
            yield _about_risks(gone)
    for before, now in texts:
        had, has = _rows(old.analysis, before), _rows(new.analysis, now)
        if has < had:
            yield f"{now.name} had {had} rows, and now has {has}."
        if _stops_in_a_line(before.read_bytes(), now.read_bytes()):
            yield f"{now.name} now stops without a line end, so its last row may be cut short."


def _about_risks(gone: list[str]) -> str:
    more = f" and {len(gone) - _MOST_NAMED} more" if len(gone) > _MOST_NAMED else ""
    count = "1 risk has" if len(gone) == 1 else f"{len(gone)} risks have"
    return f"{count} disappeared: {', '.join(gone[:_MOST_NAMED])}{more}."


def _rows(analysis: Analysis, file: MemoryFile) -> int:
    return sum(
        len(table.rows)
        for workbook in analysis.reading.workbooks
        if analysis.files[workbook.file] == file
        for table in workbook.tables
    )
