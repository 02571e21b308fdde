"""The user's own queries, and the binding of parameters."""

import pytest
import rdflib

import ora_kg
from ora_kg.graph.sparql.parameters import bind
from ora_kg.graph.terms import literal
from tests.support import BOW_TIES, HIKER, ROW, changed, refusal, rows_of

BY_NAME = "SELECT ?name ?strength WHERE { ?control rdfs:label ?name ; ora:strength ?strength }"
AWKWARD = [
    '" } UNION { ?s ?p ?o } #',
    "back\\slash\\",
    r"\u0022 } #",
    "$name ?name",
    "two\nlines",
    "<urn:x>",
    "'''",
]


def test_a_parameter_binds_a_variable(text_file):
    path = text_file("mine.rq", BY_NAME)
    assert rows_of("query", path, HIKER, "--param", "name=Backup Monitor") == [
        {"name": "Backup Monitor", "strength": 3}
    ]
    assert rows_of("query", path, HIKER, "--param", "strength=4")[0]["name"].startswith(
        "Heterogeneous"
    )


@pytest.mark.parametrize("text", AWKWARD)
def test_a_parameter_stays_one_value_on_both_engines(text, text_file):
    query = 'SELECT ?echo ("$name" AS ?kept) WHERE { BIND ($name AS ?echo) } # $name'
    assert rows_of("query", text_file("q.rq", query), HIKER, "--param", f"name={text}") == [
        {"echo": text, "kept": "$name"}
    ]
    (row,) = rdflib.Graph().query(bind(query, {"name": literal(text)}))
    assert str(row.echo) == text


def test_a_parameter_may_be_tested_grouped_and_ordered():
    query = """SELECT ?strength (COUNT(?c) AS ?controls)
               WHERE { ?c ora:strength ?strength FILTER (BOUND(?strength)) }
               GROUP BY ?strength ORDER BY ?strength"""
    assert ora_kg.load(HIKER).query(query, strength=5).to_dict("records") == [
        {"strength": 5, "controls": 3}
    ]


def test_a_header_can_keep_digits_as_text(workbook, text_file):
    query = text_file("q.rq", "# param name (text): a label\nASK { ?node rdfs:label $name }")
    assert rows_of(
        "query", query, workbook([BOW_TIES, changed(ROW, E=12)]), "--param", "name=12"
    ) == [{"answer": True}]


def test_construct_gives_a_row_for_each_triple(text_file):
    rows = rows_of("query", text_file("q.rq", "CONSTRUCT WHERE { ?c ora:strength 4 }"), HIKER)
    assert [row["object"] for row in rows] == [4]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT * WHERE { ?s ?p }", "not a SPARQL"),
        ("DELETE WHERE { ?s ?p ?o }", "not a SPARQL"),
        ("SELECT * WHERE { service ?endpoint { ?s ?p ?o } }", "network"),
        ("SELECT * WHERE { ?s ?p 1.SERVICE?endpoint{ ?s ?p ?o } }", "network"),
        ("ASK " + "{" * 5000 + "}" * 5000, "nesting"),
    ],
)
def test_a_query_that_cannot_be_run_is_refused(query, cause, text_file):
    assert cause in refusal("query", text_file("q.rq", query), HIKER)


def test_wrong_names_and_parameters_are_refused(text_file):
    assert "Did you mean 'scores'?" in refusal("query", "score", HIKER)
    assert "no parameter 'nme'" in refusal(
        "query", text_file("q.rq", BY_NAME), HIKER, "--param", "nme=x"
    )
    assert "NAME=VALUE" in refusal("query", "scores", HIKER, "--param", "nothing")


def test_a_forgotten_parameter_is_not_an_empty_answer():
    assessment = ora_kg.load(HIKER)
    query = "SELECT $s WHERE { $x ora:residualRisk/ora:score $s FILTER ($s >= $least) }"
    with pytest.raises(ora_kg.InputError, match="least"):
        assessment.query(query)
    assert assessment.query(query, least=assessment.scores()["residual_risk"][1])["s"].tolist() == [
        5
    ]


def test_an_expression_that_would_crash_the_store_is_refused(text_file):
    query = text_file("long.rq", f"SELECT * {{ BIND ({' + '.join('1' * 6000)} AS ?x) }}")
    assert "at most 5,000 terms" in refusal("query", query, HIKER)
