"""A cell under its heading, and a problem that was met in one."""

from typing import NamedTuple

from ora_kg.errors import Place
from ora_kg.formats.sheet import Sheet


class Problem(NamedTuple):
    """Something met while reading that the author should hear of. It becomes a finding."""

    code: str
    message: str
    place: Place


class Cell(NamedTuple):
    text: str
    address: str
    heading: str
    sheet: Sheet

    @property
    def place(self) -> Place:
        return Place(self.sheet.file, self.sheet.name, self.address)
