"""The commands that check, score and query an assessment."""

import sys
from typing import Any

import click

from ora_kg.check.findings import Validation
from ora_kg.graph.queries import find_query, query_list, triples
from ora_kg.graph.sparql.arguments import typed
from ora_kg.names import visible
from ora_kg.output import findings, query_graphs, tables
from ora_kg.terminal import options
from ora_kg.terminal.options import Source
from ora_kg.terminal.printing import finish, mention_findings, print_table


def _print_findings(validation: Validation, style: str) -> None:
    click.echo(
        findings.as_json(validation) if style == "json" else findings.as_text(validation), nl=False
    )


@options.command("List the findings.")
@options.reads_inputs
@options.output_format("text", "json", "sarif", "junit", "turtle")
@options.fail_on
@options.or_server
@options.shapes
def validate(source: Source, style: str, fail_on: str) -> None:
    """List the findings, each with its cell and its remedy."""
    from ora_kg.export import pipelines

    analysis = source.read()
    validation = analysis.validation
    if style == "sarif":
        click.echo(pipelines.as_sarif(validation, analysis.files), nl=False)
    elif style == "junit":
        click.echo(pipelines.as_junit(validation, fail_on), nl=False)
    elif style == "turtle":
        click.echo(pipelines.as_shacl_report(validation), nl=False)
    else:
        _print_findings(validation, style)
    sys.exit(1 if validation.fails(fail_on) else 0)


@options.command("Check OWL consistency.")
@options.reads_inputs
@options.output_format("text", "json")
def reason(source: Source, style: str) -> None:
    """Check the ontology and the data for OWL consistency, with HermiT."""
    from ora_kg.check.reasoner import check_consistency

    validation = check_consistency(source.read().graph)
    if style == "text":
        click.echo("Consistent." if validation.conforms else "Inconsistent.")
    _print_findings(validation, style)
    sys.exit(0 if validation.conforms else 1)


@options.command("Print the initial, residual and current risks.")
@options.reads_inputs
@options.output_format(*tables.FORMATS)
@options.or_server
def score(source: Source, style: str) -> None:
    """Print the initial, residual and current risk of each top event and effect."""
    analysis = source.read()
    print_table(analysis.scores, style)
    if not analysis.scores.rows:
        click.echo("No top event has an effect, so there is nothing to score.", err=True)
    mention_findings(analysis)
    finish(analysis)


@options.command("Run a named SPARQL query, or your own.")
@click.argument("name", metavar="NAME|FILE.rq", required=False)
@options.reads_inputs
@options.output_format(*tables.FORMATS, *query_graphs.FORMATS)
@options.pairs("--param", "arguments", "NAME=VALUE", "Binds the variable $NAME.", typed)
@click.option("--list", "lists", is_flag=True, help="List the named queries.")
@options.or_server
def query(
    source: Source, name: str | None, style: str, arguments: dict[str, Any], lists: bool
) -> None:
    """Run a named SPARQL query, or your own.

    A CONSTRUCT or a DESCRIBE gives RDF with --format turtle or jsonld. With --endpoint and no
    --graph, a query runs on each published assessment, and gives one table.
    """
    wants_rdf = style in query_graphs.FORMATS
    if lists:
        if wants_rdf:
            raise click.UsageError("--list gives a table. Use --format table, csv or json.")
        print_table(query_list(), style)
        return
    if name is None:
        raise click.UsageError("Name a query or a .rq file, or use --list.")
    chosen = find_query(name)
    for warning in chosen.warnings:
        click.echo(f"Warning: {visible(warning)}", err=True)
    if source.endpoint is not None:
        if not (wants_rdf or source.config or source.explain):
            print_table(source.ask_server(chosen, arguments), style)
            return
        if chosen.chooses_graphs:
            raise click.UsageError(
                "A query with GRAPH or FROM runs only on the server, and gives a table. Leave out "
                "--config, --explain and --format turtle or jsonld."
            )
    analysis = source.read()
    if wants_rdf:
        found = triples(analysis.graph, chosen, arguments, analysis.names)
        click.echo(query_graphs.as_text(found, style), nl=False)
    else:
        print_table(analysis.answer(chosen, arguments), style)
    mention_findings(analysis)
