"""What rests on one control: the risks, the probabilities and SORA's requirements."""

from collections.abc import Iterator
from dataclasses import replace

from ora_kg.analysis import Analysis
from ora_kg.graph.answers import Value
from ora_kg.graph.queries import Answer, Query, named_queries
from ora_kg.graph.scoring.risks import differs_today
from ora_kg.graph.store import Row
from ora_kg.model.views import Safeguard, Scenario
from ora_kg.names import short_number

_TARGETS: dict[Value, str] = {True: "met", False: "missed", None: "undecided"}


def without(analysis: Analysis, name: str) -> Iterator[tuple[str, Answer]]:
    """Tables with their titles. Nothing is changed: the scores are worked out on a copy."""
    control = analysis.facts.view(Safeguard, analysis.names.find("control", name))
    owners = dict.fromkeys(owner for pathway in control.pathways for owner in pathway.owners)
    loss = named_queries()["control-loss"]
    has_planned = any(map(differs_today, analysis.facts.all(Scenario)))
    if has_planned and not control.is_absent:
        yield "Risks that get worse today", _risks(analysis, _for_today(loss), name, "Risk today")
    yield "Residual risks that get worse", _risks(analysis, loss, name, "Residual risk")
    if any(owner.activity.is_quantified for owner in owners):
        title = "Residual probabilities if its barrier is down, and all others are in place"
        yield title, _probabilities(analysis, name)
    served = [
        name for own in (control, control.barrier) for c in own.contributions for name in c.serves
    ]
    if served:
        yield (
            "SORA requirements that it serves",
            Answer(["Requirement"], [{"Requirement": own} for own in served]),
        )
    rows: list[Row] = [
        {
            "Pathway": owner.caption,
            "Controls that are left": ", ".join(
                s.safeguard.label for s in owner.steps if s.control != control
            )
            or "none",
        }
        for owner in owners
    ]
    yield "Pathways on which it stands", Answer(["Pathway", "Controls that are left"], rows)


def _for_today(loss: Query) -> Query:
    """The same question about the current risk. Its columns keep their names."""
    text = loss.text.replace("ora:residualRisk", "ora:currentRisk")
    return replace(loss, text=text.replace("ora:formerRisk", "ora:formerCurrentRisk"))


def _risks(analysis: Analysis, loss: Query, name: str, heading: str) -> Answer:
    def risk(row: Row, score: str, category: str) -> str:
        return "unknown" if row[score] is None else f"{row[score]} {row[category] or ''}".strip()

    rows: list[Row] = [
        {
            "Hazard": row["top_event"],
            "Effect": row["effect"],
            heading: risk(row, "residual_risk", "residual_category"),
            "Without it, at worst": risk(row, "risk_at_worst", "category_at_worst"),
        }
        for row in analysis.answer(loss, {"control": name}).rows
    ]
    return Answer(["Hazard", "Effect", heading, "Without it, at worst"], rows)


def _probabilities(analysis: Analysis, name: str) -> Answer:
    from ora_kg.methods.probability.question import Question
    from ora_kg.methods.probability.tables import quantified

    rows: list[Row] = [
        {
            "Event": row["event"],
            "Residual": short_number(row["prior_probability"]),
            "If it is down": short_number(row["probability"]),
            "Target": _TARGETS[row["meets_target"]] if row["target"] is not None else None,
        }
        for row in quantified(analysis, Question(given={name: "down"})).rows
        if _may_have_risen(row["prior_probability"], row["probability"])
    ]
    return Answer(["Event", "Residual", "If it is down", "Target"], rows)


def _may_have_risen(before: Value, after: Value) -> bool:
    """With a NOT gate in a fault tree, a barrier's failure can make an event less likely."""
    if isinstance(before, int | float) and isinstance(after, int | float):
        return after > before
    return after != before
