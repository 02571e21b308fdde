"""The commands that write files, or a graph on a server."""

import sys
from pathlib import Path

import click

import ora_kg
from ora_kg.output import findings
from ora_kg.output.graphs import rdf_format
from ora_kg.output.paper import PAPERS
from ora_kg.terminal import options
from ora_kg.terminal.options import Source
from ora_kg.terminal.printing import MOST_FINDINGS, mention_findings

_PAPER = click.Choice(list(PAPERS), case_sensitive=False)
_SECTIONS = (
    "The document's parts, with commas: cover, contents, summary, changes, operation, method, "
    "hazards, bow-ties, barriers, actions, sora, probabilities, findings, sign-off, inputs "
    "(together: default), and the appendices checklists and argument (together with those: all)."
)
_VIEWS = "bow-ties, fault-trees, argument, or a view from ora-kg query --list."


@options.command("Write the whole report into a folder.")
@options.reads_inputs
@options.output("DIR", "The report's folder.")
@options.shapes
def report(source: Source, output: Path) -> None:
    """Write a page, the graph, the scores, the findings and the bow ties."""
    analysis = source.read()
    page = ora_kg.Assessment(analysis).report(output)
    click.echo(findings.as_text(analysis.validation, MOST_FINDINGS), nl=False, err=True)
    click.echo(page)
    sys.exit(0 if analysis.validation.conforms else 1)


@options.command("Write the RDF graph.", "import")
@options.reads_inputs
@options.output("FILE", "Its suffix names the RDF format: .ttl, .nt, .rdf, .jsonld, .trig or .nq.")
@click.option("--stated-only", is_flag=True, help="Leave out everything that is computed.")
def import_(source: Source, output: Path, stated_only: bool) -> None:
    """Write the graph: the author's facts, their sources, the matrix and the computed values."""
    rdf_format(output)
    analysis = source.read()
    ora_kg.Assessment(analysis).save(output, stated_only=stated_only)
    mention_findings(analysis)


@options.command("Write the ontology, the shapes and the queries.")
@options.output("DIR", "The folder for ora.ttl, ora.owl, shapes.ttl and queries/.")
def schema(output: Path) -> None:
    """Write the OWL ontology, the SHACL shapes and the SPARQL queries, for use in other tools."""
    from ora_kg.export.schema import write_schema

    click.echo("\n".join(map(str, write_schema(output))))


@options.command("Draw the bow ties, or another view.")
@options.reads_inputs
@options.output("DIR", "The folder for the diagrams.")
@options.output_format("svg", "png", "pdf", "dot")
@click.option("--view", metavar="NAME", default="bow-ties", show_default=True, help=_VIEWS)
@click.option("--focus", metavar="NAME", help="The event at the centre, or what a slice is about.")
@click.option("--paper", type=_PAPER, help="Sheets of this size, with no text under 7 pt.")
@click.option("--clean", is_flag=True, help="Leave off the marks of findings.")
@options.or_server
def draw(
    source: Source,
    output: Path,
    style: str,
    view: str,
    focus: str | None,
    paper: str | None,
    clean: bool,
) -> None:
    """Draw a bow tie for each top event, or another view, and print the files' paths."""
    analysis = source.read()
    paths = ora_kg.Assessment(analysis).draw(
        output, format=style, view=view, focus=focus, paper=paper, clean=clean
    )
    click.echo("\n".join(map(str, paths)) or "This view has nothing to draw.", err=not paths)
    mention_findings(analysis)


@options.command("Write a blank workbook.")
@options.output("FILE.xlsx", "A new file.")
@options.config
def template(output: Path, config: Path | None) -> None:
    """Write a blank workbook with help, drop-downs and live scores."""
    from ora_kg.export.files import write_template

    write_template(output, config)


@options.command("Write the document, a tidy workbook, or a model for another tool.")
@options.reads_inputs
@options.output(
    "FILE",
    "Its suffix: .pdf or .docx (the document), .xlsx, .toml (the reading), .sadl, .xml (Open-PSA), "
    ".bif or .gsn.yaml.",
)
@options.shapes
@click.option("--paper", type=_PAPER, help="The document's paper.  [default: a4]")
@click.option("--sections", multiple=True, metavar="NAMES", help=_SECTIONS)
@click.option("--activity", metavar="NAME", help="Limit the document to this hazardous activity.")
@click.option(
    "--since",
    multiple=True,
    type=options.PATH,
    metavar="OLD",
    help="List the changes since this version. Repeat it if that has several files.",
)
def export(
    source: Source,
    output: Path,
    paper: str | None,
    sections: tuple[str, ...],
    activity: str | None,
    since: tuple[Path, ...],
) -> None:
    """Write the document for a reviewer, a tidy workbook, or a model for another tool.

    A .toml file gets all that was inferred about the inputs, as a configuration to correct or keep.
    """
    from ora_kg.document.request import DocumentOptions
    from ora_kg.export.files import write_export

    analysis = source.read()
    earlier = Source(since, source.config, False, source.shapes).read() if since else None
    names = [name for listed in sections for name in listed.split(",")] or None
    write_export(analysis, output, DocumentOptions(paper, names, activity, earlier))
    mention_findings(analysis)
    for notice in analysis.notices:
        click.echo(notice, err=True)


@options.command("Put the graph on a SPARQL server.")
@options.reads_inputs
@click.option(
    "--endpoint", "url", required=True, metavar="URL", help="The server's Graph Store URL."
)
@click.option("--graph", "name", required=True, metavar="IRI", help="The named graph to replace.")
@options.timeout
def publish(source: Source, url: str, name: str) -> None:
    """Replace a named graph on a SPARQL server with the assessment, and read it back.

    Credentials come from ORA_KG_USER and ORA_KG_PASSWORD, or ORA_KG_TOKEN.
    """
    analysis = source.read()
    mention_findings(analysis)
    ora_kg.Assessment(analysis).publish(url, name, timeout=source.timeout)
    click.echo(f"Published {len(analysis.graph.store):,} triples as <{name}>.")
