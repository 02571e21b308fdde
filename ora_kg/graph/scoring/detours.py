"""Finds the pathways that are a short cut past a longer route between the same two events.

A detour is a route that has all of a pathway's controls and at least one more. For example, if
A -> Z has the control x, and A -> B -> Z has x and y, then the direct pathway bypasses y.

There can be too many routes to list. The search therefore visits each event once, in order of
depth, and treats the routes that reach it as one if they still lack the same controls.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ora_kg.model.vocabulary import ORA

MOST_COMBINATIONS = 256
"""The search gives up when more sets of lacking controls than this reach one event.

The problem is NP-hard, so it needs a limit. A pathway of up to eight controls never reaches it.
"""

# Only a link that spans two layers of events or more can have a longer route beside it.
_CANDIDATES = """
SELECT DISTINCT ?pathway ?from ?to WHERE {
  ?to ora:depth ?last FILTER (?last > 1)
  ?link ora:to ?to ; ora:from ?from . ?from ora:depth ?first .
  FILTER (?last > ?first + 1)
  ?link ora:pathway ?pathway .
  ?to ora:activity ?activity .
  FILTER EXISTS { ?from ora:precedes/ora:precedes+ ?to }
  FILTER NOT EXISTS { ?activity ora:hasLoop true }
}"""
_PATHWAYS = """
SELECT ?from ?to ?pathway WHERE { ?link ora:to ?to ; ora:from ?from ; ora:pathway ?pathway }"""
_CONTROLS = """
SELECT ?pathway ?control WHERE { ?pathway ora:guardedBy ?control FILTER (isIRI(?control)) }"""
_DEPTHS = "SELECT ?event ?depth WHERE { ?event ora:depth ?depth }"

Select = Callable[[str], list[list[str]]]
"""Runs a SELECT query, and gives each solution as a list of texts."""

Routes = dict[frozenset[str], str]
"""The routes that reach an event: the controls that they lack, and an extra one that they have.

The extra control is "" if they have none. Of several, the one with the greatest IRI is kept, so
that the result does not depend on the order of the search.
"""


class _Outcome(NamedTuple):
    bypassed: str = ""
    is_abandoned: bool = False


@dataclass
class _Network:
    leaving: dict[str, list[tuple[str, str]]]
    """For each event, the pathways that leave it, each with the event at its end."""
    controls: dict[str, set[str]]
    depths: dict[str, int]


def detour_triples(select: Select) -> Iterator[str]:
    """ora:bypasses and ora:searchAbandoned for each pathway, as lines of Turtle."""
    candidates = select(_CANDIDATES)
    if not candidates:
        return
    network = _read_network(select)
    for pathway, start, end in candidates:
        outcome = _search(network, pathway, start, end)
        if outcome.bypassed:
            yield f"<{pathway}> <{ORA}bypasses> <{outcome.bypassed}> .\n"
        if outcome.is_abandoned:
            yield f"<{pathway}> <{ORA}searchAbandoned> true .\n"


def _read_network(select: Select) -> _Network:
    depths = {event: int(depth) for event, depth in select(_DEPTHS)}
    network = _Network(defaultdict(list), defaultdict(set), depths)
    for start, end, pathway in select(_PATHWAYS):
        if end in depths:
            network.leaving[start].append((pathway, end))
    for pathway, control in select(_CONTROLS):
        network.controls[pathway].add(control)
    return network


def _search(network: _Network, pathway: str, start: str, end: str) -> _Outcome:
    required = frozenset(network.controls[pathway])
    events = _events_before(network, start, network.depths[end])
    last_chances = _last_chances(network, pathway, events)
    if not required <= last_chances.keys():
        return _Outcome()
    reaching: dict[str, Routes] = defaultdict(dict, {start: {required: ""}})
    for event in events:
        if len(reaching[event]) > MOST_COMBINATIONS:
            return _Outcome(is_abandoned=True)
        for via, following in network.leaving[event]:
            passed = network.controls[via]
            added = max(passed - required, default="")
            depth = network.depths[following]
            for lacking, extra in reaching[event].items():
                left = lacking - passed
                if all(last_chances[control] >= depth for control in left):
                    routes = reaching[following]
                    routes[left] = max(routes.get(left, ""), extra or added)
    return _Outcome(bypassed=reaching[end].get(frozenset(), ""))


def _events_before(network: _Network, start: str, depth: int) -> list[str]:
    """The start and the events after it that are less deep than this, shallowest first."""
    found, waiting = {start}, [start]
    while waiting:
        for _, event in network.leaving[waiting.pop()]:
            if event not in found and network.depths[event] < depth:
                found.add(event)
                waiting.append(event)
    return sorted(found, key=network.depths.__getitem__)


def _last_chances(network: _Network, pathway: str, events: list[str]) -> dict[str, int]:
    """For each control, the greatest depth from which another pathway still offers it.

    A route that is past that depth and lacks the control can never become a detour.
    """
    return {
        control: network.depths[event]
        for event in events
        for other, _ in network.leaving[event]
        if other != pathway
        for control in network.controls[other]
    }
