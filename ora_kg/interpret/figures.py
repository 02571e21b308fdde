"""Settles what a table's columns of figures mean, once the matrix is known."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ora_kg.interpret import advice
from ora_kg.interpret.arithmetic import agrees
from ora_kg.interpret.cells import Cell, Problem
from ora_kg.interpret.marks import mark_of, stacked_marks
from ora_kg.interpret.ratings import Ratings, Scale
from ora_kg.interpret.row_findings import row_ranges
from ora_kg.interpret.scales.prose import legends_in_text
from ora_kg.interpret.scales.standard import contradicts
from ora_kg.interpret.table import Column, Table
from ora_kg.interpret.values import is_blank, is_formula_fault, is_not_applicable
from ora_kg.model.fields import AXES, STAGES
from ora_kg.model.matrix import STRENGTHS, Level

_STRENGTH = Scale("strength", tuple(Level(code, str(code)) for code in STRENGTHS), is_chosen=False)
_SAMPLE = 300
_CELL_CODE = re.compile(r"(?i)([0-9] ?[a-f]|[a-f][0-9])\b")


def settle_figures(table: Table, ratings: Ratings) -> Iterator[Problem]:
    yield from _check_strength_headings(table)
    _take_the_worst_kind(table, ratings)
    yield from _take_the_worst_line(table, ratings)
    for stage in STAGES if table.kind == "hazard-log" else ():
        yield from _check_scores(table, stage, ratings)
        yield from _check_classes(table, stage, ratings)


def _demote_to_note(
    table: Table, term: str, column: Column, code: str, why: str, remedy: str
) -> Problem:
    table.make_note(term, column, f"it {why}")
    table.open_columns.add(column)
    message = f"{advice.column_name(table, column)} {why}. It was kept as a note. {remedy}"
    return Problem(code, message, table.header_place(column))


def _offer_mapping(table: Table, term: str, column: Column) -> str:
    return advice.settle([table], {term: [table.header.columns.index(column)]})


def _check_strength_headings(table: Table) -> Iterator[Problem]:
    """Turn a strength column into a note if its heading shows a scale other than 1 (weak) to 5.

    A column that the configuration names is trusted.
    """
    for term, columns in list(table.terms.items()):
        is_open = table.fields[term].parser == "strength" and term not in table.settings.columns
        for column in columns if is_open else ():
            legends = legends_in_text(column.heading, table.header_place(column), "strength")
            ends = re.findall(r"(\d)\W*([^\W\d]+)", column.heading)
            if any(contradicts(legend, _STRENGTH) for legend in legends) or any(
                int(code) in STRENGTHS and _STRENGTH.contradicts(int(code), word)
                for code, word in ends
            ):
                why = (
                    "shows another scale than strength's, which runs from 1 (weak) to 5, so its "
                    "controls earn no credit"
                )
                remedy = (
                    "Convert the values and the heading to that scale. If only the heading is "
                    f"wrong, name the column as the strength. {_offer_mapping(table, term, column)}"
                )
                table.lacking.add("strength")
                yield _demote_to_note(table, term, column, "unknown-scale", why, remedy)


def _badness(cell: Cell, axis: str, ratings: Ratings) -> int:
    """A sort key for the worst rating. Empty is lowest, and an unreadable rating is highest."""
    code, codes = ratings.level(axis, cell.text), ratings.scales[axis].codes
    return -1 if is_blank(cell.text) else len(codes) if code is None else codes.index(code)


def _take_the_worst_kind(table: Table, ratings: Ratings) -> None:
    """Of several severities for one risk, such as for people and for assets, the worst counts."""
    kinds = {column.meaning.qualifier for column in table.terms.get("initial_severity", ())} - {""}
    for term, columns in table.terms.items():
        is_a_kind = len(columns) > 1 or (bool(kinds) and columns[0].meaning.qualifier in kinds)
        for row in table.rows if table.fields[term].axis == "severity" and is_a_kind else ():
            cells = table.cells(row, term)
            if not all(is_blank(cell.text) for cell in cells):
                cells += _unchanged_kinds(table, row, term)
            table.given[row, term] = max(
                cells, key=lambda cell: _badness(cell, "severity", ratings)
            )
            # One kind that is still to be rated may turn out to be the worst.
            pending = (c for c in cells if is_blank(c.text) and not is_not_applicable(c.text))
            if term == "initial_severity":
                table.given[row, term] = next(pending, table.given[row, term])


def _unchanged_kinds(table: Table, row: int, term: str) -> list[Cell]:
    """The initial severities of the kinds that a later stage leaves empty, or has no column for."""
    first, later = table.terms.get("initial_severity", []), table.terms[term]
    if term == "initial_severity" or len(first) < 2:
        return []
    rated = [column for column in later if not is_blank(column.text(table.sheet, row))]
    if len(first) == len(later) and len(set(map(_kind, first))) < len(first):
        kinds = [one for one, other in zip(first, later, strict=True) if other not in rated]
    else:
        kinds = [column for column in first if _kind(column) not in map(_kind, rated)]
    return [table.at(row, column) for column in kinds]


def _kind(column: Column) -> tuple[str, str]:
    """What is harmed, as a key that is equal for 'Assets' and 'Residual assets'."""
    meaning = column.meaning
    return meaning.qualifier, meaning.letters


def _take_the_worst_line(table: Table, ratings: Ratings) -> Iterator[Problem]:
    """Where a cell has a rating on each line, use the worst one and warn.

    Some forms put several hazards in one row in this way.
    """
    found: dict[int, Cell] = {}
    for term, axis, column in table.rated_columns():
        for row, text in zip(table.rows, table.texts(column), strict=True):
            if "\n" in text and stacked_marks(text):
                cell = found[row] = table.at(row, column)
                lines = [cell._replace(text=line.strip()) for line in text.split("\n")]
                table.given[row, term] = max(
                    lines, key=lambda line_cell: _badness(line_cell, axis, ratings)
                )
    for row, term in ((row, term) for row in found for term in table.terms):
        if table.fields[term].is_calculated and (figure := table.cell(row, term)):
            table.given[row, term] = figure._replace(text="")
    if found:
        message = (
            f"Row {row_ranges(table, sorted(found))} has several ratings in one cell. The worst "
            "likelihood and the worst severity were taken, so the risk may be too high. Give each "
            "hazard a row of its own."
        )
        yield Problem("assumed-reading", message, found[min(found)].place)


def _number(table: Table, row: int, term: str) -> Decimal | None:
    mark = mark_of(table.text(row, term))
    return mark.number if mark else None


def _check_scores(table: Table, stage: str, ratings: Ratings) -> Iterator[Problem]:
    """Check a column of scores against the rule that most of its rows follow."""
    for term in (f"{stage}_priority", f"{stage}_risk"):
        if term not in table.terms or term in table.settings.columns:
            continue
        column = table.terms[term][0]
        hits = {"risk": 0, "priority": 0}
        rows = 0
        for row in table.rows[:_SAMPLE]:
            risk, score = ratings.risk(table.text(row, term)), _score(table, row, stage, ratings)
            if risk and isinstance(risk.score, int | Decimal) and score is not None:
                factor = _number(table, row, f"{stage}_factor")
                rows += 1
                hits["risk"] += agrees(Decimal(risk.score), score)
                hits["priority"] += factor is not None and agrees(
                    Decimal(risk.score), score * factor
                )
        usual = term.partition("_")[2]
        best = max(hits, key=lambda name: (hits[name], name == usual))
        is_of_words = ratings.is_chosen and ratings.has_words and usual == "risk"
        follows_no_rule = (rows > 2 and 3 * hits[best] < rows) or (
            rows and not hits[best] and is_of_words
        )
        # A standard defines how its score is computed, so a column with that heading is always
        # checked.
        is_defined = ratings.matrix.name != "custom" and column.meaning.term == "risk"
        if follows_no_rule and not is_defined:
            why = "does not follow from the ratings by any known rule, so it is not checked"
            offer = _offer_mapping(table, f"{stage}_risk", column)
            remedy = f"To check it against the matrix, name it as the risk score. {offer}"
            yield _demote_to_note(table, term, column, "unread-column", why, remedy)
        elif best != usual and f"{stage}_{best}" not in table.terms:
            table.terms[f"{stage}_{best}"] = table.terms.pop(term)
        elif best != usual:
            table.make_note(term, column, "another column gives the same figure")


def _score(table: Table, row: int, stage: str, ratings: Ratings) -> Decimal | None:
    texts = [table.text(row, f"{stage}_{axis}") for axis in AXES]
    texts[1] = table.text(row, "initial_severity") if is_blank(texts[1]) else texts[1]
    return ratings.score(
        *(ratings.level(axis, text) for axis, text in zip(AXES, texts, strict=True))
    )


def _check_classes(table: Table, stage: str, ratings: Ratings) -> Iterator[Problem]:
    """Turn a column into a note if its words are not the matrix's classes, with one finding."""
    is_rated = f"{stage}_likelihood" in table.terms and bool(
        table.terms.keys() & {"initial_severity", f"{stage}_severity"}
    )
    for term in (f"{stage}_risk", f"{stage}_category"):
        if term not in table.terms:
            continue
        column = table.terms[term][0]
        texts = [
            text
            for row in table.rows[:_SAMPLE]
            if not is_blank(text := table.text(row, term)) and not is_formula_fault(text)
        ]
        unread = [text for text in texts if ratings.risk(text) is None]
        has_codes = any(_CELL_CODE.match(text) for text in unread)
        is_mostly_unread = len(unread) > 1 and 2 * len(unread) > len(texts)
        if has_codes and not is_rated and ratings.matrix.has_numbers_as_scores:
            why = (
                f"holds codes of matrix cells such as '{unread[0][:20]}', whose digit is the "
                "likelihood in ICAO 9859 and the severity in MIL-STD-882E"
            )
            remedy = advice.offer('matrix = "icao-9859"   # or "mil-std-882e"')
            yield _demote_to_note(table, term, column, "unknown-scale", why, remedy)
        elif is_rated and is_mostly_unread and term not in table.settings.columns:
            why = (
                "holds classes that do not follow from the likelihood and the severity alone, so "
                "they are not checked"
            )
            remedy = "To check them, give the matrix in a --config file."
            yield _demote_to_note(table, term, column, "unread-column", why, remedy)
