"""The command line. It only parses arguments and prints."""

import functools
import io
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ora_kg.analysis import Analysis
from ora_kg.assessment import Assessment
from ora_kg.check.findings import Validation
from ora_kg.check.validation import blocks_results
from ora_kg.compute.queries import Answer, find_query, query_list, typed
from ora_kg.errors import InputError
from ora_kg.names import visible
from ora_kg.present import findings, tables
from ora_kg.present.exports import write_template
from ora_kg.present.graphs import rdf_format
from ora_kg.version import __version__

_MOST_FINDINGS = 20
_VIEWS = "bow-ties, or a view from ora-kg query --list, such as architecture or control-slice."
_PATH = click.Path(path_type=Path, readable=False)
_Command = Callable[..., None]


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="replace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {visible(str(error))}", err=True)
            sys.exit(2)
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

    INPUT... is any mix of workbooks, CSV and RDF files, merged into one assessment.

    Exit status: 0 done; 1 the assessment fails; 2 the input or the call cannot be used.
    """


def _reads_inputs(command: _Command) -> _Command:
    """Add the inputs and their options. The command gets a function that reads them."""

    @click.argument("inputs", metavar="INPUT...", nargs=-1, type=_PATH)
    @click.option(
        "--config", type=_PATH, metavar="FILE.toml", help="Columns, matrix, levels and waivers."
    )
    @click.option("--explain", is_flag=True, help="Say what was understood of each input.")
    @functools.wraps(command)
    def with_inputs(
        inputs: tuple[Path, ...], config: Path | None, explain: bool, **options: Any
    ) -> None:
        def read() -> Analysis:
            analysis = Analysis(inputs, config)
            if explain:
                click.echo(analysis.explanation, err=True)
            return analysis

        command(read, **options)

    return with_inputs


def _output(metavar: str, meaning: str) -> Callable[[_Command], _Command]:
    return click.option("-o", "--output", required=True, type=_PATH, metavar=metavar, help=meaning)


def _format(*choices: str) -> Callable[[_Command], _Command]:
    return click.option(
        "--format", "style", type=click.Choice(choices), default=choices[0], show_default=True
    )


def _print_table(answer: Answer, style: str) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    click.echo(tables.formatted(answer, style, width), nl=False)


def _mention_findings(analysis: Analysis) -> None:
    if analysis.validation.findings:
        click.echo(findings.as_text(analysis.validation, _MOST_FINDINGS), nl=False, err=True)


def _print_findings(validation: Validation, style: str) -> None:
    click.echo(
        findings.as_json(validation) if style == "json" else findings.as_text(validation), nl=False
    )


@main.command()
@_reads_inputs
@_output("DIR", "The report's folder.")
def report(read: Callable[[], Analysis], output: Path) -> None:
    """Write a page, the graph, the scores, the findings and the bow ties."""
    analysis = read()
    page = Assessment(analysis).report(output)
    click.echo(findings.as_text(analysis.validation, _MOST_FINDINGS), nl=False, err=True)
    click.echo(page)
    sys.exit(0 if analysis.validation.conforms else 1)


@main.command("import")
@_reads_inputs
@_output("FILE", "Its suffix names the RDF format: .ttl, .nt, .rdf, .jsonld, .trig or .nq.")
def import_(read: Callable[[], Analysis], output: Path) -> None:
    """Write the graph with its computed values."""
    rdf_format(output)
    analysis = read()
    Assessment(analysis).save(output)
    _mention_findings(analysis)


@main.command()
@_reads_inputs
@_format("text", "json")
@click.option(
    "--fail-on",
    type=click.Choice(["error", "warning"]),
    default="error",
    show_default=True,
    help="The least level of finding that gives exit status 1.",
)
def validate(read: Callable[[], Analysis], style: str, fail_on: str) -> None:
    """List the findings, each with its cell and its remedy."""
    validation = read().validation
    _print_findings(validation, style)
    fails = any(finding.severity in ("error", fail_on) for finding in validation.findings)
    sys.exit(1 if fails else 0)


@main.command()
@_reads_inputs
@_format(*tables.FORMATS)
def score(read: Callable[[], Analysis], style: str) -> None:
    """Print the initial and residual risk of each top event and effect."""
    analysis = read()
    _print_table(analysis.scores, style)
    _mention_findings(analysis)
    sys.exit(1 if blocks_results(analysis.validation) else 0)


@main.command()
@click.argument("name", metavar="NAME|FILE.rq", required=False)
@_reads_inputs
@_format(*tables.FORMATS)
@click.option(
    "--param", "pairs", multiple=True, metavar="KEY=VALUE", help="Bind the variable $KEY."
)
@click.option("--list", "lists", is_flag=True, help="List the named queries.")
def query(
    read: Callable[[], Analysis], name: str | None, style: str, pairs: tuple[str, ...], lists: bool
) -> None:
    """Run a named SPARQL query, or your own."""
    if lists:
        _print_table(query_list(), style)
        return
    if name is None:
        raise click.UsageError("Name a query or a .rq file, or use --list.")
    arguments = {
        key: typed(value) for key, equals, value in (p.partition("=") for p in pairs) if equals
    }
    if len(arguments) != len(pairs):
        raise click.UsageError("Give each parameter once, as --param KEY=VALUE.")
    chosen = find_query(name)
    analysis = read()
    _print_table(analysis.answer(chosen, arguments), style)
    _mention_findings(analysis)


@main.command()
@_reads_inputs
@_output("DIR", "The folder for the diagrams.")
@_format("svg", "png", "pdf", "dot")
@click.option("--view", metavar="NAME", default="bow-ties", show_default=True, help=_VIEWS)
@click.option("--focus", metavar="NAME", help="The event at the centre, or what a slice is about.")
def draw(
    read: Callable[[], Analysis], output: Path, style: str, view: str, focus: str | None
) -> None:
    """Draw a bow tie for each top event, or another view, and print the files' paths."""
    analysis = read()
    paths = Assessment(analysis).draw(output, format=style, view=view, focus=focus)
    click.echo("\n".join(map(str, paths)) or "This view has nothing to draw.", err=not paths)
    _mention_findings(analysis)


@main.command()
@_output("FILE.xlsx", "A new file.")
@click.option("--config", type=_PATH, metavar="FILE.toml", help="Gives the risk matrix.")
def template(output: Path, config: Path | None) -> None:
    """Write a blank workbook with help, drop-downs and live scores."""
    write_template(output, config)


@main.command()
@_reads_inputs
@_output("FILE", "A .xlsx workbook or a .sadl model.")
def export(read: Callable[[], Analysis], output: Path) -> None:
    """Write a tidy workbook that imports to the same facts, or the SADL form."""
    analysis = read()
    Assessment(analysis).export(output)
    _mention_findings(analysis)


@main.command()
@_reads_inputs
@_format("text", "json")
def reason(read: Callable[[], Analysis], style: str) -> None:
    """Check the ontology and the data for OWL consistency, with HermiT."""
    from ora_kg.check.reasoner import check_consistency

    validation = check_consistency(read().graph)
    if style == "text":
        click.echo("Consistent." if validation.conforms else "Inconsistent.")
    _print_findings(validation, style)
    sys.exit(0 if validation.conforms else 1)
