"""Validates a graph against the shapes, and ties each result to its cell."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pyoxigraph as ox

from ora_kg.check.codes import finding_kinds, is_in_table, level_of
from ora_kg.check.findings import CUSTOM, Finding, ShaclResult, Validation, reading_order
from ora_kg.check.policy import apply_policy
from ora_kg.check.screening import Plan, plan
from ora_kg.check.shape_review import CANNOT_RUN, review_shape_files
from ora_kg.check.shapes import LEVELS, code_of, file_with
from ora_kg.check.whole_graph import Solution, result_of
from ora_kg.config.settings import Settings
from ora_kg.errors import InputError
from ora_kg.graph.scoring.finishing import finish_for_queries
from ora_kg.graph.sources import caption_of, place_of
from ora_kg.graph.sparql.outlines import is_shipped
from ora_kg.graph.store import PROLOGUE, Graph
from ora_kg.progress import tracked

# The nodes that some check is about. Their number tells the user how much was examined.
_COUNT_CHECKED = """
SELECT (COUNT(DISTINCT ?node) AS ?count) WHERE {
  { ?node a ora:EventInstance } UNION { ?node a ora:Link } UNION { ?node a ora:Escalation }
  UNION { ?node a ora:Pathway } UNION { ?node a ora:Step } UNION { ?node a ora:Control }
  UNION { ?node a ora:Barrier } UNION { ?node a ora:Contribution } UNION { ?node a ora:Scenario }
  UNION { ?node a ora:ArgumentElement } UNION { ?node a ora:ReadingProblem }
  UNION { ?node ora:comesBefore|ora:doubt|ora:id|ora:targetProbability|ora:integrity ?any }
  UNION { ?any ora:compares ?node }
}"""


def validate(graph: Graph, settings: Settings, own_shapes: Sequence[Path] = ()) -> Validation:
    """Check a scored graph against the shapes in shapes/, and against the user's own.

    If a shape may read what `finish_for_queries` adds, that is added first.
    """
    review_shape_files()
    if own_shapes or not _needs_only_scores(graph):
        finish_for_queries(graph)
    chosen = plan(graph.is_well_formed)
    answers = _answers(graph, [*chosen.queries(), _COUNT_CHECKED])
    findings = list(_built_in_findings(graph, chosen, answers))
    for path in own_shapes:
        from ora_kg.check.own_shapes import own_findings

        findings += own_findings(graph, path)
    findings.sort(key=lambda finding: finding.result.value if finding.result else "")
    treated = apply_policy(_without_repeats(findings), settings)
    checked = int(answers[_COUNT_CHECKED][0]["count"].value)
    return Validation(tuple(sorted(treated, key=reading_order)), checked)


def _needs_only_scores(graph: Graph) -> bool:
    """Whether the shapes for this graph are known to read nothing that is there only for queries.

    The shapes of its structure read the role classes, and so may a shape that someone has added.
    """
    chosen = plan(is_well_formed=True)
    are_ours = all(is_shipped(PROLOGUE + query) for query in chosen.queries())
    return graph.is_well_formed and are_ours and not chosen.unscreened


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    """Ours are one finding if they read the same. Each result of a user's shape is its own."""
    ours = {kind.code for kind in finding_kinds() if kind.is_in_table}
    distinct: dict[tuple[Finding, ShaclResult | None], Finding] = {}
    for finding in findings:
        distinct.setdefault((finding, None if finding.code in ours else finding.result), finding)
    return list(distinct.values())


def _built_in_findings(
    graph: Graph, chosen: Plan, answers: dict[str, list[Solution]]
) -> Iterator[Finding]:
    _, screened, unscreened = chosen
    for (shape, constraint), query in chosen.constraints().items():
        for solution in answers[query]:
            if "value" in solution:
                code = solution["code"].value if "code" in solution else code_of(shape)
                yield _finding(graph, code, result_of(shape, constraint, solution))

    suspects = {
        shape: {solution["this"].value for query in queries for solution in answers[query]}
        for shape, queries in screened.items()
    }
    # pySHACL takes longer to import than a small assessment takes to score.
    if unscreened or any(suspects.values()):
        from ora_kg.check.shacl import built_in_results, with_full_messages

        results = built_in_results(graph, suspects, unscreened)
        for result, message in with_full_messages(graph, results):
            finding = _finding(graph, code_of(result.shape) or CUSTOM + "shape", result)
            yield finding if is_in_table(finding.code) else replace(finding, message=message)


def _answers(graph: Graph, queries: list[str]) -> dict[str, list[Solution]]:
    def answer(query: str) -> bytes:
        # Serializing runs the whole query without the interpreter's lock, and so on all cores.
        try:
            return graph.solutions(query).serialize(format=ox.QueryResultsFormat.TSV) or b""
        except (SyntaxError, RuntimeError) as error:
            raise InputError(f"{CANNOT_RUN}: {error}", file_with(query)) from error

    needed = [query for query in queries if graph.may_match(PROLOGUE + query)]
    found: dict[str, list[Solution]] = {query: [] for query in queries}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        texts = tracked(pool.map(answer, needed), "Checking", len(needed))
        return found | {query: _solutions(text) for query, text in zip(needed, texts, strict=True)}


def _solutions(answer: bytes) -> list[Solution]:
    rows = ox.parse_query_results(answer, ox.QueryResultsFormat.TSV)
    assert isinstance(rows, ox.QuerySolutions)
    names = [variable.value for variable in rows.variables]
    return [
        {
            name: term
            for name, term in zip(names, row, strict=True)
            if isinstance(term, ox.NamedNode | ox.Literal)
        }
        for row in rows
    ]


def _finding(graph: Graph, code: str, result: ShaclResult) -> Finding:
    level = level_of(code, otherwise=LEVELS.get(result.severity, "error"))
    message = result.message
    if code == "malformed-graph":
        message = f"{caption_of(graph, result.focus_node)}: {message}"
    place = place_of(graph, result.value, result.focus_node)
    return Finding(code, level, message, *place, node=result.focus_node, result=result)


def blocks_results(validation: Validation) -> bool:
    """Whether a finding leaves scores unknown or in doubt, even if it is waived or lowered."""
    blocking = {kind.code for kind in finding_kinds() if kind.blocks_results}
    return any(finding.code in blocking for finding in validation.findings)
