"""The command `serve`."""

import sys
import threading
from pathlib import Path

import click

from ora_kg.progress import SHOW_PROGRESS
from ora_kg.terminal import options


@options.command("Open the workbench in your browser.")
@click.argument("inputs", metavar="[INPUT...]", nargs=-1, type=options.PATH)
@options.config
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="By default, any free one.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve(inputs: tuple[Path, ...], config: Path | None, port: int, no_browser: bool) -> None:
    """Start a page on this computer: confirm how a file is read, and see every save at once.

    The address is printed first. It holds a key, so keep it to yourself. Ctrl-C stops the page.
    """
    import webbrowser

    from ora_kg.workbench import server

    def announce(address: str) -> None:
        click.echo(address)
        click.echo("The workbench is running. Press Ctrl-C to stop it.", err=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    SHOW_PROGRESS.set(False)
    sys.setswitchinterval(0.001)  # so that the page is sent at once while another thread is at work
    server.serve(inputs, config, port, announce)
