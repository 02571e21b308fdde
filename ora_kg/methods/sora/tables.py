"""The tables in ontology/sora/, and the look-up of a cell in them."""

import operator
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import pyoxigraph as ox

from ora_kg.graph.answers import Value, python_value
from ora_kg.graph.terms import Triple, literal
from ora_kg.methods.sora.operation_fields import EASA
from ora_kg.model.vocabulary import COMPUTED, ORA
from ora_kg.resources import ONTOLOGY

OUTSIDE = "outside SORA"
_LIMITS = {"below": operator.lt, "atMost": operator.le, "above": operator.gt}

Values = Mapping[str, Value]
"""An operation's inputs and its results so far, by term."""


class Condition(NamedTuple):
    relation: str
    term: str
    values: list[Value]

    def holds(self, values: Values) -> bool:
        value, limit = values.get(self.term), self.values[0]
        if self.relation in _LIMITS:
            return value is not None and bool(_LIMITS[self.relation](value, limit))  # type: ignore[arg-type]
        return (value in self.values) == (self.relation == "when")


class Heading(NamedTuple):
    """A row, a column or a caveat."""

    label: str
    comment: str
    conditions: list[Condition]
    cells: list[Value]

    def fits(self, values: Values) -> bool:
        return all(condition.holds(values) for condition in self.conditions)


@dataclass(frozen=True)
class Table:
    node: str
    version: str
    label: str
    citation: str
    rows: list[Heading]
    columns: list[Heading]
    caveats: list[Heading]

    def cell(self, values: Values, row: str = "", column: str = "") -> "Cell | None":
        """The cell in the first row and column that fit the values, or None if there is none.

        Give `row` or `column` to consider only the one with that label.
        """
        across, down = (
            next(
                (n for n, h in enumerate(headings) if label in ("", h.label) and h.fits(values)),
                None,
            )
            for headings, label in ((self.rows, row), (self.columns, column))
        )
        return None if across is None or down is None else Cell(self, across, down)

    def at(self, values: Values, row: str = "", column: str = "") -> "Cell":
        """Like `cell`, for a table that has a cell for every case."""
        cell = self.cell(values, row, column)
        assert cell, self.label
        return cell

    def triples(self) -> Iterator[Triple]:
        yield self.node, "type", f"<{ORA}SoraTable>"
        yield self.node, "label", literal(self.label)
        yield self.node, "soraVersion", literal(self.version)
        yield self.node, "citation", literal(self.citation)
        for kind, headings in (("row", self.rows), ("column", self.columns)):
            for number, heading in enumerate(headings, 1):
                yield from _heading_triples(f"{self.node}.{kind}-{number}", number, heading)
        for row in range(len(self.rows)):
            for column in range(len(self.columns)):
                cell = Cell(self, row, column)
                yield cell.node, "inTable", f"<{self.node}>"
                yield cell.node, "inRow", f"<{self.node}.row-{row + 1}>"
                yield cell.node, "inTableColumn", f"<{self.node}.column-{column + 1}>"
                yield cell.node, "value", literal(cell.value)


class Cell(NamedTuple):
    table: Table
    row: int
    column: int

    @property
    def value(self) -> str | int | float:
        value = self.table.rows[self.row].cells[self.column]
        assert value is not None
        return value

    @property
    def node(self) -> str:
        return f"{self.table.node}.cell-{self.row + 1}-{self.column + 1}"

    @property
    def labels(self) -> tuple[str, str]:
        return self.table.rows[self.row].label, self.table.columns[self.column].label


def _heading_triples(node: str, number: int, heading: Heading) -> Iterator[Triple]:
    yield node, "label", literal(heading.label)
    yield node, "number", literal(number)
    for relation, term, values in heading.conditions:
        yield node, "condition", f"<{node}.{term}>"
        yield f"{node}.{term}", "term", f"<{ORA}{term}>"
        yield from ((f"{node}.{term}", relation, literal(v)) for v in values if v is not None)


@cache
def tables_of(version: str) -> dict[str, Table]:
    """The version's tables, keyed by the last part of each IRI, such as 'intrinsic'."""
    return _TableFiles(version).tables()


class _TableFiles:
    def __init__(self, version: str) -> None:
        self._version = version
        self._nodes: dict[Value, dict[str, list[Value]]] = defaultdict(lambda: defaultdict(list))
        for name in ("both", "2.5", EASA) if version == EASA else ("both", version):
            self._read(name)

    def _read(self, name: str) -> None:
        """What this file says of a node's property replaces what the earlier files said of it."""
        stated: dict[tuple[Value, str], list[Value]] = defaultdict(list)
        for quad in ox.parse(path=ONTOLOGY / "sora" / f"{name}.ttl", rename_blank_nodes=True):
            term = quad.predicate.value.rpartition("#")[2]
            stated[python_value(quad.subject), term].append(python_value(quad.object))
        for (node, term), values in stated.items():
            self._nodes[node][term] = values

    def tables(self) -> dict[str, Table]:
        return {
            name: Table(
                f"{COMPUTED}sora-{self._version}-{name}",
                self._version,
                self._text(node, "label"),
                self._text(node, "citation"),
                [self._heading(row) for row in self._list(node, "rows")],
                [self._heading(column) for column in self._list(node, "columns")],
                [self._heading(caveat) for caveat in terms.get("caveat", ())],
            )
            for node, terms in self._nodes.items()
            if ORA + "SoraTable" in terms.get("type", ())
            for name in [str(node).rpartition(":")[2]]
        }

    def _text(self, node: Value, term: str) -> str:
        return "".join(map(str, self._nodes[node].get(term, ())))

    def _list(self, node: Value, term: str) -> list[Value]:
        items, rest = [], self._nodes[node].get(term, [])
        while rest and rest[0] in self._nodes:
            items += self._nodes[rest[0]]["first"]
            rest = self._nodes[rest[0]]["rest"]
        return items

    def _heading(self, node: Value) -> Heading:
        if node not in self._nodes:
            return Heading(str(node), "", [], [])
        conditions = [
            Condition(relation, term, values)
            for relation in ("when", "unless", *_LIMITS)
            for limits in self._nodes[node].get(relation, ())
            for term, values in self._nodes[limits].items()
        ]
        label, comment = self._text(node, "label"), self._text(node, "comment")
        return Heading(label, comment, conditions, self._list(node, "cells"))
