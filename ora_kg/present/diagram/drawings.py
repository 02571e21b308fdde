"""Chooses the pictures to draw, and writes them."""

from pathlib import Path

from ora_kg.analysis import Analysis
from ora_kg.errors import InputError
from ora_kg.present.diagram.bow_tie import BowTie
from ora_kg.present.diagram.cards import Cards
from ora_kg.present.diagram.picture import Picture
from ora_kg.present.diagram.render import render
from ora_kg.present.output import write_files

FORMATS = ("svg", "png", "pdf", "dot")


def bow_ties(analysis: Analysis, focus: str | None = None) -> list[Picture]:
    """One for each top event, or for each activity in which the event in focus occurs."""
    cards = Cards(analysis)
    if focus is None:
        centres = cards.facts.of_class("TopEvent")
    else:
        centres = cards.facts.having("event", analysis.names.iri("event", focus))
    return [BowTie(cards, centre).picture() for centre in centres]


def draw(analysis: Analysis, folder: Path, file_format: str, focus: str | None) -> list[Path]:
    if file_format not in FORMATS:
        raise InputError(f"the format is one of {', '.join(FORMATS)}, and not '{file_format}'.")
    pictures = bow_ties(analysis, focus)
    files = {folder / f"{p.name}.{file_format}": render(p, file_format) for p in pictures}
    write_files(files, analysis.protected)
    return list(files)
