"""Asks a SPARQL server, and makes sure that each answer is complete."""

import json
from functools import cached_property
from typing import Any

import pyoxigraph as ox
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from ora_kg.graph.answers import python_value
from ora_kg.graph.sparql.parser import parse
from ora_kg.graph.sparql.review import declared_prefixes
from ora_kg.graph.sparql.tree import Edit, edited, unused_name
from ora_kg.model.vocabulary import PREFIXES, XSD
from ora_kg.remote.connection import Connection, ServerRefusalError

Term = ox.NamedNode | ox.BlankNode | ox.Literal
Solutions = tuple[list[str], list[list[Term | None]]]

_DOUBLE = ox.NamedNode(XSD + "double")
# Virtuoso rounds a double to six digits in an answer, but not in its STR().
_TRIPLES = 'SELECT ?s ?p ?o (IF(isNumeric(?o), STR(?o), "") AS ?digits) WHERE { ?s ?p ?o }'


class Endpoint:
    """A server's query URL. In each method, `graph` names the graph that the query is run on."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def _request(self, query: str, graph: str | None) -> dict[str, Any]:
        wrapper = SPARQLWrapper(self.connection.url, returnFormat=JSON, defaultGraph=graph)
        wrapper.setMethod(POST)
        wrapper.setOnlyConneg(True)
        wrapper.setQuery(_portable(query))
        wrapper.queryType = "SELECT"
        # SPARQLWrapper's own sending follows redirects and installs a process-wide opener.
        body, headers = self.connection.send(wrapper._createRequest())
        if headers.get("X-SQL-State") == "S1TAT":
            raise self.connection.error(
                "the server ran out of time, and sent only part of its answer."
            )
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if not isinstance(answer, dict) or "head" not in answer:
            raise self.connection.error(
                "the answer is cut off, or is not a SPARQL result. Is this the query URL?"
            )
        return answer

    def ask(self, query: str, graph: str | None = None) -> bool:
        result = self._request(query, graph)
        if result["head"] == {"link": [], "vars": ["__ASK_RETVAL"]}:
            # Virtuoso gives a row for yes, and none for no.
            return bool(self._rows(query, graph)[1])
        answer = result.get("boolean")
        if not isinstance(answer, bool):
            raise self.connection.error("the answer to an ASK is neither true nor false.")
        return answer

    def _rows(self, query: str, graph: str | None) -> Solutions:
        answer = self._request(query, graph)
        try:
            names = list(answer["head"]["vars"])
            return names, [
                [_term(row.get(name)) for name in names] for row in answer["results"]["bindings"]
            ]
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise self.connection.error(f"the answer is not a SPARQL result: {error!r}.") from None

    def _count(self, query: str, graph: str | None) -> int:
        _, rows = self._rows(_counting(query), graph)
        total = rows[0][0] if len(rows) == 1 and rows[0] else None
        if total is None or not total.value.isdecimal():
            raise self.connection.error(
                "the server did not count its rows, so they may be incomplete."
            )
        return int(total.value)

    def select(self, query: str, graph: str | None = None) -> Solutions:
        """Many servers silently cut an answer short, so the rows are counted by a second query."""
        names, rows = self._rows(query, graph)
        if (total := self._count(query, graph)) != len(rows):
            raise self.connection.error(
                f"the server sent {len(rows):,} of {total:,} rows. It truncates answers, or the "
                "graph changed meanwhile. Raise its limit on rows, or narrow the query."
            )
        if any(_is_double(term) for row in rows for term in row) and self._rounds_doubles:
            raise self.connection.error(
                "the server rounds floating-point numbers in its answers. Select STR(?x) in "
                "place of ?x."
            )
        return names, rows

    def assessments(self) -> list[str]:
        _, rows = self.select(
            "SELECT DISTINCT ?graph WHERE { GRAPH ?graph { ?node ora:formatVersion ?version } }"
        )
        return sorted(graph.value for (graph,) in rows if isinstance(graph, ox.NamedNode))

    def triples(self, graph: str) -> list[ox.Quad]:
        total = self._count(_TRIPLES, graph)
        triples, pages = self._pages(graph, total)
        # Pages are separate requests, and could come from before and after someone's publishing.
        if len(triples) != total or (
            pages > 1 and self._pages(graph, total)[0].keys() != triples.keys()
        ):
            raise self.connection.error(
                f"the server sent {len(triples):,} of the {total:,} triples of <{graph}>. It "
                "truncates answers, or the graph changed meanwhile."
            )
        return sorted(triples, key=str)

    def _pages(self, graph: str, total: int) -> tuple[dict[ox.Quad, None], int]:
        rows = self._rows(_TRIPLES, graph)[1]
        size, pages = len(rows), 1
        for offset in range(size, total, size) if size else ():
            rows += self._rows(f"{_TRIPLES} LIMIT {size} OFFSET {offset}", graph)[1]
            pages += 1
        try:
            exact = (
                (s, p, ox.Literal(text.value, datatype=_DOUBLE) if text and _is_double(o) else o)
                for s, p, o, text in rows
            )
            return dict.fromkeys(ox.Quad(*row) for row in exact), pages  # type: ignore[arg-type]
        except (TypeError, ValueError):
            raise self.connection.error("the answer does not consist of triples.") from None

    @cached_property
    def _rounds_doubles(self) -> bool:
        _, rows = self._rows("SELECT (9.9999999e-1 AS ?x) WHERE { }", None)
        return [python_value(term) for row in rows for term in row] != [0.99999999]

    @cached_property
    def has_lateral(self) -> bool:
        """Whether the server can be told the order of a query's patterns, as our store is."""
        try:
            return self.ask("ASK { BIND (1 AS ?a) LATERAL { FILTER (?a = 1) } }")
        except ServerRefusalError as refusal:
            if refusal.status in (400, 500):
                return False
            raise


def _is_double(term: Term | None) -> bool:
    return isinstance(term, ox.Literal) and term.datatype == _DOUBLE


def _portable(query: str) -> str:
    """The query as a server needs it, to read it as the embedded store does.

    Our prefixes are added unless the query declares them, as some servers refuse a repeat. Each <
    that compares gets a space after it, or a server might take ?a<5&&?b>2 to hold an IRI.
    """
    tree = parse(query)
    declared = declared_prefixes(tree)
    missing = [f"PREFIX {name}: <{iri}> " for name, iri in PREFIXES.items() if name not in declared]
    spaces = [Edit(node.end, node.end, " ") for node in tree.find("less than")]
    return "".join(missing) + edited(tree, spaces)


def _counting(query: str) -> str:
    """A query for the number of the SELECT's rows. Its FROM clauses move to the outside."""
    select = parse(query).children[-1]
    datasets = select.parts("from")
    inner = edited(select, [Edit(clause.start, clause.end, " ") for clause in datasets])
    return (
        f"{query[: select.start]} SELECT (COUNT(*) AS ?{unused_name('ora_kg_rows', query)}) "
        f"{' '.join(clause.text for clause in datasets)} WHERE {{ {inner} }}"
    )


def _term(binding: dict[str, str] | None) -> Term | None:
    if binding is None:
        return None
    if binding["type"] == "uri":
        return ox.NamedNode(binding["value"])
    if binding["type"] == "bnode":
        return ox.BlankNode("b" + binding["value"].encode().hex())
    datatype = binding.get("datatype") if "xml:lang" not in binding else None
    return ox.Literal(
        binding["value"],
        datatype=ox.NamedNode(datatype) if datatype else None,
        language=binding.get("xml:lang"),
    )
