"""Finds the few cells that break their column's habit, as those that were cleared or shifted do.

Each of these cells would be valid by itself, so only the rest of its column shows the slip.
"""

from collections.abc import Iterator
from itertools import pairwise

from ora_kg.errors import Place
from ora_kg.interpret.advice import column_name
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.marks import looks_rated
from ora_kg.interpret.row_findings import named_rows
from ora_kg.interpret.table import Column, Table
from ora_kg.names import name_key

_GROUPING = ("activity", "top_event", "side", "cause_or_effect")
_CODED = ("activity", "side", "parameter")
_USUAL_PER_ODD = 3
"""A column needs this many usual cells for each odd one before the odd ones are reported."""


def odd_cells(table: Table) -> Iterator[Problem]:
    shifted = [*_ratings_among_names(table), *_ratings_beyond_header(table)]
    yield from _gaps(table, {problem.place for problem in shifted})
    yield from shifted


def rows_above_header(table: Table, others: list[Table]) -> Iterator[Problem]:
    """Report records above the header, where they land if a table is sorted with its header."""
    sheet, first = table.sheet, table.header.rows[0]
    if table.header.origin or not table.rows:
        return
    taken = {
        row for other in others if other.sheet is sheet for row in (*other.header.rows, *other.body)
    }
    columns = [
        c
        for term, group in table.terms.items()
        if not table.fields[term].is_calculated
        for c in group
    ]
    model = [_form(column.text(sheet, table.rows[0])) for column in columns]
    rows: list[int] = []
    # A row of groups above the headings may be a record too.
    for row in range(table.header.rows[-1] - 1, -1, -1):
        forms = [_form(column.text(sheet, row)) for column in columns]
        alike = [form for form, its in zip(forms, model, strict=True) if form and form == its]
        is_record = {"name", "rating"} <= set(alike) and 3 * len(alike) >= 2 * sum(map(bool, model))
        if not is_record or (row < first and row in taken):
            break
        rows.insert(0, row)
    if rows:
        message = (
            f"{named_rows(table, rows)} {'are' if len(rows) > 1 else 'is'} above the header, "
            "where nothing is read. If that is part of the table, move the header to the top."
        )
        yield Problem("left-out", message, table.at(rows[0], min(columns)).place)


def rows_past_the_end(table: Table, others: list[Table]) -> Iterator[Problem]:
    """Report records below a configured `last_row`, where inserted rows will have pushed them."""
    sheet, last = table.sheet, table.settings.last_row
    if not last or sheet.is_transposed or table.header.origin:
        return
    neighbours = [other for other in others if other.sheet is sheet]
    below = (own.header.rows[0] for own in neighbours if own.header.rows[0] > table.header.rows[-1])
    span = range(max(last, table.header.rows[-1] + 1), min(below, default=max(sheet.rows) + 1))
    columns = {
        column
        for term, group in table.terms.items()
        if not table.fields[term].is_calculated
        for column in group
    }

    def forms(row: int) -> list[str]:
        return [form for column in columns if (form := _form(column.text(sheet, row)))]

    # A total has a name and one figure, and a signature has no rating.
    least = min([2, *(forms(row).count("rating") for row in table.rows)])
    rows = [
        row
        for row in sheet.rows
        if row in span
        and "name" in (own := forms(row))
        and len(own) > 1
        and own.count("rating") >= least
    ]
    if rows:
        message = (
            f"{named_rows(table, rows)} {'are' if len(rows) > 1 else 'is'} past last_row = {last} "
            "of the configuration, where nothing is read. If that is part of the table, raise "
            "last_row in the --config file, or remove it."
        )
        yield Problem("left-out", message, table.at(rows[0], min(columns)).place)


def _form(text: str) -> str:
    return "" if not text else "rating" if looks_rated(text) else "name"


def _ratings_among_names(table: Table) -> Iterator[Problem]:
    for term, columns in table.terms.items():
        is_named = table.fields[term].parser in ("name", "controls") and term not in _CODED
        for column in columns if is_named else ():
            texts = table.texts(column)
            rows = [
                row
                for row, text in zip(table.rows, texts, strict=True)
                if len(text) < 3 and text.isdigit() and text != "0"
            ]
            if rows and _USUAL_PER_ODD * len(rows) <= sum(len(text) > 3 for text in texts):
                message = (
                    f"{named_rows(table, rows)} {'have' if len(rows) > 1 else 'has'} a number in "
                    f"{column_name(table, column)}, where the others have names. If cells were "
                    "shifted, the ratings there are in the wrong columns too."
                )
                yield Problem("shifted-cells", message, table.at(rows[0], column).place)


def _ratings_beyond_header(table: Table) -> Iterator[Problem]:
    """Report ratings just beyond the last heading. `doubtful_columns` does this for CSV files."""
    last = max(
        max(c.spread, default=c.position)
        for c in table.header.columns
        if c.heading or c not in table.notes
    )
    columns = [c for c in table.notes if c.position == last + 1 and table.sheet.name]
    for column in columns:
        rows = [row for row in table.rows if column.text(table.sheet, row)]
        is_rated = all(looks_rated(column.text(table.sheet, row)) for row in rows)
        if rows and is_rated and _USUAL_PER_ODD * len(rows) <= len(table.rows):
            message = (
                f"{named_rows(table, rows)} {'have' if len(rows) > 1 else 'has'} a rating beyond "
                "the last heading, which was kept as a note. If cells were shifted, move them back."
            )
            yield Problem("shifted-cells", message, table.at(rows[0], column).place)


def _gaps(table: Table, shifted: set[Place]) -> Iterator[Problem]:
    """`shifted` has the cells that are reported as shifted, which explains a gap in their row."""
    for term, columns in table.terms.items():
        for column in columns:
            if term in _GROUPING and table.kind != "hazard-log":
                rows = _unrepeated(table, column)
                is_first = rows[:1] == table.rows[:1]
                outcome = (
                    "No row above has a value to use" if is_first else "The value above was used"
                )
                yield from _report_empty(table, column, rows, outcome)
            elif table.fields[term].axis and len(columns) > 1:
                rated = [row for row in table.rows if any(c.text for c in table.cells(row, term))]
                outcome = "That kind of harm was not scored (write n/a if it cannot occur)"
                if term.startswith("initial"):
                    yield from _report_empty(table, column, _empty(table, column, rated), outcome)
            elif term in ("current_severity", "residual_severity") and table.kind == "hazard-log":
                likelihood = term.replace("severity", "likelihood")
                rows = _empty(
                    table, column, [row for row in table.rows if table.text(row, likelihood)]
                )
                # Many authors leave some empty to mean 'unchanged', so only a lone one is odd.
                beside = (*table.header.columns, *table.notes)
                if len(rows) == 1 and all(
                    table.at(rows[0], c).place not in shifted for c in beside
                ):
                    yield from _report_empty(table, column, rows, "The initial severity was taken")
            elif term.endswith("status") and table.kind != "barriers":
                rows = _empty(table, column, _with_controls(table, term))
                outcome = "So it is not known whether the controls there are in place"
                yield from _report_empty(table, column, rows, outcome)


def _with_controls(table: Table, status: str) -> list[int]:
    """The rows whose controls may count in a score."""
    side = status.removesuffix("status")
    terms = ["strength"] if table.kind == "controls" else [f"{side}control", "controls"]
    return [row for row in table.rows if any(table.text(row, term) for term in terms)]


def _empty(table: Table, column: Column, rows: list[int]) -> list[int]:
    """The rows that leave the column empty, or none if that is common."""
    empty = [row for row in rows if not column.text(table.sheet, row)]
    return empty if _USUAL_PER_ODD * len(empty) <= len(rows) - len(empty) else []


def _unrepeated(table: Table, column: Column) -> list[int]:
    """The rows that leave a grouping column empty, where other rows repeat the group's name."""
    cells = [table.at(row, column) for row in table.rows]
    keys = [name_key(cell.text) for cell in cells]
    repeats = sum(
        bool(cell.text) and cell.text == above.text and cell.address != above.address
        for above, cell in pairwise(cells)
    )
    # A lone empty cell is odd too if its row repeats the name of the wider group.
    is_lone = keys.count("") == 1 and _repeats_its_activity(table, keys.index(""))
    if _USUAL_PER_ODD * keys.count("") > repeats + 1 and not is_lone:
        return []
    return [row for row, key in zip(table.rows, keys, strict=True) if not key]


def _repeats_its_activity(table: Table, at: int) -> bool:
    columns = table.terms.get("activity", []) if 0 < at < len(table.rows) - 1 else []
    cells = [table.at(row, column) for column in columns for row in table.rows[at - 1 : at + 1]]
    return bool(cells and cells[1].text) and cells[0].address != cells[1].address


def _report_empty(table: Table, column: Column, rows: list[int], outcome: str) -> Iterator[Problem]:
    if rows:
        message = (
            f"{named_rows(table, rows)} {'leave' if len(rows) > 1 else 'leaves'} "
            f"{column_name(table, column)} empty, which the others fill in. {outcome}. Fill it in."
        )
        yield Problem("missing-value", message, table.at(rows[0], column).place)
