"""The commands."""

import io
import os
import sys
from pathlib import Path
from typing import Any

import click

from ora_kg.assessment import Assessment
from ora_kg.check.findings import Validation
from ora_kg.check.validation import blocks_results
from ora_kg.cli import change, options
from ora_kg.cli.options import Source
from ora_kg.cli.printing import MOST_FINDINGS, mention_findings, print_table, terminal_width
from ora_kg.compute.probability.question import TABLES, Question
from ora_kg.compute.queries import find_query, query_list, typed
from ora_kg.errors import BlockedError, InputError
from ora_kg.names import visible
from ora_kg.present import findings, pipelines, tables
from ora_kg.present.exports import write_template
from ora_kg.present.graphs import rdf_format
from ora_kg.progress import SHOW_PROGRESS
from ora_kg.version import __version__

_VIEWS = "bow-ties, fault-trees, argument, or a view from ora-kg query --list."


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="replace")
        SHOW_PROGRESS.set(sys.stderr.isatty())
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {visible(str(error))}", err=True)
            sys.exit(1 if isinstance(error, BlockedError) else 2)
        except KeyboardInterrupt:
            sys.exit(130)
        except OSError as error:
            # Python would otherwise try again to flush standard output as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            if isinstance(error, BrokenPipeError):
                sys.exit(141)
            click.echo(f"Error: {error.filename or 'standard output'}: {error.strerror}.", err=True)
            sys.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="ora-kg")
def main() -> None:
    """Check, score, query and draw an operational risk assessment.

    INPUT... is any mix of workbooks, CSV, RDF and Open-PSA files, merged into one
    assessment.

    Exit status: 0 done; 1 the assessment fails; 2 the input or the call cannot be used.
    """


for _command in (change.diff, change.contracts, change.impact):
    main.add_command(_command)


def _print_findings(validation: Validation, style: str) -> None:
    click.echo(
        findings.as_json(validation) if style == "json" else findings.as_text(validation), nl=False
    )


@main.command()
@options.reads_inputs
@options.output("DIR", "The report's folder.")
@options.shapes
def report(source: Source, output: Path) -> None:
    """Write a page, the graph, the scores, the findings and the bow ties."""
    analysis = source.read()
    page = Assessment(analysis).report(output)
    click.echo(findings.as_text(analysis.validation, MOST_FINDINGS), nl=False, err=True)
    click.echo(page)
    sys.exit(0 if analysis.validation.conforms else 1)


@main.command("import")
@options.reads_inputs
@options.output("FILE", "Its suffix names the RDF format: .ttl, .nt, .rdf, .jsonld, .trig or .nq.")
def import_(source: Source, output: Path) -> None:
    """Write the graph with its computed values."""
    rdf_format(output)
    analysis = source.read()
    Assessment(analysis).save(output)
    mention_findings(analysis)


@main.command()
@options.reads_inputs
@options.output_format("text", "json", "sarif", "junit", "turtle")
@click.option(
    "--fail-on",
    type=click.Choice(["error", "warning"]),
    default="error",
    show_default=True,
    help="The least level of finding that gives exit status 1.",
)
@options.or_server
@options.shapes
def validate(source: Source, style: str, fail_on: str) -> None:
    """List the findings, each with its cell and its remedy."""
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
    sys.exit(1 if any(finding.fails(fail_on) for finding in validation.findings) else 0)


@main.command()
@options.reads_inputs
@options.output_format(*tables.FORMATS)
@options.or_server
def score(source: Source, style: str) -> None:
    """Print the initial and residual risk of each top event and effect."""
    analysis = source.read()
    print_table(analysis.scores, style)
    mention_findings(analysis)
    sys.exit(1 if blocks_results(analysis.validation) else 0)


@main.command()
@options.reads_inputs
@options.output_format(*tables.FORMATS)
@click.option("--show", type=click.Choice(TABLES), default=TABLES[0], show_default=True)
@click.option("--event", metavar="NAME", help="Only this event or gate.")
@click.option("--target", type=float, metavar="P", help="For that event, or for the final ones.")
@click.option(
    "--given",
    multiple=True,
    metavar="NAME=STATE",
    help="An event that occurred or is absent, or a barrier that is down or up.",
)
@click.option("--approximate", is_flag=True, help="Add the figures for independent routes.")
@click.option("--samples", default=0, metavar="N", help="Draw uncertain integrities N times.")
@click.option("--seed", default=0, metavar="N", help="For the samples.")
@click.option("--top", default=10, metavar="N", show_default=True, help="Cut sets to list.")
@options.or_server
def quantify(source: Source, style: str, given: tuple[str, ...], **asked: Any) -> None:
    """Print exact probabilities of events and top gates, or what matters most to them."""
    states = {name: state.strip().lower() for name, _, state in (g.rpartition("=") for g in given)}
    if len(states) != len(given) or "" in states:
        raise click.UsageError(
            "Give each name once, as --given NAME=STATE: occurred, absent, down or up."
        )
    question = Question(given=states, **asked)
    analysis = source.read()
    print_table(analysis.quantify(question), style)
    if not analysis.graph.ask("ASK { ?node ora:isQuantified true }"):
        click.echo("No event has a probability. Give the first ones in an Events table.", err=True)
    mention_findings(analysis)
    sys.exit(1 if blocks_results(analysis.validation) else 0)


@main.command()
@click.argument("file", metavar="FILE.toml", type=options.PATH)
@options.output_format("text", "json")
@click.option("--set", "pairs", multiple=True, metavar="NAME=VALUE", help="Change a parameter.")
def claim(file: Path, style: str, pairs: tuple[str, ...]) -> None:
    """Bound the probability of a claim's outcome. Exit status 0 only if the claim holds."""
    from ora_kg.compute.claims import evaluate
    from ora_kg.present.claims import as_json, as_text
    from ora_kg.read.claims import read_claim

    changes = {name.strip(): value for name, _, value in (pair.partition("=") for pair in pairs)}
    if len(changes) != len(pairs):
        raise click.UsageError("Set each parameter once.")
    result = evaluate(read_claim(file, changes))
    click.echo(as_json(result) if style == "json" else as_text(result), nl=False)
    sys.exit(0 if result.verdict == "holds" else 1)


@main.command()
@options.reads_inputs
@options.output_format("text", "json")
@options.or_server
def sora(source: Source, style: str) -> None:
    """Take an operation through SORA, to its SAIL and its objectives.

    One INPUT is the operation's .toml file. With a workbook too, each objective is held against
    the controls and barriers that serve it.
    """
    from ora_kg.present.sora import as_text, summary

    analysis = source.read()
    result = summary(analysis)
    text = tables.json_text(result) if style == "json" else as_text(result, terminal_width())
    click.echo(text, nl=False)
    mention_findings(analysis)
    sys.exit(0 if analysis.validation.conforms and not result["outside_sora"] else 1)


@main.command()
@click.argument("name", metavar="NAME|FILE.rq", required=False)
@options.reads_inputs
@options.output_format(*tables.FORMATS)
@click.option(
    "--param", "pairs", multiple=True, metavar="KEY=VALUE", help="Bind the variable $KEY."
)
@click.option("--list", "lists", is_flag=True, help="List the named queries.")
@options.or_server
def query(
    source: Source, name: str | None, style: str, pairs: tuple[str, ...], lists: bool
) -> None:
    """Run a named SPARQL query, or your own.

    With --endpoint and no --graph, it runs across all published assessments.
    """
    if lists:
        print_table(query_list(), style)
        return
    if name is None:
        raise click.UsageError("Name a query or a .rq file, or use --list.")
    arguments = {
        key: typed(value) for key, equals, value in (p.partition("=") for p in pairs) if equals
    }
    if len(arguments) != len(pairs):
        raise click.UsageError("Give each parameter once, as --param KEY=VALUE.")
    chosen = find_query(name)
    if source.endpoint is not None and source.config is None:
        print_table(source.ask_server(chosen, arguments), style)
        return
    analysis = source.read()
    print_table(analysis.answer(chosen, arguments), style)
    mention_findings(analysis)


@main.command()
@options.reads_inputs
@options.output("DIR", "The folder for the diagrams.")
@options.output_format("svg", "png", "pdf", "dot")
@click.option("--view", metavar="NAME", default="bow-ties", show_default=True, help=_VIEWS)
@click.option("--focus", metavar="NAME", help="The event at the centre, or what a slice is about.")
@options.or_server
def draw(source: Source, output: Path, style: str, view: str, focus: str | None) -> None:
    """Draw a bow tie for each top event, or another view, and print the files' paths."""
    analysis = source.read()
    paths = Assessment(analysis).draw(output, format=style, view=view, focus=focus)
    click.echo("\n".join(map(str, paths)) or "This view has nothing to draw.", err=not paths)
    mention_findings(analysis)


@main.command()
@options.output("FILE.xlsx", "A new file.")
@options.config
def template(output: Path, config: Path | None) -> None:
    """Write a blank workbook with help, drop-downs and live scores."""
    write_template(output, config)


@main.command()
@options.reads_inputs
@options.output("FILE", "Its suffix: .xlsx, .sadl, .xml (Open-PSA), .bif or .gsn.yaml.")
def export(source: Source, output: Path) -> None:
    """Write a tidy workbook that imports to the same facts, or a model for another tool."""
    analysis = source.read()
    Assessment(analysis).export(output)
    mention_findings(analysis)


@main.command()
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


@main.command()
@options.reads_inputs
@click.option(
    "--endpoint", "url", required=True, metavar="URL", help="The server's Graph Store URL."
)
@click.option("--graph", "name", required=True, metavar="IRI", help="The named graph to replace.")
@options.timeout
def publish(source: Source, url: str, name: str) -> None:
    """Replace a named graph on a SPARQL server with the assessment.

    Credentials come from ORA_KG_USER and ORA_KG_PASSWORD, or ORA_KG_TOKEN.
    """
    analysis = source.read()
    mention_findings(analysis)
    Assessment(analysis).publish(url, name, timeout=source.timeout)
    click.echo(f"Published {len(analysis.graph.store):,} triples as <{name}>.")
