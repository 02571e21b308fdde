"""Adds nodes to the graph, each once, and each with the place that it came from."""

from concurrent.futures import Future, ThreadPoolExecutor
from datetime import date

from ora_kg.errors import Place
from ora_kg.graph.store import Graph
from ora_kg.graph.terms import Node, Plain, digest, literal, mint, part_of
from ora_kg.interpret.cells import Cell, Problem
from ora_kg.model.vocabulary import DERIVED_FROM, LABEL, ORA, TYPE
from ora_kg.names import name_key, slug

NAMED_KINDS = {
    "HazardousActivity": "activity",
    "Event": "event",
    "Control": "control",
    "Barrier": "barrier",
    "Component": "component",
    "Function": "function",
}
"""The classes whose nodes are identified by name, and the word for each in an IRI."""

_BATCH = 10_000


class Builder:
    def __init__(self, graph: Graph) -> None:
        self.identities: dict[tuple[str, ...], Node] = {}
        """The node for each class and what identifies it, such as ('Control', 'geofence')."""
        self.described: set[Node] = set()
        """The nodes that have their source already."""
        self.listed_controls: set[str] = set()
        """The keys of the names in Controls tables."""
        self.withdrawn_controls: set[str] = set()
        """The keys of the names that are struck out there."""
        self.instances: dict[Node, list[tuple[Node, Node]]] = {}
        """For each event, its activities and its instance in each."""
        self.users: dict[Node, dict[Node, None]] = {}
        """For each control or barrier, the activities on whose pathways it stands."""
        self.with_strength: set[Node] = set()
        """The controls whose strength is stated."""
        self.effectiveness: dict[Node, list[Cell]] = {}
        """For each control, its words of effectiveness, each as the cell that has it."""
        self._graph = graph
        self._lines: list[str] = []
        self._columns: dict[tuple[str | None, ...], Node] = {}
        self._ordered: set[Node] = set()
        # The store parses one batch on another core while Python writes the next.
        self._loader = ThreadPoolExecutor(1)
        self._loads: list[Future[None]] = []

    def add(self, subject: Node, term: str, value: str) -> None:
        """Add a triple whose predicate is a term of the ontology."""
        self._lines.append(f"{subject} <{ORA}{term}> {value} .\n")

    def add_triple(self, subject: Node, predicate: str, value: str) -> None:
        self._lines.append(f"{subject} <{predicate}> {value} .\n")

    def add_type(self, subject: Node, kind: str) -> None:
        self._lines.append(f"{subject} <{TYPE}> <{ORA}{kind}> .\n")
        if len(self._lines) > _BATCH:
            self._flush()

    def _flush(self) -> None:
        self._loads.append(self._loader.submit(self._graph.add, "".join(self._lines)))
        self._lines = []

    def finish(self) -> None:
        self._flush()
        self._loader.shutdown()
        for load in self._loads:
            load.result()

    def mark_described(self, node: Node) -> bool:
        """Record that the node has been described. Returns False if it already was."""
        if node in self.described:
            return False
        self.described.add(node)
        return True

    def column(self, file: str | None, sheet: str | None, heading: str, term: str) -> Node:
        key = (file, sheet, heading, term)
        if key not in self._columns:
            column = self._columns[key] = mint("column", file or "", sheet or "", heading, term)
            self.add_type(column, "Column")
            for name, text in (("file", file), ("sheet", sheet), ("heading", heading)):
                if text:
                    self.add(column, name, literal(text))
            if term:
                self.add(column, "term", f"<{ORA}{term}>")
        return self._columns[key]

    def mark_lacking(self, names: Cell, term: str) -> None:
        """Record that a table gives `term` in none of its rows. `names` is a cell of that table."""
        column = self.column(names.sheet.file, names.sheet.name, names.heading, "")
        if self.mark_described(part_of(column, term)):
            self.add(column, "lacks", f"<{ORA}{term}>")

    def entry(self, entry: Node, cell: Cell, term: str = "") -> Node:
        """Record the column and the cell that an entry came from, and return the entry.

        An entry's IRI comes from its node's and not from its row, so inserting a row changes no
        IRI.
        """
        if entry not in self.described:
            self.described.add(entry)
            key = (cell.sheet.file, cell.sheet.name, cell.heading, term)
            column = self._columns.get(key) or self.column(*key)
            self._lines.append(
                f'{entry} <{ORA}column> {column} .\n{entry} <{ORA}cell> "{cell.address}" .\n'
            )
        return entry

    def declare(self, node: Node, kind: str, source: Node | Cell) -> bool:
        """Give a node its class and its source, unless it has them. True if it is new."""
        if node in self.described:
            return False
        self.described.add(node)
        self.add_type(node, kind)
        entry = source if isinstance(source, str) else self.entry(part_of(node, "source"), source)
        self._lines.append(f"{node} <{DERIVED_FROM}> {entry} .\n")
        return True

    def keep_order(self, node: Node) -> None:
        if self.claim_order(node):
            self.add(node, "order", literal(len(self._ordered)))

    def claim_order(self, node: Node) -> bool:
        is_first = node not in self._ordered
        self._ordered.add(node)
        return is_first

    def find(self, kind: str, name: str) -> Node | None:
        return self.identities.get((kind, name_key(name)))

    def named(self, kind: str, name: str, source: Node | Cell) -> Node:
        """The one node of this class with this name. Its first spelling is its label."""
        identity = (kind, name_key(name))
        node = self.identities.get(identity)
        if node is None:
            node = mint(NAMED_KINDS[kind], identity[1], hint=slug(identity[1]))
            self.identities[identity] = node
            self.declare(node, kind, source)
            self.add_triple(node, LABEL, literal(name))
        return node

    def instance(self, activity: Node, name: str, cell: Cell) -> Node:
        event = self.find("Event", name)
        if event and (known := self.identities.get(("EventInstance", activity, event))):
            return known
        instance = mint("instance", activity, name_key(name))
        self.declare(instance, "EventInstance", cell)
        event = event or self.named("Event", name, part_of(instance, "source"))
        self.identities["EventInstance", activity, event] = instance
        self.instances.setdefault(event, []).append((activity, instance))
        self.add(instance, "activity", activity)
        self.add(instance, "event", event)
        return instance

    def mark_top_event(self, instance: Node) -> None:
        self.add_type(instance, "TopEvent")
        self.keep_order(instance)

    def connection(self, kind: str, start: Node, end: Node, cell: Cell) -> Node:
        """The Link to an event, or the Escalation of a control, that starts at `start`."""
        node = self.identities.setdefault((kind, start, end), mint(kind.lower(), start, end))
        if self.declare(node, kind, cell):
            self.add(node, "from", start)
            self.add(node, "to" if kind == "Link" else "degrades", end)
            self.keep_order(node)
        return node

    def state(self, node: Node, term: str, value: Plain | date | None, cell: Cell) -> None:
        """Record a value with its cell. With no value, record the cell as left empty."""
        suffix = "none" if value is None else value if type(value) is int else digest(str(value))
        entry = part_of(node, f"{term}-{suffix}")
        if entry not in self.described:
            self._lines.append(f"{node} <{ORA}entry> {self.entry(entry, cell, term)} .\n")
            if value is not None:
                text = literal(value)
                self._lines.append(
                    f"{node} <{ORA}{term}> {text} .\n{entry} <{ORA}value> {text} .\n"
                )
                if term == "strength":
                    self.with_strength.add(node)
                elif term == "effectiveness":
                    self.effectiveness.setdefault(node, []).append(cell._replace(text=str(value)))

    def relate(self, node: Node, term: str, other: Node, cell: Cell) -> None:
        """Record a tie to another node with its cell."""
        entry = self.entry(part_of(node, f"{term}-{digest(other)}"), cell, term)
        self.add(node, "entry", entry)
        self.add(node, term, other)
        self.add(entry, "value", other)

    def note(self, node: Node, cell: Cell) -> None:
        entry = part_of(node, "note-" + digest(cell.heading, cell.text))
        self.add(node, "entry", self.entry(entry, cell, "note"))
        self.add(node, "note", text := literal(cell.text))
        self.add(entry, "value", text)

    def report(self, problem: Problem) -> None:
        node = mint("problem", problem.code, problem.message, str(problem.place))
        if self.declare(node, "ReadingProblem", part_of(node, "source")):
            self.locate(part_of(node, "source"), problem.place)
            self.add(node, "findingCode", literal(problem.code))
            self.add(node, "message", literal(problem.message))

    def locate(self, entry: Node, place: Place, term: str = "") -> None:
        self.add(entry, "column", self.column(place.file, place.sheet, "", term))
        if place.cell:
            self.add(entry, "cell", literal(place.cell))
