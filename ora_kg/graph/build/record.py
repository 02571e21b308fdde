"""One row of a table, and the ways in which its cells become facts about a node."""

from functools import cache

from ora_kg.formats.sheet import UNCALCULATED
from ora_kg.graph.build.builder import Builder
from ora_kg.graph.terms import Node, Plain, literal
from ora_kg.interpret import values
from ora_kg.interpret.cells import Cell, Problem
from ora_kg.interpret.dates import dates_or_texts
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.lexicon import is_word
from ora_kg.interpret.management import is_open_action
from ora_kg.interpret.marks import mark_of
from ora_kg.interpret.probabilities import probability
from ora_kg.interpret.ratings import Ratings
from ora_kg.interpret.statuses import EXISTING, NEW, PLANNED, status_of
from ora_kg.interpret.table import Table
from ora_kg.model.fields import Field
from ora_kg.model.matrix import as_code
from ora_kg.model.vocabulary import ALT_LABEL, LABEL, ORA, ontology
from ora_kg.names import name_key, tidy

_PART_CLASSES = {"allocation": "Function"}
_SEPARATORS = {"evidence": "[\r\n;]"}
_AS_INITIAL = ("current_severity", "residual_severity")
_NEEDED = ("likelihood", "severity", "strength")
"""The parsers of the fields whose empty cells are recorded, so that a finding can name them."""


class Record:
    def __init__(self, builder: Builder, ratings: Ratings, table: Table, row: int) -> None:
        self.builder = builder
        self.ratings = ratings
        self.table = table
        self.row = row
        self._filled: dict[str, Cell | None] = {}
        self._cells: dict[str, list[Cell]] = {}

    def cell(self, term: str) -> Cell | None:
        return self.filled(term) or self.table.cell(self.row, term)

    def cells(self, term: str) -> list[Cell]:
        """The row's own cell in each of the term's columns."""
        if term not in self._cells:
            self._cells[term] = self.table.cells(self.row, term)
        return self._cells[term]

    def filled(self, term: str) -> Cell | None:
        """The term's cell, unless it is absent, empty or a placeholder."""
        if term in self._filled:
            return self._filled[term]
        cell = self.table.cell(self.row, term)
        self._filled[term] = cell = None if cell is None or values.is_blank(cell.text) else cell
        return cell

    def usable(self, term: str) -> Cell | None:
        """The term's cell if it is filled. A formula with no value is reported, and gives None."""
        cell = self.filled(term)
        return None if cell is None or self.is_faulty(cell) else cell

    def is_faulty(self, cell: Cell) -> bool:
        if not values.is_formula_fault(cell.text):
            return False
        what = "was saved without its value" if cell.text == UNCALCULATED else f"gives {cell.text}"
        self.problem(
            "unreadable-formula",
            f"The formula under '{tidy(cell.heading)}' {what}. Recalculate the workbook in a "
            "spreadsheet program and save it, or type the value.",
            cell,
        )
        return True

    def problem(self, code: str, message: str, cell: Cell) -> None:
        self.builder.report(Problem(code, message, cell.place))

    def name(self, term: str) -> tuple[str, Cell]:
        """The name in the term's cell, and that cell.

        A missing name is reported, and becomes '(unnamed at Sheet!A1)' so that the row is not lost.
        """
        cell = self.filled(term)
        if cell and not self.is_faulty(cell):
            return tidy(cell.text), cell
        if cell is None:
            cell = self.cell(term) or self.table.at(self.row, min(self.table.terms.values())[0])
            self.problem(
                "missing-name",
                f"This row has values, but no name for its {term.replace('_', ' ')}. Name it.",
                cell,
            )
        return f"(unnamed at {cell.sheet.title}!{cell.address})", cell

    def activity(self, fallback: Cell) -> Node:
        if self.filled("activity"):
            return self.builder.named("HazardousActivity", *self.name("activity"))
        return self.builder.named("HazardousActivity", tidy(self.table.default_activity), fallback)

    def state_fields(self, node: Node, holder: str, with_gaps: bool = True) -> None:
        """State what the row says about the node, as the registry's fields for its class say."""
        for field in self.table.fields_held_by.get(holder, ()):
            self.state(node, field, with_gaps)

    def state(self, node: Node, field: Field, with_gaps: bool = False) -> None:
        if field.parser == "other":
            return
        if field.parser == "parts":
            self.parts(node, field.key)
        elif field.parser == "status":
            self._state_status(node, field)
        elif field.parser == "list":
            self._state_items(node, field)
        elif field.parser == "date":
            self._state_dates(node, field)
        elif field.parser == "action":
            if cell := self.open_action(node):
                self.builder.state(node, field.term, tidy(cell.text), cell)
        elif field.is_calculated or field.parser == "answer":
            self._state_figure(node, field)
        elif cell := self.filled(field.key):
            # An unreadable input is stated too, so that it cannot pass for empty.
            found = UNCALCULATED if self.is_faulty(cell) else self._parsed(field, cell)
            self.builder.state(node, field.term, found, cell)
        elif with_gaps and self._is_needed(field) and (cell := self.cell(field.key)):
            self.builder.state(node, field.term, None, cell)

    def _is_needed(self, field: Field) -> bool:
        is_optional = field.key in (*_AS_INITIAL, *self.table.lacking)
        is_barriers = (field.holder, field.key) == ("Barrier", "integrity")
        return (field.parser in _NEEDED or is_barriers) and not is_optional

    def _parsed(self, field: Field, cell: Cell) -> Plain:
        if field.axis:
            return self.ratings.rating(field.axis, cell.text)
        if field.parser == "probability":
            return probability(cell.text, cell.heading, field.key == "integrity")
        if field.parser in ("factor", "priority"):
            mark = mark_of(cell.text)
            return (
                tidy(cell.text) if not mark or mark.number is None else as_code(f"{mark.number:f}")
            )
        if field.parser == "count":
            return values.count(cell.text)
        return values.strength(cell.text) if field.parser == "strength" else tidy(cell.text)

    def _state_status(self, node: Node, field: Field) -> None:
        """Add the row's status. Here 'TBD' is not blank: the controls may not be in place."""
        cell = self.table.cell(self.row, field.key)
        if cell is None or values.is_not_applicable(cell.text):
            return
        is_bare = not meaning_of(cell.heading).concepts & {"control", "action", "barrier"}
        if is_bare and is_word("of_a_risk", cell.text) and not is_word(NEW, cell.text):
            self.builder.note(node, cell)
            return
        for line in filter(None, map(tidy, cell.text.splitlines())):
            status = EXISTING if is_word("closed", line) else status_of(line, cell.heading)
            self.builder.state(
                node, field.term, status if status in (EXISTING, PLANNED) else line, cell
            )

    def _state_dates(self, node: Node, field: Field) -> None:
        if cell := self.calculated(field.key):
            for day in dates_or_texts(cell.text):
                self.builder.state(node, field.term, day, cell)

    def open_action(self, node: Node) -> Cell | None:
        """The cell with the row's action. One that says 'Done' or 'None' is kept as a note."""
        if (cell := self.calculated("action")) and not is_open_action(cell.text):
            self.disregard("action", node)
            return None
        return cell

    def disregard(self, term: str, node: Node) -> None:
        """Keep the term's cell as a note, and read it as empty."""
        if cell := self.filled(term):
            self.builder.note(node, cell)
            self._filled[term] = None

    def _state_items(self, node: Node, field: Field) -> None:
        if cell := self.usable(field.key):
            for item in values.items(cell.text, _SEPARATORS.get(field.key, "[\r\n;,]")):
                self.builder.state(node, field.term, item, cell)

    def calculated(self, column: str) -> Cell | None:
        """The cell with the author's own figure, or None if it is empty or a failed formula."""
        cell = self.filled(column)
        return None if cell is None or values.is_formula_fault(cell.text) else cell

    def _state_figure(self, node: Node, field: Field) -> None:
        """The author's own score, class, verdict or other figure, which is only checked."""
        if (cell := self.calculated(field.key)) is None:
            return
        if field.parser == "risk":
            self._state_risk(node, field.key.partition("_")[0], cell)
        elif field.parser == "answer":
            verdict = values.answer(cell.text)
            if verdict is not None:
                self.builder.state(node, field.term, verdict, cell)
            if verdict is None or len(cell.text.split()) > 1:
                self.builder.note(node, cell)
        else:
            self.builder.state(node, field.term, self._parsed(field, cell), cell)

    def _state_risk(self, node: Node, stage: str, cell: Cell) -> None:
        risk, matrix = self.ratings.risk(cell.text), self.ratings.matrix
        fields = self.table.fields
        score, category = fields[f"{stage}_risk"].term, fields[f"{stage}_category"].term
        if risk is None and self.table.kind == "hazard-log" and not self._is_rated(stage):
            # With no ratings to check it against, any word is the author's class.
            self.builder.state(node, category, tidy(cell.text), cell)
        elif risk is None:
            known = ", ".join(band.label for band in matrix.categories)
            self.unread(
                node,
                cell,
                f"a score under {matrix.label}" + (f", or one of {known}" if known else ""),
            )
        if risk and risk.score is not None:
            self.builder.state(node, score, risk.score, cell)
        if risk and risk.category:
            self.builder.state(node, category, risk.category, cell)

    def _is_rated(self, stage: str) -> bool:
        has_severity = self.filled(f"{stage}_severity") or self.filled("initial_severity")
        return bool(has_severity and self.filled(f"{stage}_likelihood"))

    def mark_gaps(self, names: Cell, *keys: str) -> None:
        """Record which of these fields the whole table lacks."""
        for key in self.table.lacking.intersection(keys):
            term = {"effect": "effect", "controls": "step"}.get(key) or self.table.fields[key].term
            self.builder.mark_lacking(names, term)

    def unread(self, node: Node, cell: Cell, expected: str) -> None:
        self.builder.note(node, cell)
        self.problem(
            "unread-value",
            f"'{tidy(cell.text)}' under '{tidy(cell.heading)}' was kept as a note, and neither "
            f"used nor checked. Write {expected}.",
            cell,
        )

    def parts(self, node: Node, *columns: str) -> None:
        """Tie the node to the components and functions that the row names."""
        for column in columns:
            if cell := self.usable(column):
                term, kind = self.table.fields[column].term, _PART_CLASSES.get(column, "Component")
                for name in values.items(cell.text):
                    self.builder.add(node, term, self.builder.named(kind, name, cell))

    def notes(self, node: Node) -> None:
        for column in self.table.kept_as_text:
            if column.text(self.table.sheet, self.row) not in ("", UNCALCULATED):
                self.builder.note(node, self.table.at(self.row, column))
        for remark in self.table.remarks.get(self.row, ()):
            self.builder.note(node, remark)

    def control_type(self, control: Node, name: str) -> None:
        if kind := _control_types().get(_type_key(name)):
            self.builder.add(control, "controlType", f"<{kind}>")
        else:
            self.builder.add(control, "otherControlType", literal(name))


def _type_key(name: str) -> str:
    return " ".join(word.removesuffix("s") for word in name_key(name.replace("&", " and ")).split())


@cache
def _control_types() -> dict[str, str]:
    terms = ontology()
    return {
        _type_key(label): kind
        for kind in terms.subjects(ORA + "ControlType")
        for label in terms.values(kind, LABEL) + terms.values(kind, ALT_LABEL)
    }
