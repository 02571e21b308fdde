"""Decides what struck-out text counts for: it earns no credit, and takes no hazard away."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, takewhile
from typing import NamedTuple

from ora_kg.formats.sheet import Sheet
from ora_kg.interpret.advice import short_heading
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.control_lists import without_bullet
from ora_kg.interpret.row_findings import named_rows
from ora_kg.interpret.statuses import EXISTING, STRUCK_OUT, status_of
from ora_kg.interpret.table import Column, Table
from ora_kg.model.fields import KINDS, SIDES, Field
from ora_kg.names import name_key, tidy

_CREDITS = {
    *("strength", "effectiveness", "integrity", "demands", "evidence", "serves"),
    *("integrityLevel", "assuranceLevel", "mitigatedSeverity", "mitigatedLikelihood"),
    *("loggedCurrentSeverity", "loggedCurrentLikelihood", "statedAcceptable"),
}
"""The terms whose values can only lower a risk, or meet a requirement."""
_LONGEST_QUOTE = 80


class _Text(NamedTuple):
    standing: str
    removed: str
    whole: str


class _Strike(NamedTuple):
    column: Column
    position: int
    field: Field
    text: _Text


def as_it_stands(sheet: Sheet) -> Sheet:
    """A copy of the sheet in which partly struck-out cells keep only the rest of their text.

    Cells that are wholly struck out keep their text until their column's role is known.
    """
    if not sheet.struck:
        return sheet
    rows = {row: list(cells) for row, cells in sheet.rows.items()}
    typed = {at: whole for at in sheet.struck if (whole := sheet.text(*at))}
    for (row, column), whole in typed.items():
        rows[row][column] = sheet.struck[row, column].standing or whole
    return replace(sheet, rows=rows, struck={at: sheet.struck[at] for at in typed}, as_typed=typed)


def apply_strikes(table: Table) -> Iterator[Problem]:
    """Remove struck-out controls and other credit from the table, with a finding for each row.

    Adjacent rows that are wholly struck out share one finding.
    """
    if not table.sheet.struck:
        return
    yield from _struck_headings(table)
    retired = []
    for row, strikes in _strikes(table).items():
        if table.kind in ("controls", "barriers") and _is_name_struck(table, strikes):
            yield _withdraw(table, row)
        elif _is_all_struck(table, row, strikes):
            retired.append(row)
            # In a log the ratings are the author's judgement of the whole row, so its controls are
            # not removed.
            for strike in strikes if table.kind != "hazard-log" else ():
                if strike.field.parser == "controls":
                    _take_out(table, row, strike, strikes)
        else:
            sentences = [_take_out(table, row, strike, strikes) for strike in strikes]
            message = " ".join([*sentences, "Delete what no longer holds, or restore it."])
            yield Problem("struck-out", message, table.sheet.place(row, strikes[0].position))
    table.rows = [row for row in table.rows if row not in table.left_out]
    yield from _retired_rows(table, retired)


def _strikes(table: Table) -> dict[int, list[_Strike]]:
    """The struck-out cells of columns that have a term, by row.

    A merged cell counts in its first row. Text struck out of a part of a note is added to the row's
    remarks.
    """
    owners = {
        position: (column, table.fields[term])
        for term, columns in table.terms.items()
        for column in columns
        for position in column.spread or [column.position]
    }
    found, records = defaultdict(list), set(table.rows)
    for (row, position), struck in sorted(table.sheet.struck.items()):
        text = _Text(*struck, table.sheet.as_typed[row, position])
        if row in records and table.sheet.anchor(row, position) == (row, position):
            if position in owners:
                found[row].append(_Strike(owners[position][0], position, owners[position][1], text))
            elif text.standing and position in table.header.span:
                table.remark(row, position, "Struck out in", text.removed)
    return found


def _is_name_struck(table: Table, strikes: list[_Strike]) -> bool:
    names = KINDS[table.kind].required
    return any(strike.field.key in names and not strike.text.standing for strike in strikes)


def _is_all_struck(table: Table, row: int, strikes: list[_Strike]) -> bool:
    """Whether all of the row's names, controls and ratings are struck out.

    Its activity and top event are ignored, since other rows share them.
    """
    gone = {strike.column for strike in strikes if not strike.text.standing}
    filled = {
        column
        for term, columns in table.terms.items()
        if table.fields[term].parser in ("name", "controls", "likelihood", "severity")
        and not (table.fields[term].is_calculated or term in ("activity", "top_event"))
        for column in columns
        if column.text(table.sheet, row)
    }
    has_event = any(strike.field.parser == "name" for strike in strikes)
    return has_event and len(filled) > 1 and filled <= gone


def _withdraw(table: Table, row: int) -> Problem:
    cell = table.cells(row, KINDS[table.kind].required[0])[0]
    name = without_bullet(tidy(cell.text))
    table.left_out[row] = "its name is struck out"
    table.withdrawn.add(name_key(name))
    outcome = (
        "It earns no credit on any pathway, unless another row lists it"
        if table.kind == "controls"
        else "Its integrity and its SORA levels do not count"
    )
    message = (
        f"'{_quoted(name)}' is struck out, so its row was left out. {outcome}. Delete it "
        "everywhere, or restore it."
    )
    return Problem("struck-out", message, cell.place)


def _take_out(table: Table, row: int, strike: _Strike, others: list[_Strike]) -> str:
    """Remove the struck-out text unless that could hide a risk.

    Return a sentence for the finding.
    """
    field, text = strike.field, strike.text
    said = f"'{_quoted(text.removed)}' under '{short_heading(strike.column)}' is struck out"
    is_credit = field.term in _CREDITS or field.is_calculated
    is_status = field.key.endswith("status") and not text.standing
    if is_status and status_of(text.whole, strike.column.heading) == EXISTING:
        _write(table.sheet, row, strike.position, STRUCK_OUT)
        return f"{said}, so the control counts as not in place."
    if field.parser != "controls" and not (text.standing or is_credit):
        return f"{said}, and still counts, since leaving it out could hide a risk."
    table.remark(row, strike.position, "Struck out in", text.removed)
    if field.parser == "controls":
        return f"{said}{_take_out_controls(table, row, strike, others)}."
    if not text.standing:
        _write(table.sheet, row, strike.position, "")
        return f"{said}, and was read as empty."
    if field.holder == "Control" and table.kind != "controls":
        if any(other.field.parser == "controls" for other in others):
            return f"{said}, and does not count."
        _write(table.sheet, row, strike.position, "\n".join(_lines_in_place(text)))
    return f"{said}, and the rest of the cell counts."


def _take_out_controls(table: Table, row: int, strike: _Strike, others: list[_Strike]) -> str:
    text = strike.text
    if not text.standing:
        _write(table.sheet, row, strike.position, "None")
    if table.kind == "hazard-log":
        table.struck_controls[row] = table.at(row, strike.column)
        return ". The residual rating may still rely on it"
    is_recovery = strike.field.key in ("recovery_control", "controls")
    if is_recovery:
        table.struck_controls[row] = table.at(row, strike.column)
    is_gone = [line == "-" for line in _lines_in_place(text)]
    side = next((name for name in SIDES if strike.field.key.startswith(name)), "")
    for term, columns in table.terms.items():
        is_detail = table.fields[term].holder == "Control" and term.startswith(side)
        for column in columns if is_detail and len(is_gone) > 1 else ():
            detail = next((other.text for other in others if other.column == column), None)
            lines = _lines_in_place(detail) if detail else _lines(column.text(table.sheet, row))
            if len(lines) == len(is_gone):
                kept = [line for line, gone in zip(lines, is_gone, strict=True) if not gone]
                _write(table.sheet, row, column.position, "\n".join(kept))
            elif len(lines) == 1 and any(is_gone) and table.fields[term].parser == "strength":
                # One strength for the whole series may have been the struck-out control's.
                table.remark(row, column.position, "Not counted in", lines[0])
                _write(table.sheet, row, column.position, "")
    is_lessened = is_recovery and table.text(row, "residual_severity")
    return ", and earns no credit" + (
        ". Nor does the residual severity count" if is_lessened else ""
    )


def _lines(text: str) -> list[str]:
    lines = [tidy(line) for line in re.split(r"[\n;]", text) if line.strip()]
    is_list_of_numbers = len(lines) == 1 and re.fullmatch(r"[0-9](?:, ?[0-9])+", lines[0])
    return re.split(", ?", lines[0]) if is_list_of_numbers else lines


def _lines_in_place(text: _Text) -> list[str]:
    """The lines that stand, with a dash for each that is gone, so that all keep their places."""
    whole, standing = _lines(text.whole), _lines(text.standing.strip(" ,"))
    removed = [without_bullet(line) for line in _lines(text.removed)]
    lines: list[str] = []
    for index, line in enumerate(whole):
        is_spare = len(whole) - index > len(standing)
        is_gone = is_spare and (standing[:1] != [line]) and without_bullet(line) in removed
        lines.append("-" if is_gone or not standing else standing.pop(0))
    return lines


def _write(sheet: Sheet, row: int, position: int, text: str) -> None:
    """Write the text into the cell, and into all cells that are merged with it."""
    for own_row in takewhile(
        lambda line: sheet.anchor(line, position) == (row, position), count(row)
    ):
        cells = sheet.rows.get(own_row, [])
        for at in range(position, len(cells)):
            if sheet.anchor(own_row, at) == (row, position):
                cells[at] = text


def _struck_headings(table: Table) -> Iterator[Problem]:
    for column in sorted(used for columns in table.terms.values() for used in columns):
        strikes = (table.sheet.struck.get((row, column.position)) for row in table.header.rows)
        if any(struck and not struck.standing for struck in strikes):
            message = (
                f"The heading '{short_heading(column)}' is struck out, and its column was read all "
                "the same. Delete the column if it no longer holds."
            )
            yield Problem("struck-out", message, table.header_place(column))


def _retired_rows(table: Table, rows: list[int]) -> Iterator[Problem]:
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][-1] == row - 1:
            runs[-1].append(row)
        else:
            runs.append([row])
    credit = "" if table.kind == "hazard-log" else ", with no credit for the controls"
    for run in runs:
        message = (
            f"{named_rows(table, run)} {'are' if len(run) > 1 else 'is'} struck out, and still "
            f"count{'' if len(run) > 1 else 's'}{credit}, since leaving a hazard out could hide a "
            "risk. Delete what no longer holds, or restore it."
        )
        first = next(at for at in table.header.span if (run[0], at) in table.sheet.struck)
        yield Problem("struck-out", message, table.sheet.place(run[0], first))


def _quoted(text: str) -> str:
    line = "; ".join(map(tidy, text.splitlines()))
    return line if len(line) <= _LONGEST_QUOTE else line[:_LONGEST_QUOTE] + "..."
