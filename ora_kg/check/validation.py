"""Validates a graph against the shapes, and ties each result to its cell."""

from ora_kg.check.findings import Finding, Validation, reading_order
from ora_kg.check.policy import apply_policy
from ora_kg.check.screening import screen
from ora_kg.check.shapes import rules
from ora_kg.config.settings import Settings
from ora_kg.graph.sources import caption_of, place_of
from ora_kg.graph.store import Graph


def validate(graph: Graph, settings: Settings) -> Validation:
    screening = screen(graph)
    findings = set()
    if any(screening.suspects.values()):
        from ora_kg.check.shacl import shacl_results

        for result in shacl_results(graph, screening):
            rule = rules()[result.shape]
            message = result.message
            if rule.code == "malformed-graph":
                message = f"{caption_of(graph, result.focus_node)}: {message}"
            place = place_of(graph, result.value, result.focus_node)
            findings.add(Finding(rule.code, rule.level, message, *place, node=result.focus_node))
    treated = apply_policy(list(findings), settings)
    return Validation(tuple(sorted(treated, key=reading_order)), screening.checked)


def blocks_results(validation: Validation) -> bool:
    """Whether a finding leaves scores unknown or in doubt. Neither level nor waiver undoes that."""
    blocking = {rule.code for rule in rules().values() if rule.blocks_results}
    return any(finding.code in blocking for finding in validation.findings)
