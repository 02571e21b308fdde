"""Writes the report's folder: the page, the graph, the scores, the findings and the diagrams."""

from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pyoxigraph as ox

from ora_kg.analysis import Analysis
from ora_kg.draw.bow_tie import BowTie
from ora_kg.draw.cards import Cards
from ora_kg.draw.drawings import BOW_TIES
from ora_kg.draw.picture import Picture
from ora_kg.draw.render import Sheet, is_our_svg
from ora_kg.draw.workers import SvgFile, render_all, start_svgs, workers_for
from ora_kg.graph.serialization import dumped, write_sorted
from ora_kg.model.views import TopEvent
from ora_kg.output import findings, tables
from ora_kg.output.files import Drafts, drafting, write_errors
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
    store, graph_path = analysis.graph.store, folder / "graph.ttl"
    count = len(analysis.graph.texts("SELECT ?top WHERE { ?top a ora:TopEvent }"))
    with (
        drafting(analysis.protected) as drafts,
        ThreadPoolExecutor(1) as thread,
        workers_for(count) as pool,
    ):
        graph = thread.submit(_write_graph, store, drafts.reserve(graph_path), pool)
        diagrams = _Diagrams(drafts, folder / "diagrams")
        drafts.write(folder / "index.html", page(analysis, diagrams.start(analysis, pool)))
        drafts.write(folder / "scores.csv", tables.formatted(analysis.scores, "csv").encode())
        drafts.write(folder / "findings.json", findings.as_json(analysis.validation).encode())
        with write_errors(graph_path):
            graph.result()
    diagrams.remove_others()
    return folder / "index.html"


def _write_graph(store: ox.Store, draft: Path, pool: Executor) -> None:
    """Sorting would keep the interpreter from the page, so another process does it."""
    with dumped(store) as dump:
        pool.submit(write_sorted, dump, draft, "ttl").result()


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

    def start(self, analysis: Analysis, pool: Executor) -> list[Figure]:
        """A figure waits for its file when it is asked for its SVG."""
        known: list[tuple[str, str, Path]] = []

        def files() -> Iterator[SvgFile]:
            for top_event, picture in _pictures(analysis):
                file = SvgFile(picture, *self._reserve(picture.name))
                known.append((top_event, picture.title, file.target))
                yield file

        futures = start_svgs(pool, files())
        figures = [
            Figure("Bow ties", top_event, title, partial(self._read, draft, future))
            for (top_event, title, draft), future in zip(known, futures, strict=True)
        ]
        for kind, sheet in _other_sheets(analysis):
            draft, path = self._reserve(sheet.name)
            with write_errors(path):
                draft.write_bytes(sheet.rendered("svg"))
            figures.append(Figure(kind, sheet.node, sheet.title, draft.read_bytes))
        return figures

    def _read(self, draft: Path, future: Future[None]) -> bytes:
        with write_errors(self._folder):
            future.result()
            return draft.read_bytes()

    def remove_others(self) -> None:
        """The picture of a hazard that has since been renamed would show old numbers."""
        for path in self._folder.glob("*.svg"):
            if path not in self._written and path.is_file() and is_our_svg(path.read_bytes()):
                path.unlink()
