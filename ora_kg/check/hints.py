"""Adds the words for messages that SPARQL cannot form: a nearest name, and a cycle in order.

Whether there is a finding is decided by the shapes alone.
"""

from collections.abc import Iterator
from itertools import pairwise

from ora_kg.graph.store import Graph
from ora_kg.graph.terms import Triple, literal
from ora_kg.names import Suggestions

_UNLISTED = "?node a ora:{0} ; rdfs:label ?name FILTER NOT EXISTS {{ ?node ora:isListed true }}"
_LISTED = "?node a ora:{0} ; rdfs:label ?name ; ora:isListed true"

# Pairs of patterns: the names that match nothing, and the names that they may have meant.
_UNMATCHED_NAMES = (
    (_UNLISTED.format("Control"), _LISTED.format("Control")),
    (_UNLISTED.format("Barrier"), _LISTED.format("Barrier")),
    (
        "?node ora:degrades/rdfs:label ?name FILTER NOT EXISTS { ?node ora:weakens ?step }",
        "?pathway ora:guardedBy/rdfs:label ?name",
    ),
    (
        "?node ora:name ?name "
        "FILTER NOT EXISTS { ?other ora:from|ora:to|ora:topEvent|ora:effect|ora:cause ?node }",
        "?link ora:from|ora:to ?node . ?node ora:name ?name",
    ),
)

_LOOP_EDGES = """
SELECT ?start ?end ?name ?how ?order ?entry WHERE {
  ?activity ora:hasLoop true . ?event ora:activity ?activity . ?link ora:from ?event .
  { ?link ora:from ?start ; ora:to ?end . ?start ora:caption ?name }
  UNION {
    ?link ora:degrades ?control ; ora:from ?start . ?start ora:caption ?name
    BIND (?link AS ?end)
  } UNION {
    ?link ora:degrades/ora:caption ?control ; ora:feeds ?end
    BIND (?link AS ?start) BIND (CONCAT("the failure of ", ?control) AS ?name)
  }
  OPTIONAL { ?link ora:order ?order }
  OPTIONAL { ?link prov:wasDerivedFrom ?entry . ?entry ora:column ?column }
} ORDER BY ?start ?end ?order ?entry"""

_ORDER_EDGES = """
SELECT ?start ?end ?name ?how ?order ?entry WHERE {
  ?link ora:from ?from ; ora:to/ora:event ?end .
  ?from ora:event ?start ; ora:caption ?name ; ora:activity ?activity .
  ?activity rdfs:label ?label FILTER NOT EXISTS { ?activity ora:hasLoop true }
  BIND (CONCAT(" (in '", ?label, "')") AS ?how)
  OPTIONAL { ?link ora:order ?order }
  OPTIONAL { ?link prov:wasDerivedFrom ?entry . ?entry ora:column ?column }
} ORDER BY ?start ?end ?order ?entry"""


def add_hints(graph: Graph) -> None:
    """Add ora:nearestName, ora:cycle and ora:cycleClosedAt to a scored graph."""
    if not graph.has_any("EventInstance", "Control", "Barrier"):
        return
    triples = list(_nearest_names(graph))
    if graph.ask("ASK { ?activity ora:hasLoop true }"):
        triples += _cycles(graph, _LOOP_EDGES)
    if graph.ask("ASK { ?event ora:comesBefore+ ?event }"):
        triples += _cycles(graph, _ORDER_EDGES)
    graph.add_triples(triples)


def _nearest_names(graph: Graph) -> Iterator[Triple]:
    for stray, known in _UNMATCHED_NAMES:
        if not graph.ask(f"ASK {{ {known} }}"):
            continue
        strays = graph.texts(f"SELECT ?node ?name WHERE {{ {stray} }}")
        names = graph.texts(f"SELECT DISTINCT ?name WHERE {{ {known} }}") if strays else []
        suggestions = Suggestions(name for (name,) in names)
        for node, name in strays:
            if (nearest := suggestions.nearest(name)) not in (None, name):
                yield node, "nearestName", literal(str(nearest))


def _cycles(graph: Graph, query: str) -> Iterator[Triple]:
    """Spell out one cycle for each group of nodes that all lead to one another.

    The text goes on the group's node with the least IRI, which is where the shapes report it. It
    starts at the step that the author wrote first, and the finding cites the one written last.
    """
    import networkx

    edges = {(start, end): rest for start, end, *rest in graph.texts(query)}
    network = networkx.DiGraph(list(edges))
    for group in networkx.strongly_connected_components(network):
        first = min(group)
        closing = sorted(node for node in network.predecessors(first) if node in group)
        if not closing:
            continue
        paths = networkx.single_source_shortest_path(network, first)
        steps = [
            edges[pair] for pair in pairwise([*min((paths[n] for n in closing), key=len), first])
        ]
        orders = [int(order) if order.isdecimal() else 0 for _, _, order, _ in steps]
        start = orders.index(min(orders))
        in_order = steps[start:] + steps[:start]
        text = "".join(f"{name} ->{how} " for name, how, _, _ in in_order) + in_order[0][0]
        yield first, "cycle", literal(text)
        if entry := steps[orders.index(max(orders))][3]:
            yield first, "cycleClosedAt", f"<{entry}>"
