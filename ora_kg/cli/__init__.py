"""The command line. It only parses arguments and prints."""

from ora_kg.cli.commands import main

__all__ = ["main"]
