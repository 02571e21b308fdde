"""The columns of our own workbooks. The template and the export share them."""

from typing import NamedTuple

from ora_kg.vocabulary import ORA, SKOS, ontology


class Column(NamedTuple):
    key: str
    """The term under which the importer reads it."""
    heading: str
    term: str
    """The ontology's term, whose definition is the column's help."""
    width: int = 13
    remark: str = ""

    @property
    def help(self) -> str:
        return f"{ontology().value(ORA + self.term, SKOS + 'definition')} {self.remark}".strip()


_LIST = (
    "Put controls in series on lines of their own (Alt+Enter). "
    "A line that says only OR starts a parallel pathway."
)
_OWN_STRENGTH = "Leave it empty for parallel controls, and for those on the Controls sheet."
_LCT = "Likelihood of the cause leading to the top event"
_LTE = "Likelihood of the top event leading to the effect"
_ACTIVITY = Column(
    "activity", "Hazardous Activity", "HazardousActivity", 26, "Empty means as above."
)
_COMPONENTS = Column("components", "Components Involved", "componentInvolved", 16)
_PARTS = (
    Column("allocation", "Allocation", "allocation", 16),
    Column("source", "Source", "source", 16),
)
_EFFECT = Column("effect", "Effect", "Effect", 26)
_INTEGRITY = Column("integrity", "Integrity", "integrity")
_RESIDUAL_SEVERITY = Column("residual_severity", "Residual Severity", "mitigatedSeverity", 16)
_INITIAL_CATEGORY = Column("initial_category", "Initial Risk Category", "RiskCategory")
_RESIDUAL = (
    Column("residual_risk", "Residual Risk Score", "residualRisk"),
    Column("residual_category", "Residual Risk Category", "RiskCategory"),
    Column("acceptable", "Residual Risk Acceptable?", "statedAcceptable"),
)
_SORA = (
    Column(
        "sora_objective",
        "SORA Objective",
        "serves",
        18,
        "For other levels, repeat the name in a new row.",
    ),
    Column("integrity_level", "Integrity Level", "integrityLevel"),
    Column("assurance_level", "Assurance Level", "assuranceLevel"),
    Column("robustness", "Robustness", "statedRobustness"),
)

TABLES = {
    "Bow ties": (
        _ACTIVITY,
        Column("top_event", "Top Event", "TopEvent", 26, "Empty means as above."),
        Column("cause", "Cause", "Cause", 26),
        Column("cause_likelihood", _LCT, "causeLikelihood", 20),
        Column("prevention_control", "Prevention Control", "PreventionControl", 28, _LIST),
        Column("prevention_type", "Prevention Control Type", "controlType", 16),
        Column("prevention_strength", "Prevention Control Strength", "strength", 12, _OWN_STRENGTH),
        Column(
            "cause_likelihood_with_controls",
            f"{_LCT} in presence of prevention controls",
            "causeLikelihoodWithControls",
            21,
        ),
        Column("top_event_likelihood", "Initial Likelihood of the Top Event", "eventLikelihood"),
        Column(
            "top_event_likelihood_with_controls",
            "Likelihood of the top event in presence of prevention controls",
            "eventLikelihoodWithControls",
            17,
        ),
        _EFFECT,
        Column("effect_likelihood", _LTE, "effectLikelihood", 20),
        Column("recovery_control", "Recovery Control", "RecoveryControl", 28, _LIST),
        Column("recovery_type", "Recovery Control Type", "controlType", 16),
        Column("recovery_strength", "Recovery Control Strength", "strength", 12, _OWN_STRENGTH),
        Column(
            "effect_likelihood_with_controls",
            f"{_LTE} in presence of recovery controls",
            "effectLikelihoodWithControls",
            21,
        ),
        Column("initial_severity", "Initial Severity", "severity", 16),
        Column("initial_likelihood", "Initial Likelihood", "initialLikelihood"),
        Column("initial_risk", "Initial Risk Score", "initialRisk"),
        _INITIAL_CATEGORY,
        _RESIDUAL_SEVERITY,
        Column("residual_likelihood", "Residual Likelihood", "residualLikelihood"),
        *_RESIDUAL,
        *_PARTS,
        _COMPONENTS,
    ),
    "Controls": (
        Column("control", "Control Name", "Control", 40),
        Column("strength", "Control Strength", "strength"),
        Column("control_type", "Control Type", "controlType", 24),
        Column("barrier", "Barrier", "Barrier", 28),
        _INTEGRITY,
        Column("crew_role", "Crew Role", "crewRole", 22),
        Column("status", "Status", "status"),
        Column("evidence", "Evidence", "evidence", 30),
        *_SORA,
    ),
    "Hazard log": (
        Column("id", "ID", "id", 8),
        Column("activity", "Phase of Flight", "HazardousActivity", 16, "Empty means as above."),
        Column("hazard", "Hazard", "TopEvent", 28),
        Column("cause", "Cause", "cause", 22),
        _EFFECT,
        Column("initial_severity", "Severity", "severity", 16),
        _COMPONENTS,
        *_PARTS,
        Column("initial_likelihood", "Unmitigated Likelihood", "unmitigatedLikelihood", 20),
        Column("initial_risk", "Unmitigated Risk Score", "initialRisk"),
        _INITIAL_CATEGORY,
        Column("controls", "Considerations and Mitigations", "Control", 34),
        _RESIDUAL_SEVERITY,
        Column("residual_likelihood", "Mitigated Likelihood", "mitigatedLikelihood", 20),
        *_RESIDUAL,
    ),
    "Pathways": (
        _ACTIVITY,
        Column("from", "From", "from", 30),
        Column("to", "To", "to", 30),
        Column("controls", "Controls", "Pathway", 40, _LIST),
        Column("likelihood", "Likelihood", "likelihood", 20),
    ),
    "Events": (
        _ACTIVITY,
        Column("event", "Event", "Event", 36),
        Column("is_top_event", "Top Event?", "TopEvent"),
        Column("probability", "Probability", "probability"),
        Column("severity", "Severity", "severity", 16),
        Column("target", "Target Probability", "targetProbability"),
        Column("exposure", "Unit of Exposure", "exposure", 18),
    ),
    "Barriers": (
        Column("barrier", "Barrier", "Barrier", 36),
        _INTEGRITY,
        Column("uncertainty", "Uncertainty", "integrityUncertainty"),
        Column("demands", "Demands", "demands"),
        Column("failures", "Failures", "failures"),
        Column("fault_tree", "Fault Tree", "faultTree", 18),
        Column("status", "Status", "status"),
        *_SORA,
    ),
    "Escalations": (
        _ACTIVITY,
        Column("escalation_factor", "Escalation Factor", "EscalationFactor", 30),
        Column("degraded_control", "Degraded Control", "degrades", 34),
        Column("escalation_controls", "Escalation Controls", "Escalation", 34, _LIST),
    ),
}
