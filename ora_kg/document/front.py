"""The sections that come before the registers: the cover, the summary and the operation."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ora_kg.document.blocks import Block, Callout, Cell, Column, Heading, Table, Text
from ora_kg.document.cells import (
    DECISIONS,
    counted,
    decision_cell,
    risk_cell,
    risk_columns,
    shown_stages,
    without_empty_columns,
)
from ora_kg.document.subject import Subject
from ora_kg.model.views import Activity
from ora_kg.output.colours import UNCLASSED, UNKNOWN
from ora_kg.report.register import MOST_WORST, worst_first
from ora_kg.version import __version__

_MOST_IDS = 12
_NOT_STATED = Text("not stated", "quiet")


def cover(subject: Subject) -> Iterator[Block]:
    details, activity = subject.facts.details, subject.request.activity
    entries = {
        "Operator": details.operator or _NOT_STATED,
        "Reference": details.reference,
        "Revision": details.revision or _NOT_STATED,
        "Date": details.date or _NOT_STATED,
        "Limited to": activity.label if activity else "",
        "Status": draft_notice(subject),
        "Made from": "" if details.title else ", ".join(subject.analysis.hashes),
        "Prepared with": f"ora-kg {__version__}",
    }
    rows = [(Text(name, "strong"), value) for name, value in entries.items() if value]
    yield Text("Document control", "strong")
    yield Table([Column("", 1), Column("", 3)], rows)


def draft_notice(subject: Subject) -> str:
    errors = sum(finding.severity == "error" for finding in subject.analysis.validation.findings)
    return f"DRAFT: the assessment has {counted(errors, 'error')}" if errors else ""


def summary(subject: Subject) -> Iterator[Block]:
    yield _verdict(subject)
    yield Text(_extent(subject))
    scenarios = map(subject.scenario, subject.register.rows)
    # Bow ties that have only probabilities would all be counted as unknown risks.
    is_rated = any(own.is_logged or own.activity.is_rated for own in scenarios)
    stages = shown_stages(subject) if is_rated else []
    if stages and subject.matrix.categories:
        yield Heading("Number of risks in each class", is_listed=False)
        yield _counts(subject, stages)
    if stages:
        yield Heading("The worst risks", is_listed=False)
        yield _worst(subject, stages)
    yield Text(
        "These results follow from the author's ratings. They are no authority's approval.", "quiet"
    )


def _verdict(subject: Subject) -> Callout:
    """On one activity, it names that one, and has the colour of the whole assessment's verdict."""
    headline, lines = subject.verdict.headline, list(_verdict_lines(subject))
    whole = subject.whole_verdict
    if activity := subject.request.activity:
        if headline != whole.headline:
            headline = f"For '{activity.label}' alone: {headline}"
        scope = f"Only the risks of '{activity.label}' are listed here."
        lines.insert(0, f"{scope} The verdict on the whole assessment is: {whole.headline}")
    return Callout(headline, lines, whole.tone)


def _verdict_lines(subject: Subject) -> Iterator[str]:
    verdict, findings = subject.verdict, subject.analysis.validation.findings
    if verdict.waiting:
        verb = "rests" if verdict.waiting == 1 else "rest"
        yield f"{counted(verdict.waiting, 'residual risk')} {verb} on controls not yet in place."
    elif verdict.awaits_controls:
        yield "A result of the assessment rests on controls that are not in place."
    for part in subject.parts:
        if part.remark:
            yield "".join(part.remark)
    if overdue := sum(row["overdue"] is True for row in subject.actions):
        yield f"{counted(overdue, 'action')} {'is' if overdue == 1 else 'are'} overdue."
    if subject.lacking:
        names = ", ".join(filter(None, map(subject.control_ids.get, subject.lacking)))
        count = len(subject.lacking)
        yield (
            f"{counted(count, 'critical barrier')} {'lacks' if count == 1 else 'lack'} an owner "
            f"or evidence{f': {names}' if names and count <= _MOST_IDS else ''}."
        )
    levels = Counter(finding.severity for finding in findings)
    waived = f", and {counted(levels['waived'], 'finding')} that the author has waived"
    yield (
        f"The checks found {counted(levels['error'], 'error')} and "
        f"{counted(levels['warning'], 'warning')}{waived if levels['waived'] else ''}."
    )
    if verdict.doubts:
        yield f"{counted(len(verdict.doubts), 'warning')} could change this verdict."
    if subject.register.stages and subject.analysis.reading.scales.basis.startswith("assumed"):
        yield f"The inputs name no matrix, so that of {subject.matrix.label} was assumed."


def _extent(subject: Subject) -> str:
    controls = [row for row in subject.controls if row["control"]]
    scope = "This document" if subject.request.activity else "The assessment"
    text = (
        f"{scope} covers {counted(len(subject.hazards), 'hazard')} with "
        f"{counted(len(subject.register.rows), 'risk')}, and {counted(len(controls), 'control')}."
    )
    if absent := sum(row["in_place"] is False for row in controls):
        text += f" Of the controls, {absent} {'is' if absent == 1 else 'are'} not in place yet."
    return text


def _counts(subject: Subject, stages: list[str]) -> Table:
    rows, matrix = subject.register.rows, subject.matrix
    counts = [
        Counter(
            "unknown" if row[f"{stage}_risk"] is None else (row[f"{stage}_category"],)
            for row in rows
        )
        for stage in stages
    ]
    table: list[list[Cell | Text | str]] = []
    for category in reversed(matrix.categories):
        name = Cell([Text(category.label, "strong")], subject.colours[category.label])
        decision = DECISIONS[category.acceptability or "unjudged"] if matrix.has_criteria else ""
        table.append([name, decision, *(str(own[category.label,]) for own in counts)])
    for key, title, fill in (((None,), "No class", UNCLASSED), ("unknown", "Unknown", UNKNOWN)):
        if any(own[key] for own in counts):
            table.append(
                [Cell([Text(title, "strong")], fill), "", *(str(own[key]) for own in counts)]
            )
    columns = [Column("Class", 2), Column("Decision", 3)]
    return without_empty_columns(columns + [Column(stage.title(), 1.5) for stage in stages], table)


def _worst(subject: Subject, stages: list[str]) -> Table:
    stages = stages[-2:]
    table: list[list[Cell | Text | str]] = []
    for row in worst_first(subject.register.rows, subject.register.last_stage)[:MOST_WORST]:
        scenario = subject.scenario(row)
        risks = [risk_cell(subject, scenario, stage) for stage in stages]
        names = subject.risk_ids[scenario], scenario.top_event.name, scenario.effect.name
        table.append([*names, *risks, decision_cell(subject, row)])
    columns = [Column("ID", 1.3), Column("Hazard", 3.5), Column("Effect", 3.5)]
    columns += risk_columns(subject, stages, 2.2)
    return without_empty_columns([*columns, Column("Decision", 2.2)], table)


def operation(subject: Subject) -> Iterator[Block]:
    paragraphs = subject.facts.details.description.splitlines()
    yield from (Text(paragraph) for paragraph in paragraphs if paragraph.strip())
    rows = []
    hazards = defaultdict(list)
    for top in subject.hazards:
        hazards[top.activity].append(f"{subject.hazard_ids[top]} {top.name}")
    for activity in filter(subject.request.covers, subject.facts.all(Activity)):
        rows.append((activity.label, Cell(hazards[activity])))
    if rows:
        yield Heading("Activities and their hazards", is_listed=False)
        yield without_empty_columns([Column("Hazardous activity", 2), Column("Hazards", 3)], rows)
