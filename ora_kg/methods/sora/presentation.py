"""An operation's SORA, read from the graph, as one object and as text."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

from ora_kg.analysis import Analysis
from ora_kg.errors import InputError
from ora_kg.graph.answers import Value
from ora_kg.graph.queries import Answer, named_queries
from ora_kg.graph.store import Row
from ora_kg.methods.sora.operation_fields import FIELDS
from ora_kg.methods.sora.questions import QUESTIONS
from ora_kg.methods.sora.views import Operation
from ora_kg.names import short_correction, visible
from ora_kg.output import findings, tables
from ora_kg.output.colours import COMPLIANCE

DISCLAIMER = "This follows from the author's inputs and the tables. It is no authority's approval."
_KEYS = {
    "name": Operation.title,
    "version": Operation.version,
    "intrinsic_grc": Operation.intrinsic_grc,
    "final_grc": Operation.final_grc,
    "aec": Operation.encounter_category,
    "initial_arc": Operation.initial_arc,
    "residual_arc": Operation.residual_arc,
    "tmpr": Operation.tmpr,
    "risk_ratio": Operation.risk_ratio,
    "sail": Operation.sail,
    "adjacent_area_km": Operation.adjacent_area,
    "containment": Operation.containment,
    "outside_sora": Operation.outside_sora,
    "supported_final_grc": Operation.supported_final_grc,
    "supported_sail": Operation.supported_sail,
}
_CORRECTIONS_TITLE = (
    "Correction factors: the change of GRC that is claimed with each barrier, and the change that "
    "its failure probability supports (-1 for 0.1, -2 for 0.01)."
)

_REMARKS = {
    "forbidden-claim": " A forbidden claim earns nothing: see the findings.",
    "easa-asks-more": " EASA's edition would ask for more: see the findings.",
}
"""The findings that belong beside the SAIL, wherever it is shown."""


def summary(analysis: Analysis) -> dict[str, Any]:
    if not analysis.graph.has_any("Operation"):
        raise InputError("no input describes a SORA operation. Name its .toml file.")
    (operation,) = analysis.facts.all(Operation)

    def rows(name: str) -> list[Row]:
        return analysis.answer(named_queries()[name], {}).rows

    return {
        **{key: known.of(operation) for key, known in _KEYS.items()},
        "inputs": {f.key: value for f in FIELDS for value in operation.values_of(f)},
        "steps": rows("sora-steps"),
        "requirements": rows("sora-compliance"),
        "corrections": [
            row | {"supported": tables.json_value(row["supported"])}
            for row in rows("sora-corrections")
        ],
        "notes": operation.remarks,
        "findings": [findings.as_row(finding) for finding in analysis.validation.findings],
    }


def headline(sora: dict[str, Any]) -> str:
    start = f"SORA {sora['version']}: "
    if sora["sail"] is None:
        return f"{start}no SAIL. The operation is outside SORA: {sora['outside_sora']}."
    text = (
        f"{start}SAIL {sora['sail']}, from final GRC {sora['final_grc']} and "
        f"ARC-{sora['residual_arc']}."
    )
    if sora["outside_sora"]:
        text += " Its containment is outside SORA."
    if sora["supported_final_grc"] not in (None, sora["final_grc"]):
        supported = f"SAIL {sora['supported_sail']}" if sora["supported_sail"] else "no SAIL"
        text += (
            f" The controls and barriers support only final GRC {sora['supported_final_grc']}, "
            f"and {supported}."
        )
    text += "".join(remark for code, remark in _REMARKS.items() if code in _open_codes(sora))
    return text


def _open_codes(sora: dict[str, Any]) -> set[str]:
    return {row["code"] for row in sora["findings"] if row["severity"] != "waived"}


def tally(sora: dict[str, Any]) -> str:
    """How many requirements have each status. Empty if there was no workbook to judge them by."""
    statuses = [row["status"] for row in sora["requirements"]]
    counts = (f"{statuses.count(status)} {status}" for status in COMPLIANCE if status in statuses)
    return ", ".join(counts)


def inputs_in_words(sora: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each input as a label and a value for a reader, such as ('Top speed', '30 m/s')."""
    for field in FIELDS:
        if field.key in sora["inputs"] and field.key not in ("name", "version"):
            question, value = QUESTIONS[field.key], sora["inputs"][field.key]
            if isinstance(value, bool):
                value = "yes" if value else "no"
            yield question.label, f"{value} {question.unit}".rstrip()


def correction_text(supported: Value) -> str:
    if supported is None:
        return "unknown, as its integrity is not known"
    return short_correction(supported if isinstance(supported, float | int) else -math.inf)


def as_text(sora: dict[str, Any], width: int | None) -> str:
    def table(rows: list[Row], *columns: str) -> str:
        blanked = [{name: "" if row[name] is None else row[name] for name in row} for row in rows]
        return tables.formatted(Answer(list(columns), blanked), "table", width)

    def prose(text: str, indent: str = "") -> str:
        return textwrap.fill(visible(text), width or 10_000, subsequent_indent=indent) + "\n"

    sources = list(dict.fromkeys((step["table"], step["source"]) for step in sora["steps"]))
    steps = [
        s | {"table": f"[{sources.index((s['table'], s['source'])) + 1}]"} for s in sora["steps"]
    ]
    judged = ("achieved", "status", "served_by") if tally(sora) else ()
    corrections = [r | {"supported": correction_text(r["supported"])} for r in sora["corrections"]]
    parts = [
        prose(sora["name"] or "").lstrip() + prose(headline(sora)),
        table(steps, "step", "result", "table", "row", "column", "value"),
        "".join(
            prose(f"[{n}] {title}: {source}", "    ")
            for n, (title, source) in enumerate(sources, 1)
        ),
        table(sora["requirements"], "requirement", "subject", "required", *judged),
        prose(f"Requirements: {tally(sora)}.") if judged else "",
        prose(_CORRECTIONS_TITLE) + table(corrections, "barrier", "claimed", "supported")
        if corrections
        else "",
        "".join(prose(f"Note: {note}", "  ") for note in sora["notes"]) + prose(DISCLAIMER),
    ]
    return "\n".join(filter(None, parts))
