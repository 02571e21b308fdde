"""Finds the owner, the action and the due date among the columns that would be kept as notes.

This runs when all else about a table is settled, so these columns never change a score.
"""

from collections.abc import Callable, Iterator

from ora_kg.interpret.cells import Problem
from ora_kg.interpret.dates import date_of
from ora_kg.interpret.lexicon import is_word, phrases_in
from ora_kg.interpret.statuses import EXISTING, planned_columns
from ora_kg.interpret.table import Column, Table
from ora_kg.interpret.values import answer, is_blank, number
from ora_kg.names import name_key, tidy

MANAGEMENT = ("owner", "action", "due_date")
_RATINGS = {"score", "priority", "likelihood", "severity", "detection", "residual"}
_NOT_AN_ACTION = {"owner", "aside", "who", "id", "category", "notes", *_RATINGS}


def read_management(table: Table) -> None:
    """Give each of the three terms that the table lacks to the spare column that fits it best."""
    for term, fit in _FITS.items():
        if term not in table.fields or term in table.terms:
            continue
        # A column that has reasons was made a note on purpose, as by the configuration.
        spare = [
            column
            for column in table.notes
            if column not in table.reasons and not column.heading.startswith("Note: ")
        ]
        own_heading = name_key(table.fields[term].heading)
        fits = {column: fit(table, column) for column in spare}
        fits |= {c: 2 for c in spare if name_key(c.heading) == own_heading and not fits[c]}
        if any(fits.values()):
            best = max(fits, key=lambda column: fits[column])
            table.terms[term] = [best]
            table.notes = [column for column in table.notes if column != best]
            table.reasons[best] = ["the heading's words"]


def actions_that_may_be_controls(table: Table) -> Iterator[Problem]:
    """As controls, 'Further action' would be planned, and today's risk would not count on it."""
    terms = table.terms
    has_today = table.starts_today or terms.keys() & {"status", "current_likelihood"}
    if table.kind != "hazard-log" or has_today or "residual_likelihood" not in terms:
        return
    controls = [
        own for term in terms if table.fields[term].parser == "controls" for own in terms[term]
    ]
    for column in terms.get("action", ()):
        texts = (text for text in table.texts(column) if not is_blank(text))
        if column in planned_columns([*controls, column]) and any(map(is_open_action, texts)):
            message = (
                f"'{tidy(column.heading)}' is read as actions and not as controls, so the residual "
                "ratings count as the risk today. If they rest on these actions, read the column "
                "as controls: its entries are then planned, and still listed as open actions."
            )
            yield Problem("assumed-reading", message, table.header_place(column))


def is_open_action(text: str) -> bool:
    """Whether the text asks for something, unlike 'None', 'Done' and 'No further action'."""
    is_closed = any(is_word(key, text) for key in ("no_control", "no", "closed", EXISTING))
    return not (is_closed or is_word("no_action", text))


def _holds_words(table: Table, column: Column) -> bool:
    """False if most of its cells are dates, numbers or answers."""
    texts = [text for text in table.texts(column)[:60] if not is_blank(text)]
    others = [
        text
        for text in texts
        if date_of(text) or number(text) is not None or (len(text) < 6 and answer(text) is not None)
    ]
    return 2 * len(others) <= len(texts)


def _as_owner(table: Table, column: Column) -> int:
    """Whoever takes the action fits better than the owner of the risk."""
    said, concepts = phrases_in(column.heading), column.meaning.concepts
    is_owner = "owner" in concepts or ({"action", "who"} <= concepts and "due" not in said)
    # 'Lead time' and 'Assigned priority' are no owners. 'Responsibility and target date' is one.
    is_aside = "not_due" in said or ("aside" in concepts and "due" not in said)
    if not is_owner or is_aside or concepts & _RATINGS or not _holds_words(table, column):
        return 0
    return 3 if concepts & {"action", "control"} and any(table.texts(column)) else 2


def _as_action(table: Table, column: Column) -> int:
    said, concepts = phrases_in(column.heading), column.meaning.concepts
    if column.meaning.term == "action":
        return 3
    if said & {"due", "not_due"} or concepts & _NOT_AN_ACTION:
        return 0
    return 1 if "to_do" in said and _holds_words(table, column) else 0


def _as_due_date(table: Table, column: Column) -> int:
    said = phrases_in(column.heading)
    if "not_due" in said:
        return 0
    has_dates = any(map(date_of, table.texts(column)[:60]))
    if "due" in said or is_word("when", column.heading):
        return 3 if has_dates else 2 if any(table.texts(column)) else 1
    # 'Action by' is a person in one register and a date in the next.
    return 1 if has_dates and is_word("by", column.heading) else 0


_FITS: dict[str, Callable[[Table, Column], int]] = {
    "owner": _as_owner,
    "due_date": _as_due_date,
    "action": _as_action,
}
"""How well a column fits each term. 0 is not at all."""
