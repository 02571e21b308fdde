"""Brings the layouts in which people keep hazards and bow ties to one row for each fact."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ora_kg.interpret.cells import Cell, Problem
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.lexicon import is_word
from ora_kg.interpret.row_findings import row_ranges
from ora_kg.interpret.statuses import EXISTING, planned_columns, status_of
from ora_kg.interpret.table import Header, Table
from ora_kg.interpret.values import is_blank
from ora_kg.model.fields import SIDES
from ora_kg.model.languages import tokens
from ora_kg.names import name_key, tidy

_TITLE_ROWS = 12
_DETAILS = ("strength", "status", "effectiveness", "criticality", "owner")
_SHARED = ("activity", "top_event", "escalation_factor", "degraded_control", "escalation_controls")


def titled(header: Header, *roles: str) -> Cell | None:
    """The value of a line such as 'Hazard: Night flight' above the table, in one cell or two."""
    sheet = header.sheet
    for row in range(header.rows[0] - 1, max(header.rows[0] - _TITLE_ROWS, 0) - 1, -1):
        cells = [
            (at, text)
            for at, text in enumerate(sheet.rows.get(row, ()))
            if text and sheet.anchor(row, at)[1] == at
        ]
        for index, (position, text) in enumerate(cells if len(cells) < 7 else ()):
            key, value = [*re.split(r"[:：]| [-–—] ", text, maxsplit=1), ""][:2]
            meaning = meaning_of(key)
            if meaning.purity < 1 or (meaning.term or meaning.name) not in roles:
                continue
            if not value.strip() and cells[index + 1 :]:
                position, value = cells[index + 1]
            if not is_blank(tidy(value)) and not meaning_of(value).is_sure:
                return Cell(tidy(value), sheet.address(row, position), key, sheet)
    return None


def arrange(table: Table) -> None:
    """Complete each row with what the layout states only once, or splits over two columns."""
    controls = [
        c
        for t, columns in table.terms.items()
        if table.fields[t].parser == "controls"
        for c in columns
    ]
    table.planned_headings = frozenset(column.heading for column in planned_columns(controls))
    if table.kind == "hazard-log":
        statuses = {(t, c.heading) for c in table.terms.get("status", ()) for t in table.texts(c)}
        table.marks_existing = any(status_of(*status) == EXISTING for status in statuses)
        _join_parameters(table)
        _keep_items_apart(table)
    elif table.kind in ("bow-ties", "barrier-list"):
        _centre_top_events(table)
        wanted = {"top_event": ("top_event",), "activity": ("hazard", "activity")}
        for term, roles in wanted.items():
            is_given = term in table.terms or (term == "activity" and table.settings.activity)
            if not is_given and (cell := titled(table.header, *roles)):
                table.given |= {(row, term): cell for row in table.rows}


def _join_parameters(table: Table) -> None:
    """Join a HAZOP's guide word and parameter as the hazard: 'No' and 'Flow' give 'No Flow'."""
    for row in table.rows if "parameter" in table.terms else ():
        word, parameter = table.cell(row, "hazard"), table.text(row, "parameter")
        if word and not is_blank(word.text) and name_key(parameter) not in name_key(word.text):
            table.given[row, "hazard"] = word._replace(text=f"{word.text} {parameter}")


def _keep_items_apart(table: Table) -> None:
    """Add the item to the activity where different items have a hazard of the same name.

    This keeps 'Leak' of an FMEA's pump apart from 'Leak' of its valve, and likewise for HAZOP
    nodes.
    """
    hazard = table.terms["hazard"][0]
    is_analysis = hazard.meaning.concepts & {"guideword"} or is_word("analysed", hazard.heading)
    items = [
        columns[0] for term in ("components", "allocation") if (columns := table.terms.get(term))
    ]
    items = [column for column in items if column < hazard or is_analysis]
    items += [
        c for c in table.notes if c < hazard and c.meaning.weight("activity") > 3 and c.heading
    ]
    if is_analysis and "activity" not in table.terms and not table.settings.activity:
        node = titled(table.header, "activity")
        table.given = {(row, "activity"): node for row in table.rows if node} | table.given
    if not items:
        return
    namesakes: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    above = dict.fromkeys(items, "")
    for row in table.rows:
        above = {
            c: tidy(c.text(table.sheet, row)) or (above[c] if c < hazard else "") for c in items
        }
        key = name_key(table.text(row, "activity")), name_key(table.text(row, "hazard"))
        if (row, "hazard") in table.inherited and namesakes[key] and min(items) > hazard:
            namesakes[key][row] = next(reversed(namesakes[key].values()))
        else:
            namesakes[key][row] = ", ".join(filter(None, above.values()))
    for rows in namesakes.values():
        for row, item in rows.items() if len(set(map(name_key, rows.values()))) > 1 else ():
            activity = tidy(table.text(row, "activity")) or table.default_activity
            name = f"{activity}: {item}" if item else activity
            table.given[row, "activity"] = table.at(row, items[0])._replace(text=name)


def _centre_top_events(table: Table) -> None:
    """Apply a top event or activity that is typed once, at mid-height, to its block of rows."""
    for term in ("top_event", "activity"):
        if term not in table.terms or not table.rows or table.text(table.rows[0], term):
            continue
        column = table.terms[term][0]
        blocks: list[list[int]] = []
        for row in table.rows:
            if blocks and row - 1 in table.sheet.rows:
                blocks[-1].append(row)
            else:
                blocks.append([row])
        for block in (table.rows, *blocks):
            named = {
                name_key(text): row for row in block if (text := column.text(table.sheet, row))
            }
            if len(named) == 1:
                (source,) = named.values()
                table.inherited |= {(row, term): source for row in block if row != source}


def as_bow_ties(table: Table) -> tuple[list[Table], list[Problem]]:
    """Turn a list with a row for each barrier into two bow-tie tables, one for each side."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row in table.rows:
        rows[_side_of(table, row)].append(row)
    views = []
    for side, event in zip(SIDES, ("cause", "effect"), strict=True):
        names = {
            "cause_or_effect": event,
            event: event,
            "controls": f"{side}_control",
            "control_type": f"{side}_type",
            "likelihood": f"{event}_likelihood",
            **{detail: f"{side}_{detail}" for detail in _DETAILS},
            **{term: term for term in _SHARED},
        }
        if side == "recovery":
            names |= {term: term for term in ("initial_severity", "residual_severity")}
        if "cause_or_effect" not in table.terms and not {"cause", "effect"} <= table.terms.keys():
            names |= {"cause": event, "effect": event}
        terms = {names[term]: columns for term, columns in table.terms.items() if term in names}
        views.append(
            replace(
                table,
                kind="bow-ties",
                terms=terms,
                rows=rows[side],
                is_barrier_list=True,
                origin=table,
                lacking=set(),
            )
        )
    return views, list(_without_side(table, rows[""]))


def _side_of(table: Table, row: int) -> str:
    words = tokens(table.text(row, "side"))
    for some in ([" ".join(words)], words):
        sides = [side for side in SIDES if any(is_word(f"{side}_side", word) for word in some)]
        if len(sides) == 1:
            return sides[0]
    named = [
        side for side, term in zip(SIDES, ("cause", "effect"), strict=True) if table.text(row, term)
    ]
    return (
        named[0]
        if len(named) == 1 and not words and {"cause", "effect"} <= table.terms.keys()
        else ""
    )


def _without_side(table: Table, rows: list[int]) -> Iterator[Problem]:
    if rows:
        cell = table.cell(rows[0], "side") or table.at(rows[0], table.header.columns[0])
        yield Problem(
            "unknown-side",
            f"Row {row_ranges(table, rows)} does not say on which side of the top event it stands, "
            "so it is in no bow tie and the scores may be too low. Write Threat or Consequence in "
            "a column headed Side.",
            cell.place,
        )
