"""The graph of an assessment, held in an embedded Oxigraph store."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import PriorityQueue
from typing import NamedTuple

import pyoxigraph as ox

from ora_kg.graph.answers import Value, python_value
from ora_kg.graph.serialization import serialized
from ora_kg.graph.sparql.join_order import in_written_order
from ora_kg.graph.sparql.outlines import last_needed, outline
from ora_kg.graph.sparql.parameters import bind
from ora_kg.graph.terms import Triple, is_iri
from ora_kg.model.vocabulary import ORA, PREFIXES, TYPE, term_iri
from ora_kg.progress import tracked

Row = dict[str, Value]

PROLOGUE = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in PREFIXES.items())


class Step(NamedTuple):
    query: str
    terms: Mapping[str, str] | None = None
    """Its parameters, as for `bind`."""


class Graph:
    """The methods here are for the product's own queries, and fix the order of their joins.

    A user's query goes to `store` as it is written. See sparql/join_order.py.
    """

    def __init__(self) -> None:
        self.store = ox.Store()
        self.is_well_formed = False
        """True if our own importer wrote every node, so that none came from a user's RDF."""
        self.is_finished = False
        """True once it has what only queries read: see scoring/finishing.py."""

    def add(self, triples: str | bytes) -> None:
        """Add N-Triples that the product itself wrote."""
        self.store.load(triples, ox.RdfFormat.N_TRIPLES, lenient=True)

    def add_triples(self, triples: Iterable[Triple]) -> None:
        lines = (f"<{s}> <{term_iri(term)}> {o} .\n" for s, term, o in triples if is_iri(s))
        self.add("".join(lines))

    def solutions(self, query: str) -> ox.QuerySolutions:
        result = self.store.query(in_written_order(PROLOGUE + query))
        assert isinstance(result, ox.QuerySolutions)
        return result

    def select(self, query: str) -> list[Row]:
        result = self.solutions(query)
        names = [variable.value for variable in result.variables]
        return [dict(zip(names, map(python_value, row), strict=True)) for row in result]

    def texts(self, query: str) -> list[list[str]]:
        """Each solution as a list of plain texts, empty where a variable is unbound."""
        return [[getattr(term, "value", "") for term in row] for row in self.solutions(query)]

    def ask(self, query: str) -> bool:
        return bool(self.store.query(in_written_order(PROLOGUE + query)))

    def has_any(self, *kinds: str) -> bool:
        """Whether some node is of one of these classes."""
        return any(self._uses(f"a {kind}") for kind in kinds)

    def may_match(self, query: str) -> bool:
        """False if the graph lacks a term that every solution needs. The query has its prefixes."""
        return all(any(map(self._uses, terms)) for terms in outline(query).needs)

    def _uses(self, term: str) -> bool:
        name = term.removeprefix("a ")
        node = ox.NamedNode(name if ":" in name else ORA + name)
        pattern = (node, None) if name == term else (ox.NamedNode(TYPE), node)
        return next(self.store.quads_for_pattern(None, *pattern), None) is not None

    def construct_in_turn(self, steps: Sequence[Step]) -> None:
        """Add what each CONSTRUCT query gives, as if they ran one after another, but on all cores.

        A query starts as soon as all that it may read is there, and the earliest first. The
        results are added in the queries' order, so the store is the same on every run.
        """
        followers = defaultdict(list)
        for place, last in enumerate(last_needed(step.query for step in steps)):
            followers[last].append(place)
        ready: PriorityQueue[int] = PriorityQueue()
        results: dict[int, Future[bytes]] = {}

        def run(place: int) -> None:
            try:
                results[place].set_result(self._constructed(*steps[place]))
            except BaseException as error:  # A panic in the store is no Exception.
                results[place].set_exception(error)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            for place in tracked(range(len(steps)), "Scoring"):
                # This place's own query comes last, so that the others run meanwhile.
                for later in sorted(followers.pop(place - 1, []), key=place.__eq__):
                    if self.may_match(steps[later].query):
                        results[later] = Future()
                        if later == place:
                            run(later)  # Nothing can be added before it, so this thread is free.
                        else:
                            ready.put(later)
                            pool.submit(lambda: run(ready.get()))
                if place in results and (triples := results[place].result()):
                    self.add(triples)
                results.pop(place, None)

    def _constructed(self, query: str, terms: Mapping[str, str] | None = None) -> bytes:
        # Binding comes last, so that a query which is run for many values is rewritten only once.
        result = self.store.query(bind(in_written_order(query), terms or {}))
        assert isinstance(result, ox.QueryTriples)
        # Serializing runs the whole query without the interpreter's lock.
        return result.serialize(format=ox.RdfFormat.N_TRIPLES) or b""

    def update(self, update: str) -> None:
        self.store.update(update)

    def serialize(self, syntax: ox.RdfFormat) -> bytes:
        return b"".join(serialized(self.store, syntax))
