"""What is written on the card of an event, a control or a barrier."""

from collections import defaultdict

from ora_kg.analysis import Analysis
from ora_kg.draw.grades import grade_of
from ora_kg.draw.picture import Badge, Branch, Card, Guard
from ora_kg.graph.scoring.risks import differs_today, gravity, logged_stages, risk_text, stated_risk
from ora_kg.model.fields import STAGES
from ora_kg.model.properties import View
from ora_kg.model.views import (
    Activity,
    Details,
    Instance,
    Link,
    LoggedScenario,
    Pathway,
    PathwayOwner,
    Rating,
    Safeguard,
    Scenario,
    Step,
    TopEvent,
)
from ora_kg.names import short_number
from ora_kg.output.colours import UNCLASSED, UNKNOWN, category_colours

_STATUS_FILLS = {"existing": "#e3e3e3", "new": "#cfe3ff"}
_CHANGED = "#cfe3ff"
_TARGETS = {True: ("met", "#cfe8c9"), False: ("missed", "#f4b0a8"), None: ("undecided", UNKNOWN)}


class Cards:
    def __init__(self, analysis: Analysis, is_clean: bool = False) -> None:
        """A clean picture has no marks of findings."""
        self.facts = analysis.facts
        self.focus: set[str] = set()
        """The IRIs of the nodes that a slice is about."""
        self.detail = "strength"
        """What a control's card says besides its name: strength, crew or status.

        With 'barrier', the controls of one barrier share a card.
        """
        self.changes: dict[str, list[str]] = {}
        """What a difference between two versions says about each node, by its IRI."""
        self.changes_shown = 0
        self._matrix = analysis.matrix
        self._colours = category_colours(analysis.matrix)
        self._findings: dict[str | None, set[str]] = defaultdict(set)
        self.numbers = {top: n for n, top in enumerate(self.facts.all(TopEvent), 1)}
        """The number of each top event's bow tie."""
        self.stamp = stamp_of(self.facts.details)
        for finding in () if is_clean else analysis.validation.findings:
            if finding.severity != "waived":
                self._findings[finding.node].add(finding.code)

    def findings(self, *nodes: View) -> list[str]:
        """The codes of the open findings about these nodes."""
        return sorted({code for node in nodes for code in self._findings.get(node.iri, ())})

    def mark(self, card: Card, *nodes: View) -> Card:
        """Put the nodes' findings and changes on the card, and stress it if one is in focus."""
        card.findings = sorted({*card.findings, *self.findings(*nodes)})
        for text in (text for node in nodes for text in self.changes.get(node.iri, ())):
            if (badge := Badge(text, _CHANGED)) not in card.badges:
                card.badges.append(badge)
            card.is_focus = True
            self.changes_shown += 1
        card.is_focus |= any(node.iri in self.focus for node in nodes)
        return card

    def activity(self, activity: Activity, *details: str) -> Card:
        return Card("activity", activity.label, list(details))

    def event(self, event: Instance, kind: str) -> Card:
        card = Card(kind, event.name or "(no event)", node=event.iri)
        if kind != "top" and event.is_top_event:
            card.details.append(f"Top event of bow tie {self.numbers[event.seen_as(TopEvent)]}")
        is_quantified = event.activity.is_quantified
        if is_quantified and event.links_to:
            card.details.append(
                f"Probability {short_number(event.initial_probability)} with existing controls"
            )
            card.details.append(f"Residual probability {short_number(event.residual_probability)}")
        elif event.stated_probabilities:
            card.details.append(f"Probability {event.stated_probabilities[0]}")
        if is_quantified and event.targets:
            verdict, fill = _TARGETS[event.meets_target]
            initial, target = event.initial_probability, event.targets[0]
            if event.meets_target and initial and isinstance(target, float) and initial > target:
                verdict += " with all controls"
            card.badges.append(Badge(f"Target {short_number(event.targets[0])} {verdict}", fill))
        return self.mark(card, event, event.event)

    def repeated_event(self, event: Instance) -> Card:
        card = self.event(event, "note")
        card.details = ["Again: a loop"]
        return card

    def placed_event(self, event: Instance) -> Card:
        """An event by its role in the whole activity, with its worst risk under any top event."""
        scenarios, is_rated = event.scored_outcomes, event.activity.is_rated
        if event.is_top_event:
            kind = "top-event"
        elif not event.links_to:
            kind = "cause"
        else:
            kind = "effect" if scenarios or not event.links_from else "event"
        card = self.event(event, kind)
        self.add_likelihoods(card, event)
        if scenarios and is_rated:
            if len(scenarios) > 1:
                card.details.append(f"The worst under {len(scenarios)} top events:")
            self.add_risks(card, *scenarios)
        return self.mark(card, *scenarios)

    def add_likelihoods(self, card: Card, event: Instance) -> None:
        """Only an event at or before a top event has a likelihood of its own."""
        if event.activity.is_rated and event.links_to and event.leads_to_top_event:
            card.details.append(self.likelihoods(event.likelihood, event.likelihood_with_controls))

    def likelihoods(
        self, without: int | None, with_controls: int | None, title: str = "Likelihood"
    ) -> str:
        """Two ranks as a line such as 'Likelihood 4, with controls 2'."""
        if without is None and with_controls is None:
            return f"{title} unknown"
        before, after = (
            self._matrix.code_of("likelihood", own) for own in (without, with_controls)
        )
        return f"{title} {before}, with controls {after}"

    def add_risks(self, card: Card, *scenarios: Scenario) -> None:
        """A badge for each stage, with the worst risk among the scenarios."""
        first = scenarios[0]
        if first.is_logged:
            stages = logged_stages(first)
        else:
            differs = any(map(differs_today, scenarios))
            stages = [stage for stage in STAGES if stage != "current" or differs]
        for stage in stages:
            ratings = (scenario.rating(stage) for scenario in scenarios)
            worst = max(ratings, key=lambda rating: gravity(rating.risk, self._matrix))
            card.badges.append(self._risk_badge(stage, worst))
        for stage in STAGES if first.is_logged else ():
            if not first.risk(stage) and (stated := stated_risk(first.rating(stage))):
                card.details.append(f"The author's {stage} risk: {stated}")
        self.mark(card, *scenarios)

    def _risk_badge(self, stage: str, rating: Rating) -> Badge:
        likelihood = self._matrix.name_of("likelihood", rating.likelihood)
        severity = self._matrix.name_of("severity", rating.severity)
        lines = [
            f"{stage.title()} risk {risk_text(rating.risk)}",
            f"likelihood {likelihood}, severity {severity}",
        ]
        if rating.factor:
            product = "" if rating.priority is None else f", product {rating.priority}"
            lines.append(f"third factor {rating.factor}{product}")
        unclassed = UNCLASSED if rating.risk else UNKNOWN
        return Badge("\n".join(lines), self._colours.get(rating.risk.category.label, unclassed))

    def guards(self, pathway: Pathway) -> list[Guard]:
        """The pathway's steps in order, with escalations at any depth.

        A control's escalations are drawn once for each pathway, which also ends a circle of them.
        """
        if self.detail == "barrier":
            return self._barriers(pathway)
        top: list[Guard] = []
        drawn: set[Link] = set()
        pending = [(pathway, top)]
        for way, guards in pending:
            for step in way.steps:
                guard = Guard(self.step(step))
                guards.insert(len(guards) if guards is top else 0, guard)
                for escalation in step.escalations:
                    if escalation in drawn and guards is not top:
                        guard.card.details.append(f"Degraded by {escalation.start.name}")
                        continue
                    drawn.add(escalation)
                    for branch in escalation.pathways:
                        factor = self.event(escalation.start, "factor")
                        self.mark(factor, escalation, branch)
                        guard.escalations.append(Branch(escalation.iri, factor, []))
                        pending.append((branch, guard.escalations[-1].guards))
        return top

    def _barriers(self, pathway: Pathway) -> list[Guard]:
        steps = defaultdict(list)
        for step in pathway.steps:
            steps[step.barrier].append(step)
        return [Guard(self.barrier(barrier, own)) for barrier, own in steps.items()]

    def barrier(self, barrier: Safeguard, steps: list[Step]) -> Card:
        """One card for the steps at which the barrier acts."""
        controls = {step.control for step in steps if step.control}
        card = Card("barrier", barrier.label, node=barrier.iri)
        card.is_hollow = all(step.is_absent for step in steps if step.control)
        card.grade = grade_of(barrier)
        card.details += _management(barrier, barrier)
        if not controls:
            card.details.append("No control yet")
        elif controls != {barrier}:
            card.details.append(f"{len(controls)} control{'s' if len(controls) > 1 else ''}")
        if barrier.credited_integrity is not None:
            card.details.append(f"Integrity {barrier.credited_integrity}")
        elif barrier.integrities:
            card.details.append(f"Integrity {barrier.integrities[0]}")
        return self.mark(card, barrier, *controls, *steps)

    def step(self, step: Step) -> Card:
        control = step.control
        if not control:
            return self.barrier(step.safeguard, [step])
        owners = [owner for pathway in step.pathways for owner in pathway.owners]
        owner = owners[0] if owners else self.facts.view(PathwayOwner, "")
        card = Card("control", control.label, node=control.iri)
        if owner.is_a(LoggedScenario):
            # Rows of a log may share a control's words, so each use is an item of its own.
            card.node = step.iri
            if not step.side:
                card.kind = "mitigation"
        card.grade, card.is_hollow = grade_of(control), step.is_absent
        if badge := self._view_badge(control):
            card.badges.append(badge)
        elif strengths := " or ".join(map(str, control.strengths)):
            card.details.append(f"Strength {strengths}{'' if control.ceiling else ': no credit'}")
        elif owner.end.activity.is_rated:
            card.details.append("No strength: no credit")
        card.details += _management(control, step.barrier)
        if self.detail != "status" and step.is_absent:
            statuses = step.missing_statuses
            card.details.append(
                f"Not in place: {statuses[0].lower()}" if statuses else "Not known to be in place"
            )
        integrity = step.barrier.credited_integrity
        if integrity is not None and owner.start.activity.is_quantified:
            whose = "Integrity" if step.barrier == control else "Barrier's integrity"
            card.details.append(f"{whose} {integrity:.12g}")
        return self.mark(card, step, control, step.barrier)

    def _view_badge(self, control: Safeguard) -> Badge | None:
        """What the views of the crew and of the statuses show in place of the strength."""
        if self.detail == "crew":
            roles = ", ".join(control.crew_roles)
            return Badge(roles or "No crew role", "#cfe3ff" if roles else UNKNOWN)
        if self.detail == "status":
            status = next(iter(control.statuses), "")
            return Badge(
                status.title() or "Status not stated", _STATUS_FILLS.get(status, "#ffffff")
            )
        return None


def _management(control: Safeguard, barrier: Safeguard) -> list[str]:
    """What is not said of the control is taken from its barrier."""
    details = {
        "Effectiveness": control.effectiveness or barrier.effectiveness,
        "Criticality": control.criticality or barrier.criticality,
        "Owner": control.owners or barrier.owners,
    }
    return [f"{title}: {', '.join(words)}" for title, words in details.items() if words]


def stamp_of(details: Details) -> list[str]:
    """The lines of a title block that say whose assessment it is, and which revision."""
    revision = f"Revision {details.revision}" if details.revision else ""
    lines = (details.operator, details.reference), (revision, details.date)
    return [text for parts in lines if (text := ", ".join(filter(None, parts)))]
