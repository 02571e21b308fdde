"""Reads the sheet of waivers. A row names a finding, or holds it as it was printed."""

import re
from typing import NamedTuple

from ora_kg.config.settings import Waiver
from ora_kg.formats.sheet import Sheet
from ora_kg.interpret import values
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.forms import filled_columns, hidden_entries, label_key, standing_text
from ora_kg.interpret.own_sheets import OWN_SHEETS
from ora_kg.names import name_key, tidy

_HEADINGS = {
    **dict.fromkeys(("finding", "code", "finding code"), "code"),
    **dict.fromkeys(("about", "names", "name", "message"), "about"),
    **dict.fromkeys(("reason", "justification"), "reason"),
    **{key: key for key in ("file", "sheet", "cell")},
}
_CODE = re.compile(r"[a-z]+(?:-[a-z]+)+|custom-\S+|loop")
_PRINTED = re.compile(
    r"(?P<place>.*?)\[(?P<code>[a-z][\w-]*)\](?P<message>.*?)(?: Waived: .*)?", re.DOTALL
)
_QUOTED = re.compile(r"(?<!\w)(sheet )?'(\S.*?)'(?!\w)")
_HEADER_ROWS = 10


class WaiversSheet(NamedTuple):
    waivers: list[Waiver]
    problems: list[Problem]


def quoted_names(message: str) -> tuple[str, ...]:
    """The names in a finding's message. Those of sheets say only where it is today."""
    return tuple(dict.fromkeys(name for sheet, name in _QUOTED.findall(tidy(message)) if not sheet))


def waivers_sheet(sheet: Sheet) -> WaiversSheet | None:
    """The waivers, if this is the template's sheet for them, or a user's own with such columns."""
    is_ours = sheet.text(0, 0) == OWN_SHEETS["Waivers"]
    if not is_ours and "waive" not in sheet.title.lower():
        return None
    header, columns = _header(sheet)
    if not columns:
        message = "No waiver was read, since no row has the headings Finding and Reason."
        return (
            WaiversSheet([], [Problem("left-out", message, sheet.place(0, 0))]) if is_ours else None
        )
    rows = [r for r in sheet.rows if r > header and any(sheet.text(r, c) for c in columns.values())]
    # An operator may well have a sheet of this name for the authority's waivers of its rules.
    codes = [sheet.text(row, columns["code"]) for row in rows]
    if not is_ours and rows and not any(map(_names_a_code, codes)):
        return None
    found = WaiversSheet([], [])
    for row in rows:
        if _is_struck_out(sheet, row, columns):
            message = "This waiver is struck out, and waives nothing. Delete it, or restore it."
            found.problems.append(Problem("struck-out", message, sheet.place(row, columns["code"])))
        else:
            found.waivers.append(_waiver(sheet, row, columns))
    found.problems.extend(hidden_entries(sheet, [(r, columns["code"]) for r in rows], "waivers"))
    return found


def _header(sheet: Sheet) -> tuple[int, dict[str, int]]:
    for row in list(sheet.rows)[:_HEADER_ROWS]:
        columns: dict[str, int] = {}
        for column in filled_columns(sheet, row):
            if key := _HEADINGS.get(label_key(sheet.text(row, column))):
                columns.setdefault(key, column)
        if {"code", "reason"} <= columns.keys():
            return row, columns
    return 0, {}


def _names_a_code(text: str) -> bool:
    return bool(_CODE.fullmatch(name_key(text)) or _PRINTED.fullmatch(text[:2000]))


def _is_struck_out(sheet: Sheet, row: int, columns: dict[str, int]) -> bool:
    """A struck-out name must not leave a waiver that covers more than it did."""
    return any(
        (row, column) in sheet.struck and (key != "reason" or not standing_text(sheet, row, column))
        for key, column in columns.items()
    )


def _waiver(sheet: Sheet, row: int, columns: dict[str, int]) -> Waiver:
    texts = {key: standing_text(sheet, row, column) for key, column in columns.items()}
    texts = {key: text for key, text in texts.items() if not values.is_blank(text)}
    code, about = tidy(texts.get("code", "")), _names(texts.get("about", ""))
    on_sheet, cell = texts.get("sheet"), texts.get("cell")
    if printed := _PRINTED.fullmatch(code):
        code, about = printed["code"], (*quoted_names(printed["message"]), *about)
        # Names outlast a moved row, so the printed place counts only where there are none.
        place = re.search(r"(?:sheet '(.*)', )?cell ([A-Z]+[0-9]+)", printed["place"])
        if place and not (about or cell):
            on_sheet, cell = place[1], place[2]
    reason = texts.get("reason", "")
    return Waiver(
        code if code.startswith("custom-") else name_key(code),
        "" if values.is_formula_fault(reason) else tidy(reason),
        texts.get("file"),
        on_sheet,
        cell and cell.replace("$", ""),
        tuple(sorted(set(about))),
        sheet.place(row, columns["code"]),
    )


def _names(text: str) -> tuple[str, ...]:
    """One name on each line, or else a message with its names in quotes."""
    lines = [line for line in map(tidy, text.splitlines()) if line]
    return tuple(name for line in lines for name in quoted_names(line) or (line,))
