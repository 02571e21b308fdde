"""The options that commands share, and where an assessment comes from."""

import functools
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ora_kg.analysis import Analysis
from ora_kg.formats.limits import DEFAULT_TIMEOUT
from ora_kg.graph.queries import Answer, Query
from ora_kg.graph.terms import Plain
from ora_kg.names import visible

if TYPE_CHECKING:
    from ora_kg.remote.endpoint import Endpoint

PATH = click.Path(path_type=Path, readable=False)
Command = Callable[..., None]

config = click.option(
    "--config", type=PATH, metavar="FILE.toml", help="Columns, matrix, levels and waivers."
)
shapes = click.option(
    "--shapes", type=PATH, multiple=True, metavar="FILE", help="Your own SHACL. Repeat for more."
)
explain = click.option("--explain", is_flag=True, help="Say what was understood of each input.")
fail_on = click.option(
    "--fail-on",
    type=click.Choice(["error", "warning"]),
    default="error",
    show_default=True,
    help="The least level of finding that gives exit status 1.",
)
timeout = click.option(
    "--timeout",
    type=click.FloatRange(0, 86400, min_open=True),
    default=DEFAULT_TIMEOUT,
    show_default=True,
    metavar="SECONDS",
    help="How long the server may stay silent.",
)


class _Strict(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Refuse an option that is given twice. click would silently keep only the last value."""
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            if count > 1 and not option.multiple and not getattr(option, "is_flag", True):
                raise click.UsageError(f"Give {option.opts[-1]} only once.", ctx)
        return super().parse_args(ctx, args)


def command(summary: str, name: str | None = None) -> Callable[[Command], click.Command]:
    """Make a command. `summary` is its line in the list of commands."""
    return click.command(name, cls=_Strict, short_help=summary)


@dataclass
class Source:
    inputs: tuple[Path, ...]
    config: Path | None
    explain: bool
    shapes: tuple[Path, ...] = ()
    endpoint: str | None = None
    graph: str | None = None
    timeout: float = DEFAULT_TIMEOUT

    def __post_init__(self) -> None:
        if self.endpoint is not None and self.inputs:
            raise click.UsageError("Give either files or --endpoint.")
        if self.graph is not None and self.endpoint is None:
            raise click.UsageError("--graph needs --endpoint.")

    def read(self) -> Analysis:
        if self.endpoint is None:
            analysis = Analysis(self.inputs, self.config, self.shapes)
        elif self.graph is None:
            raise click.UsageError("--endpoint needs --graph, to say which assessment.")
        else:
            from ora_kg.remote.published import fetch

            analysis = Analysis([], self.config, self.shapes, [fetch(self._server(), self.graph)])
        if self.explain:
            click.echo(analysis.explanation, err=True)
        if isinstance(kept := click.get_current_context().obj, list):
            kept.append(analysis)  # until the process ends: see __main__.py
        return analysis

    def ask_server(self, query: Query, arguments: Mapping[str, Plain]) -> Answer:
        from ora_kg.remote.published import answer_remotely, errors_when_published

        server = self._server()
        answer = answer_remotely(server, self.graph, query, arguments)
        for name, count in errors_when_published(server, self.graph).items():
            warning = f"<{name}> was published with errors ({count}). ora-kg validate lists them."
            click.echo(visible(warning), err=True)
        return answer

    def _server(self) -> "Endpoint":
        from ora_kg.remote.connection import Connection
        from ora_kg.remote.endpoint import Endpoint

        return Endpoint(Connection(self.endpoint or "", self.timeout))


def reads_inputs(function: Command) -> Command:
    """Add the inputs and their options. The command gets them, and the server's, as a Source."""

    @click.argument("inputs", metavar="INPUT...", nargs=-1, type=PATH)
    @config
    @explain
    @functools.wraps(function)
    def with_source(**options: Any) -> None:
        source_options = {
            field.name: options.pop(field.name) for field in fields(Source) if field.name in options
        }
        function(Source(**source_options), **options)

    return with_source


def or_server(function: Command) -> Command:
    endpoint = click.option(
        "--endpoint", metavar="URL", help="A SPARQL query URL, in place of files."
    )
    graph = click.option("--graph", metavar="IRI", help="The published assessment.")
    return endpoint(graph(timeout(function)))


def output(metavar: str, meaning: str) -> Callable[[Command], Command]:
    return click.option("-o", "--output", required=True, type=PATH, metavar=metavar, help=meaning)


def output_format(*choices: str) -> Callable[[Command], Command]:
    return click.option(
        "--format",
        "style",
        type=click.Choice(choices),
        default=choices[0],
        show_default=True,
        help="The form of the result.",
    )


def pairs(
    flag: str, name: str, metavar: str, meaning: str, read: Callable[[str], object] = str
) -> Callable[[Command], Command]:
    """An option that may be repeated, which the command gets as a dictionary."""

    def parsed(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, object]:
        # A parameter's value may hold an equals sign, and so may the name of an event.
        split = str.partition if metavar.endswith("=VALUE") else str.rpartition
        parts = [split(pair, "=") for pair in given]
        try:
            found = {key.strip(): read(value) for key, equals, value in parts if key and equals}
        except ValueError:
            found = {}
        if len(found) != len(given):
            raise click.UsageError(f"Give each name once, as {flag} {metavar}. {meaning}")
        return found

    return click.option(
        flag,
        name,
        multiple=True,
        metavar=metavar,
        help=f"{meaning} Repeat for more.",
        callback=parsed,
    )
