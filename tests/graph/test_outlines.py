"""Running queries side by side, and leaving out those that cannot match, changes no result."""

import pytest
from pyoxigraph import Quad

from ora_kg.check import shape_review
from ora_kg.check.screening import plan
from ora_kg.check.shapes import shapes
from ora_kg.check.validation import validate
from ora_kg.config.settings import Settings
from ora_kg.graph.build.importer import import_files
from ora_kg.graph.scoring.steps import run_steps, stages
from ora_kg.graph.sparql.outlines import is_shipped, last_needed, outline
from ora_kg.graph.sparql.parameters import bind
from ora_kg.graph.store import PROLOGUE, Graph
from tests.support import CASES, analyse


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


@pytest.mark.parametrize(
    ("pattern", "needs"),
    [
        ("?a ora:p ?b ; a ora:C", [["a C"], ["p"]]),
        ("?a ora:p/^ora:q+ ?b", [["p"], ["q"]]),
        ("?a ora:p/ora:q*/ora:r? ?b", [["p"]]),
        ("?a ora:p|ora:q/ora:r ?b", [["p", "q"], ["p", "r"]]),
        ("?a (ora:p|ora:q?) ?b", []),
        ("?a (ora:p/ora:q)* ?b", []),
        ("?a !ora:p ?b ; ?any ?c ; a ?kind", []),
        ("{ ?a ora:p ?b } UNION { ?a ora:q ?b }", [["p", "q"]]),
        ("{ ?a ora:p ?b } UNION { BIND (1 AS ?b) }", []),
        ("OPTIONAL { ?a ora:p ?b } FILTER NOT EXISTS { ?a ora:q ?b } MINUS { ?a ora:r ?b }", []),
        ("{ SELECT ?a WHERE { ?a ora:p ?b } }", [["p"]]),
        ("{ SELECT (COUNT(?b) AS ?n) WHERE { ?a ora:p ?b } }", []),
        ("{ SELECT ?a (COUNT(?b) AS ?n) WHERE { ?a ora:p ?b } GROUP BY ?a }", [["p"]]),
        (
            "?a rdfs:label ?b ; <urn:other#p> ?c",
            [["http://www.w3.org/2000/01/rdf-schema#label"], ["urn:other#p"]],
        ),
    ],
)
def test_what_a_query_needs(pattern, needs):
    assert outline(f"SELECT ?a WHERE {{ {pattern} }}").needs == needs


def test_a_prefix_means_what_the_query_says():
    assert outline("PREFIX ora: <urn:other#> SELECT ?a { ?a ora:p ?b }").needs == [["urn:other#p"]]


@pytest.mark.parametrize("path", sorted(CASES.glob("*.xlsx")), ids=lambda path: path.stem)
def test_no_check_that_is_left_out_would_have_found_anything(path, monkeypatch):
    analysis = analyse(path)
    found, graph = analysis.validation, analysis.graph
    assert not all(graph.may_match(PROLOGUE + query) for query in plan().queries())
    monkeypatch.setattr(Graph, "may_match", lambda graph, query: True)
    graph.is_well_formed = False
    assert validate(graph, analysis.settings) == found


def test_the_shapes_read_nothing_that_is_added_only_for_queries():
    late = {term for query in stages()["7-for-queries"] for term in outline(query).writes}
    late |= {"isCentral", "a Cause", "a Effect", "a EscalationFactor"}
    late |= {"a PreventionControl", "a RecoveryControl"}
    read = {term for query in plan(True).queries() for term in outline(PROLOGUE + query).reads}
    assert "a Control" in read
    assert read & late <= {"a ?"}


def test_the_shipped_shapes_pass_the_review_that_they_are_spared(monkeypatch):
    assert all(is_shipped(PROLOGUE + query) for query in plan().queries())
    reviewed = []
    monkeypatch.setattr(shape_review, "is_shipped", reviewed.append)
    shape_review._review.__wrapped__(shapes())
    assert {PROLOGUE + query for query in plan().constraints().values()} <= set(reviewed)
