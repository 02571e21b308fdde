"""Validates a graph against the shapes, and ties each result to its cell."""

from collections.abc import Sequence
from pathlib import Path

from ora_kg.check.findings import Finding, ShaclResult, Validation, reading_order
from ora_kg.check.policy import apply_policy
from ora_kg.check.screening import screen
from ora_kg.check.shapes import rules
from ora_kg.config.settings import Settings
from ora_kg.graph.sources import caption_of, place_of
from ora_kg.graph.store import Graph


def validate(graph: Graph, settings: Settings, own_shapes: Sequence[Path] = ()) -> Validation:
    screening = screen(graph)
    findings = []
    # pySHACL takes longer to import than a small assessment takes to score.
    if any(screening.suspects.values()):
        from ora_kg.check.shacl import our_results

        findings += [_finding(graph, result) for result in our_results(graph, screening)]
    for path in own_shapes:
        from ora_kg.check.own_shapes import own_findings

        findings += own_findings(graph, path)
    findings.sort(key=lambda finding: finding.result.value if finding.result else "")
    treated = apply_policy(list(dict.fromkeys(findings)), settings)
    return Validation(tuple(sorted(treated, key=reading_order)), screening.checked)


def _finding(graph: Graph, result: ShaclResult) -> Finding:
    rule, message = rules()[result.shape], result.message
    if rule.code == "malformed-graph":
        message = f"{caption_of(graph, result.focus_node)}: {message}"
    place = place_of(graph, result.value, result.focus_node)
    return Finding(rule.code, rule.level, message, *place, node=result.focus_node, result=result)


def blocks_results(validation: Validation) -> bool:
    """Whether a finding leaves scores unknown or in doubt. Neither level nor waiver undoes that."""
    blocking = {rule.code for rule in rules().values() if rule.blocks_results}
    return any(finding.code in blocking for finding in validation.findings)
