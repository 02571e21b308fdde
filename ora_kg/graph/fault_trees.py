"""Adds the events of fault trees to the graph."""

from ora_kg.errors import Place
from ora_kg.graph.builder import Builder
from ora_kg.graph.terms import literal, mint
from ora_kg.read.open_psa import TreeEvent
from ora_kg.vocabulary import LABEL


def add_tree_events(builder: Builder, events: list[TreeEvent]) -> None:
    """Unlike other names, these differ by case, as they do in Open-PSA."""
    nodes = {event.name: mint("tree-event", event.name) for event in events}
    sources = {file: mint("source", file) for file in {event.file for event in events}}
    for file, source in sources.items():
        builder.locate(source, Place(file))
    for event in events:
        node = nodes[event.name]
        builder.declare(node, event.kind, sources[event.file])
        builder.add_type(node, "TreeEvent")
        builder.add_triple(node, LABEL, literal(event.name))
        builder.keep_order(node)
        for term, value in event.values.items():
            builder.add(node, term, literal(value))
        for name in event.inputs:
            builder.add(node, "input", nodes[name])
