"""The quick ways out of the store give what the plain ones do."""

import random
from itertools import product

import pyoxigraph as ox

from ora_kg.graph import serialization
from ora_kg.graph.answers import columns_of, python_value, values_of

TERMS = r"""
    "", "plain", "tab\there", "line\nbreak\r", "quote\"", "\"", "back\\slash", "<urn:x>", "5",
    "é \u2028 \u0085 日本", "hello"@en, 5, -5, 007, 12345678901234567890123, 0.50, 1e-3, true,
    "5"^^xsd:decimal, "INF"^^xsd:double, "x"^^xsd:integer, "2027-03-01"^^xsd:date, <urn:é>, _:node,
    <<( <urn:a> <urn:b> "c" )>>
"""


def test_every_kind_of_term_has_the_same_value(monkeypatch):
    monkeypatch.setattr("ora_kg.graph.answers._PIECE", 30)
    store = ox.Store()
    turtle = f"@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . <urn:s> <urn:p> {TERMS} ."
    store.load(turtle, ox.RdfFormat.TURTLE)
    query = "SELECT ?o ?unbound WHERE { ?s ?p ?o }"
    plain = [python_value(row[0]) for row in store.query(query)]
    assert repr(columns_of(store.query(query))) == repr([plain, [None] * 25])
    lines = store.query(query).serialize(format=ox.QueryResultsFormat.TSV).decode().split("\t\n")
    lines[0] = lines[0].partition("\n")[2]
    terms = [*zip(lines[:-1], plain, strict=True), ("", None)]
    for column in (*product(terms), *product(terms, repeat=2), terms):
        written, expected = zip(*column, strict=True)
        assert repr(values_of(list(written))) == repr(list(expected))


def test_a_graph_larger_than_a_chunk_is_written_in_order(monkeypatch):
    monkeypatch.setattr(serialization, "_CHUNK", 500)
    rng, store = random.Random(1), ox.Store()
    starts = ["urn:a", "urn:ora-kg:data:link-", "urn:ora-kg:data:linké", "urn:ora-kg:data:control-"]
    lines = {f"<{rng.choice(starts)}{rng.randrange(99)}> <u:p> <u:{n % 7}> .\n" for n in range(500)}
    store.load("".join(lines), ox.RdfFormat.N_TRIPLES)
    written = b"".join(serialization.serialized(store, ox.RdfFormat.N_TRIPLES))
    assert written == b"".join(sorted(line.encode() for line in lines))
