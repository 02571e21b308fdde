"""Replaces a named graph, in one request of the SPARQL Graph Store Protocol."""

import re
import urllib.parse
import urllib.request

import pyoxigraph as ox

from ora_kg.analysis import Analysis
from ora_kg.errors import InputError
from ora_kg.remote.connection import Connection
from ora_kg.vocabulary import ORA


def checked_iri(iri: str) -> str:
    try:
        return ox.NamedNode(iri).value
    except ValueError as error:
        raise InputError(
            f"--graph must be an absolute IRI, such as urn:example:survey: {error}."
        ) from error


def publish(analysis: Analysis, connection: Connection, name: str) -> None:
    query = urllib.parse.urlencode({"graph": checked_iri(name)})
    address = f"{connection.url}{'&' if '?' in connection.url else '?'}{query}"
    # With its length given, a server can tell an upload that broke off from a smaller graph.
    turtle = analysis.graph.serialize(ox.RdfFormat.TURTLE)
    if errors := sum(finding.fails("error") for finding in analysis.validation.findings):
        ((node,),) = analysis.graph.texts("SELECT ?node WHERE { ?node ora:matrix ?matrix }")
        turtle += f"<{node}> <{ORA}errorsWhenPublished> {errors} .\n".encode()
    headers = {"Content-Type": "text/turtle; charset=utf-8"}
    body, _ = connection.send(urllib.request.Request(address, turtle, headers, method="PUT"))
    if re.search(rb"(?i)<(?:!doctype )?html", body):
        raise connection.error(
            "the server answered with a web page, as a sign-in page would, so the graph may not "
            "have been stored. Check the URL and the credentials."
        )
