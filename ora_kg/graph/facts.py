"""An index of the graph for code that walks it node by node, as drawings and exports do."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar, cast

import pyoxigraph as ox

from ora_kg.graph.answers import Value, columns_of
from ora_kg.graph.store import Graph
from ora_kg.model.properties import HasTerm, Stored, View
from ora_kg.model.views import Details
from ora_kg.model.vocabulary import DATA, ORA, is_term, term_iri

V = TypeVar("V", bound=View)


class _Forward(dict[str, dict[str, Stored]]):
    """For each term, the values of each node that has any. A term is read when it is first needed.

    Equal texts are shared, which large graphs need to fit.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def __missing__(self, term: str) -> dict[str, Stored]:
        if not is_term(term):
            raise LookupError(f"The ontology has no term '{term}'.")
        result = self._graph.store.query(f"SELECT ?s ?o WHERE {{ ?s <{term_iri(term)}> ?o }}")
        assert isinstance(result, ox.QuerySolutions)
        subjects, values = columns_of(result)
        nodes = cast(list[str], subjects)
        index: dict[str, Stored] = dict(zip(nodes, values, strict=True))
        if len(index) < len(nodes):
            several = defaultdict(list)
            for node, value in zip(nodes, values, strict=True):
                several[node].append(value)
            index |= {node: sorted(own, key=str) for node, own in several.items() if len(own) > 1}
        self[term] = index
        return index


class Facts:
    """Hands out typed views."""

    def __init__(self, graph: Graph) -> None:
        self.stored = _Forward(graph)
        self._backward: dict[str, dict[Value, list[str]]] = {}

    def all(self, kind: type[V]) -> list[V]:
        """The nodes of the view's class, in the author's order."""
        return [kind(self, iri) for iri in self.having("type", ORA + kind.KIND)]

    def view(self, kind: type[V], iri: str) -> V:
        return kind(self, iri)

    @property
    def details(self) -> Details:
        return Details(self, DATA + "assessment")

    def ordered(self, views: Iterable[V]) -> list[V]:
        """The same views, each once and in the author's order."""
        by_iri = {view.iri: view for view in views}
        return [by_iri[iri] for iri in self.in_order(list(by_iri))]

    def where(self, kind: type[V], known: HasTerm, value: Value) -> list[V]:
        """The nodes that have this value, as in `where(Control, Control.statuses, "new")`."""
        return [kind(self, iri) for iri in self.having(known.term, value)]

    # The rest is for the views alone.

    def first(self, iri: str, term: str) -> Value:
        values = self.stored[term].get(iri)
        return values[0] if isinstance(values, list) else values

    def values(self, iri: str, term: str) -> list[Value]:
        values = self.stored[term].get(iri)
        return [] if values is None else values.copy() if isinstance(values, list) else [values]

    def having(self, term: str, value: Value) -> list[str]:
        if term not in self._backward:
            index = defaultdict(list)
            for node, values in self.stored[term].items():
                for own in values if isinstance(values, list) else (values,):
                    index[own].append(node)
            self._backward[term] = index
        nodes = self._backward[term].get(value)
        return self.in_order(nodes) if nodes else []

    def in_order(self, iris: list[str]) -> list[str]:
        return sorted(iris, key=self._place) if len(iris) > 1 else iris.copy()

    def _place(self, iri: str) -> tuple[int, str, str]:
        number = self.first(iri, "order") or self.first(iri, "position")
        caption = str(self.first(iri, "caption") or "")
        return number if isinstance(number, int) else 0, caption, iri
