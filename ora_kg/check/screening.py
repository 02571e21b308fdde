"""Sorts the shapes by how they can be run, so that pySHACL looks at as few nodes as possible.

- A whole-graph shape (see shapes/prefixes.ttl) is a few queries, which run on the store.
- A shape with only simple property constraints is screened: one query for each constraint finds
  the nodes that may fail it, and pySHACL judges just those.
- Any other shape goes to pySHACL whole, with its own targets.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ora_kg.check.shapes import RULE, shapes
from ora_kg.graph.sparql.outlines import outline
from ora_kg.graph.store import PROLOGUE
from ora_kg.model.vocabulary import LABEL, ORA, OWL, RDF, RDFS, SH, TYPE

TARGETS = {
    SH + "targetClass": "$this a <{}> .",
    SH + "targetSubjectsOf": "$this <{}> ?any .",
}
"""The targets that the screening understands, each with the pattern that selects its nodes."""

_ANY_TARGET = {*TARGETS, SH + "targetObjectsOf", SH + "targetNode", SH + "target"}
_CLASSES = {RDFS + "Class", OWL + "Class"}
_ANNOTATIONS = {
    TYPE,
    LABEL,
    RDFS + "comment",
    ORA + "findingCode",
    ORA + "blocksResults",
    SH + "severity",
    SH + "message",
}
_SIMPLE = {SH + name for name in ("path", "minCount", "maxCount", "class", "node")}


class Plan(NamedTuple):
    whole_graph: list[str]
    screened: dict[str, list[str]]
    """For each screened shape, the queries whose $this may fail it."""
    unscreened: list[str]

    def constraints(self) -> dict[tuple[str, str], str]:
        """The query of each whole-graph shape and constraint."""
        return {
            (shape, constraint): shapes().value(constraint, SH + "select")
            for shape in self.whole_graph
            for constraint in shapes().values(shape, SH + "sparql")
        }

    def queries(self) -> list[str]:
        screens = (query for queries in self.screened.values() for query in queries)
        return [*self.constraints().values(), *screens]


@cache
def plan(is_well_formed: bool = False) -> Plan:
    """Sort the shapes into the three kinds.

    Shapes for plain graphs are left out, because ora-kg always validates a scored graph. So are
    the shapes of the graph's structure, if it is known to be well formed.
    """
    known = shapes()
    left_out = {RULE + "PlainGraphShape", *([RULE + "StructureShape"] if is_well_formed else [])}
    result = Plan([], {}, [])
    for shape in known.subjects():
        kinds = set(known.values(shape, TYPE))
        # A shape that is also a class has that class as its target.
        is_implicit = bool(kinds & _CLASSES and kinds & {SH + "NodeShape", SH + "PropertyShape"})
        has_target = is_implicit or known.predicates(shape) & _ANY_TARGET
        if not has_target or kinds & left_out:
            continue
        if RULE + "WholeGraphShape" in kinds and _has_only_queries(shape):
            result.whole_graph.append(shape)
        elif not is_implicit and _is_simple(shape):
            result.screened[shape] = list(_suspect_queries(shape))
        else:
            result.unscreened.append(shape)
    return result


def _uses_only(node: str, predicates: set[str]) -> bool:
    return shapes().predicates(node) <= _ANNOTATIONS | predicates


def _has_only_queries(shape: str) -> bool:
    return _uses_only(shape, {SH + "targetNode", SH + "sparql"}) and all(
        _is_whole_graph_query(constraint) for constraint in shapes().values(shape, SH + "sparql")
    )


def _is_whole_graph_query(constraint: str) -> bool:
    """Whether the query has our prefixes, returns ?value, and needs no value for $this."""
    known = shapes()
    if not _uses_only(constraint, {SH + "prefixes", SH + "select"}):
        return False
    if set(known.values(constraint, SH + "prefixes")) - {RULE + "prefixes"}:
        return False
    query = outline(PROLOGUE + known.value(constraint, SH + "select"))
    return "value" in query.returns and not query.reads_this


def _is_simple(shape: str) -> bool:
    return _uses_only(shape, {*TARGETS, SH + "property"}) and all(
        _is_simple_property(part) for part in shapes().values(shape, SH + "property")
    )


def _is_simple_property(shape: str) -> bool:
    known = shapes()
    counts = known.values(shape, SH + "minCount") + known.values(shape, SH + "maxCount")
    is_one_predicate = ":" in known.value(shape, SH + "path")
    return (
        _uses_only(shape, _SIMPLE)
        and is_one_predicate
        and set(counts) <= {"1"}
        and all(_accepted_class(node) for node in known.values(shape, SH + "node"))
    )


def _accepted_class(shape: str) -> str:
    """The class K of a shape that is just `sh:or ( [ sh:class K ] ... )`, or else "".

    Every instance of K passes such a shape, so pySHACL need not look at it.
    """
    known = shapes()
    lists = known.values(shape, SH + "or")
    if len(lists) != 1 or not _uses_only(shape, {SH + "or"}):
        return ""
    first = known.value(lists[0], RDF + "first")
    classes = known.values(first, SH + "class")
    return classes[0] if len(classes) == 1 and _uses_only(first, {SH + "class"}) else ""


def _suspect_queries(shape: str) -> Iterator[str]:
    """Queries that between them find every target that fails the shape, and perhaps more."""
    known = shapes()
    targets = [
        pattern.format(value)
        for target, pattern in TARGETS.items()
        for value in known.values(shape, target)
    ]
    main, *others = targets
    patterns = [
        f"{main} {failure}"
        for part in known.values(shape, SH + "property")
        for failure in _failure_patterns(part)
    ]
    # The other targets seldom select a node that the first does not, so all such are suspects.
    main_again = main.replace("?any", "?another")
    patterns += [f"{other} FILTER NOT EXISTS {{ {main_again} }}" for other in others]
    for pattern in patterns:
        yield f"SELECT DISTINCT $this WHERE {{ {pattern} }}"


def _failure_patterns(property_shape: str) -> Iterator[str]:
    known = shapes()
    path = known.value(property_shape, SH + "path")
    if known.values(property_shape, SH + "minCount"):
        yield f"FILTER NOT EXISTS {{ $this <{path}> ?one }}"
    if known.values(property_shape, SH + "maxCount"):
        yield f"$this <{path}> ?one, ?other FILTER (!sameTerm(?one, ?other))"
    accepted = map(_accepted_class, known.values(property_shape, SH + "node"))
    for kind in (*known.values(property_shape, SH + "class"), *accepted):
        yield f"$this <{path}> ?one FILTER NOT EXISTS {{ ?one a <{kind}> }}"
