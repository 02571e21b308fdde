"""Refuses shapes with a misspelt term or a malformed query, which could never find anything."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

import pyoxigraph as ox

from ora_kg.check.shapes import RULE, quads_by_file, shapes
from ora_kg.errors import InputError
from ora_kg.graph.sparql.outlines import is_shipped
from ora_kg.graph.sparql.review import accepted, iris_in, unknown_terms
from ora_kg.graph.store import PROLOGUE
from ora_kg.model.vocabulary import PREFIXES, SH, Descriptions
from ora_kg.names import did_you_mean

CANNOT_RUN = "its shapes cannot be run"
_QUERIES = {SH + "select", SH + "ask", SH + "construct"}
# Terms that are known to be SHACL's without loading rdflib, which is slow.
_EVERYDAY = """
    NodeShape Violation Warning class declare maxCount message minCount namespace node or path
    prefix prefixes property select severity sparql targetClass targetNode targetSubjectsOf
"""


def review_shape_files() -> None:
    """Look over the files in shapes/, as is done for those of --shapes."""
    _review(shapes())


@lru_cache(maxsize=1)
def _review(known: Descriptions) -> None:
    prefixes = PREFIXES | {
        known.value(node, SH + "prefix"): known.value(node, SH + "namespace")
        for node in known.subjects()
        if known.values(node, SH + "prefix")
    }
    never_run = {
        known.value(constraint, SH + "select")
        for shape in known.subjects(RULE + "PlainGraphShape")
        for constraint in known.values(shape, SH + "sparql")
    }
    # A built-in shape may have its own name in our namespace.
    shape_names = {*known.subjects(SH + "NodeShape"), *known.subjects(SH + "PropertyShape")}
    for path, quads in quads_by_file().items():
        iris = set()
        for subject, predicate, value, _ in quads:
            iris |= {t.value for t in (subject, predicate, value) if isinstance(t, ox.NamedNode)}
            is_query = predicate.value in _QUERIES
            query = value.value if is_query and isinstance(value, ox.Literal) else None
            if query is not None and not (query in never_run or is_shipped(PROLOGUE + query)):
                iris |= iris_in_query(query, prefixes, str(path))
        refuse_unknown_terms(iris - shape_names, str(path))


def iris_in_query(query: str, prefixes: Mapping[str, str], file: str) -> set[str]:
    """The IRIs in a shape's SPARQL. A query that is malformed or has SERVICE is refused."""
    # SHACL puts the shape's path in the place of $PATH before the query is parsed.
    text = re.sub(r"[$?]PATH\b", "<urn:path>", query)
    try:
        # With the prologue it is the text that the store parses, so the tree is made only once.
        tree = accepted(PROLOGUE + text, file)
    except InputError:
        tree = accepted(text, file, CANNOT_RUN)  # raises with the query's own line numbers
    return iris_in(tree, prefixes, skipped=len(PREFIXES))


def refuse_unknown_terms(iris: Iterable[str], file: str) -> None:
    """Raise on an unknown ora: or sh: term. A mere warning would let a pipeline pass."""
    iris = set(iris)
    if problems := unknown_terms(iris):
        raise InputError(" ".join(problems), file)
    names = {iri.removeprefix(SH) for iri in iris if iri.startswith(SH)}
    for name in sorted(names - {"", *_EVERYDAY.split()}):
        from rdflib.namespace import SH as SHACL

        if SH + name not in SHACL:
            terms = [str(term).removeprefix(SH) for term in dir(SHACL)]
            raise InputError(f"sh:{name} is not a term of SHACL.{did_you_mean(name, terms)}", file)
