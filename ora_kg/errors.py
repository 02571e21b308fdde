"""The exceptions for input that cannot be used, and the places that messages point to."""

from typing import NamedTuple


class Place(NamedTuple):
    """Where something stands in the inputs. Each part may be unknown."""

    file: str | None = None
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        sheet = self.sheet and f"sheet '{self.sheet}'"
        cell = self.cell and f"cell {self.cell}"
        return ", ".join(part for part in (self.file, sheet, cell) if part)


class InputError(Exception):
    """A file or an argument cannot be used. The message gives the place, cause and remedy."""

    def __init__(
        self,
        message: str,
        file: str | None = None,
        sheet: str | None = None,
        cell: str | None = None,
    ) -> None:
        place = str(Place(file, sheet, cell))
        super().__init__(f"{place}: {message}" if place else message)
        self.file = file
        self.sheet = sheet
        self.cell = cell


class BlockedError(InputError):
    """The input is usable, and what it says rules the result out. The exit status is 1."""
