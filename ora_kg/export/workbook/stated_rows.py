"""The assessment's stated facts as rows of our tables, such that importing them gives them back."""

from collections import defaultdict
from collections.abc import Iterator

from ora_kg.export.workbook.catalogues import (
    barrier_rows,
    control_rows,
    is_in_bow_tie,
    listed_controls,
)
from ora_kg.export.workbook.cells import (
    Row,
    notes_of,
    parts_of,
    plain_fields,
    spread,
    statuses_of,
    types_of,
    values_of,
)
from ora_kg.export.workbook.figures import Figures
from ora_kg.graph.answers import Value
from ora_kg.graph.facts import Facts
from ora_kg.interpret.control_lists import read_pathways
from ora_kg.interpret.statuses import EXISTING, status_of
from ora_kg.model.fields import KINDS, SIDES, Field
from ora_kg.model.properties import HasTerm
from ora_kg.model.views import (
    CauseLink,
    EffectLink,
    Escalation,
    Instance,
    Link,
    LoggedScenario,
    Node,
    Pathway,
    Safeguard,
    Scenario,
    TopEvent,
)
from ora_kg.names import name_key

_CAUSE = plain_fields("bow-ties", "CauseLink")
_EFFECT = plain_fields("bow-ties", "EffectLink")
_TOP_EVENT = plain_fields("bow-ties", "TopEvent")
_LOGGED = plain_fields("hazard-log", "LoggedScenario")
_EVENT = plain_fields("events", "EventInstance") | {"exposure": Instance.exposures}


class StatedRows:
    def __init__(self, facts: Facts, replaceable: Figures) -> None:
        """`replaceable` are the stated figures to leave out, so that formulas take their place."""
        self._facts, self._replaceable = facts, replaceable
        self._listed = dict.fromkeys(listed_controls(facts))
        self._keys = {name_key(control.label) for control in self._listed}

    def tables(self) -> list[tuple[str, list[Row]]]:
        """Each table that has rows, under its title. Each source's log stays apart."""
        logs = defaultdict(list)
        for scenario in self._facts.all(LoggedScenario):
            logs[scenario.source.column].append(scenario)
        tables = [
            ("Bow ties", list(self._bow_ties())),
            *(("Hazard log", self._log(scenarios)) for scenarios in logs.values()),
            ("Pathways", list(self._pathways())),
            ("Events", list(self._events())),
            ("Controls", list(control_rows(self._listed))),
            ("Barriers", list(barrier_rows(self._facts))),
            ("Escalations", list(self._escalations())),
        ]
        return [(title, rows) for title, rows in tables if rows]

    def _values(self, node: Node, columns: dict[str, HasTerm]) -> dict[str, list[Value]]:
        kept = {
            k: own for k, own in columns.items() if (node.iri, own.term) not in self._replaceable
        }
        return values_of(node, kept)

    def _cell(self, pathways: list[Pathway]) -> str:
        return self._list([[step.safeguard.label for step in way.steps] for way in pathways])

    def _list(self, names: list[list[str]]) -> str:
        """With bullets only where the plain lines would be read otherwise."""
        plain, bulleted = (
            "\nOR\n".join("\n".join(bullet + name for name in series) or "None" for series in names)
            for bullet in ("", "• ")
        )
        return plain if not names or read_pathways(plain, self._keys) == names else bulleted

    def _bow_ties(self) -> Iterator[Row]:
        for top in self._facts.all(TopEvent):
            names: Row = {"activity": top.activity.label, "top_event": top.name}
            own = parts_of(top)
            rows = [
                *(
                    row
                    for link in top.links_to
                    if link.is_a(CauseLink)
                    for row in self._cause(link)
                ),
                *(
                    row
                    for link in top.links_from
                    if link.is_a(EffectLink)
                    for row in self._effect(link)
                ),
            ]
            extra = list(spread({}, self._values(top, _TOP_EVENT), own))
            if rows and not (own["source"] or own["allocation"]):
                rows[0] |= {
                    key: value for key, value in extra.pop(0).items() if value not in (None, "")
                }
            yield from (
                names | row for row in (*rows, *(row for row in extra if any(row.values())))
            )

    def _cause(self, link: Link) -> Iterator[Row]:
        controls, details = self._controls(link, "prevention")
        names: Row = {"cause": link.start.name, "prevention_control": controls}
        return spread(names, self._values(link, _CAUSE) | details, notes_of(link) | parts_of(link))

    def _effect(self, link: Link) -> Iterator[Row]:
        controls, details = self._controls(link, "recovery")
        names: Row = {"effect": link.end.name, "recovery_control": controls}
        return spread(names, self._values(link, _EFFECT) | details, notes_of(link))

    def _controls(self, link: Link, side: str) -> tuple[str, dict[str, list[Value]]]:
        """The cell that lists a link's controls, and the cells beside it with their details."""
        # A place for a barrier can only be written in the Pathways table.
        pathways = [pathway for pathway in link.pathways if not _holds_barrier(pathway)]
        fields = [own for own in KINDS["bow-ties"].held_by("Control") if own.key.startswith(side)]
        return self._cell(pathways), {own.key: self._beside(pathways, own) for own in fields}

    def _beside(self, pathways: list[Pathway], field: Field) -> list[Value]:
        """Cells that give the details of unlisted controls, line by line beside their names."""
        controls = [[step.safeguard for step in pathway.steps] for pathway in pathways]
        own = {
            c: _details(c, field) for series in controls for c in series if c not in self._listed
        }
        return [
            "\nOR\n".join(
                "\n".join(str(next(iter(own.get(c, [])[index:]), "-")) for c in series)
                for series in controls
            )
            for index in range(max(map(len, own.values()), default=0))
        ]

    def _log(self, scenarios: list[LoggedScenario]) -> list[Row]:
        """Beside a row marked as existing, an empty status would put a row's controls in doubt."""
        rows = [self._logged(scenario) for scenario in scenarios]
        if any(status_of(str(row.get("status", ""))) == EXISTING for row in rows):
            for scenario, row in zip(scenarios, rows, strict=True):
                if scenario.steps and not row.get("status") and not scenario.control_statuses:
                    row["status"] = "n/a"
        return rows

    def _logged(self, row: Scenario) -> Row:
        values = self._values(row, _LOGGED | {"id": Scenario.id})
        causes = [cause.name for cause in row.causes]
        id_cells = (entry.cell for entry in row.entries if entry.column.term == Scenario.id.term)
        return {
            "activity": row.activity.label,
            "hazard": row.top_event.name,
            "cause": self._list([causes] if causes else []),
            "effect": row.effect.name,
            **self._logged_controls(row),
            "id_cell": next(id_cells, ""),
            **{
                key: own[0] if len(own) == 1 else " or ".join(map(str, own))
                for key, own in values.items()
            },
            "owner": "; ".join(row.owners),
            "action": "; ".join(row.actions),
            "due_date": "; ".join(row.due_dates),
            **parts_of(row),
            **notes_of(row),
        }

    def _logged_controls(self, row: Scenario) -> Row:
        steps = row.steps
        if not any(step.side for step in steps):
            return {"controls": self._cell(row.pathways)}
        names = defaultdict(list)
        for step in steps:
            key = f"{step.side}_control" if step.side in SIDES else "controls"
            names[key].append(step.control.label)
        return {key: self._list([own]) for key, own in names.items()}

    def _pathways(self) -> Iterator[Row]:
        for link in self._facts.all(Link):
            values = values_of(link, {"likelihood": Link.stated_likelihoods})
            pathways = link.pathways
            if (
                not is_in_bow_tie(link)
                or values["likelihood"]
                or any(map(_holds_barrier, pathways))
            ):
                names: Row = {
                    "activity": link.activity.label,
                    "from": link.start.name,
                    "to": link.end.name,
                    "controls": self._cell(pathways),
                }
                yield from spread(names, values, notes_of(link))

    def _events(self) -> Iterator[Row]:
        for event in self._facts.all(Instance):
            links = event.outgoing + event.incoming
            is_named_elsewhere = links or event.as_top_event or event.as_effect or event.as_cause
            needs_marking = event.is_top_event and not all(map(is_in_bow_tie, links))
            values, notes = values_of(event, _EVENT), notes_of(event)
            if any(values.values()) or notes or needs_marking or not is_named_elsewhere:
                names: Row = {
                    "activity": event.activity.label,
                    "event": event.name,
                    "is_top_event": "Yes" if event.is_top_event else "",
                }
                yield from spread(names, values, notes)

    def _escalations(self) -> Iterator[Row]:
        for escalation in self._facts.all(Escalation):
            yield {
                "activity": escalation.activity.label,
                "escalation_factor": escalation.start.name,
                "degraded_control": self._list([[escalation.degrades.label]]),
                "escalation_controls": self._cell(escalation.pathways),
                **notes_of(escalation),
            }


def _details(control: Safeguard, field: Field) -> list[Value]:
    if field.term == Safeguard.types.term:
        return types_of(control)
    if field.term == Safeguard.statuses.term:
        return statuses_of(control)
    return control.values_of(field)


def _holds_barrier(pathway: Pathway) -> bool:
    return not all(step.control for step in pathway.steps)
