"""Writes the report's folder: the page, the graph, the scores, the findings and the diagrams."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pyoxigraph as ox

from ora_kg.analysis import Analysis
from ora_kg.draw.bow_tie import BowTie
from ora_kg.draw.cards import Cards
from ora_kg.draw.drawings import BOW_TIES
from ora_kg.draw.picture import Picture
from ora_kg.draw.render import Sheet, is_our_svg
from ora_kg.draw.workers import SvgFile, render_all, writing_svgs
from ora_kg.graph.serialization import serialized
from ora_kg.model.views import TopEvent
from ora_kg.output import findings, tables
from ora_kg.output.files import Drafts, drafting, write_draft, write_errors
from ora_kg.report.page import QUERIES, Figure, page


def _pictures(analysis: Analysis) -> Iterator[tuple[str, Picture]]:
    """The IRI of each top event, with its bow tie. Meanwhile the page's queries run."""
    cards = Cards(analysis)
    analysis.start_answering(*QUERIES)
    return ((top.iri, BowTie(cards, top).picture()) for top in analysis.facts.all(TopEvent))


def _other_sheets(analysis: Analysis) -> Iterator[tuple[str, Sheet]]:
    """The methods' drawings, each with the name of its kind."""
    for method in analysis.methods:
        for sheet in method.drawings(analysis, BOW_TIES, None, None):
            yield method.view.replace("-", " "), sheet


def report_html(analysis: Analysis) -> bytes:
    """The page alone, for the workbench. No file is written."""
    pictures = list(_pictures(analysis))
    drawn = render_all((picture for _, picture in pictures), len(pictures), "svg")
    figures = [
        Figure("Bow ties", top_event, file.title, partial(bytes, file.content))
        for (top_event, _), (file,) in zip(pictures, drawn, strict=True)
    ]
    figures += (
        Figure(kind, sheet.node, sheet.title, partial(sheet.rendered, "svg"))
        for kind, sheet in _other_sheets(analysis)
    )
    return b"".join(page(analysis, figures, is_live=True))


def write_report(analysis: Analysis, folder: Path) -> Path:
    """Returns the page's path. The graph and the bow ties are written while the page is made."""
    with drafting(analysis.protected) as drafts, ThreadPoolExecutor(1) as pool:
        path, turtle = folder / "graph.ttl", serialized(analysis.graph.store, ox.RdfFormat.TURTLE)
        graph = pool.submit(write_draft, drafts.reserve(path), path, turtle)
        diagrams = _Diagrams(drafts, folder / "diagrams")
        with diagrams.drawing(analysis) as figures:
            drafts.write(folder / "index.html", page(analysis, figures))
        drafts.write(folder / "scores.csv", tables.formatted(analysis.scores, "csv").encode())
        drafts.write(folder / "findings.json", findings.as_json(analysis.validation).encode())
        graph.result()
    diagrams.remove_others()
    return folder / "index.html"


class _Diagrams:
    """The folder of SVG files. The page reads them from there, as they would fill the memory."""

    def __init__(self, drafts: Drafts, folder: Path) -> None:
        self._drafts = drafts
        self._folder = folder
        self._written: set[Path] = set()

    def _reserve(self, name: str) -> tuple[Path, Path]:
        """The file's temporary name, and its real one."""
        self._written.add(path := self._folder / f"{name}.svg")
        return self._drafts.reserve(path), path

    @contextmanager
    def drawing(self, analysis: Analysis) -> Iterator[list[Figure]]:
        known: list[tuple[str, str, Path]] = []

        def files() -> Iterator[SvgFile]:
            for top_event, picture in _pictures(analysis):
                file = SvgFile(picture, *self._reserve(picture.name))
                known.append((top_event, picture.title, file.target))
                yield file

        with writing_svgs(files(), len(analysis.facts.all(TopEvent))) as waits:
            figures = [
                Figure("Bow ties", top_event, title, partial(self._read, draft, wait))
                for (top_event, title, draft), wait in zip(known, waits, strict=True)
            ]
            for kind, sheet in _other_sheets(analysis):
                draft, path = self._reserve(sheet.name)
                write_draft(draft, path, sheet.rendered("svg"))
                figures.append(Figure(kind, sheet.node, sheet.title, draft.read_bytes))
            yield figures

    def _read(self, draft: Path, wait: Callable[[], object]) -> bytes:
        with write_errors(self._folder):
            wait()
            return draft.read_bytes()

    def remove_others(self) -> None:
        """The picture of a hazard that has since been renamed would show old numbers."""
        for path in self._folder.glob("*.svg"):
            if path not in self._written and path.is_file() and is_our_svg(path.read_bytes()):
                path.unlink()
