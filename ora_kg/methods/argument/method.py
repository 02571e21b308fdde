"""Joins the safety argument to the core: the user's GSN files in, and the whole argument out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ora_kg.analysis import Analysis
from ora_kg.check.validation import validate
from ora_kg.config.settings import Settings
from ora_kg.errors import InputError
from ora_kg.graph.build.builder import Builder
from ora_kg.graph.facts import Facts
from ora_kg.graph.store import Graph
from ora_kg.method import Chapter, Method, ReportPart
from ora_kg.methods.argument.elements import Argument
from ora_kg.methods.argument.graph import add_own_elements
from ora_kg.methods.argument.modules import modules_used_by
from ora_kg.methods.argument.reader import SUFFIXES, OwnElement, read_argument

if TYPE_CHECKING:
    from ora_kg.document.blocks import Block
    from ora_kg.document.request import Request
    from ora_kg.draw.render import Sheet
    from ora_kg.output.paper import Paper

_MOST_WITHOUT_EVIDENCE = 50
"""With more top events and gates than this, and no evidence, the argument is not stored."""
_MOST_SHEETS = 100
"""The most sheets of the argument that the report shows."""


def argument_of(analysis: Analysis) -> Argument:
    """The assessment's argument, even where it was too large to be stored in the graph."""
    graph, method = analysis.graph, analysis.method(SafetyArgument)
    method.argument = method.argument or _build_argument(graph, analysis.settings)
    return method.argument


class SafetyArgument(Method):
    order = 40
    view = "argument"
    chapters = (Chapter("argument", "Safety argument", 210, is_wide=True, is_appendix=True),)

    def __init__(self) -> None:
        self.argument: Argument | None = None
        self._elements: list[OwnElement] = []

    def included_files(self, paths: Sequence[Path]) -> list[Path]:
        return modules_used_by(paths)

    def read_file(self, path: Path, file: str) -> str | None:
        if path.suffix.lower() not in SUFFIXES:
            return None
        self._elements += read_argument(path, file)
        return "an argument in GSN"

    def add_facts(self, builder: Builder) -> None:
        add_own_elements(builder, self._elements)

    def add_conclusions(self, graph: Graph, settings: Settings) -> None:
        if _is_worth_storing(graph):
            self.argument = _build_argument(graph, settings)
            graph.add("".join(self.argument.triples()))

    def report_part(self, analysis: Analysis) -> ReportPart | None:
        if not analysis.graph.ask("ASK { ?claim ora:claimStatus ?status }"):
            return None
        values = {
            "argument": argument_of(analysis),
            "draw_sheets": lambda: list(
                islice(self.drawings(analysis, self.view, None, None), _MOST_SHEETS + 1)
            ),
            "most_sheets": _MOST_SHEETS,
        }
        return ReportPart("argument", "Argument", "crew", values)

    def document_blocks(self, chapter: str, request: Request) -> Iterable[Block]:
        if chapter != "argument":
            return ()
        from ora_kg.methods.argument.document import argument_blocks

        return argument_blocks(argument_of(request.analysis), request)

    def drawings(
        self, analysis: Analysis, view: str, focus: str | None, paper: Paper | None
    ) -> Iterable[Sheet]:
        if view != self.view:
            return ()
        if focus is not None:
            raise InputError("the argument is drawn whole, and takes no focus.")
        from ora_kg.draw.cards import stamp_of
        from ora_kg.methods.argument.drawing import argument_sheets

        return argument_sheets(argument_of(analysis), stamp_of(analysis.facts.details), paper)

    def export(self, analysis: Analysis, suffix: str) -> bytes | None:
        if suffix not in (".yaml", ".yml"):
            return None
        from ora_kg.methods.argument.gsn import gsn_yaml

        return gsn_yaml(argument_of(analysis))


def _is_worth_storing(graph: Graph) -> bool:
    """A large assessment with no evidence at all would only get thousands of undeveloped goals."""
    if not graph.has_any("EventInstance", "Gate"):
        return False
    if graph.ask("ASK { { ?node ora:evidence ?any } UNION { ?node a ora:ArgumentElement } }"):
        return True
    tops = "SELECT ?node WHERE { { ?node a ora:TopEvent } UNION { ?node a ora:Gate } }"
    return len(graph.texts(f"{tops} LIMIT {_MOST_WITHOUT_EVIDENCE + 1}")) <= _MOST_WITHOUT_EVIDENCE


def _build_argument(graph: Graph, settings: Settings) -> Argument:
    from ora_kg.methods.argument.assembly import assembled

    argument = assembled(Facts(graph), settings.probability.node_limit)
    if argument.acceptances() and not validate(graph, settings).conforms:
        argument.withhold("The assessment has no errors")
    return argument
