"""Typed views of the nodes that all methods share. A method keeps its own views in its folder.

docs/ontology.md defines each term. A likelihood or a severity that is a whole number here is the
rank of a level, from 1, and None if it is unknown.
"""

from __future__ import annotations

from typing import NamedTuple

from ora_kg.errors import Place
from ora_kg.model.fields import STAGES
from ora_kg.model.properties import (
    Flag,
    HasTerm,
    Inverse,
    Many,
    Number,
    One,
    Several,
    Single,
    Text,
    Texts,
    Value,
    View,
    Whole,
    YesOrNo,
)
from ora_kg.model.vocabulary import ORA


class Column(View):
    KIND = "Column"

    file = Text("file")
    sheet = Text("sheet")
    heading = Text("heading")
    _term = Text("term")

    @property
    def term(self) -> str:
        """The short name of the term that its cells give, such as 'severity'."""
        return self._term.removeprefix(ORA)


class Entry(View):
    """The cell that a node or one of its values came from."""

    cell = Text("cell")
    value = Single("value")
    column = One("column", lambda: Column)

    @property
    def place(self) -> Place:
        return Place(self.column.file, self.column.sheet, self.cell)


class RecordedDoubt(View):
    code = Text("findingCode")


class Node(View):
    """What any part of an assessment may have."""

    classes = Texts("type")
    label = Text("label")
    _name = Text("name")
    _caption = Text("caption")
    source = One("derivedFrom", lambda: Entry)
    entries = Many("entry", lambda: Entry)
    notes = Texts("note")
    evidence = Texts("evidence")
    doubts = Many("doubt", lambda: RecordedDoubt)
    lists = Several("lists")
    """On the assessment: the classes, Control or Barrier, of which it has a table."""
    components = Many("componentInvolved", lambda: Node)
    source_components = Many("source", lambda: Node)
    functions = Many("allocation", lambda: Node)

    @property
    def name(self) -> str:
        """An event in an activity has its event's name, and anything else its own label."""
        return self._name or self.label

    @property
    def caption(self) -> str:
        """As a message quotes it."""
        return self._caption or f"'{self.label}'"

    def values_of(self, field: HasTerm) -> list[Value]:
        """What the author stated for a field of the registry. Such a field needs no property."""
        return self.index.values(self.iri, field.term)

    def labels_of(self, field: HasTerm) -> list[str]:
        """The same for a field whose values are nodes, such as components."""
        return sorted(Node(self.index, str(iri)).label for iri in self.values_of(field))


class Approval(Node):
    """One line of the sign-off. Its label is the person's name, which may be left empty."""

    KIND = "Approval"

    role = Text("approverRole")


class Details(View):
    """What the cover of the document says about the assessment. All of it may be empty."""

    KIND = "Assessment"

    title = Text("documentTitle")
    operator = Text("operatorName")
    reference = Text("documentReference")
    revision = Text("revision")
    date = Text("documentDate")
    """As 2027-03-01."""
    unread_date = Text("unreadDate")
    description = Text("operationDescription")
    approvals = Many("approval", lambda: Approval)


class Component(Node):
    KIND = "Component"


class Function(Node):
    KIND = "Function"


class Category(Node):
    KIND = "RiskCategory"

    rank = Whole("rank")
    acceptability = Text("acceptability")


class MatrixCell(View):
    KIND = "MatrixCell"

    likelihood = Whole("likelihoodRank")
    severity = Whole("severityRank")
    score = Single("score")
    category = One("category", lambda: Category)


class Activity(Node):
    KIND = "HazardousActivity"

    events = Inverse("activity", lambda: Instance)
    has_loop = Flag("hasLoop")
    is_rated = Flag("isRated")
    is_quantified = Flag("isQuantified")
    unit_of_exposure = Text("unitOfExposure")


class Event(Node):
    """An event by its name, which all activities share."""

    KIND = "Event"

    instances = Inverse("event", lambda: Instance)


class Uncertain(Node):
    """What can have a probability: an event in an activity, or one of a fault tree."""

    stated_probabilities = Several("probability")
    targets = Several("targetProbability")
    meets_target = YesOrNo("meetsTarget")
    initial_probability = Number("initialProbability")
    residual_probability = Number("residualProbability")
    residual_class = One("residualRiskClass", lambda: MatrixCell)
    initial_carried_severity = Whole("initialCarriedSeverity")
    carried_severity = Whole("residualCarriedSeverity")
    is_quantified = Flag("isQuantified")
    """Whether it is the top of a fault tree."""
    activity = One("activity", lambda: Activity)
    """Empty in a fault tree."""


class Instance(Uncertain):
    """An event in one activity."""

    KIND = "EventInstance"

    event = One("event", lambda: Event)
    depth = Whole("depth")
    severities = Several("severity")
    severity_rank = Whole("severityRank")
    exposures = Several("exposure")
    likelihood = Whole("eventLikelihood")
    current_likelihood = Whole("currentEventLikelihood")
    likelihood_with_controls = Whole("eventLikelihoodWithControls")
    leads_to_top_event = Flag("leadsToTopEvent")
    follows_top_event = Flag("followsTopEvent")
    next_events = Many("precedes", lambda: Instance)
    feeds = Many("feeds", lambda: Node)
    """The events and escalations that come about if it defeats a barrier."""
    earlier_events = Inverse("precedes", lambda: Instance)
    outgoing = Inverse("from", lambda: Link)
    """The links and the escalations that start here."""
    incoming = Inverse("to", lambda: Link)
    as_top_event = Inverse("topEvent", lambda: Scenario)
    as_effect = Inverse("effect", lambda: Scenario)
    """A log's rows, and the outcomes of bow ties. Not every outcome is scored."""
    as_cause = Inverse("cause", lambda: Scenario)

    @property
    def is_top_event(self) -> bool:
        return self.is_a(TopEvent)

    @property
    def links_from(self) -> list[Link]:
        return [link for link in self.outgoing if link.end]

    @property
    def links_to(self) -> list[Link]:
        return [link for link in self.incoming if link.start]

    @property
    def scored_outcomes(self) -> list[Scenario]:
        """The bow ties' scenarios that have this event as their effect."""
        return [own for own in self.as_effect if own.is_a(Outcome) and own.is_a(Scenario)]


class TopEvent(Instance):
    KIND = "TopEvent"


class TreeEvent(Uncertain):
    """A gate, a basic event or a house event of a fault tree."""

    KIND = "TreeEvent"

    inputs = Many("input", lambda: TreeEvent)
    gates_above = Inverse("input", lambda: TreeEvent)
    operators = Several("operator")
    minimums = Several("minimum")
    """How many inputs a voting gate needs."""
    states = Several("state")
    failure_probabilities = Several("failureProbability")


class Gate(TreeEvent):
    KIND = "Gate"


class BasicEvent(TreeEvent):
    KIND = "BasicEvent"


class HouseEvent(TreeEvent):
    KIND = "HouseEvent"


class Safeguard(Node):
    """A control or a barrier. A control that is in no barrier acts as one."""

    strengths = Several("strength")
    ceiling = Whole("ceiling")
    """The highest likelihood that gets past it."""
    statuses = Texts("status")
    other_statuses = Texts("otherStatus")
    is_absent = Flag("isAbsent")
    is_listed = Flag("isListed")
    is_withdrawn = Flag("isWithdrawn")
    """Of a barrier: its status says that it is gone."""
    types = Many("controlType", lambda: Node)
    other_types = Texts("otherControlType")
    crew_roles = Texts("crewRole")
    effectiveness = Texts("effectiveness")
    criticality = Texts("criticality")
    owners = Texts("owner")
    actions = Texts("action")
    due_dates = Texts("dueDate")
    integrities = Several("integrity")
    integrity_uncertainties = Several("integrityUncertainty")
    demands = Several("demands")
    failures = Several("failures")
    fault_tree_names = Texts("faultTree")
    contributions = Many("contribution", lambda: Contribution)
    credited_integrity = Number("creditedIntegrity")
    barrier = One("barrier", lambda: Safeguard)
    """The barrier that a control is in."""
    barriers = Many("barrier", lambda: Safeguard)
    """More than one is a conflict."""
    members = Inverse("barrier", lambda: Safeguard)
    """A barrier's controls, and the steps that hold a place for it."""
    pathways = Inverse("guardedBy", lambda: Pathway)
    escalations = Inverse("degrades", lambda: Link)

    @property
    def controls(self) -> list[Safeguard]:
        return [member for member in self.members if member.is_a(Control)]


class Control(Safeguard):
    KIND = "Control"


class Barrier(Safeguard):
    KIND = "Barrier"


class Contribution(Node):
    """What a control or a barrier does for one requirement of SORA."""

    KIND = "Contribution"

    holders = Inverse("contribution", lambda: Safeguard)
    serves = Texts("serves")
    integrity_levels = Texts("integrityLevel")
    assurance_levels = Texts("assuranceLevel")
    stated_robustness = Text("statedRobustness")
    robustness = Text("robustness")


class Step(Node):
    """The place of one control on one pathway."""

    KIND = "Step"

    control = One("control", lambda: Safeguard)
    _placeholder = One("barrier", lambda: Safeguard)
    barrier = One("actsAs", lambda: Safeguard)
    """The barrier that acts here."""
    side = Text("side")
    _row_statuses = Texts("rowStatus")
    pathways = Inverse("step", lambda: Pathway)
    escalations = Inverse("weakens", lambda: Link)

    @property
    def safeguard(self) -> Safeguard:
        """Its control, or the barrier that it holds a place for."""
        return self.control or self._placeholder

    @property
    def missing_statuses(self) -> list[str]:
        """The author's words for a control that is not in place, such as 'planned'."""
        control = self.control
        own = (control.other_statuses or control.statuses) if control.is_absent else []
        return own or [status for status in self._row_statuses if status != "existing"]

    @property
    def is_absent(self) -> bool:
        return self.control.is_absent or bool(self.missing_statuses)


class Pathway(Node):
    KIND = "Pathway"

    steps = Many("step", lambda: Step)
    number = Whole("number")
    owners = Inverse("pathway", lambda: PathwayOwner)


class PathwayOwner(Node):
    """A link, an escalation or a log's row. Each has only its own kind of ends."""

    pathways = Many("pathway", lambda: Pathway)
    start = One("from", lambda: Instance)
    end = One("to", lambda: Instance)
    degrades = One("degrades", lambda: Safeguard)
    top_event = One("topEvent", lambda: Instance)
    effect = One("effect", lambda: Instance)
    severities = Several("severity")
    stated_acceptable = Several("statedAcceptable")

    @property
    def activity(self) -> Activity:
        return self.start.activity or self.top_event.activity

    @property
    def steps(self) -> list[Step]:
        return [step for pathway in self.pathways for step in pathway.steps]


class Link(PathwayOwner):
    KIND = "Link"

    stated_likelihoods = Several("likelihood")
    stated_effect_likelihoods = Several("effectLikelihood")
    inherits_likelihood = Flag("inheritsLikelihood")
    net_effect = Whole("netEffect")
    incoming_likelihood = Whole("incomingLikelihood")
    cause_likelihood_with_controls = Whole("causeLikelihoodWithControls")
    onward_likelihood = Whole("onwardLikelihood")
    effect_likelihood_with_controls = Whole("effectLikelihoodWithControls")


class CauseLink(Link):
    KIND = "CauseLink"


class EffectLink(Link):
    KIND = "EffectLink"


class Escalation(Link):
    """In the ontology it is no link, but it has a start and pathways as a link does."""

    KIND = "Escalation"


class _StageTerms:
    """The properties of one stage, such as ora:residualLikelihood."""

    def __init__(self, stage: str) -> None:
        self.likelihood = Whole(f"{stage}Likelihood")
        self.severity = Whole(f"{stage}Severity")
        self.risk = One(f"{stage}Risk", lambda: MatrixCell)
        self.factor = Text(f"{stage}Factor")
        self.priority = Single(f"{stage}Priority")
        self.stated_score = Text(f"stated{stage.title()}RiskScore")
        self.stated_category = Text(f"stated{stage.title()}Category")


STAGE_TERMS = {stage: _StageTerms(stage) for stage in STAGES}


class Rating(NamedTuple):
    """A scenario at one stage."""

    likelihood: int | None
    severity: int | None
    risk: MatrixCell
    factor: str
    """A third factor, such as detection."""
    priority: Value
    """The score times that factor."""
    stated_score: str
    stated_category: str


class Scenario(PathwayOwner):
    """A top event with one effect: a log's row, or an outcome of a bow tie."""

    KIND = "Scenario"

    id = Text("id")
    causes = Many("cause", lambda: Instance)
    owners = Texts("owner")
    actions = Texts("action")
    due_dates = Texts("dueDate")
    awaited_controls = Many("awaits", lambda: Safeguard)
    stated_on = Many("statedOn", lambda: Link)
    """The link that goes straight from the top event to the effect, if there is one."""
    last_links = Many("lastLink", lambda: Link)
    control_statuses = Texts("controlStatus")
    """Why a log's row has controls that are not known to be in place."""
    rates_today = Flag("ratesToday")
    initial_risk = One("initialRisk", lambda: MatrixCell)
    current_risk = One("currentRisk", lambda: MatrixCell)
    residual_risk = One("residualRisk", lambda: MatrixCell)
    route_likelihood = Whole("routeLikelihood")
    current_route_likelihood = Whole("currentRouteLikelihood")
    route_likelihood_with_controls = Whole("routeLikelihoodWithControls")
    unmitigated_likelihoods = Several("unmitigatedLikelihood")
    mitigated_likelihoods = Several("mitigatedLikelihood")
    mitigated_severities = Several("mitigatedSeverity")

    @property
    def is_logged(self) -> bool:
        return self.is_a(LoggedScenario)

    def risk(self, stage: str) -> MatrixCell:
        """Empty if it is unknown. `stage` is one of STAGES."""
        return STAGE_TERMS[stage].risk.of(self)

    def rating(self, stage: str) -> Rating:
        terms = STAGE_TERMS[stage]
        return Rating(
            terms.likelihood.of(self),
            terms.severity.of(self),
            terms.risk.of(self),
            terms.factor.of(self),
            terms.priority.of(self),
            terms.stated_score.of(self),
            terms.stated_category.of(self),
        )


class LoggedScenario(Scenario):
    KIND = "LoggedScenario"


class Outcome(Scenario):
    KIND = "Outcome"
