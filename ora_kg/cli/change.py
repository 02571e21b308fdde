"""The commands for a system that changes: diff, contracts and impact."""

import sys
from pathlib import Path
from typing import Any

import click

from ora_kg.analysis import Analysis
from ora_kg.assessment import Assessment
from ora_kg.cli import options
from ora_kg.cli.options import Command, Source
from ora_kg.cli.printing import mention_findings, print_table
from ora_kg.errors import BlockedError
from ora_kg.present import tables
from ora_kg.present.tables import json_text


def _top_event(command: Command) -> Command:
    for option in (
        click.option("--predict", multiple=True, metavar="NAME", help="Only these get a margin."),
        click.option("--activity", metavar="NAME", help="Where the event is in several."),
        click.option("--event", metavar="NAME", help="The consequence or gate, of several."),
        click.option("--target", type=float, metavar="P", help="Unless the event states one."),
    ):
        command = option(command)
    return command


@click.command()
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@options.config
@options.output_format("text", "markdown", "json")
@click.option("--draw", "folder", type=options.PATH, metavar="DIR", help="For marked bow ties.")
@click.option("--fail-on", type=click.Choice(["rise"]), help="Exit status 1 if a risk has risen.")
def diff(
    old: Path, new: Path, config: Path | None, style: str, folder: Path | None, fail_on: str | None
) -> None:
    """Say what changed between two versions, and what it did to the risk."""
    from ora_kg.difference import Difference
    from ora_kg.present.difference import draw_changes, formatted

    difference = Difference(Analysis([old], config), Analysis([new], config))
    if folder and not draw_changes(difference, folder):
        click.echo("No bow tie has changed, so nothing was drawn.", err=True)
    click.echo(formatted(difference, style), nl=False)
    sys.exit(1 if fail_on and difference.has_risen else 0)


@click.command()
@options.reads_inputs
@options.output_format(*tables.FORMATS)
@_top_event
@click.option(
    "--show",
    type=click.Choice(["events", "alone", "gates"]),
    default="events",
    show_default=True,
    help="SANESAM+ for each event, SANESAM (one event alone), or each gate's contract.",
)
@click.option("--save", type=options.PATH, metavar="FILE.json", help="Write them as a baseline.")
def contracts(source: Source, style: str, **asked: Any) -> None:
    """Share out the margin below a target, as the most that each event may reach."""
    from ora_kg.change import contracts_table

    analysis = source.read()
    mention_findings(analysis)
    print_table(contracts_table(analysis, **asked), style)


@click.command()
@options.reads_inputs
@options.output_format("text", "json")
@_top_event
@options.pairs("--set", "changes", "NAME=P", "A new probability of occurring or failing.", float)
@click.option("--baseline", type=options.PATH, metavar="FILE.json", help="Saved contracts.")
@click.option(
    "--draw", type=options.PATH, metavar="FILE", help="The tree, as svg, png, pdf or dot."
)
@click.option(
    "--save", type=options.PATH, metavar="FILE.json", help="Write a re-balanced baseline."
)
def impact(source: Source, style: str, changes: dict[str, float], **asked: Any) -> None:
    """Rate changed probabilities against the contracts, and list what is now suspect."""
    from ora_kg.present.impact import as_text

    if not (changes or asked["baseline"]):
        raise click.UsageError("Give --baseline, or a change as --set NAME=P.")
    analysis = source.read()
    mention_findings(analysis)
    summary = Assessment(analysis).impact(changes, **asked)
    text = json_text(summary)
    click.echo(text if style == "json" else as_text(summary), nl=False)
    if asked["save"] and summary["rating"] == "high":
        raise BlockedError("a target is missed, so there is no margin, and no new baseline.")
