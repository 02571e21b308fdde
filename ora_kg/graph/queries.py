"""Finds and runs the named queries in queries/, and the user's own."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox

from ora_kg.errors import InputError
from ora_kg.formats import limits
from ora_kg.formats.files import file_bytes
from ora_kg.graph.answers import columns_of, python_value
from ora_kg.graph.lookup import Names
from ora_kg.graph.scoring.what_if import without_control
from ora_kg.graph.sparql.arguments import as_term, is_number_in_quotes
from ora_kg.graph.sparql.parameters import assigned, bind, never_bound
from ora_kg.graph.sparql.review import NOT_A_QUERY, accepted, iris_in, unknown_terms
from ora_kg.graph.sparql.tokens import unescaped
from ora_kg.graph.sparql.tree import Node
from ora_kg.graph.store import Graph, Row
from ora_kg.graph.terms import Plain
from ora_kg.model.vocabulary import PREFIXES
from ora_kg.names import did_you_mean
from ora_kg.resources import QUERIES, method_queries

_PARAMETER = re.compile(r"param (\w+) \((?:(optional|lost) )?(\w+)\): *(.*)")


class Parameter(NamedTuple):
    """A line of a query's header, such as `# param event (optional effect): One effect.`"""

    name: str
    mode: str | None
    """'optional', or 'lost': the graph is scored without this control before the query runs."""
    kind: str
    """'text', 'number', or a kind such as 'control': a name is given, and its IRI is bound."""
    meaning: str


@dataclass(frozen=True)
class Query:
    name: str
    text: str
    is_ours: bool = False

    @property
    def tree(self) -> Node:
        """The parsed query. Raises InputError if it is no SPARQL query, or if it has SERVICE."""
        return accepted(unescaped(self.text), self.name)

    @property
    def form(self) -> str:
        """'select', 'ask', 'construct' or 'describe'."""
        return self.tree.children[-1].kind

    @property
    def gives_triples(self) -> bool:
        return self.form in ("construct", "describe")

    @property
    def chooses_graphs(self) -> bool:
        return self.tree.has("graph", "from")

    @property
    def warnings(self) -> list[str]:
        """One for each unknown ora: term. It would match nothing, and look like an all-clear."""
        return [f"{self.name}: {own}" for own in unknown_terms(iris_in(self.tree, PREFIXES))]

    def argument_warnings(self, arguments: Mapping[str, Plain]) -> list[str]:
        """One for each Python string that looks like a number, unless the header gives its kind."""
        declared = {parameter.name for parameter in self.parameters}
        return [
            f"{self.name}: {name}={value!r} is bound as text, which equals no number. Pass "
            f"{name}={value} for the number, or rdflib.Literal({value!r}) if you mean the text."
            for name, value in arguments.items()
            if name not in declared and is_number_in_quotes(value)
        ]

    @property
    def header(self) -> list[str]:
        comments = re.match(r"(?:#.*\n)*", self.text)
        return [line[1:].strip() for line in comments[0].splitlines()] if comments else []

    @property
    def _paragraphs(self) -> list[str]:
        prose = "\n".join(line for line in self.header if not _PARAMETER.fullmatch(line))
        return [" ".join(paragraph.split()) for paragraph in prose.strip().split("\n\n")]

    @property
    def question(self) -> str:
        return self._paragraphs[0]

    @property
    def remarks(self) -> list[str]:
        return self._paragraphs[1:]

    @property
    def parameters(self) -> list[Parameter]:
        return [Parameter(*m.groups()) for line in self.header if (m := _PARAMETER.fullmatch(line))]


class Answer(NamedTuple):
    columns: list[str]
    """The columns to show. In our queries, a variable such as ?_node is only for the drawings."""
    rows: list[Row]


@cache
def named_queries() -> dict[str, Query]:
    paths = [
        path
        for folder in ("", "audit", "views")
        for path in sorted((QUERIES / folder).glob("*.rq"))
    ] + method_queries()
    return {path.stem: Query(path.stem, path.read_text("utf-8"), is_ours=True) for path in paths}


def query_list() -> Answer:
    rows: list[Row] = [
        {
            "name": query.name,
            "parameters": ", ".join(
                f"[{p.name}]" if p.mode == "optional" else p.name for p in query.parameters
            ),
            "question": query.question,
        }
        for query in named_queries().values()
    ]
    return Answer(["name", "parameters", "question"], rows)


def find_query(name: str) -> Query:
    """The named query, or the one in the file."""
    if name in named_queries():
        return named_queries()[name]
    path = Path(name)
    if path.suffix.lower() not in (".rq", ".sparql"):
        raise InputError(
            f"'{name}' is neither a named query nor a .rq file."
            f"{did_you_mean(name, named_queries())} ora-kg query --list shows the names."
        )
    try:
        return Query(name, file_bytes(path, limits.MEGABYTE).decode("utf-8-sig"))
    except UnicodeError as error:
        raise InputError("it is not UTF-8 text.", name) from error


def query_from(given: str | os.PathLike[str]) -> Query:
    """For the library, which takes the text of a query as well as its name or its file."""
    if isinstance(given, str) and re.search(r"[{<]|(?i:\bdescribe\s+\S*[:$?])", given):
        return Query("the query", given)
    return find_query(os.fspath(given))


def bound_text(query: Query, arguments: Mapping[str, Plain], names: Names) -> str:
    """The query with its parameters filled in."""
    _check_arguments(query, arguments)
    kinds = {parameter.name: parameter.kind for parameter in query.parameters}
    terms = {name: as_term(kinds.get(name, ""), value, names) for name, value in arguments.items()}
    return bind(unescaped(query.text), terms)


def _check_arguments(query: Query, arguments: Mapping[str, Plain]) -> None:
    declared = {parameter.name: parameter for parameter in query.parameters}
    if query.is_ours and not arguments and all(own.mode == "optional" for own in declared.values()):
        return
    tree = query.tree
    allowed = set(declared) if query.is_ours else tree.variables()
    for name in arguments:
        if name not in allowed:
            takes = f" It takes {', '.join(declared)}." if declared else ""
            raise InputError(f"{query.name} has no parameter '{name}'.{takes}")
        if name in assigned(tree):
            raise InputError(
                f"{query.name} sets ?{name} itself, with AS or VALUES, so it cannot be a parameter."
            )
    for name, parameter in declared.items():
        if name not in arguments and parameter.mode != "optional":
            raise InputError(f"{query.name} needs --param {name}=NAME: {parameter.meaning}")
    for name in sorted(never_bound(tree) - {*arguments, *declared}):
        raise InputError(
            f"{query.name} uses ${name}, which nothing binds. Give --param {name}=VALUE."
        )


def answer(
    graph: Graph,
    query: Query,
    arguments: Mapping[str, Plain],
    names: Names,
    most: int | None = None,
) -> Answer:
    """The result as a table. CONSTRUCT and DESCRIBE give a row for each triple."""
    with _running(graph, query, arguments, names) as result:
        if isinstance(result, ox.QueryBoolean):
            return Answer(["answer"], [{"answer": bool(result)}])
        if isinstance(result, ox.QueryTriples):
            return table(
                query, ["subject", "predicate", "object"], sorted(islice(result, most), key=str)
            )
        columns = [variable.value for variable in result.variables]
        if most is not None or not query.is_ours:
            return table(query, columns, islice(result, most))
        rows = zip(*columns_of(result), strict=True)
        return Answer(
            _shown(query, columns), [dict(zip(columns, row, strict=True)) for row in rows]
        )


def triples(
    graph: Graph, query: Query, arguments: Mapping[str, Plain], names: Names
) -> list[ox.Triple]:
    """The result of a CONSTRUCT or a DESCRIBE: each triple once, in a fixed order."""
    if not query.gives_triples:
        raise InputError(
            f"only CONSTRUCT and DESCRIBE give RDF. This {query.form.upper()} gives a table.",
            query.name,
        )
    with _running(graph, query, arguments, names) as result:
        assert isinstance(result, ox.QueryTriples)
        return sorted(set(result), key=str)


@contextmanager
def _running(
    graph: Graph, query: Query, arguments: Mapping[str, Plain], names: Names
) -> Iterator[ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples]:
    """Start the query. The engine may fail while its result is read, and that is reported too."""
    text = bound_text(query, arguments, names)
    for parameter in query.parameters:
        if parameter.mode == "lost":
            graph = without_control(graph, names.find("control", str(arguments[parameter.name])))
    try:
        yield graph.solutions(text) if query.is_ours else graph.store.query(text, prefixes=PREFIXES)
    except (SyntaxError, RuntimeError, OSError, UnicodeError) as error:
        raise InputError(f"{NOT_A_QUERY}: {error}", query.name) from error


def table(query: Query, columns: list[str], terms: Iterable[Iterable[object]]) -> Answer:
    rows = [dict(zip(columns, map(python_value, row), strict=True)) for row in terms]
    return Answer(_shown(query, columns), rows)


def _shown(query: Query, columns: list[str]) -> list[str]:
    return [name for name in columns if not (query.is_ours and name[0] == "_")]
