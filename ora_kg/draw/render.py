"""Has Graphviz render a page, unless it is known to be drawn already."""

import html
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from typing import NamedTuple

import pygraphviz

from ora_kg.draw.dot import page_dot
from ora_kg.draw.pages import Page, pages
from ora_kg.draw.picture import Picture
from ora_kg.graph.terms import digest
from ora_kg.names import tidy
from ora_kg.output.paper import Paper
from ora_kg.version import __version__

_MARK = b"<!-- Drawn by ora-kg -->"
_PROLOGUE = b'<?xml version="1.0" encoding="UTF-8"?>\n' + _MARK + b"\n"
_TITLE = re.compile(r"<!--[^\n]*-->\r?\n|<title>([^<]*)</title>")
_Titles = tuple[tuple[str, str], ...]
Drawings = Callable[[str, str, str, _Titles], bytes]


class Drawn(NamedTuple):
    """One file of a picture. Its size is in points."""

    name: str
    title: str
    content: bytes
    width: float
    height: float
    words: str
    """All of its text."""


class Sheet(NamedTuple):
    """One page of a method's drawing, such as a fault tree or an argument."""

    node: str
    """The gate or the claim at its top."""
    name: str
    title: str
    rendered: Callable[[str], bytes]
    """Gives its file in a format."""


def render(picture: Picture, file_format: str, paper: Paper | None = None) -> list[Drawn]:
    """One file for the screen, or on paper one for each sheet."""
    return [drawn(page, file_format) for page in pages(picture, paper)]


def drawn(page: Page, file_format: str) -> Drawn:
    size = page.width * page.scale, page.height * page.scale
    words = " ".join(box.text for box in page.layout.boxes)
    return Drawn(page.name, page.title, render_page(page, file_format), *size, words)


def render_page(page: Page, file_format: str) -> bytes:
    titles = {f"n{index}": box.text for index, box in enumerate(page.layout.boxes)}
    return rendered(
        page_dot(page, file_format), file_format, "nop2", titles | {"diagram": page.title}
    )


def drawn_size(source: str) -> tuple[float, float]:
    """The width and the height in points that dot would give this graph."""
    _load_fonts()
    graph = pygraphviz.AGraph(string=source)
    graph.layout(prog="dot")
    _, _, width, height = map(float, graph.graph_attr["bb"].split(","))
    return width, height


def rendered(source: str, file_format: str, program: str, titles: dict[str, str]) -> bytes:
    """`titles` go on the shapes of an SVG, by their names in the source."""
    if file_format == "dot":
        return source.encode()
    return _DRAW.get()(source, file_format, program, tuple(titles.items()))


@contextmanager
def reusing(drawings: Drawings) -> Iterator[None]:
    """Within this, a diagram that has not changed is not drawn again."""
    token = _DRAW.set(drawings)
    try:
        yield
    finally:
        _DRAW.reset(token)


def new_drawings() -> Drawings:
    """A memory of the latest diagrams, for `reusing`."""
    return lru_cache(maxsize=2048)(_draw)


def unless_unchanged(earlier: bytes) -> Drawings:
    """For `reusing`: gives back an earlier SVG, if it is of the same diagram and was not edited."""

    def draw(source: str, file_format: str, program: str, titles: _Titles) -> bytes:
        body = earlier[earlier.find(b"<svg") :].decode(errors="replace")
        is_same = file_format == "svg" and body and earlier == _sealed(body, source, titles)
        return earlier if is_same else _draw(source, file_format, program, titles)

    return draw


def _draw(source: str, file_format: str, program: str, titles: _Titles) -> bytes:
    _load_fonts()
    graph = pygraphviz.AGraph(string=source)
    # Told to lay out over 1,000 nodes, pygraphviz prints a warning, even if all have their places.
    graph.has_layout = program == "nop2"
    data: bytes = graph.draw(format=file_format, prog=None if graph.has_layout else program)
    if file_format == "pdf":
        # Blanks of the same length keep the file's offsets right, and its bytes repeatable.
        return re.sub(rb"/CreationDate \(D:[^)]*\)", lambda date: b" " * len(date[0]), data)
    if file_format == "svg":
        return _sealed(_with_titles(data.decode(), dict(titles)), source, titles)
    return data


def _sealed(body: str, source: str, titles: _Titles) -> bytes:
    """The whole file, with a digest of the drawing and of all that it was made from."""
    seal = digest(__version__, pygraphviz.__version__, source, repr(titles), body)
    return _PROLOGUE + f"<!-- {seal} -->\n{body}".encode()


_DRAW: ContextVar[Drawings] = ContextVar("draw", default=_draw)


def is_our_svg(data: bytes) -> bool:
    return _MARK in data[:1000]


def _with_titles(svg: str, titles: dict[str, str]) -> str:
    """Title each shape with its whole text, for hovering, searching and screen readers."""
    parts = _TITLE.split(svg[svg.index("<svg") :])
    parts[1::2] = [_title(titles[name]) if name in titles else "" for name in parts[1::2]]
    return "".join(parts).replace("&#45;", "-")


@lru_cache(maxsize=1024)
def _title(words: str) -> str:
    return f"<title>{html.escape(tidy(words))}</title>"


@cache
def _load_fonts() -> None:
    """The fontconfig in pygraphviz's Linux wheels complains about newer systems' files, once."""
    if sys.platform != "linux" or sys.stderr is None:
        return
    sys.stderr.flush()
    saved, silence = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 2)
    try:
        pygraphviz.AGraph(string="graph { a }").draw(format="svg", prog="dot")
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(silence)
