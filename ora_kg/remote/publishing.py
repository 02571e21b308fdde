"""Replaces a named graph, in one request of the SPARQL Graph Store Protocol."""

import urllib.parse
import urllib.request

import pyoxigraph as ox

from ora_kg.errors import InputError
from ora_kg.graph.store import Graph
from ora_kg.remote.connection import Connection


def checked_iri(iri: str) -> str:
    try:
        return ox.NamedNode(iri).value
    except ValueError as error:
        raise InputError(
            f"--graph must be an absolute IRI, such as urn:example:survey: {error}."
        ) from error


def publish(graph: Graph, connection: Connection, name: str) -> None:
    query = urllib.parse.urlencode({"graph": checked_iri(name)})
    address = f"{connection.url}{'&' if '?' in connection.url else '?'}{query}"
    # With its length given, a server can tell an upload that broke off from a smaller graph.
    turtle = graph.serialize(ox.RdfFormat.TURTLE)
    headers = {"Content-Type": "text/turtle; charset=utf-8"}
    connection.send(urllib.request.Request(address, turtle, headers, method="PUT"))
