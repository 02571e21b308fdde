"""The rows of the report's register, and which stages and levels the page shows."""

import math
from typing import NamedTuple

from ora_kg.analysis import Analysis
from ora_kg.graph.scoring.risks import differs_today, gravity, logged_stages, stated_risk
from ora_kg.graph.store import Row
from ora_kg.model.fields import AXES, STAGES
from ora_kg.model.matrix import Matrix
from ora_kg.model.views import Outcome, Rating, Scenario, TopEvent

_AFTER_ALL_RANKS = 1000
"""Where an unknown rating sorts."""
MOST_WORST = 5
"""How many of the worst risks a summary lists."""
_WIDEST_MATRIX = 10


class Register(NamedTuple):
    rows: list[Row]
    stages: list[str]
    """Those that the author rates. A log may have one, or none."""
    worst: list[Row]
    ranks: dict[str, list[int]]
    """For each axis the levels to draw: all, or on a long scale those in use."""
    unscored: list[TopEvent]
    """The hazards that have no row, since no effect follows, and that no method judges."""

    @property
    def last_stage(self) -> str:
        return self.stages[-1] if self.stages else "residual"

    @property
    def rating_headings(self) -> list[str]:
        names = "severity", "likelihood", "risk"
        return [f"{stage.title()} {name}" for stage in self.stages for name in names]


def register_of(analysis: Analysis, decided: dict[str, str]) -> Register:
    """`decided` has the verdict on each event that a method judges, as by its probability."""
    matrix, scores = analysis.matrix, analysis.scores.rows
    scenarios = [analysis.facts.view(Scenario, str(row["_scenario"])) for row in scores]
    stages = _stages_to_show(scenarios, matrix)
    last = stages[-1] if stages else "residual"
    rows = [
        row | _details(own, matrix, last, decided)
        for row, own in zip(scores, scenarios, strict=True)
    ]
    for stage in STAGES:
        keys = _gravities([scenario.rating(stage) for scenario in scenarios], matrix)
        places = {key: place for place, key in enumerate(sorted(set(keys)))}
        for row, key in zip(rows, keys, strict=True):
            row[f"{stage}_order"] = places[key]
    worst = worst_first(rows, last)
    ranks = {axis: _ranks(matrix, axis, rows) for axis in AXES}
    tops = analysis.facts.all(TopEvent)
    unscored = [top for top in tops if not (top.as_top_event or decided.get(top.iri))]
    return Register(rows, stages, worst[:MOST_WORST] if stages else [], ranks, unscored)


def _stages_to_show(scenarios: list[Scenario], matrix: Matrix) -> list[str]:
    stages = list(STAGES)
    if scenarios and all(scenario.is_logged for scenario in scenarios):
        rated = {stage for scenario in scenarios for stage in logged_stages(scenario)}
        stages = [stage for stage in stages if stage in rated]
    if not any(map(differs_today, scenarios)):
        stages = [stage for stage in stages if stage != "current"]
    has_earlier = any(own.initial_risk or own.current_risk for own in scenarios)
    if has_earlier and not any(own.residual_risk for own in scenarios) and not matrix.has_criteria:
        # With nothing to judge by, the ranking is all there is, and unknown risks give none.
        stages = [stage for stage in stages if stage != "residual"]
    return stages


def worst_first(rows: list[Row], last_stage: str) -> list[Row]:
    return sorted(rows, key=lambda row: _urgency(row, last_stage), reverse=True)


def _urgency(row: Row, last: str) -> list[int]:
    """What will not be acceptable comes first, and then what is worst today.

    An empty residual rating often means that the initial risk called for no more controls.
    """
    final, today, initial = (int(str(row[f"{own}_order"])) for own in (last, "current", "initial"))
    is_open = row["verdict"] in ("unacceptable", "unknown")
    return [final + 1 if is_open else 0, today, final, initial]


def _gravities(ratings: list[Rating], matrix: Matrix) -> list[tuple[float, ...]]:
    """With a third factor in every scored row and no classes, the author ranks by its product."""
    known = {risk: gravity(risk, matrix) for risk in {rating.risk for rating in ratings}}
    has_products = all((own.priority is not None) == bool(own.risk) for own in ratings)
    if matrix.categories or not matrix.scores_rise or not has_products:
        return [known[rating.risk] for rating in ratings]
    return [
        (math.inf if own.priority is None else float(own.priority), *known[own.risk])
        for own in ratings
    ]


def _ranks(matrix: Matrix, axis: str, rows: list[Row]) -> list[int]:
    ranks = range(1, len(matrix.levels(axis)) + 1)
    used = {row[f"{stage}_{axis}_rank"] for row in rows for stage in STAGES}
    return [rank for rank in ranks if len(ranks) <= _WIDEST_MATRIX or rank in used]


def _waits(scenario: Scenario) -> bool:
    """Whether the residual class is milder than today's, or today's is not known."""
    today, later = scenario.current_risk.category.rank, scenario.residual_risk.category.rank
    return later is not None and (today is None or today > later)


def _details(scenario: Scenario, matrix: Matrix, last: str, decided: dict[str, str]) -> Row:
    """What the page needs, besides the scores, to sort, filter and link a row."""
    risk = scenario.risk(last)
    verdict = risk.category.acceptability or ("unjudged" if risk else "")
    # Where nobody began on ordinal ratings, the effect's probability decides.
    if scenario.is_a(Outcome) and not scenario.effect.activity.is_rated:
        verdict = decided.get(scenario.effect.iri, "")
    details: Row = {
        "verdict": verdict or "unknown",
        "waits": _waits(scenario),
        "verdict_today": scenario.current_risk.category.acceptability,
        "top": scenario.top_event.iri,
        "controls": "\n".join(step.control.label for step in scenario.steps),
    }
    for stage in STAGES:
        rating = scenario.rating(stage)
        ranks = rating.likelihood, rating.severity
        details[f"{stage}_cell"] = "-".join(map(str, ranks)) if rating.risk else "unknown"
        details[f"{stage}_stated"] = stated_risk(rating)
        details[f"{stage}_factor"] = rating.factor
        details[f"{stage}_priority"] = "" if rating.priority is None else str(rating.priority)
        for axis, rank in zip(AXES, ranks, strict=True):
            details[f"{stage}_{axis}_rank"] = rank or _AFTER_ALL_RANKS
            details[f"{stage}_{axis}_name"] = matrix.name_of(axis, rank)
    return details
