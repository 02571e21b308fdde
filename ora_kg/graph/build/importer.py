"""Builds one graph from any mix of inputs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ora_kg.config.settings import Settings, Waiver
from ora_kg.errors import InputError
from ora_kg.graph.build import architecture
from ora_kg.graph.build.bow_ties import add_bow_ties
from ora_kg.graph.build.builder import Builder
from ora_kg.graph.build.details import add_details
from ora_kg.graph.build.effectiveness import credit_effectiveness
from ora_kg.graph.build.frame import add_frame, add_settings
from ora_kg.graph.build.hazard_logs import add_hazard_log
from ora_kg.graph.build.inputs import Inputs
from ora_kg.graph.build.rdf_input import RdfInput
from ora_kg.graph.build.reader import Reader
from ora_kg.graph.build.record import Record
from ora_kg.graph.build.recorded_matrix import recorded_matrix
from ora_kg.graph.build.waivers import add_waivers
from ora_kg.graph.store import PROLOGUE, Graph
from ora_kg.interpret.explanation import explain, explain_scales
from ora_kg.interpret.lexicon import with_words
from ora_kg.interpret.reading import Reading, read
from ora_kg.interpret.table import Workbook
from ora_kg.model.details import StatedDetails
from ora_kg.model.matrix import Matrix
from ora_kg.progress import tracked


def _each(add: Callable[[Record], None]) -> Callable[[Iterator[Record]], None]:
    def add_all(records: Iterator[Record]) -> None:
        for record in records:
            add(record)

    return add_all


# In this order, so that the names which a table refers to are known by then.
_ADDERS: dict[str, Callable[[Iterator[Record]], None]] = {
    "controls": _each(architecture.add_control),
    "barriers": _each(architecture.add_barrier),
    "bow-ties": add_bow_ties,
    "hazard-log": add_hazard_log,
    "pathways": _each(architecture.add_pathway),
    "escalations": _each(architecture.add_escalation),
    "events": _each(architecture.add_event),
}

# Scores, exports and diffs read a residual severity from the link to the effect, where a table puts
# it. RDF may state it on the event, and then it holds for each link to that event.
_RESIDUAL_SEVERITY_OF_EVENTS = """
INSERT { ?link ora:mitigatedSeverity ?severity }
WHERE { ?event ora:mitigatedSeverity ?severity . ?link ora:to ?event }"""


@dataclass
class Imported:
    graph: Graph
    matrix: Matrix
    settings: Settings
    """The configuration's settings, with any gaps filled from those stored in the inputs."""
    files: dict[str, Path]
    """The inputs, under the names by which the graph knows them."""
    explanation: str
    reading: Reading


def import_files(
    paths: Sequence[Path],
    settings: Settings,
    fetched: Sequence[RdfInput] = (),
    readers: Sequence[Reader] = (),
) -> Imported:
    if not (paths or fetched):
        raise InputError("name at least one input file.")
    with with_words(settings.words):
        inputs = Inputs(paths, settings, fetched, readers)
        recorded, overruled = recorded_matrix(inputs, settings)
        inputs.problems += overruled
        reading = read(inputs.sheets, settings, recorded)
        reading.code_pages = frozenset(inputs.code_pages)
        sources: tuple[RdfInput | Workbook, ...] = (*inputs.graphs, *reading.workbooks)
        waivers = list(dict.fromkeys(waiver for source in sources for waiver in source.waivers))
        graph = _build(inputs, reading, settings, waivers)
    matrix, workbooks = reading.scales.ratings.matrix, reading.workbooks
    for reader in readers:
        reader.finish_graph(graph, settings)
    if not (graph.has_any("EventInstance") or any(reader.has_subject for reader in readers)):
        raise InputError(
            "no hazard or event is named, so there is nothing to assess. What was read:\n"
            + "\n".join(explain(workbook) for workbook in workbooks),
            ", ".join(inputs.files),
        )
    lines = [explain_scales(reading.scales), *inputs.explanations, *map(explain, workbooks)]
    settings = replace(
        settings, probability=inputs.probability, waivers=(*settings.waivers, *waivers)
    )
    return Imported(graph, matrix, settings, inputs.files, "\n".join(lines), reading)


def _build(inputs: Inputs, reading: Reading, settings: Settings, waivers: list[Waiver]) -> Graph:
    ratings = reading.scales.ratings
    graph = Graph()
    graph.is_well_formed = not inputs.graphs
    builder = Builder(graph)
    try:
        add_frame(builder, ratings.matrix)
        add_settings(builder, inputs.probability)
        add_details(builder, _details_in_order(inputs, reading))
        add_waivers(builder, waivers)
        for rdf in inputs.graphs:
            rdf.add_to(builder)
        for reader in inputs.readers:
            reader.add_facts(builder)
        builder.withdrawn_controls.update(
            *(t.withdrawn for t in reading.tables if t.kind == "controls")
        )
        for kind, add in _ADDERS.items():
            for table in (table for table in reading.tables if table.kind == kind):
                rows = tracked(table.rows, f"Reading {table.kind}")
                add(Record(builder, ratings, table, row) for row in rows)
        credit_effectiveness(builder, reading.tables, settings.effectiveness)
        for problem in (*inputs.problems, *reading.problems):
            builder.report(problem)
    finally:
        builder.finish()
    architecture.join_namesakes(builder, graph)
    if inputs.graphs:
        graph.update(PROLOGUE + _RESIDUAL_SEVERITY_OF_EVENTS)
    return graph


def _details_in_order(inputs: Inputs, reading: Reading) -> list[StatedDetails]:
    """What each input says of the document, in the order in which the inputs were named."""
    found: dict[str, list[StatedDetails]] = {file: [] for file in inputs.files}
    found |= {graph.file: [graph.details] for graph in inputs.graphs}
    found |= {workbook.file: workbook.details for workbook in reading.workbooks}
    return [stated for own in found.values() for stated in own]
