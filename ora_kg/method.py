"""The one interface between the core and a method, such as SORA or fault trees.

A method is a folder in ora_kg/methods/ whose method.py defines one subclass of `Method`. The core
finds it there and imports no method by name. Every method.py is loaded for every command, so it
imports its heavy parts only inside the hooks that need them.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from ora_kg.graph.build.reader import Reader

if TYPE_CHECKING:
    import click
    from openpyxl import Workbook

    from ora_kg.analysis import Analysis
    from ora_kg.config.settings import Settings
    from ora_kg.document.blocks import Block
    from ora_kg.document.request import Request
    from ora_kg.draw.render import Sheet
    from ora_kg.graph.store import Graph
    from ora_kg.model.matrix import Matrix
    from ora_kg.output.paper import Paper

_PACKAGE = "ora_kg.methods"


class Urgency(IntEnum):
    """How far up a concern stands in the report's verdict. The lowest number gives the headline."""

    ERRORS = 0
    OUT_OF_SCOPE = 1
    REJECTED = 2
    REJECTED_TODAY = 3
    NOT_READY = 4
    UNKNOWN = 5
    UNSUPPORTED = 6
    EMPTY = 7
    CONDITIONAL = 8


class Concern(NamedTuple):
    """A reason why the verdict is not that every risk is acceptable."""

    urgency: Urgency
    headline: str


@dataclass
class ReportPart:
    """What a method adds to the report. Its section is section.html in the method's folder."""

    anchor: str
    """The ID of the section, to which the page's menu links."""
    title: str
    after: str
    """The part of the page that the section follows: verdict, register or crew."""
    values: Mapping[str, object]
    """The variables of the section's template."""
    remark: tuple[str, str] | None = None
    """A line for the verdict: the words that link to the section, and those that follow."""
    concerns: list[Concern] = field(default_factory=list)
    decisions: Mapping[str, str] = field(default_factory=dict)
    """For the IRI of each event that it judges: acceptable, review, unacceptable or unknown."""
    doubting_codes: tuple[str, ...] = ()
    """The codes of its warnings that could change the verdict."""


class Chapter(NamedTuple):
    """A section of the document. It is left out if nothing gives it any content."""

    key: str
    """Its name for `--sections`."""
    title: str
    place: int
    """Lower numbers come first. The core's are in document/outline.py."""
    is_wide: bool = False
    """Whether its pages lie on their long side."""
    is_appendix: bool = False
    """An appendix is there only on request."""


class Method(Reader):
    """One instance serves one assessment. Each hook does nothing unless it is overridden."""

    order = 50
    """Methods with a lower number run first, so that later ones can use their results."""
    view = ""
    """The name of its drawings for `ora-kg draw --view`, if it has any."""
    chapters: tuple[Chapter, ...] = ()
    """Its own sections of the document."""

    def add_results(self, graph: Graph, matrix: Matrix, settings: Settings) -> None:
        """Add what the method computes. The ordinal scores are in the graph by now.

        Role classes such as ora:Cause come later: see graph/scoring/finishing.py.
        """

    def add_conclusions(self, graph: Graph, settings: Settings) -> None:
        """Add what depends on the results of all methods, and on the findings."""

    def report_part(self, analysis: Analysis) -> ReportPart | None:
        return None

    def document_blocks(self, chapter: str, request: Request) -> Iterable[Block]:
        """Its content for the chapter with this key: one of its own, or one of the core's."""
        return ()

    def drawings(
        self, analysis: Analysis, view: str, focus: str | None, paper: Paper | None
    ) -> Iterable[Sheet]:
        """Its drawings for this view: its own, or 'bow-ties', which is also the report's."""
        return ()

    def export(self, analysis: Analysis, suffix: str) -> bytes | None:
        """The content of a file with this suffix, if the suffix is the method's."""
        return None

    def add_input_sheets(self, workbook: Workbook) -> None:
        """Add its sheets to fill in, with what it has read. For the template that is nothing."""

    def add_sheets(self, analysis: Analysis, workbook: Workbook) -> None:
        """Add the sheets of its results to an exported workbook."""

    def commands(self) -> list[click.Command]:
        return []

    @property
    def folder(self) -> str:
        return type(self).__module__.split(".")[-2]


def new_methods() -> list[Method]:
    """A fresh instance of each method, in the order in which they run."""
    return [kind() for kind in _method_classes()]


@cache
def _method_classes() -> list[type[Method]]:
    folders = pkgutil.iter_modules(import_module(_PACKAGE).__path__)
    modules = [import_module(f"{_PACKAGE}.{own.name}.method") for own in folders if own.ispkg]
    kinds = [
        value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type)
        and issubclass(value, Method)
        and value.__module__ == module.__name__
    ]
    return sorted(kinds, key=lambda kind: (kind.order, kind.__module__))
