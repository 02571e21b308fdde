"""Turns a hazardous activity into a formula: when each event occurs and each barrier fails."""

from collections import defaultdict
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ora_kg.graph.doubts import Doubt
from ora_kg.methods.probability.integrity import own_failure
from ora_kg.methods.probability.model import Model, Variable, as_probabilities
from ora_kg.methods.probability.trees import named_tree
from ora_kg.model.views import Activity, Control, Instance, Link, Node, Pathway, Safeguard, Step
from ora_kg.model.vocabulary import ORA
from ora_kg.names import name_key


class _Pathway(NamedTuple):
    """A pathway's first event, and its barriers, each True if it has an existing control here."""

    start: Instance
    barriers: dict[Safeguard, bool]
    standing: set[Safeguard]
    """Those of the barriers that are not gone, and whose controls here are not all gone."""

    def counted(self, counts_new: bool) -> list[Safeguard]:
        return [
            barrier
            for barrier, exists in self.barriers.items()
            if barrier in self.standing and (exists or counts_new)
        ]


def _is_gone(step: Step) -> bool:
    return step.barrier.is_withdrawn or not set(step.control.statuses) <= {"existing", "new"}


def activity_model(activity: Activity) -> Model:
    return _Activity(activity).model


class _Activity:
    def __init__(self, activity: Activity) -> None:
        events = self._events = sorted(
            activity.events, key=lambda instance: (instance.depth or 0, instance.name)
        )
        self.model = Model(activity, events=[*events])
        self._pathways: dict[Node, list[_Pathway]] = defaultdict(list)
        """The pathways by which each event comes about, and each barrier is defeated."""
        for event in events:
            for link in event.outgoing:
                self._add_pathways(event, link)
        used = (b for ways in self._pathways.values() for way in ways for b in way.barriers)
        self.model.barriers = sorted(set(used), key=lambda barrier: (barrier.label, barrier.iri))
        if activity.has_loop or not self._has_one_exposure():
            for node in (*events, *self.model.barriers):
                self._add_unknown(node)
            return
        barriers = set(self.model.barriers)
        for item in self._in_order():
            if item in self.model.residual:
                continue
            if item in barriers:
                self._add(item, self._barrier(item.seen_as(Safeguard)))
            else:
                self._add(item, self._source(item.seen_as(Instance)))

    def _add_pathways(self, start: Instance, link: Link) -> None:
        end = link.end or link.degrades.barrier or link.degrades
        for pathway in link.pathways or [Pathway(link.index, "")]:
            barriers: dict[Safeguard, bool] = defaultdict(bool)
            for step in pathway.steps:
                if step.barrier:
                    is_existing = step.control.statuses == ["existing"]
                    barriers[step.barrier] |= is_existing and not step.control.is_absent
            standing = {step.barrier for step in pathway.steps if not _is_gone(step)}
            self._pathways[end].append(_Pathway(start, barriers, standing))

    def _doubt(self, node: Node, code: str, message: str, term: str = "") -> None:
        self.model.doubts.append(Doubt(node.iri, code, message, term))

    def _has_one_exposure(self) -> bool:
        """Whether all events share one unit of exposure. Sets the model's unit, or adds a doubt.

        Escalation factors are ignored, because their probabilities are per demand.
        """
        units = {
            name_key(str(unit)): (str(unit), event)
            for event in reversed(self._events)
            if event.links_from or not event.outgoing
            for unit in event.exposures
        }
        if len(units) > 1:
            said = "; ".join(f"{e.caption} is {u}" for u, e in sorted(units.values()))
            message = f"One activity mixes units of exposure: {said}. Convert them to one."
            self._doubt(max(units.values())[1], "mixed-exposure", message, "exposure")
        elif units:
            ((self.model.exposure, _),) = units.values()
        return len(units) < 2

    def _dependencies(self) -> dict[Node, list[Node]]:
        return {
            node: [needed for way in self._pathways[node] for needed in (way.start, *way.barriers)]
            for node in (*self.model.events, *self.model.barriers)
        }

    def _in_order(self) -> list[Node]:
        try:
            return list(TopologicalSorter(self._dependencies()).static_order())
        except CycleError:
            self._break_cycles()
            return list(TopologicalSorter(self._dependencies()).static_order())

    def _break_cycles(self) -> None:
        """Handle each barrier whose failure depends on itself through an escalation.

        The controls of one barrier fail together, so this can happen with no `loop` finding. The
        barrier first loses its credit on that cycle. If a cycle remains, its nodes are unknown.
        """
        import networkx

        def circles() -> list[set[Node]]:
            graph = networkx.DiGraph(
                [(a, b) for a, needs in self._dependencies().items() for b in needs]
            )
            parts = networkx.strongly_connected_components(graph)
            return [p for p in parts if len(p) > 1 or graph.has_edge(min(p), min(p))]

        def report(circle: set[Node], outcome: str) -> None:
            for barrier in sorted(circle.intersection(self.model.barriers)):
                message = (
                    f"The failure of {barrier.caption} depends on itself, "
                    f"through an escalation. {outcome} Split the barrier if its controls are "
                    "independent."
                )
                self._doubt(barrier, "circular-barrier", message)

        guarded = circles()
        for circle in guarded:
            for way in (
                w for b in circle.intersection(self.model.barriers) for w in self._pathways[b]
            ):
                for guard in [barrier for barrier in way.barriers if barrier in circle]:
                    del way.barriers[guard]
        unknown = {node for circle in circles() for node in circle}
        report(unknown, "So it is unknown, with all that follows.")
        for circle in guarded:
            report(circle - unknown, "It earns no credit against that escalation.")
        for node in sorted(unknown):
            self._add_unknown(node)
            self._pathways[node] = []

    def _add_unknown(self, node: Node) -> None:
        kind = "barrier" if node in self.model.barriers else "event"
        number = self.model.add_variable(Variable(node, kind, None))
        self.model.initial[node] = self.model.residual[node] = number

    def _add(self, node: Node, own_causes: list[int]) -> None:
        """Add the formula for an event occurring or a barrier failing.

        That happens through one of `own_causes`, or when a pathway's first event occurs and all of
        its barriers fail.
        """
        formula = self.model.formula
        for nodes, counts_new in ((self.model.residual, True), (self.model.initial, False)):
            routes = [[way.start, *way.counted(counts_new)] for way in self._pathways[node]]
            nodes[node] = formula.any_of(
                [*own_causes, *(formula.all_of(nodes[part] for part in route) for route in routes)]
            )

    def _source(self, event: Instance) -> list[int]:
        if self._pathways[event]:
            return []
        stated = event.stated_probabilities
        if not stated and (event.outgoing or event.targets):
            message = (
                f"{event.caption} has no probability, so those that follow are "
                "unknown. Give it one in the Events table."
            )
            self._doubt(event, "missing-value", message)
        probability = max(as_probabilities(stated) or (), default=None)
        return [self.model.add_variable(Variable(event, "event", probability))]

    def _barrier(self, barrier: Safeguard) -> list[int]:
        model = self.model
        trees = [named_tree(model, barrier, name) for name in barrier.fault_tree_names]
        if variable := own_failure(barrier, model.doubts):
            return [model.add_variable(variable), *trees]
        if trees:
            return trees
        name = barrier.caption
        if self._pathways[barrier] and not self._is_unknown_control(barrier):
            message = (
                f"{name} has no integrity, so it is taken to fail only through its escalations. "
                "Give it one."
            )
            self._doubt(barrier, "assumed-integrity", message, "integrity")
            return []
        if not self._is_unknown_control(barrier):
            message = f"{name} has no integrity, so it lowers no probability. Give it one."
            self._doubt(barrier, "missing-value", message, "integrity")
        return [model.add_variable(Variable(barrier, "barrier", Decimal(1)))]

    def _is_unknown_control(self, barrier: Safeguard) -> bool:
        has_list = bool(barrier.index.where(Node, Node.lists, ORA + Control.KIND))
        return has_list and barrier.is_a(Control) and not barrier.is_listed
