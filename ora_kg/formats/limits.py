"""How large an input may be. docs/commands.md lists them for users."""

import re

from ora_kg.errors import InputError

MEGABYTE = 2**20
FILE_BYTES = 200 * MEGABYTE
RDF_BYTES = 2000 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE
CONTENT_BYTES = 200 * MEGABYTE
FILLED_CELLS = 2_000_000
SPANNED_CELLS = 20_000_000
CELL_CHARACTERS = 32_767
TEXT_CHARACTERS = 200_000_000
NESTING = 100
OPERANDS = 5000
DEFAULT_TIMEOUT = 60.0
"""The seconds for which a server may stay silent."""


def refuse_above(count: int, limit: int, what: str, file: str, sheet: str | None = None) -> None:
    if count > limit:
        raise InputError(
            f"it is past the limit of {limit:,} {what}. Remove what is not part of the "
            "assessment, or split it into several files.",
            file,
            sheet,
        )


def refuse_deep_brackets(code: bytes, file: str) -> None:
    """Check the nesting of text from which strings and comments have been removed."""
    depth = 0
    for bracket in re.findall(rb"[][(){}]|<<|>>", code):
        depth = depth + 1 if bracket in b"[({<<" else max(depth - 1, 0)
        if depth > NESTING:
            refuse_above(depth, NESTING, "levels of nesting", file)
