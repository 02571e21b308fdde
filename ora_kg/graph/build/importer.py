"""Builds one graph from any mix of inputs.

The code that interprets sheets is a large part of the start-up time. It is imported only if there
are sheets, or if someone asks how the inputs were read.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ora_kg.config.settings import Settings
from ora_kg.errors import InputError
from ora_kg.graph.build.builder import Builder
from ora_kg.graph.build.details import add_details
from ora_kg.graph.build.frame import add_frame, add_settings
from ora_kg.graph.build.inputs import Inputs
from ora_kg.graph.build.rdf_input import RdfInput
from ora_kg.graph.build.reader import Reader
from ora_kg.graph.build.recorded_matrix import recorded_matrix
from ora_kg.graph.build.waivers import add_waivers
from ora_kg.graph.store import PROLOGUE, Graph
from ora_kg.interpret.lexicon import with_words
from ora_kg.model.details import StatedDetails
from ora_kg.model.matrix import builtin_matrix
from ora_kg.model.vocabulary import ORA

if TYPE_CHECKING:
    from ora_kg.interpret.reading import Reading
    from ora_kg.interpret.table import Workbook

# Scores, exports and diffs read a residual severity from the link to the effect, where a table puts
# it. RDF may state it on the event, and then it holds for each link to that event.
_RESIDUAL_SEVERITY_OF_EVENTS = """
INSERT { ?link ora:mitigatedSeverity ?severity }
WHERE { ?event ora:mitigatedSeverity ?severity . ?link ora:to ?event }"""


class Imported:
    """The graph of what the inputs state, with the matrix and the settings that apply to it."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self._inputs, self._configured = inputs, settings
        self._recorded, overruled = recorded_matrix(inputs, settings)
        inputs.problems += overruled
        self.files = inputs.files
        """The inputs, under the names by which the graph knows them."""
        self.matrix = settings.matrix or self._recorded or builtin_matrix()
        self._workbooks: list[Workbook] = []
        if inputs.sheets:
            self.matrix, self._workbooks = (
                self.reading.scales.ratings.matrix,
                self.reading.workbooks,
            )
        sources: tuple[RdfInput | Workbook, ...] = (*inputs.graphs, *self._workbooks)
        self._waivers = list(dict.fromkeys(own for source in sources for own in source.waivers))
        self.settings = replace(
            settings, probability=inputs.probability, waivers=(*settings.waivers, *self._waivers)
        )
        """The configuration's settings, with any gaps filled from those stored in the inputs."""
        self.graph = Graph()
        self.graph.is_well_formed = not inputs.graphs
        self._build()

    @cached_property
    def reading(self) -> Reading:
        from ora_kg.interpret.reading import read

        reading = read(self._inputs.sheets, self._configured, self._recorded)
        reading.code_pages = frozenset(self._inputs.code_pages)
        return reading

    @property
    def explanation(self) -> str:
        from ora_kg.interpret.explanation import explain_scales

        lines = explain_scales(self.reading.scales), *self._inputs.explanations
        return "\n".join([*lines, *self.workbooks_explained()])

    def workbooks_explained(self) -> list[str]:
        from ora_kg.interpret.explanation import explain

        return list(map(explain, self._workbooks))

    def _build(self) -> None:
        inputs, builder = self._inputs, Builder(self.graph)
        try:
            add_frame(builder, self.matrix)
            add_settings(builder, inputs.probability)
            add_details(builder, self._details_in_order())
            add_waivers(builder, self._waivers)
            for rdf in inputs.graphs:
                rdf.add_to(builder)
            for reader in inputs.readers:
                reader.add_facts(builder)
            if inputs.sheets:
                from ora_kg.graph.build.tables import add_tables

                add_tables(builder, self.reading, self._configured)
            for problem in (*inputs.problems, *(self.reading.problems if inputs.sheets else ())):
                builder.report(problem)
        finally:
            builder.finish()
        _join_namesakes(builder, self.graph)
        if inputs.graphs:
            self.graph.update(PROLOGUE + _RESIDUAL_SEVERITY_OF_EVENTS)
        # Their triples are in the graph now, and need not be held twice.
        inputs.graphs.clear()

    def _details_in_order(self) -> list[StatedDetails]:
        """What each input says of the document, in the order in which the inputs were named."""
        found: dict[str, list[StatedDetails]] = {file: [] for file in self.files}
        found |= {graph.file: [graph.details] for graph in self._inputs.graphs}
        found |= {workbook.file: workbook.details for workbook in self._workbooks}
        return [stated for own in found.values() for stated in own]


def import_files(
    paths: Sequence[Path],
    settings: Settings,
    fetched: Sequence[RdfInput] = (),
    readers: Sequence[Reader] = (),
) -> Imported:
    if not (paths or fetched):
        raise InputError("name at least one input file.")
    with with_words(settings.words):
        imported = Imported(Inputs(paths, settings, fetched, readers), settings)
    for reader in readers:
        reader.finish_graph(imported.graph, settings)
    if not (imported.graph.has_any("EventInstance") or any(own.has_subject for own in readers)):
        raise InputError(
            "no hazard or event is named, so there is nothing to assess. What was read:\n"
            + "\n".join(imported.workbooks_explained()),
            ", ".join(imported.files),
        )
    return imported


def _join_namesakes(builder: Builder, graph: Graph) -> None:
    """Put each control that has no barrier into the barrier of the same name, if there is one."""
    for (kind, *identity), barrier in builder.identities.items():
        control = kind == "Barrier" and builder.identities.get(("Control", *identity))
        if control and not graph.ask(f"ASK {{ {control} ora:barrier ?any }}"):
            graph.add(f"{control} <{ORA}barrier> {barrier} .")
