"""What the page is told about the assessment, as JSON."""

from collections import Counter
from typing import Any

from ora_kg.analysis import Analysis
from ora_kg.check.findings import Finding
from ora_kg.errors import Place
from ora_kg.graph.lookup import KINDS as NAMED_KINDS
from ora_kg.graph.queries import named_queries
from ora_kg.graph.scoring.risks import risk_text
from ora_kg.model.fields import KINDS
from ora_kg.model.matrix import builtin_matrix, builtin_names
from ora_kg.model.views import MatrixCell, Scenario
from ora_kg.output import findings
from ora_kg.output.colours import UNCLASSED, UNKNOWN, category_colours
from ora_kg.report.register import register_of
from ora_kg.workbench.grids import Grids
from ora_kg.workbench.session import Session

EXAMPLE_FILES = {
    "A small register, in words": ("my-register.csv",),
    "A drone survey under SORA": ("survey.xlsx", "survey-operation.toml"),
    "A safety architecture with probabilities": ("bvlos-operations.xlsx",),
}
_MOST_LISTED = 300


def choices() -> dict[str, Any]:
    """What does not depend on the assessment."""
    queries = [
        {
            "name": name,
            "question": query.question,
            "parameters": [own._asdict() for own in query.parameters],
        }
        for name, query in named_queries().items()
    ]
    return {
        "examples": list(EXAMPLE_FILES),
        "kinds": [[kind.key, kind.title] for kind in KINDS.values()],
        "standards": [[name, builtin_matrix(name).label] for name in builtin_names()],
        "queries": queries,
    }


def state(session: Session) -> dict[str, Any]:
    path = session.reading_path
    content: dict[str, Any] = {
        "version": session.version,
        "files": [file.name for file in session.named or session.files],
        "isFollowed": bool(session.named),
        "error": findings.without_offer(session.error),
        "sheetsOffered": None,
        "shortfall": session.shortfall.message,
        "canUndo": bool(session.history),
        "isSaved": session.is_saved,
        "readingPath": str(path) if path else None,
        "hasUnusedReading": session.has_unused_reading,
        "result": None,
    }
    if lost := session.lost_sheet():
        content["sheetsOffered"] = lost.others
        content["error"] = (
            f"The sheet '{lost.title}' has corrections to its reading, but "
            f"{lost.file or 'the file'} has no sheet of that name now."
        )
    if session.result:
        analysis = session.result.analysis
        listed = analysis.validation.findings
        content["result"] = {
            "summary": findings.summary(analysis.validation),
            "findings": [_finding(finding) for finding in listed[:_MOST_LISTED]],
            "moreFindings": max(len(listed) - _MOST_LISTED, 0),
        }
    return content


def _finding(finding: Finding) -> dict[str, Any]:
    return findings.as_row(finding) | {
        "message": findings.without_offer(finding.message),
        "place": str(Place(finding.file, finding.sheet, finding.cell)),
    }


def reading(session: Session, grids: Grids) -> dict[str, Any]:
    content: dict[str, Any] = {
        "sheets": grids.listing(),
        "doubts": [],
        "matrix": None,
        "scores": None,
    }
    if session.result and not session.error:
        analysis = session.result.analysis
        # A choice is doubtful if its finding says how a configuration would settle it.
        doubts = (own for own in analysis.validation.findings if "--config" in own.message)
        content["doubts"] = [_finding(finding) for finding in doubts][:_MOST_LISTED]
        content["matrix"] = _matrix(analysis, is_named="matrix" in session.configuration)
        content["scores"] = _scores(analysis)
    return content


def _matrix(analysis: Analysis, is_named: bool) -> dict[str, Any]:
    matrix, colours = analysis.matrix, category_colours(analysis.matrix)
    scenarios = analysis.facts.all(Scenario)
    counts = Counter(own.residual_risk or own.initial_risk for own in scenarios)
    cells = [
        {
            "row": (cell.likelihood or 0) - 1,
            "column": (cell.severity or 0) - 1,
            "score": str(cell.score),
            "label": cell.category.label,
            "colour": colours.get(cell.category.label, UNCLASSED),
            "count": counts[cell],
        }
        for cell in analysis.facts.all(MatrixCell)
    ]
    return {
        "label": matrix.label,
        "basis": analysis.reading.scales.basis,
        "isNamed": is_named,
        "likelihood": [level.name for level in matrix.likelihoods],
        "severity": [level.name for level in matrix.severities],
        "classes": [
            {"label": own.label, "limit": own.acceptability or "", "colour": colours[own.label]}
            for own in matrix.categories
        ],
        "cells": cells,
    }


def _scores(analysis: Analysis) -> dict[str, Any]:
    register, colours = register_of(analysis, {}), category_colours(analysis.matrix)
    rows = []
    for row in register.rows[:_MOST_LISTED]:
        scenario = analysis.facts.view(Scenario, str(row["_scenario"]))
        risks = [
            {
                "text": risk_text(risk),
                "colour": colours.get(risk.category.label, UNCLASSED if risk else UNKNOWN),
            }
            for risk in map(scenario.risk, register.stages)
        ]
        rows.append(
            {"hazard": scenario.top_event.name, "effect": scenario.effect.name, "risks": risks}
        )
    return {"stages": register.stages, "rows": rows, "total": len(register.rows)}


def names(analysis: Analysis) -> dict[str, list[str]]:
    """For the forms' lists, by the kind of a parameter."""
    return {kind: analysis.names.of_kind(kind) for kind in NAMED_KINDS}
