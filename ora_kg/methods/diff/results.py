"""The scores and probabilities that moved."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ora_kg.config.probability import LEVELS
from ora_kg.graph.answers import Value
from ora_kg.graph.facts import Facts
from ora_kg.graph.scoring.risks import gravity, risk_text
from ora_kg.methods.sora.determination import rank
from ora_kg.methods.sora.tables import OUTSIDE
from ora_kg.methods.sora.views import GroundMitigation, Operation, Requirement
from ora_kg.model.fields import STAGES
from ora_kg.model.matrix import Matrix
from ora_kg.model.views import (
    Barrier,
    Control,
    Gate,
    Instance,
    MatrixCell,
    Node,
    Outcome,
    Scenario,
    Uncertain,
)

_UNKNOWN = (math.inf,)
_VERDICTS = ("target met", "compliance", "supported correction")
"""Their order is 0 while all is well."""
_CLASSES = {
    "intrinsic GRC": Operation.intrinsic_grc,
    "final GRC": Operation.final_grc,
    "initial ARC": Operation.initial_arc,
    "residual ARC": Operation.residual_arc,
    "SAIL": Operation.sail,
}
_SUPPORTED = {
    "supported final GRC": Operation.supported_final_grc,
    "supported SAIL": Operation.supported_sail,
}
_CONTAINMENTS = ("basic", "low", "medium", "high", "enhanced", OUTSIDE)
SORA_TERMS = (
    *_CLASSES,
    *_SUPPORTED,
    "containment",
    "compliance",
    "supported correction",
    "required robustness",
)


class Figure(NamedTuple):
    shown: Value
    order: tuple[float, ...]
    """Higher is worse, and unknown is worst of all."""
    category: str | None = None
    detail: str | None = None
    """A score with its category and its ratings, such as '12 High (likelihood 3, severity 4)'."""
    brief: str | None = None
    """The same without the ratings."""


class Move(NamedTuple):
    old_node: Node | None
    new_node: Node | None
    term: str
    old: Figure | None
    new: Figure | None
    is_only_rating: bool = False
    """True of the initial risk of a hazard whose residual risk is not known."""

    @property
    def is_rise(self) -> bool:
        """A current or residual figure is worse, or no longer known, or belongs to a new hazard."""
        is_before_controls = self.term.startswith(("initial", "intrinsic"))
        if self.new is None or (is_before_controls and not self.is_only_rating):
            return False
        if self.term == "unit of exposure":
            return self.old is not None
        if self.old is None:
            if self.term == "required robustness":
                return any(self.new.order) and self.old_node is None
            return self.term not in _VERDICTS or any(self.new.order)
        return self.new.order > self.old.order


def moves(old: Facts, new: Facts, matrix: Matrix, same: Mapping[Node, Node]) -> list[Move]:
    """`same` gives the new node for each old one that lives on."""
    found = list(_all_moves(old, new, matrix, same))
    # The required levels follow from these, and are told only if another edition changed them.
    is_explained = any(move.term in (*_CLASSES, "containment") for move in found)
    return [own for own in found if not (is_explained and own.term == "required robustness")]


def _all_moves(old: Facts, new: Facts, matrix: Matrix, same: Mapping[Node, Node]) -> Iterator[Move]:
    before = {_key(node, same): node for node in _subjects(old)}
    after = {_key(node, None): node for node in _subjects(new)}
    for key in after | before:
        nodes = before.get(key), after.get(key)
        if nodes[0] and not nodes[1] and (heir := _heir(nodes[0], same)):
            now = dict(_figures(heir, matrix))
            for term, figure in _figures(nodes[0], matrix):
                if term.startswith("residual") and not _is_same(figure, now.get(term)):
                    yield Move(nodes[0], heir, term, figure, now.get(term, Figure(None, _UNKNOWN)))
            continue
        was, now = (dict(_figures(node, matrix)) if node else {} for node in nodes)
        if all(nodes) and "residual probability" in was.keys() - now.keys():
            now["residual probability"] = Figure(None, _UNKNOWN)
        if all(own.get("current risk") == own.get("residual risk") for own in (was, now)):
            was.pop("current risk", None)
            now.pop("current risk", None)
        for term in now | was:
            if not _is_same(was.get(term), now.get(term)):
                is_alone = term == "initial risk" and all(
                    side.get("residual risk") == Figure(None, _UNKNOWN) for side in (was, now)
                )
                yield Move(*nodes, term, was.get(term), now.get(term), is_alone)


def _heir(node: Node, same: Mapping[Node, Node]) -> Node | None:
    """The event that is still there, though nothing assesses it any more."""
    if not node.is_a(Outcome):
        event = same.get(node)
        return event if event and event.seen_as(Uncertain).targets else None
    if not (found := same.get(node.seen_as(Outcome).effect)):
        return None
    effect = found.seen_as(Instance)
    is_scored = any(own.is_a(Scenario) for own in effect.as_effect)
    return effect if effect.links_to and not is_scored else None


def _is_same(old: Figure | None, new: Figure | None) -> bool:
    """Reordered rows change the order of a sum, and with it the last digit."""
    if old and new and isinstance(old.shown, float) and isinstance(new.shown, float):
        return math.isclose(old.shown, new.shown, rel_tol=1e-12)
    return old == new


def _subjects(facts: Facts) -> list[Node]:
    """The nodes that have figures."""
    events = [event for event in facts.all(Instance) if event.links_to]
    quantified = facts.where(Node, Uncertain.is_quantified, True)
    sora = [*facts.all(Operation), *facts.all(Requirement)]
    holders = [*facts.all(Control), *facts.all(Barrier)] if sora else []
    claiming = [own for own in holders if own.seen_as(GroundMitigation).claimed_correction]
    return [*facts.all(Scenario), *events, *quantified, *sora, *claiming]


def _key(node: Node, same: Mapping[Node, Node] | None) -> tuple[str, ...]:
    """What a node is called in the new graph. `same` is given for a node of the old one."""
    if node.is_a(Requirement):
        return (node.iri,)
    outcome = node.seen_as(Outcome)
    nodes: list[Node] = [outcome.top_event, outcome.effect] if node.is_a(Outcome) else [node]
    if same is None:
        return tuple(own.iri for own in nodes)
    return tuple(same[own].iri if own in same else f"gone {own.iri}" for own in nodes)


def _figures(node: Node, matrix: Matrix) -> Iterator[tuple[str, Figure]]:
    yield from _sora_figures(node)
    if node.is_a(Scenario):
        for stage in STAGES:
            yield f"{stage} risk", _risk(node.seen_as(Scenario).risk(stage), matrix)
    elif node.is_a(Gate) or node.seen_as(Instance).activity.is_quantified:
        yield from _probability_figures(node.seen_as(Instance), matrix)


def _probability_figures(event: Instance, matrix: Matrix) -> Iterator[tuple[str, Figure]]:
    if not event.is_a(Gate):
        yield "initial probability", _probability(event.initial_probability)
    yield "residual probability", _probability(event.residual_probability)
    if event.activity.unit_of_exposure and not event.outgoing:
        yield "unit of exposure", Figure(event.activity.unit_of_exposure, ())
    if event.residual_class:
        yield "residual class", _risk(event.residual_class, matrix)
    if event.targets:
        is_met = event.meets_target
        yield "target met", Figure(is_met, _UNKNOWN if is_met is None else (not is_met,))


def _probability(value: float | None) -> Figure:
    return Figure(value, _UNKNOWN if value is None else (value,))


def _sora_figures(node: Node) -> Iterator[tuple[str, Figure]]:
    requirement, mitigation = node.seen_as(Requirement), node.seen_as(GroundMitigation)
    if node.is_a(Operation):
        operation = node.seen_as(Operation)
        is_judged = operation.supported_final_grc is not None
        for name, known in (_CLASSES | (_SUPPORTED if is_judged else {})).items():
            value = known.of(operation)
            yield name, Figure(value or OUTSIDE, (rank(value),))
        if level := OUTSIDE if operation.outside_sora else str(operation.containment or ""):
            yield "containment", Figure(level, (_CONTAINMENTS.index(level),))
    elif status := requirement.compliance:
        yield "compliance", Figure(status, (status in ("too weak", "unaddressed"),))
    elif level := requirement.required_robustness:
        # With no workbook to judge it by, a higher level is all that can be told.
        yield "required robustness", Figure(level, (LEVELS.index(level) if level in LEVELS else 0,))
    elif (supported := mitigation.supported_correction) is not None:
        shortfall = supported - (mitigation.claimed_correction or 0)
        yield "supported correction", Figure(supported, (max(shortfall, 0),))


def _risk(cell: MatrixCell, matrix: Matrix) -> Figure:
    if cell.likelihood is None or cell.severity is None:
        return Figure(None, _UNKNOWN)
    brief = risk_text(cell)
    detail = (
        f"{brief} (likelihood {matrix.code_of('likelihood', cell.likelihood)}, "
        f"severity {matrix.code_of('severity', cell.severity)})"
    )
    return Figure(cell.score, gravity(cell, matrix), cell.category.label or None, detail, brief)
