"""Adds the events of fault trees to the graph."""

from ora_kg.config.settings import Settings
from ora_kg.errors import InputError, Place
from ora_kg.graph.build.builder import Builder
from ora_kg.graph.store import Graph
from ora_kg.graph.terms import literal, mint
from ora_kg.methods.fault_trees.open_psa import TreeEvent
from ora_kg.model.vocabulary import LABEL, ORA
from ora_kg.names import did_you_mean


def add_tree_events(builder: Builder, events: list[TreeEvent]) -> None:
    """Add the events. Letter case matters in their names, as it does in Open-PSA."""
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
        for text in event.attributes.get("evidence", ()):
            builder.add(node, "evidence", literal(text))
        for name in event.attributes.get("component", ()):
            component = builder.named("Component", name, sources[event.file])
            builder.add(node, "componentInvolved", component)


def add_targets(graph: Graph, settings: Settings) -> None:
    """Open-PSA has no place for a target, so a top gate's comes from the configuration."""
    if not settings.probability.targets:
        return
    query = "SELECT ?name ?gate WHERE { ?gate a ora:Gate ; rdfs:label ?name "
    found = graph.texts(query + "FILTER NOT EXISTS { ?other ora:input ?gate } }")
    gates = {row[0]: row[1] for row in found}
    for name, target in settings.probability.targets.items() if gates else ():
        if name not in gates:
            hint = did_you_mean(name, gates)
            raise InputError(f"in targets, no top gate is called '{name}'.{hint}", settings.file)
        graph.add(f"<{gates[name]}> <{ORA}targetProbability> {literal(target)} .")
