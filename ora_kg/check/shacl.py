"""Runs pySHACL on the Oxigraph store, for the nodes that the screening found."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import unquote

import pyoxigraph as ox
import pyshacl
import rdflib
from pyshacl.graph_abstraction import OxigraphDataGraph
from rdflib.namespace import SH
from rdflib.query import Result

from ora_kg.check.screening import Screening
from ora_kg.check.shapes import TARGETS, shape_quads
from ora_kg.graph.store import Graph

# pySHACL fills in a message with re.sub, one variable after another. A name with a backslash or a
# brace would be taken for a pattern, so it makes that trip encoded.
_ENCODING = str.maketrans({"%": "%25", "\\": "%5C", "{": "%7B"})


class ShaclResult(NamedTuple):
    shape: str
    focus_node: str
    value: str
    message: str


class _ScreenedStore(OxigraphDataGraph):
    """Answers pySHACL's query about one node from the answer for the whole graph."""

    screening: Screening

    def query(self, query_object: Any, *args: Any, **kwargs: Any) -> Result:  # type: ignore[override]
        text = query_object[query_object.index("SELECT") :].strip()
        solutions = self.screening.solutions[text].get(str(kwargs["initBindings"]["this"]), [])
        result = Result("SELECT")
        result.vars = [rdflib.Variable(name) for name in {n for row in solutions for n in row}]
        result.bindings = [
            {rdflib.Variable(name): _encoded(term) for name, term in solution.items()}
            for solution in solutions
        ]
        return result


def _encoded(term: ox.NamedNode | ox.Literal) -> rdflib.URIRef | rdflib.Literal:
    if isinstance(term, ox.NamedNode):
        return rdflib.URIRef(term.value)
    return rdflib.Literal(term.value.translate(_ENCODING))


def shacl_results(graph: Graph, screening: Screening) -> Iterator[ShaclResult]:
    data = _ScreenedStore(graph.store)
    data.screening = screening
    _, report, text = pyshacl.validate(data, shacl_graph=_narrowed_shapes(screening), inplace=True)
    if not isinstance(report, rdflib.Graph):
        raise RuntimeError(f"a shape could not be run: {text}")
    for result in report.objects(None, SH.result):
        parts = dict(report.predicate_objects(result))
        yield ShaclResult(
            str(parts[SH.sourceShape]),
            str(parts[SH.focusNode]),
            str(parts.get(SH.value, "")),
            unquote(str(parts[SH.resultMessage])),
        )


def _narrowed_shapes(screening: Screening) -> rdflib.Graph:
    """The shapes, with their suspects in the place of their targets."""
    kept = (quad for quad in shape_quads() if quad.predicate.value not in TARGETS)
    shapes = rdflib.Graph(bind_namespaces="none")
    shapes.parse(data=ox.serialize(kept, format=ox.RdfFormat.N_TRIPLES), format="nt")
    for shape, nodes in screening.suspects.items():
        for node in nodes:
            shapes.add((rdflib.URIRef(shape), SH.targetNode, rdflib.URIRef(node)))
    return shapes
