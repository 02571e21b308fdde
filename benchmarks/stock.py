"""The same queries and shapes on stock rdflib and pySHACL. The tests use this too."""

from functools import cache
from pathlib import Path

import pyoxigraph as ox
import pyshacl
import rdflib
from rdflib.namespace import SH
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.processor import SPARQLProcessor

from ora_kg.check.shapes import shapes_text
from ora_kg.config.settings import Settings, read_settings
from ora_kg.graph.build.importer import import_files
from ora_kg.graph.scoring.steps import run_steps, run_steps_for_queries
from ora_kg.graph.sparql.parameters import bind
from ora_kg.model.vocabulary import DATA, ORA, PREFIXES


@cache
def prepared(query: str):
    return prepareQuery(query, initNs=PREFIXES)


_evaluate = SPARQLProcessor.query


def query_parsed_once(self, text, *args, **kwargs):
    """For SPARQLProcessor.query. It spares the tests parsing the shapes' queries for each graph."""
    return _evaluate(self, prepared(text) if isinstance(text, str) else text, *args, **kwargs)


class RdflibEngine:
    def __init__(self, graph: rdflib.Graph):
        self.graph = graph

    def construct_in_turn(self, steps):
        for query, terms in steps:
            self.graph += list(self.graph.query(prepared(bind(query, terms or {}))))

    def update(self, update):
        self.graph.update(update)

    def ask(self, query):
        return self.graph.query(prepared(query)).askAnswer

    def texts(self, query):
        return [[str(term) for term in row] for row in self.graph.query(prepared(query))]


def stated_triples(path: Path, config: Path | None = None) -> bytes:
    settings = read_settings(config) if config else Settings()
    return import_files([path], settings).graph.serialize(ox.RdfFormat.N_TRIPLES)


def scored(triples: bytes) -> rdflib.Graph:
    graph = rdflib.Graph().parse(data=triples, format="nt")
    run_steps(RdflibEngine(graph))
    run_steps_for_queries(RdflibEngine(graph))
    return graph


def shapes_graph() -> rdflib.Graph:
    return rdflib.Graph().parse(data=shapes_text(), format="turtle")


_shapes_parsed_once = cache(shapes_graph)


def findings(graph: rdflib.Graph) -> set[tuple[str, str, str, str]]:
    """The code, level, node at fault and message of each result."""
    shapes = _shapes_parsed_once()
    _, report, text = pyshacl.validate(graph, shacl_graph=shapes)
    assert isinstance(report, rdflib.Graph), text
    return {_finding(shapes, report, result) for result in report.objects(None, SH.result)}


def _finding(shapes, report, result):
    code = shapes.value(report.value(result, SH.sourceShape), rdflib.URIRef(ORA + "findingCode"))
    message = str(report.value(result, SH.resultMessage))
    if code is None:
        # A recorded finding has its code in brackets before its message.
        code, message = message.removeprefix("[").split("] ", 1)
    node = report.value(result, SH.focusNode)
    if str(node) == DATA + "assessment":
        node = report.value(result, SH.value)
    level = "error" if report.value(result, SH.resultSeverity) == SH.Violation else "warning"
    return str(code), level, str(node), message
