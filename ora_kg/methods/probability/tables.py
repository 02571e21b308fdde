"""The tables of `quantify`. The usual one needs no numpy, so the others import theirs late."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ora_kg.analysis import Analysis
from ora_kg.config.settings import Settings
from ora_kg.errors import InputError
from ora_kg.graph.facts import Facts
from ora_kg.graph.queries import Answer
from ora_kg.graph.store import Row
from ora_kg.methods.probability.barriers import BARRIERS, barrier_row
from ora_kg.methods.probability.boolean.building import TooLargeError
from ora_kg.methods.probability.model import ImpossibleError, Model, reported
from ora_kg.methods.probability.question import STATES, Question
from ora_kg.methods.probability.results import models_of, of_activity, target_of, too_large
from ora_kg.methods.probability.severity import likelihood_ranges, likelihood_rank
from ora_kg.model.matrix import Matrix
from ora_kg.model.views import Activity, Instance, MatrixCell, Node, Safeguard, Uncertain
from ora_kg.model.vocabulary import COMPUTED
from ora_kg.names import did_you_mean, matching

if TYPE_CHECKING:
    from ora_kg.methods.probability.inference import Posterior

_EVENTS = [
    *("event", "initial_probability", "probability", "exposure"),
    *("initial_severity", "initial_category", "residual_severity", "residual_category"),
    *("target", "meets_target"),
]
_IMPORTANCE = [
    *("factor", "kind", "probability", "birnbaum", "fussell_vesely", "risk_achievement_worth"),
    *("risk_reduction_worth", "target", "can_meet_target", "max_probability", "needed_integrity"),
]
_CUT_SETS = ["cut_sets", "rank", "size", "probability", "members"]
_SPREAD = ["percentile_5", "percentile_95", "chance_of_missing_target"]


def quantified(analysis: Analysis, question: Question) -> Answer:
    """The table of probabilities that the question asks for."""
    return Tables(analysis.facts, analysis.matrix, analysis.settings, question).answer()


class Tables:
    def __init__(self, facts: Facts, matrix: Matrix, settings: Settings, asked: Question) -> None:
        self._facts = facts
        self._matrix = matrix
        self._settings = settings.probability
        self._limit = settings.probability.node_limit
        self._ranges = likelihood_ranges(matrix, settings)
        self._asked = asked
        # The graph holds the probabilities of the plain table. Any other has to be worked out.
        is_plain = asked == Question(target=asked.target)
        self._models = models_of(facts, facts.all(Activity), with_formulas=not is_plain)
        if asked.activity is not None:
            self._models = of_activity(self._models, asked.activity)
        self._chosen = self._find(asked.event, barriers=False) if asked.event else set()
        self._observed: dict[Node, bool] = {}
        for name, state in asked.given.items():
            for node in self._find(name, barriers=state in ("down", "up")):
                if self._observed.setdefault(node, STATES[state]) != STATES[state]:
                    raise InputError(f"'{name}' is given in two states.")

    def answer(self) -> Answer:
        asked = self._asked
        columns, make = {
            "events": (self._event_columns(), self._events),
            "barriers": (BARRIERS, self._barriers),
            "importance": (["event", *_IMPORTANCE], self._analyses),
            "cut-sets": (["event", *_CUT_SETS], self._analyses),
        }[asked.show]
        columns, rows = ["hazardous_activity", *columns], []
        for model in self._models:
            label = model.subject.label
            blank = dict.fromkeys(columns) | {
                "hazardous_activity": None if model.is_tree else label
            }
            try:
                rows += [blank | row for row in make(model)]
            except TooLargeError:
                raise InputError(too_large(model, self._limit)) from None
            except ImpossibleError:
                raise InputError(f"what is given cannot happen in '{label}'.") from None
        return Answer(columns, rows)

    def _find(self, name: str, barriers: bool) -> set[Node]:
        """The events or barriers of this name. A control's name gives its barrier."""
        known = []
        for model in self._models:
            for node in model.residual:
                is_barrier = node in model.barriers
                is_in_tree = not (is_barrier or node.seen_as(Uncertain).activity)
                if is_barrier == barriers or is_in_tree:
                    members = node, *node.seen_as(Safeguard).members
                    known += [(member.name, node) for member in members]
        wanted = matching(name, (known_name for known_name, _ in known))
        found = {node for known_name, node in known if known_name in wanted}
        if not found:
            hint = did_you_mean(name, (known_name for known_name, _ in known))
            kind = "barrier in use" if barriers else "event"
            raise InputError(f"there is no {kind} called '{name}'.{hint}")
        return found

    def _focus(self, model: Model) -> list[Uncertain]:
        """The event that was asked for, or else the final events and those with a target."""
        if self._chosen:
            nodes = model.residual if model.is_tree else model.events
            return [node.seen_as(Uncertain) for node in nodes if node in self._chosen]
        return [
            event
            for event in model.events
            if not event.seen_as(Instance).outgoing or target_of(event) is not None
        ]

    def _target(self, model: Model, event: Uncertain) -> float | None:
        if self._asked.target is not None and event in self._focus(model):
            return self._asked.target
        return target_of(event)

    def _posterior(self, model: Model, nodes: list[int]) -> "Posterior":
        from ora_kg.methods.probability.inference import Posterior

        observed: dict[int, bool] = {}
        for node, state in self._observed.items():
            if node in model.residual and observed.setdefault(model.residual[node], state) != state:
                raise ImpossibleError
        return Posterior(model, nodes, observed, self._limit)

    def _event_columns(self) -> list[str]:
        columns = list(_EVENTS)
        if self._asked.given:
            columns.append("prior_probability")
        if self._asked.approximate:
            columns += ["approximation", "approximation_ratio"]
        if self._asked.samples:
            columns += _SPREAD
        return columns

    def _events(self, model: Model) -> Iterator[Row]:
        asked = self._asked
        events = self._focus(model) if self._chosen else model.events
        rows: dict[Uncertain, Row] = {
            event: {
                "event": event.name,
                "initial_probability": event.initial_probability,
                "probability": event.residual_probability,
                "exposure": model.exposure,
                "target": self._target(model, event),
                "_node": event.iri,
            }
            for event in events
        }
        if rows and (asked.given or asked.samples or (self._chosen and model.is_tree)):
            self._add_posteriors(model, rows)
        if asked.approximate and not model.is_tree:
            self._add_approximations(model, rows)
        for event, row in rows.items():
            probability, target = row["probability"], row["target"]
            if isinstance(probability, float) and target is not None:
                row["meets_target"] = probability <= float(target)
            yield row | self._risk(event, row)

    def _risk(self, event: Uncertain, row: Row) -> Row:
        found = Row()
        for stage, severity, probability in (
            ("initial", event.initial_carried_severity, row["initial_probability"]),
            ("residual", event.carried_severity, row["probability"]),
        ):
            if severity:
                code = self._matrix.severities[severity - 1].code
                found[f"{stage}_severity"] = code if isinstance(code, int | str) else float(code)
            if isinstance(probability, float):
                cell = f"{COMPUTED}cell-{likelihood_rank(probability, self._ranges)}-{severity}"
                found[f"{stage}_category"] = (
                    self._facts.view(MatrixCell, cell).category.label or None
                )
        return found

    def _add_posteriors(self, model: Model, rows: dict[Uncertain, Row]) -> None:
        posterior = self._posterior(model, [model.residual[event] for event in rows])
        for event, row in rows.items():
            row["prior_probability"] = row["probability"]
            row["probability"] = reported(posterior.probabilities[model.residual[event]])
            if self._observed.keys() & model.residual.keys():
                row["initial_probability"] = None
        if self._asked.samples:
            targets = [(model.residual[event], self._target(model, event)) for event in rows]
            spreads = posterior.spreads(targets, self._asked.samples, self._asked.seed)
            for row, spread in zip(rows.values(), spreads, strict=True):
                row |= zip(_SPREAD, map(reported, spread), strict=True)

    def _add_approximations(self, model: Model, rows: dict[Uncertain, Row]) -> None:
        from ora_kg.methods.probability.inference import approximations

        trees = [number for node, number in model.residual.items() if node not in model.initial]
        found = approximations(model, self._posterior(model, trees).probabilities)
        for event, row in rows.items():
            exact, estimate = row["probability"], found[model.residual[event]]
            row["approximation"] = reported(estimate)
            if isinstance(exact, float) and exact and row["approximation"] is not None:
                row["approximation_ratio"] = float(f"{estimate / exact:.10g}")

    def _barriers(self, model: Model) -> Iterator[Row]:
        nodes = [model.residual[barrier] for barrier in model.barriers]
        found = self._posterior(model, nodes).probabilities if nodes else {}
        for barrier, node in zip(model.barriers, nodes, strict=True):
            yield barrier_row(barrier, found[node], self._settings)

    def _analyses(self, model: Model) -> Iterator[Row]:
        from ora_kg.methods.probability.importance import cut_set_rows, importance_rows

        for event in self._focus(model):
            if self._asked.show == "importance":
                rows = importance_rows(model, event, self._target(model, event), self._limit)
            else:
                rows = list(cut_set_rows(model, event, self._asked.top, self._limit))
            yield from (row | {"event": event.name} for row in rows)
