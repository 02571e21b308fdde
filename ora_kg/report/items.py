"""What the page says about a control or an event when it is clicked.

It only puts into words the values that the scoring steps stored.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ora_kg.analysis import Analysis
from ora_kg.draw.picture import item_id
from ora_kg.errors import Place
from ora_kg.graph.scoring.risks import differs_today, risk_text
from ora_kg.graph.store import Row
from ora_kg.model.fields import STAGES
from ora_kg.model.views import (
    Barrier,
    Control,
    Escalation,
    Instance,
    Link,
    LoggedScenario,
    Node,
    PathwayOwner,
    Safeguard,
    Scenario,
)
from ora_kg.names import short_number

_JSON = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))
_SHOWN_CELLS = ("note", "Factor", "Priority", "controlStatus")
"""The endings of the terms whose cells a row's panel repeats under their own headings."""


def items_json(analysis: Analysis) -> Iterator[str]:
    """One JSON object, in pieces: the items by their IDs, and the pathways for their slices."""
    items = _Items(analysis)
    yield '{"items":{'
    for index, (node, item) in enumerate(items.all()):
        yield f'{"," if index else ""}"{item_id(node.iri)}":{_in_script(item)}'
    yield '},"pathways":['
    for index, pathway in enumerate(items.pathways()):
        yield ("," if index else "") + _in_script(pathway)
    yield "]}"


def _in_script(value: object) -> str:
    return _JSON.encode(value).replace("<", "\\u003c")


def _item(node: Node, kind: str, name: str, lines: Iterator[str]) -> dict[str, Any]:
    return {"kind": kind, "name": name, "source": str(node.source.place), "how": list(lines)}


def _lines(details: Mapping[str, Sequence[object]]) -> Iterator[str]:
    return (f"{title}: {value}" for title, values in details.items() for value in values)


def _details(safeguard: Safeguard) -> Iterator[str]:
    return _lines(
        {
            "Barrier": [barrier.label for barrier in safeguard.barriers],
            "Type": [kind.label for kind in safeguard.types],
            "Integrity": safeguard.integrities,
            "Crew role": safeguard.crew_roles,
            "Status": safeguard.other_statuses or safeguard.statuses,
            "Evidence": safeguard.evidence,
            "Effectiveness": safeguard.effectiveness,
            "Criticality": safeguard.criticality,
            "Owner": safeguard.owners,
            "Action": safeguard.actions,
            "Due": safeguard.due_dates,
            "Note": safeguard.notes,
        }
    )


class _Items:
    def __init__(self, analysis: Analysis) -> None:
        self._facts = analysis.facts
        self._matrix = analysis.matrix
        self._reasons: dict[str, list[Row]] = defaultdict(list)
        for row in analysis.named_answer("why").rows:
            if row["decides"]:
                self._reasons[str(row["_scenario"])].append(row)

    def all(self) -> Iterator[tuple[Node, dict[str, Any]]]:
        facts = self._facts
        for control in facts.all(Control):
            yield control, _item(control, "Control", control.label, self._control(control))
        for barrier in facts.all(Barrier):
            yield barrier, _item(barrier, "Barrier", barrier.label, _details(barrier))
        for event in facts.all(Instance):
            kind = "Top event" if event.is_top_event else "Event"
            where = {"activity": event.activity.label, "event": item_id(event.event.iri)}
            yield event, _item(event, kind, event.name, self._event(event)) | where
        for row in facts.all(LoggedScenario):
            yield from self._logged(row)

    def _logged(self, row: Scenario) -> Iterator[tuple[Node, dict[str, Any]]]:
        """Rows of a log may share their effect and controls, yet each has its own cells."""
        event = row.effect or row.top_event
        item = _item(row, "Row of a log", event.name, self._scenario(row))
        yield row, item | {"sliceOf": item_id(event.iri)}
        for step in row.steps:
            control = step.safeguard
            item = _item(step, "Control", control.label, self._control(control))
            yield step, item | {"sliceOf": item_id(control.iri)}

    def pathways(self) -> Iterator[list[Any]]:
        """Each as its first event, its last (or the degraded control), and what stands on it."""
        facts = self._facts
        for link in facts.all(Link):
            yield from _pathways(link, link.start, link.end)
        for escalation in facts.all(Escalation):
            yield from _pathways(escalation, escalation.start, escalation.degrades)
        for row in facts.all(LoggedScenario):
            yield from _pathways(row, row.top_event, row.effect)
            yield from ([item_id(own.iri), item_id(row.top_event.iri), []] for own in row.causes)

    def _likelihood(self, rank: int | None) -> str:
        return self._matrix.code_of("likelihood", rank)

    def _control(self, control: Safeguard) -> Iterator[str]:
        if control.ceiling:
            yield (
                f"With strength {' or '.join(map(str, control.strengths))}, it lowers the "
                f"likelihood of its pathway to at most {self._likelihood(control.ceiling)}."
            )
        else:
            yield "It has no usable strength, so it lowers no bow tie's likelihood."
        yield from _details(control)

    def _event(self, event: Instance) -> Iterator[str]:
        if event.activity.has_loop:
            yield "Its activity has a loop, so nothing is scored."
        elif event.activity.is_rated:
            yield from self._likelihoods(event)
        if event.activity.is_quantified and event.links_to:
            yield (
                f"Its probability is {short_number(event.initial_probability)} with the existing "
                f"controls, and {short_number(event.residual_probability)} with all."
            )
        scenarios = [own for own in event.as_effect if own.is_a(Scenario)]
        for scenario in (*scenarios, *(own for own in event.as_top_event if own.is_logged)):
            yield from self._scenario(scenario)
        stated = event.stated_probabilities
        yield from _lines({"Evidence": event.evidence, "Probability": stated, "Note": event.notes})

    def _likelihoods(self, event: Instance) -> Iterator[str]:
        onward = [link for link in event.links_from if link.end.leads_to_top_event]
        causes = event.links_to if event.leads_to_top_event else []
        for link in (*causes, *onward):
            origin = "that of the event before" if link.inherits_likelihood else "as stated"
            yield (
                f"{link.caption}: likelihood {self._likelihood(link.incoming_likelihood)} "
                f"({origin}). Its controls limit it to {self._likelihood(link.net_effect)}, so "
                f"with them it is {self._likelihood(link.cause_likelihood_with_controls)}."
            )
        if causes:
            yield (
                f"It is as likely as its likeliest cause: {self._likelihood(event.likelihood)} "
                f"without controls, and {self._likelihood(event.likelihood_with_controls)} "
                "with them."
            )

    def _scenario(self, scenario: Scenario) -> Iterator[str]:
        name = f"{scenario.id} {scenario.caption}".strip()
        for stage in STAGES:
            if stage != "current" or differs_today(scenario):
                rating = scenario.rating(stage)
                yield (
                    f"{name}: {stage} risk {risk_text(rating.risk, in_brackets=True)}, from "
                    f"severity {self._matrix.code_of('severity', rating.severity)} and likelihood "
                    f"{self._likelihood(rating.likelihood)}, {self._origin(scenario, stage)}."
                )
        if scenario.awaited_controls:
            yield f"Not in place: {', '.join(own.caption for own in scenario.awaited_controls)}."
        yield from _lines(
            {"Owner": scenario.owners, "Action": scenario.actions, "Due": scenario.due_dates}
        )
        for entry in scenario.entries:
            if entry.column.term.endswith(_SHOWN_CELLS):
                heading = " ".join(entry.column.heading.split())[:60] or "Note"
                yield f"{heading}: {'' if entry.value is None else entry.value}"
        yield from map(_decided_by, self._reasons.get(scenario.iri, ()))

    def _origin(self, scenario: Scenario, stage: str) -> str:
        """Where the likelihood at this stage comes from."""
        if scenario.is_logged:
            return "as the log states"
        top = scenario.top_event
        of_top, of_route = {
            "initial": (top.likelihood, scenario.route_likelihood),
            "current": (top.current_likelihood, scenario.current_route_likelihood),
            "residual": (top.likelihood_with_controls, scenario.route_likelihood_with_controls),
        }[stage]
        return (
            f"which is the lower of the top event's likelihood ({self._likelihood(of_top)}) and "
            f"the likelihood that it leads to this effect ({self._likelihood(of_route)})"
        )


def _pathways(owner: PathwayOwner, start: Node, end: Node) -> Iterator[list[Any]]:
    for steps in [pathway.steps for pathway in owner.pathways] or [[]]:
        yield [item_id(start.iri), item_id(end.iri), [item_id(own.safeguard.iri) for own in steps]]


def _decided_by(reason: Row) -> str:
    """One row of the query `why`, as a sentence."""
    link = f" on '{reason['from']}' -> '{reason['to']}'" if reason["from"] else ""
    place = Place(*(str(reason[part] or "") for part in ("file", "sheet", "cell"))).within_file()
    cell = f" ({place})" if reason["cell"] else ""
    return (
        f"The residual risk is decided by {reason['limited_by']}{link}, which gives the rating "
        f"{reason['value']}{cell}."
    )
