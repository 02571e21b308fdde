"""Records a doubt about each name that nearly matches an earlier one of its kind."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ora_kg.config.settings import Settings
from ora_kg.errors import Place
from ora_kg.graph.doubts import Doubt, doubt_triples
from ora_kg.graph.sources import place_of
from ora_kg.graph.store import Graph
from ora_kg.interpret.lexicon import with_words
from ora_kg.model.matrix import Matrix
from ora_kg.names import name_key

_KINDS = {
    "HazardousActivity": "activities",
    "Event": "events",
    "Control": "controls",
    "Barrier": "barriers",
}
_IS_LINKED = """ASK {{
  {{ <{0}> (^ora:control|^ora:barrier)/^ora:step/^ora:pathway/ora:from ?from }}
  UNION {{ ?instance ora:event <{0}> . ?link ora:from|ora:to ?instance }}
  UNION {{ ?instance ora:event <{0}> ; a ora:TopEvent }}
  UNION {{ <{0}> ora:isListed true }} UNION {{ <{0}> a ora:HazardousActivity }}
  UNION {{ <{0}> a ora:Barrier }}
}}"""


class _Named(NamedTuple):
    node: str
    name: str
    place: Place


class Pair(NamedTuple):
    kind: str
    first: _Named
    second: _Named
    is_likely_slip: bool


def similar_pairs(graph: Graph, settings: Settings) -> list[Pair]:
    """The names that nearly match. This needs only the stated facts."""
    with with_words(settings.words):
        return [pair for kind in _KINDS if graph.has_any(kind) for pair in _pairs(graph, kind)]


def add_similar_names(
    graph: Graph, pairs: list[Pair], matrix: Matrix, add_results: Callable[[Graph], None]
) -> None:
    """Add a `similar-names` doubt to a scored graph for each suspicious pair of names.

    Nothing in the graph is merged. To say what a merge would change, a copy is scored, and
    `add_results` adds the methods' results, such as probabilities, to that copy.
    """
    if not pairs:
        return
    from ora_kg.check.similar.merging import Merge, changes

    merges = [Merge(pair.kind, pair.first.node, pair.second.node) for pair in pairs]
    doubts = [
        Doubt(pair.second.node, "similar-names", _message(pair, change.text))
        for pair, change in zip(pairs, changes(graph, merges, matrix, add_results), strict=True)
        if pair.is_likely_slip or change.is_rise
    ]
    graph.add_triples(doubt_triples(doubts))


def _pairs(graph: Graph, kind: str) -> Iterator[Pair]:
    from ora_kg.check.similar.spelling import near_matches

    found = graph.texts(f"SELECT ?name ?node WHERE {{ ?node a ora:{kind} ; rdfs:label ?name }}")
    found = sorted(row for row in found if not row[0].startswith("(unnamed at "))
    for *places, is_likely_slip in near_matches([name for name, _ in found]):
        named = [
            _Named(node, name, place_of(graph, node)) for name, node in (found[p] for p in places)
        ]
        first, second = sorted(named, key=lambda item: _reading_order(graph, item))
        if first.node != second.node and not _is_log_punctuation(graph, first, second):
            yield Pair(kind, first, second, bool(is_likely_slip))


def _reading_order(graph: Graph, named: _Named) -> tuple[object, ...]:
    """A name in the list of controls or barriers comes first, as the one that is likely right."""
    cell = re.fullmatch("([A-Z]+)([0-9]{1,9})", named.place.cell or "")
    position = (int(cell[2]), len(cell[1]), cell[1]) if cell else (0, 0, "")
    is_listed = graph.ask(f"ASK {{ <{named.node}> ora:isListed true }}")
    return not is_listed, named.place.file or "", named.place.sheet or "", position, named.name


def _is_log_punctuation(graph: Graph, *pair: _Named) -> bool:
    """Whether two names occur only in hazard logs, and differ only by closing punctuation.

    A log's controls, causes and effects are prose, so 'Land at once.' is no slip for 'Land at
    once'.
    """
    is_same = len({name_key(named.name).rstrip(".,;:。") for named in pair}) == 1
    return is_same and not any(graph.ask(_IS_LINKED.format(named.node)) for named in pair)


def _message(pair: Pair, change: str) -> str:
    first, second = pair.first, pair.second
    is_same_file = first.place.file == second.place.file
    places = [
        named.place.within_file() if is_same_file else str(named.place) for named in (second, first)
    ]
    here, there = (f" ({place})" if place else "" for place in places)
    return (
        f"'{second.name}'{here} is spelt nearly like '{first.name}'{there}, and they count as two "
        f"{_KINDS[pair.kind]}. If they were one, {change}. If they are one, spell them alike. "
        "If not, make the names differ more, or waive this finding."
    )
