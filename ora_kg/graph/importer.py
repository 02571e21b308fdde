"""Reads any mix of workbooks, CSV, RDF and Open-PSA files into one graph."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ora_kg.config.settings import Settings, TableSettings
from ora_kg.errors import InputError, Place
from ora_kg.graph import architecture
from ora_kg.graph.arguments import add_own_elements
from ora_kg.graph.bow_ties import add_bow_ties
from ora_kg.graph.builder import Builder
from ora_kg.graph.fault_trees import add_targets, add_tree_events
from ora_kg.graph.frame import add_frame
from ora_kg.graph.hazard_logs import add_hazard_log
from ora_kg.graph.rdf_input import RdfInput
from ora_kg.graph.record import Record
from ora_kg.graph.store import Graph
from ora_kg.matrix import Matrix, builtin_matrix
from ora_kg.names import did_you_mean
from ora_kg.progress import tracked
from ora_kg.read import limits
from ora_kg.read.arguments import SUFFIXES, OwnElement, read_argument
from ora_kg.read.explanation import explain
from ora_kg.read.files import file_bytes, read_sheets
from ora_kg.read.open_psa import Element, TreeEvent, parsed, tree_events
from ora_kg.read.ratings import Ratings
from ora_kg.read.rdf import RDF_FORMATS, read_rdf
from ora_kg.read.sheet import Sheet
from ora_kg.read.table import Problem, Workbook
from ora_kg.read.workbook import read_workbook, stamped_matrix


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


@dataclass
class Imported:
    graph: Graph
    matrix: Matrix
    files: dict[str, Path]
    """The inputs, under the names by which the graph knows them."""
    explanation: str


def import_files(
    paths: Sequence[Path], settings: Settings, fetched: Sequence[RdfInput] = ()
) -> Imported:
    if not (paths or fetched):
        raise InputError("name at least one workbook, CSV file or RDF file.")
    files = _named(paths)
    graphs, sheets, problems = list(fetched), {}, []
    documents = _open_psa_documents(files)
    trees = tree_events(list(documents.values()), settings.probability.mission_time)
    arguments = {
        file: read_argument(path, file)
        for file, path in files.items()
        if path.suffix.lower() in SUFFIXES
    }
    for file, path in files.items():
        if file in documents or file in arguments:
            continue
        if path.suffix.lower() in RDF_FORMATS:
            graphs.append(RdfInput(file, read_rdf(path, file)))
            continue
        sheets[file], assumed = read_sheets(path, file, settings.encoding)
        if assumed:
            problems.append(_assumed_encoding(file, assumed))
    _check_table_settings(settings, [sheet for own in sheets.values() for sheet in own])
    chosen = _chosen_matrix(
        {settings.file or "": settings.matrix}
        | {graph.file: graph.matrix for graph in graphs}
        | {file: stamped_matrix(own) for file, own in sheets.items()}
    )
    matrix = chosen or builtin_matrix()
    # A matrix that a file records does not vouch for the direction of what was typed since.
    ratings = Ratings(matrix, is_chosen=bool(settings.matrix))
    workbooks = [read_workbook(file, own, settings, ratings) for file, own in sheets.items()]
    _check_settings_were_used(settings, workbooks)
    elements = [element for own in arguments.values() for element in own]
    graph = _build(ratings, graphs, trees, elements, workbooks, problems)
    add_targets(graph, settings)
    if not graph.ask("ASK { { ?node a ora:EventInstance } UNION { ?node a ora:Gate } }"):
        raise InputError(
            "no hazard or event is named, so there is nothing to assess. What was read:\n"
            + "\n".join(explain(workbook) for workbook in workbooks),
            ", ".join(files),
        )
    lines = [f"Risk matrix: {matrix.label}", *(f"{rdf.file}\n  an RDF graph" for rdf in graphs)]
    lines += [f"{file}\n  fault trees in Open-PSA" for file in documents]
    lines += [f"{file}\n  an argument in GSN" for file in arguments]
    lines += [explain(workbook) for workbook in workbooks]
    return Imported(graph, matrix, files, "\n".join(lines))


def _open_psa_documents(files: dict[str, Path]) -> dict[str, Element]:
    """Any other .xml file is taken for RDF/XML."""
    return {
        file: document
        for file, path in files.items()
        if path.suffix.lower() == ".xml"
        and (document := parsed(file_bytes(path, limits.FILE_BYTES), file))
    }


def _build(
    ratings: Ratings,
    graphs: list[RdfInput],
    trees: list[TreeEvent],
    elements: list[OwnElement],
    workbooks: list[Workbook],
    problems: list[Problem],
) -> Graph:
    graph = Graph()
    builder = Builder(graph)
    try:
        add_frame(builder, ratings.matrix)
        for rdf in graphs:
            rdf.add_to(builder)
        add_tree_events(builder, trees)
        add_own_elements(builder, elements)
        for kind, add in _ADDERS.items():
            for workbook in workbooks:
                for table in (table for table in workbook.tables if table.kind == kind):
                    rows = tracked(table.rows, f"Reading {table.kind}")
                    add(Record(builder, ratings, table, row) for row in rows)
        for problem in (*problems, *(p for workbook in workbooks for p in workbook.problems)):
            builder.report(problem)
    finally:
        builder.finish()
    architecture.join_namesakes(builder, graph)
    return graph


def _named(paths: Sequence[Path]) -> dict[str, Path]:
    """Each file once, by its bare name unless another input has that name too."""
    distinct = list({path.resolve(): path for path in paths}.values())
    names = Counter(path.name for path in distinct)
    return {
        (path.name if names[path.name] == 1 else path.as_posix())
        .encode(errors="replace")
        .decode(): path
        for path in distinct
    }


def _chosen_matrix(claims: dict[str, Matrix | None]) -> Matrix | None:
    made = [(file, matrix) for file, matrix in claims.items() if matrix]
    for file, matrix in made[1:]:
        if matrix != made[0][1]:
            raise InputError(
                f"it is rated under the matrix '{matrix.label}', and {made[0][0]} has another, "
                f"'{made[0][1].label}'. Ratings are never converted: use one matrix throughout. "
                "(ora-kg template takes --config too.)",
                file,
            )
    return made[0][1] if made else None


def _check_table_settings(settings: Settings, sheets: list[Sheet]) -> None:
    """A misspelt sheet would leave its settings unused. Those for another file are let be."""
    for table in settings.tables:
        own = [s for s in sheets if TableSettings(file=table.file).covers(s.file, s.title)]
        if table.sheet and own and not any(table.covers(s.file, s.title) for s in own):
            raise InputError(
                f"no input has a sheet called '{table.sheet}'."
                + did_you_mean(table.sheet, (sheet.title for sheet in own)),
                settings.file,
            )


def _check_settings_were_used(settings: Settings, workbooks: list[Workbook]) -> None:
    tables = [table for workbook in workbooks for table in workbook.tables]
    for number, own in enumerate(settings.tables, 1):
        applies = any(own.covers(table.sheet.file, table.sheet.title) for table in tables)
        if own.columns and applies and not any(table.settings is own for table in tables):
            wanted = ", ".join(f"'{name}'" for names in own.columns.values() for name in names)
            raise InputError(
                f"in table no. {number}, no sheet has all of the columns {wanted}.", settings.file
            )


def _assumed_encoding(file: str, encoding: str) -> Problem:
    return Problem(
        "assumed-encoding",
        f"The file is not UTF-8, and was read as {encoding}. If names look wrong, save it as CSV "
        f'UTF-8, or name its encoding in a --config file: encoding = "{encoding}"',
        Place(file),
    )
