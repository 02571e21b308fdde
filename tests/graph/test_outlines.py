"""Steps that run side by side give the graph that they give one after another."""

import pytest
from pyoxigraph import Quad

from ora_kg.config.settings import Settings
from ora_kg.graph.build.importer import import_files
from ora_kg.graph.scoring.steps import run_steps
from ora_kg.graph.sparql.outlines import last_needed
from ora_kg.graph.sparql.parameters import bind
from ora_kg.graph.store import Graph
from tests.support import CASES


@pytest.mark.parametrize(
    ("written", "read", "is_needed"),
    [
        ("?a ora:p ?b", "?a ora:q ?b", False),
        ("?a ora:p ?b", "?a ora:q/^ora:p* ?b", True),
        ("?a ora:p ?b", "?a ora:q ?b FILTER NOT EXISTS { ?a ora:p ?c }", True),
        ("?a ora:p ?b", "BIND (IF(EXISTS { ?a ora:p ?c }, 1, 2) AS ?b)", True),
        ("?a ora:p ?b", "{ SELECT ?a WHERE { ?a ora:q [ ora:p ?b ] } }", True),
        ("?a ora:p ?b", "?a ?any ?b", True),
        ("?a ora:p ?b", "?a !ora:q ?b", True),
        ("?a ora:p ?b", "?a <urn:ora-kg:ontology#p> ?b", True),
        ("?a ?any ?b", "?a ora:q ?b", True),
        ("?a a ora:C", "?a a ora:D", False),
        ("?a a ora:C", "?a a ora:D, ora:C", True),
        ("?a a ora:C", "?a a ?b", True),
        ("?a a ora:C", "?a ora:q/a ?b", True),
        ("?a a ora:C", "?a rdf:type ora:C", True),
        ("?a a ?b", "?a a ora:D", True),
        ("?a a ?b", "?a ora:q ?b", False),
    ],
)
def test_a_query_waits_for_what_it_may_read(written, read, is_needed):
    first = f"CONSTRUCT {{ {written} }} WHERE {{ ?a ora:x ?b }}"
    second = f"CONSTRUCT {{ ?a ora:y ?b }} WHERE {{ {read} }}"
    assert last_needed([first, second]) == [-1, 0 if is_needed else -1]


@pytest.mark.parametrize(
    "name", ["bvlos-architecture", "hazard-log", "hiker-rescue", "structure-loop"]
)
def test_the_graph_is_the_same_as_in_turn(name, monkeypatch):
    def scored():
        graph = import_files([CASES / f"{name}.xlsx"], Settings()).graph
        run_steps(graph)
        return sorted(map(str, graph.store))

    def one_by_one(graph, steps):
        """None is left out either."""
        for query, terms in steps:
            graph.store.extend(Quad(*own) for own in list(graph.store.query(bind(query, terms))))

    side_by_side = scored()
    monkeypatch.setattr(Graph, "construct_in_turn", one_by_one)
    assert side_by_side == scored()
