"""Tells a table's records from the other rows under its header."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from string import ascii_lowercase

from ora_kg.formats.sheet import Sheet
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.lexicon import is_word
from ora_kg.interpret.marks import looks_rated, mark_of, stacked_marks
from ora_kg.interpret.row_findings import assumed_titles, left_out_rows
from ora_kg.interpret.scales.limits import statements_in
from ora_kg.interpret.scales.prose import legends_in_text
from ora_kg.interpret.sections import section_titles
from ora_kg.interpret.table import Column, Table
from ora_kg.interpret.values import answer, is_blank, is_ditto, is_formula_fault, number
from ora_kg.model.fields import KINDS, REGISTERS

_FAR = 20
"""After this many empty rows, a few stray cells are more likely a drop-down list than a record."""

_BRACKETED = re.compile(r"\[[^][]*]|<[^<>]*>")
_RANGE = re.compile(r"[<>≤≥]?=? ?[0-9]+ ?(?:\+|[-–—] ?[0-9]+)?")
_SILENT_REASONS = {
    "empty": "no name is filled in",
    "banner": "a heading or remark across the table",
    "section": "a heading, which names the activity of the rows below it",
    "help": "help for filling in the form",
    "closing": "a sign-off block, remark or legend",
    "list": "the source of a drop-down list",
}
_REPORTED_REASONS = {
    "nameless": "values, but no name to go with them",
    "stray": "stray text away from the table",
    "guidance": "what looks like guidance, with prose where the ratings belong",
    "draft": "only text in brackets, like a form's placeholder",
    "example": "what is marked as an example",
}
_OTHER_INPUTS = ("strength", "integrity", "probability", "target", "is_top_event")
_LEVELS = ("integrity_level", "assurance_level")


def sort_rows(table: Table) -> Iterator[Problem]:
    """Fill in the table's `rows`, `left_out` and `inherited`, and the sections' activities."""
    sorter = _Sorter(table)
    sections = section_titles(table)
    title = None
    doubtful = []
    for row in table.body:
        reason = (
            "section" if row in sections and not sorter.is_closed else sorter.classify_next(row)
        )
        if reason in (None, "empty", "banner") or (
            reason == "section" and "activity" in table.terms
        ):
            sorter.carry_groups_down(row, is_banner=reason in ("banner", "section"))
        if reason is None:
            table.rows.append(row)
            if title and is_blank(table.text(row, "activity")) and not table.settings.activity:
                table.given[row, "activity"] = title
            continue
        table.left_out[row] = (_SILENT_REASONS | _REPORTED_REASONS)[reason]
        if reason == "section":
            title = sections[row].cell
        if reason in _REPORTED_REASONS:
            doubtful.append(row)
    _keep_bow_ties_whole(table)
    for (user, term), row in table.inherited.items():
        if term == "activity" and row in table.left_out and user not in table.left_out:
            table.left_out[row] = _SILENT_REASONS["section"]
    assumed = [row for row in sections if not sections[row].is_plain and row in table.left_out]
    yield from left_out_rows(table, doubtful)
    yield from assumed_titles(table, assumed)


class _Sorter:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._sheet = table.sheet
        terms, fields = table.terms, table.fields
        self._main = terms.get(KINDS[table.kind].required[0], [])[:1]
        self._naming = [
            column
            for term, columns in terms.items()
            if fields[term].is_required
            or fields[term].parser == "controls"
            or term in ("cause", "effect", "cause_or_effect", "escalation_factor")
            for column in columns
        ]
        self._ratings = [
            columns[0]
            for term, columns in terms.items()
            if fields[term].axis and not fields[term].is_calculated
        ]
        self._others = [
            columns[0] for term, columns in terms.items() if term in (*_OTHER_INPUTS, *_LEVELS)
        ]
        self.span = table.header.span
        # Components left of the hazards group them. To the right they describe a single row.
        self._grouping = {
            term: columns[0]
            for term, columns in terms.items()
            if term in ("activity", "top_event", "hazard", "parameter", "side")
            or (term in ("components", "allocation") and columns[0] < min(self._naming))
        }
        self._headings = {
            text for row in table.header.rows for text in self._sheet.rows.get(row, ())
        }
        self._is_log = table.kind == "hazard-log"
        self._above: dict[str, int] = {}
        self._last_record = table.header.rows[-1]
        self._rated_records = 0
        self._other_table_row = -9
        self.is_closed = False

    def _texts(self, columns: list[Column], row: int) -> list[str]:
        return [text for column in columns if not is_blank(text := column.text(self._sheet, row))]

    def classify_next(self, row: int) -> str | None:
        """The key of the reason to leave the row out, or None for a record.

        Call this for each row in order: it also records where the table ends.
        """
        names = self._texts(self._naming, row)
        if self._sheet.anchors and self._is_banner(row):
            return "banner"
        is_rated = self._is_rated(row)
        if self._table.kind in REGISTERS and (reason := self._form_text(row, names, is_rated)):
            return reason
        if row - 1 == self._other_table_row:
            self._other_table_row = row
            return "stray"
        is_far = row - self._last_record > _FAR
        if self._closes(row, names, is_rated):
            self.is_closed = True
            return "closing"
        if not names or (all(map(is_formula_fault, names)) and not self._has_input(row)):
            return self._reason_without_names(row, is_far)
        if reason := self._reason_when_apart(row, names, is_rated, is_far):
            return reason
        self._last_record = row
        self._rated_records += is_rated
        self.is_closed = False
        return None

    def _form_text(self, row: int, names: list[str], is_rated: bool) -> str | None:
        """The reason, if any, to leave out a form's own text: help, a placeholder or an example."""
        if len(self._table.rows) < 3:
            cells = [text for text in self._sheet.rows[row] if text]
            if any(_is_example(text) for text in {cells[0], *self._texts(self._main, row)}):
                return "example" if names and len(self._table.body) > 1 else None
        if not self._table.rows and self._is_key_to_the_columns(row):
            return "help"
        if is_rated or not names:
            return None
        if all(_BRACKETED.fullmatch(name) or is_word("help", name) for name in names):
            return "draft" if self._table.rows and self._is_rated_after(row) else "help"
        is_lone_name = len(names) == 1 and names == self._texts(self._main, row)
        if is_lone_name and is_word("no_control", names[0]):
            return "empty"
        ratings = self._texts(self._ratings, row)
        wordy = sum(len(text) > 8 and not is_formula_fault(text) for text in ratings)
        is_prose = ratings and wordy >= min(2, len(self._ratings))
        if is_prose and not self._table.rows and self._is_rated_after(row):
            return "guidance"
        return None

    def _is_key_to_the_columns(self, row: int) -> bool:
        """Whether the row only numbers the columns, or gives the range of each scale."""
        cells = [text.strip("().").lower() for text in self._sheet.rows[row] if text]
        counts = [str(number) for number in range(1, len(cells) + 1)]
        if len(cells) > 3 and cells in (counts, list(ascii_lowercase[: len(cells)])):
            return len(self._table.body) > 1
        ratings, place = self._texts(self._ratings, row), self._sheet.place(row, 0)
        return (
            bool(ratings)
            and all(
                any(legend.bounds for legend in legends_in_text(t, place, "own")) for t in ratings
            )
            and all(is_word("help", name.split()[0]) for name in self._texts(self._main, row))
        )

    def _is_rated_after(self, row: int) -> bool:
        start = bisect_right(self._table.body, row)
        return any(map(self._is_rated, self._table.body[start : start + 11]))

    def _reason_when_apart(
        self, row: int, names: list[str], is_rated: bool, is_far: bool
    ) -> str | None:
        """The reason, if any, to leave out a named row that stands apart from the records."""
        is_after_gap = row - 1 not in self._sheet.rows and bool(self._table.rows)
        if not (is_after_gap or is_far or self.is_closed):
            return None
        hazards = [name for name in self._texts(self._main, row) if not _is_a_level(name)]
        if is_far or self.is_closed:
            names = [name for name in names if not _is_a_level(name) and answer(name) is None]
            is_no_risk = self._is_log and not hazards and not self._is_complete(row)
            if not names or (self.is_closed and is_no_risk):
                return "closing" if self.is_closed else "list"
            is_thin = len(names) < 2
            if not is_rated and (self.is_closed or (is_thin and not self._has_input(row))):
                return "closing" if self.is_closed and is_thin and not is_far else "stray"
        is_mostly_rated = self._is_log and 2 * self._rated_records > len(self._table.rows)
        if is_after_gap and is_mostly_rated and not is_rated:
            return self._reason_when_unrated(row)
        return None

    def _reason_when_unrated(self, row: int) -> str | None:
        """The reason, if any, to leave out an unrated row that follows rated rows and a gap.

        It may be a remark or the header of another table, and then the table is marked as closed.
        """
        ratings = self._texts(self._ratings, row)
        cells = [text for text in self._sheet.rows[row] if text]
        is_remark = len(cells) == 1 and cells == self._texts(self._main, row)
        if not is_remark and sum(not is_formula_fault(text) for text in ratings) < 2:
            return None
        self.is_closed = True
        if is_remark and (any(statements_in(Sheet("", None, {0: cells}))) or looks_rated(cells[0])):
            return "closing"
        if len(cells) > 3 and not any(char.isdigit() for text in ratings for char in text):
            self._other_table_row = row
        return "stray"

    def _reason_without_names(self, row: int, is_far: bool) -> str | None:
        if self.is_closed or is_far:
            return "closing" if self.is_closed else "list"
        if not self._has_input(row) or all(
            text == "0" or is_word("help", text)
            for text in self._texts(self._ratings + self._others, row)
        ):
            return "empty"
        if self._table.kind == "bow-ties" and row == self._last_record + 1:
            # A likelihood counts towards its top event even if its cause has no name.
            self._last_record = row
            return None
        return "nameless"

    def _has_input(self, row: int) -> bool:
        return not all(map(is_formula_fault, self._texts(self._ratings + self._others, row)))

    def _is_banner(self, row: int) -> bool:
        sheet = self._sheet
        filled = [c.position for c in self._table.header.columns if sheet.text(row, c.position)]
        return len(filled) > 1 and len({sheet.anchor(row, at) for at in filled}) == 1

    def _is_rated(self, row: int) -> bool:
        """Whether the row has a readable rating, or a number or a yes in another input column."""
        for column in self._ratings:
            text = column.text(self._sheet, row)
            if text and (text.isdigit() or mark_of(text) or stacked_marks(text)):
                return True
        return any(
            number(text) is not None or answer(text) for text in self._texts(self._others, row)
        )

    def _is_complete(self, row: int) -> bool:
        marks = [mark_of(column.text(self._sheet, row)) for column in self._ratings[:2]]
        return (
            len(marks) == 2
            and all(marks)
            and not any(map(_is_a_level, self._texts(self._main, row)))
        )

    def _closes(self, row: int, names: list[str], is_rated: bool) -> bool:
        """Whether a sign-off block, a remark or a legend starts in this row."""
        is_after_gap = row - 1 not in self._sheet.rows
        is_parted = is_after_gap and bool(self._table.rows)
        is_apart = self.is_closed or is_parted
        if is_apart and self._is_log and any(map(_heads_a_legend, self._texts(self._main, row))):
            return True
        if is_rated and not is_parted:
            return False
        cells = [text for text in self._sheet.rows[row][self.span.start : self.span.stop] if text]
        opening = cells[0].partition(":")[0] if cells else ""
        if not is_rated and is_word("sign_off", opening):
            return True
        # Looking each name up would be slow, and a legend right under the records is short.
        is_suspect = is_apart or (len(names) < 3 and len(names[0] if names else "") < 16)
        hazards = self._texts(self._main, row)
        hazards = [name for name in hazards if not (is_suspect and _heads_a_legend(name))]
        if self._is_log and self._table.rows and not hazards and any(map(_heads_a_legend, cells)):
            return not self._is_complete(row) or all(len(text) < 3 for text in cells)
        if not is_after_gap:
            return False
        if self._is_log and is_parted and all(text in self._headings for text in cells):
            return True
        if is_rated:
            return self._is_log and self._is_line_of_a_legend(row, hazards)
        # These could be the name of a control or a hazard, so they count only after an empty row.
        others = [name for name in names if not is_word("footer", name.partition(":")[0])]
        return _heads_a_legend(opening) or (is_word("footer", opening) and len(others) < 2)

    def _is_line_of_a_legend(self, row: int, hazards: list[str]) -> bool:
        """Whether a rated row after a gap belongs to a legend.

        It does if its name is a level such as 'High', or if it has no name, is far below and lacks
        a rating.
        """
        if hazards:
            return len(hazards[0]) > 1 and looks_rated(hazards[0])
        return row - self._last_record > 3 and not self._is_complete(row)

    def carry_groups_down(self, row: int, is_banner: bool) -> None:
        """Record where the row's empty grouping cells get their value: they mean 'as above'."""
        for term, column in self._grouping.items():
            text = column.text(self._sheet, row)
            if is_banner and not (
                term == "activity"
                and self._sheet.anchor(row, column.position)[1] == column.position
            ):
                continue
            if text and not is_ditto(text):
                self._above[term] = row
            elif term in self._above:
                self._table.inherited[row, term] = self._above[term]


def _heads_a_legend(text: str) -> bool:
    meaning = meaning_of(text) if len(text) < 40 and not looks_rated(text) else None
    if meaning is None or not meaning.is_sure:
        return False
    is_score = meaning.weight("risk") >= 4 and meaning.concepts <= {"risk", "score", "legend"}
    return meaning.name in ("likelihood", "severity") or is_score or "legend" in meaning.concepts


def _is_example(text: str) -> bool:
    """Whether the text is marked as an example, as 'Example 1: a wet floor' is.

    'Sample (blood) spills' is not.
    """
    opening = re.split(r"[:\n0-9]|\([^)]*\)$| [-–—]|(?<=\.) ", text[:200], maxsplit=1)[0]
    return is_word("example", opening)


def _is_a_level(name: str) -> bool:
    """Whether a name is really a level of a key: 'High', or a range such as '5-12'."""
    return looks_rated(name) or bool(_RANGE.fullmatch(name))


def _keep_bow_ties_whole(table: Table) -> None:
    """Keep the activity unchanged where a heading stands between the rows of one top event."""
    source = None
    for row in table.rows if "activity" in table.terms else ():
        above = table.inherited.get((row, "activity"))
        if above in table.left_out and source is not None and (row, "top_event") in table.inherited:
            table.inherited[row, "activity"] = source
        source = table.inherited.get((row, "activity"), row)
