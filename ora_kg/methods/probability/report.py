"""The report's table of probabilities, and what they add to its verdict."""

from ora_kg.analysis import Analysis
from ora_kg.graph.store import Row
from ora_kg.method import Concern, ReportPart, Urgency
from ora_kg.methods.probability.question import Question
from ora_kg.methods.probability.tables import quantified
from ora_kg.model.views import Instance


def report_part(analysis: Analysis) -> ReportPart | None:
    rows = judged_rows(analysis)
    if not rows:
        return None
    part = ReportPart("probabilities", "Probabilities", "register", {"probabilities": rows})
    part.decisions = {str(row["_node"]): str(row["verdict"]) for row in rows}
    if "unacceptable" in part.decisions.values():
        headline = "Not acceptable: a residual probability is too high."
        part.concerns.append(Concern(Urgency.REJECTED, headline))
    if targets := [row["meets_target"] for row in rows if row["target"] is not None]:
        missed, unknown, met = (targets.count(outcome) for outcome in (False, None, True))
        part.remark = (
            "Probability targets",
            f": {missed} missed, {unknown} unknown, {met} met with all controls.",
        )
    return part


def judged_rows(analysis: Analysis) -> list[Row]:
    """The rows of `quantify` for the quantified events, each with its verdict and severity."""
    rows = []
    for row in quantified(analysis, Question()).rows:
        event = analysis.facts.view(Instance, str(row["_node"]))
        if event.is_quantified or event.activity.is_quantified:
            is_rated = event.severities or any(link.severities for link in event.links_to)
            by_class = event.residual_class.category.acceptability
            verdict = by_class if is_rated else ""
            if row["meets_target"] is False:
                verdict = "unacceptable"
            elif row["probability"] is None and (is_rated or row["target"] is not None):
                verdict = "unknown"
            elif row["meets_target"]:
                verdict = verdict or "acceptable"
            rank = event.carried_severity
            severity = analysis.matrix.severities[rank - 1].label if rank else None
            rows.append(row | {"verdict": verdict, "severity": severity})
    return rows
