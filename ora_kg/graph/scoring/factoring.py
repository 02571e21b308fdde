"""Finds the central events, at which an activity factors into bow ties.

This is Theorem 1 of Denney, Pai and Whiteside. It compares sets of events, which SPARQL could do
only in cubic time.
"""

from collections import defaultdict
from collections.abc import Iterator

from ora_kg.graph.store import Graph
from ora_kg.graph.terms import Triple, literal

_LINKS = """
SELECT ?activity ?from ?to ?isTop ?toIsTop WHERE {
  ?from ora:precedes ?to ; ora:activity ?activity ; ora:depth ?depth .
  FILTER NOT EXISTS { ?activity ora:hasLoop true }
  BIND (EXISTS { ?from a ora:TopEvent } AS ?isTop)
  BIND (EXISTS { ?to a ora:TopEvent } AS ?toIsTop)
} ORDER BY ?depth"""


def central_events(graph: Graph) -> list[Triple]:
    if not graph.has_any("EventInstance"):
        return []
    links, tops = defaultdict(list), set()
    for activity, start, end, *marks in graph.texts(_LINKS):
        links[activity].append((start, end))
        tops |= {event for event, mark in zip((start, end), marks, strict=True) if mark == "true"}
    central = (
        event
        for activity_links in links.values()
        for event in _central_events(activity_links, tops)
    )
    return [(event, "isCentral", literal(True)) for event in central]


def _central_events(links: list[tuple[str, str]], tops: set[str]) -> Iterator[str]:
    """The links must be sorted by the depth of their starts. Sets of events are bit masks."""
    events = list(dict.fromkeys(event for link in links for event in link))
    bit = {event: 1 << index for index, event in enumerate(events)}
    before, after = dict(bit), dict(bit)
    for start, end in links:
        before[end] |= before[start]
    for start, end in reversed(links):
        after[start] |= after[end]
    with_bow_tie = defaultdict(list)
    for event in events:
        with_bow_tie[before[event] | after[event]].append(event)

    def fitness(event: str) -> tuple[bool, int, str]:
        """Prefer a top event, and then the event nearest the middle of the bow tie."""
        return event in tops, min(before[event].bit_count(), after[event].bit_count()), event

    largest: list[int] = []
    for members in sorted(with_bow_tie, key=int.bit_count, reverse=True):
        if not any(members & other == members for other in largest):
            largest.append(members)
            yield max(with_bow_tie[members], key=fitness)
