"""Turns the terms of the store into Python values."""

import sys

import pyoxigraph as ox

from ora_kg.model.vocabulary import XSD

Value = str | int | float | bool | None

_PIECE = 2**20


def python_value(term: object) -> Value:
    """A numeric or Boolean literal as a Python value, and any other term as its text or IRI."""
    if not isinstance(term, ox.Literal):
        return term.value if isinstance(term, ox.NamedNode) else None if term is None else str(term)
    datatype = term.datatype.value
    try:
        if datatype == XSD + "integer":
            return int(term.value)
        if datatype == XSD + "decimal":
            return float(term.value) if "." in term.value else int(term.value)
        if datatype in (XSD + "double", XSD + "float"):
            return float(term.value)
    except ValueError:
        return term.value
    return term.value in ("true", "1") if datatype == XSD + "boolean" else term.value


class _Values(dict[str, Value]):
    """The value of each term as a result in TSV writes it. Each is worked out only once.

    The store writes TSV without the interpreter's lock, and Python splits it several times faster
    than it takes the terms one by one.
    """

    def __missing__(self, written: str) -> Value:
        is_plain_text = written[:1] == written[-1:] == '"'
        is_iri = written[:1] == "<" and written[:2] != "<<"
        if (is_plain_text or is_iri) and "\\" not in written:
            value: Value = sys.intern(written[1:-1])
        elif written.isascii() and written.isdigit() and len(written) < 19:
            value = int(written)
        else:
            rows = ox.parse_query_results(f"?term\n{written}\n", ox.QueryResultsFormat.TSV)
            assert isinstance(rows, ox.QuerySolutions)
            value = python_value(next(rows)[0]) if written else None
        self[written] = value
        return value


def values_of(column: list[str]) -> list[Value]:
    """Most columns hold only IRIs or only plain texts, and those are taken apart in one step."""
    joined = "\t".join(column)
    for opening, closing in ("<>", '""'):
        if joined[:1] + joined[-1:] == opening + closing and "\\" not in joined:
            parts = joined[1:-1].split(f"{closing}\t{opening}")
            if len(parts) == len(column) and "<<" not in joined:
                return list(map(sys.intern, parts))
    return list(map(_Values().__getitem__, column))


def columns_of(result: ox.QuerySolutions) -> list[list[Value]]:
    """The values of each variable, with None where it is unbound."""
    columns: list[list[Value]] = [[] for _ in result.variables]
    text = result.serialize(format=ox.QueryResultsFormat.TSV) or b""
    start = text.index(b"\n") + 1
    while start < len(text):
        # A piece at a time, since splitting makes several copies.
        stop = text.find(b"\n", start + _PIECE) + 1 or len(text)
        terms = text[start : stop - 1].decode().replace("\n", "\t").split("\t")
        for index, column in enumerate(columns):
            column += values_of(terms[index :: len(columns)])
        start = stop
    return columns
