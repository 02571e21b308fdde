"""Turns the graph's fault trees into formulas."""

from graphlib import CycleError, TopologicalSorter

from ora_kg.graph.doubts import Doubt
from ora_kg.graph.facts import Facts
from ora_kg.methods.probability.boolean.formula import FALSE, TRUE
from ora_kg.methods.probability.model import Model, Variable, as_probabilities
from ora_kg.model.properties import Index
from ora_kg.model.views import BasicEvent, Gate, HouseEvent, Safeguard, TreeEvent
from ora_kg.names import did_you_mean, matching


def gate_named(index: Index, name: str) -> Gate | None:
    """The gate of this name. Letter case is ignored unless that would match two gates."""
    exact = [gate for gate in index.where(Gate, Gate.label, name) if gate.is_a(Gate)]
    if exact:
        return exact[-1]
    gates = {gate.label: gate for gate in index.all(Gate)}
    found = matching(name, gates)
    return gates[found.pop()] if len(found) == 1 else None


def trees_of(barrier: Safeguard) -> list[Gate]:
    """The gates that the barrier names, as far as they exist."""
    gates = (gate_named(barrier.index, name) for name in barrier.fault_tree_names)
    return [gate for gate in gates if gate]


def tree_models(facts: Facts, with_formulas: bool = True) -> list[Model]:
    """A model for each top gate, and for any gate on a cycle that no top gate reaches.

    Without its formula, a model only names the gate.
    """
    models, reached = [], set[TreeEvent]()
    for gate in sorted(facts.all(Gate), key=lambda gate: bool(gate.gates_above)):
        if gate not in reached:
            models.append(Model(gate, is_tree=True, events=[gate]))
            reached.update(below := _events_below(gate))
            if with_formulas:
                _add_tree(models[-1], gate, below)
    return models


def tree_model(gate: TreeEvent) -> Model:
    model = Model(gate, is_tree=True, events=[gate])
    _add_tree(model, gate, _events_below(gate))
    return model


def _events_below(gate: TreeEvent) -> dict[TreeEvent, list[TreeEvent]]:
    """The gate and each event under it, with its inputs."""
    inputs, pending = {}, [gate]
    for node in pending:
        if node not in inputs:
            inputs[node] = node.inputs
            pending += inputs[node]
    return inputs


def _add_tree(model: Model, gate: TreeEvent, below: dict[TreeEvent, list[TreeEvent]]) -> int:
    """Add the gate to the model, sharing the events that are there already."""
    try:
        order = list(TopologicalSorter(below).static_order())
    except CycleError as error:
        cycle: list[TreeEvent] = error.args[1][:0:-1]
        start = cycle.index(min(cycle, key=lambda node: node.label))
        names = [node.label for node in (*cycle[start:], *cycle[: start + 1])]
        message = f"These gates form a cycle: {' -> '.join(names)}. Remove one of the inputs."
        model.doubts.append(Doubt(cycle[start].iri, "loop", message))
        model.residual[gate] = model.add_variable(Variable(gate, "basic event", None))
        order = []
    for node in order:
        if node not in model.residual:
            model.residual[node] = _event(model, node, below[node])
    return model.residual[gate]


def named_tree(model: Model, barrier: Safeguard, name: str) -> int:
    """Add the fault tree that a barrier names. If there is none, its failure is unknown."""
    if gate := gate_named(barrier.index, name):
        return _add_tree(model, gate, _events_below(gate))
    names = (other.name for other in barrier.index.all(Gate))
    message = (
        f"No gate is called '{name}', so the failure of {barrier.caption} is "
        f"unknown. Give its Open-PSA file as an input too.{did_you_mean(name, names)}"
    )
    model.doubts.append(Doubt(barrier.iri, "unknown-fault-tree", message, "faultTree"))
    return model.add_variable(Variable(barrier, "barrier", None))


def _event(model: Model, node: TreeEvent, children: list[TreeEvent]) -> int:
    name = node.label or node.iri
    if node.is_a(BasicEvent):
        return model.add_variable(_basic_event(model, node, name))
    if node.is_a(HouseEvent) and node.states in ([True], [False]):
        return TRUE if node.states[0] else FALSE
    formula = model.formula
    inputs = [model.residual[child] for child in children]
    match node.operators, node.minimums:
        case ["and"], [] if inputs:
            return formula.all_of(inputs)
        case ["or"], [] if inputs:
            return formula.any_of(inputs)
        case ["xor"], [] if inputs:
            return formula.odd_number_of(inputs)
        case ["not"], [] if len(inputs) == 1:
            return formula.negation(inputs[0])
        case ["atleast"], [int(minimum)] if 1 <= minimum <= len(inputs):
            return formula.at_least(minimum, inputs)
    message = (
        f"'{name}' is no basic event, no house event with one state, and no gate with one "
        "operator and inputs that suit it. Complete it."
    )
    model.doubts.append(Doubt(node.iri, "malformed-graph", message))
    return model.add_variable(Variable(node, "basic event", None))


def _basic_event(model: Model, node: TreeEvent, name: str) -> Variable:
    stated = node.failure_probabilities
    probabilities = as_probabilities(stated)
    if not stated:
        message = f"The basic event '{name}' has no probability, so what rests on it is unknown."
        model.doubts.append(Doubt(node.iri, "missing-value", f"{message} Give it one."))
    elif not probabilities:
        message = (
            f"The probability of the basic event '{name}' is {' or '.join(map(str, stated))}. "
            "Write a number from 0 to 1: a probability is not a rate."
        )
        model.doubts.append(Doubt(node.iri, "out-of-range", message))
    return Variable(node, "basic event", max(probabilities) if probabilities else None)
