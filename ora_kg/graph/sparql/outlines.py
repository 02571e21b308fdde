"""What one of our queries reads and writes, which tells when it can run and whether it has to.

Parsing all of the shipped queries takes longer than scoring a small assessment. So
docs/generate.py keeps their outlines in outlines.json. An added or changed query is not found
there, and is parsed.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ora_kg.graph.sparql.parser import parse
from ora_kg.graph.sparql.review import declared_prefixes
from ora_kg.graph.sparql.tree import Node, in_scope
from ora_kg.graph.terms import digest
from ora_kg.model.vocabulary import ORA, PREFIXES, TYPE

OUTLINES = Path(__file__).with_name("outlines.json")

_ANYTHING, _ANY_CLASS = "?", "a ?"
_MOST_NEEDS = 12
"""Each branch of a UNION multiplies the number of needs, so only this many are kept."""

_Needs = list[frozenset[str]]


class Outline(NamedTuple):
    """A term here is a property, such as 'to', or a class, such as 'a Link'.

    One from outside our ontology is its whole IRI, and '?' stands for any.
    """

    reads: list[str]
    writes: list[str]
    needs: list[list[str]]
    """The query has no solution unless the graph uses some term of each of these lists."""
    returns: list[str]
    """The variables of a SELECT."""
    reads_this: bool
    """Whether its patterns mention $this, which is SHACL's focus node."""


@lru_cache(maxsize=512)
def outline(query: str) -> Outline:
    stored = _stored().get(digest(query))
    return Outline(**stored) if stored else worked_out(query)


def is_shipped(query: str) -> bool:
    """Whether the query is, to the letter, one that the tests have reviewed."""
    return digest(query) in _stored()


@cache
def _stored() -> dict[str, dict[str, Any]]:
    return dict(json.loads(OUTLINES.read_bytes()))


def outlines_text(queries: Iterable[str]) -> str:
    """The content of outlines.json: a line for each query, under the digest of its text."""
    lines = {f'"{digest(own)}": {json.dumps(worked_out(own)._asdict())}' for own in queries}
    return "{\n" + ",\n".join(sorted(lines)) + "\n}\n"


def last_needed(queries: Iterable[str]) -> list[int]:
    """For each query, the place of the last earlier one whose triples it may read, or -1."""
    last_writers: dict[str, int] = {}
    found = []
    for place, own in enumerate(map(outline, queries)):
        read = set(own.reads)
        places = (at for term, at in last_writers.items() if _may_be_read(term, read))
        found.append(max(places, default=-1))
        last_writers |= dict.fromkeys(own.writes, place)
    return found


def _may_be_read(written: str, read: set[str]) -> bool:
    if written in read or _ANYTHING in (written, *read):
        return True
    classes = {term for term in read if term.startswith("a ")}
    return written.startswith("a ") and bool(classes) and _ANY_CLASS in (written, *classes)


def worked_out(query: str) -> Outline:
    tree = parse(query)
    form, terms = tree.children[-1], _Terms(PREFIXES | declared_prefixes(tree))
    templates = form.parts("template")
    return Outline(
        sorted({t for part in form.children if part not in templates for t in terms.used(part)}),
        sorted({term for part in templates for term in terms.used(part)} or {_ANYTHING}),
        sorted(map(sorted, _strongest(terms.needs(form)))),
        sorted(name for part in form.parts("projection") for name in in_scope(part)),
        any("this" in part.variables() for part in form.parts("group")),
    )


def _strongest(needs: _Needs) -> _Needs:
    """Without those that follow from another. Leaving out a need is always safe."""
    distinct = sorted(set(needs), key=lambda need: (len(need), sorted(need)))
    return [need for need in distinct if not any(other < need for other in distinct)]


def _either(alternatives: Iterable[_Needs]) -> _Needs:
    """What is needed if any one of the alternatives will do.

    'p, or both q and r' needs one of p and q, and also one of p and r.
    """
    found: _Needs = [frozenset()]
    for needs in alternatives:
        found = _strongest([one | other for one, other in product(found, needs)])[:_MOST_NEEDS]
    return found


class _Terms:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = prefixes

    def _name(self, node: Node) -> str:
        prefix, _, rest = node.text.partition(":")
        if node.kind == "prefixed name" and prefix in self._prefixes:
            iri = self._prefixes[prefix] + rest
        else:
            iri = node.text[1:-1] if node.kind == "iri" else ""
        is_plain = ":" in iri and "\\" not in iri and iri != TYPE
        name = iri.removeprefix(ORA)
        return name if is_plain and (name == iri or name.isalpha()) else _ANYTHING

    def used(self, part: Node) -> Iterator[str]:
        for verb, *objects in (own.children for own in part.find("property")):
            if verb.text == "a":
                yield from (f"a {self._name(kind)}" for kind in objects)
            else:
                yield from map(self._name, verb.find("variable", "!", "A", "iri", "prefixed name"))

    def needs(self, part: Node) -> _Needs:
        """Nothing is needed for an OPTIONAL, a FILTER, or any part that is not understood."""
        if part.kind == "union":
            return _either(map(self.needs, part.children))
        if part.kind == "property":
            verb, *objects = part.children
            if verb.text != "a":
                return self._path_needs(verb)
            return [frozenset([f"a {n}"]) for n in map(self._name, objects) if n != _ANYTHING]
        if part.kind in ("group", "triples") or _follows_its_patterns(part):
            return [need for child in part.children for need in self.needs(child)]
        return []

    def _path_needs(self, path: Node) -> _Needs:
        if path.kind != "path":
            name = self._name(path)
            return [] if name == _ANYTHING else [frozenset([name])]
        alternatives: list[_Needs] = [[]]
        for hop in path.children:
            if hop.kind == "|":
                alternatives.append([])
            elif hop.children and not hop.parts("!") and not hop.text.endswith(("*", "?")):
                alternatives[-1] += self._path_needs(hop.children[0])
        return _either(alternatives)


def _follows_its_patterns(form: Node) -> bool:
    """Whether it is a query that has no solution if its patterns have none.

    An aggregate without GROUP BY, such as a count, has a solution even then.
    """
    if form.kind not in ("select", "construct"):
        return False
    calculates = form.parts("having", "order by") or any(
        projection.parts("alias") for projection in form.parts("projection")
    )
    return bool(form.parts("group by")) or not calculates
