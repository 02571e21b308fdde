"""The gates and events under one top event, under the names by which contracts know them."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ora_kg.errors import BlockedError, InputError
from ora_kg.graph.terms import digest
from ora_kg.methods.probability.boolean.building import Built, TooLargeError
from ora_kg.methods.probability.boolean.diagram import Diagram
from ora_kg.methods.probability.boolean.formula import TRUE
from ora_kg.methods.probability.model import Model
from ora_kg.methods.probability.results import target_of, too_large
from ora_kg.model.views import Node, TreeEvent
from ora_kg.names import did_you_mean, matching


class Gate(NamedTuple):
    inputs: tuple[int, ...]
    needs: int
    """How many of the inputs bring it about: 1 for an OR, and all for an AND."""


class Structure:
    """Parts are numbered as in the model's formula, so a gate comes after its inputs."""

    def __init__(self, model: Model, event: Node, node_limit: int) -> None:
        self.model, self.top = model, model.residual[event]
        self.title = event.name
        self.nodes: dict[int, list[Node]] = defaultdict(list)
        """The graph's nodes that each part stands for."""
        for node, number in model.residual.items():
            self.nodes[number].append(node)
        self.gates: dict[int, Gate] = {}
        self.parts = self._collect()
        self.names = self._name()
        self.label = {number: name for name, number in reversed(self.names.items())}
        self.label[self.top] = self.title
        stated = [(n, target_of(node)) for n in self.parts for node in self.nodes[n]]
        self.targets = dict(sorted(((n, t) for n, t in stated if t is not None), reverse=True))
        """The parts' own targets."""
        try:
            self.diagram = Diagram(Built(model.formula, self.parts, node_limit))
        except TooLargeError:
            raise InputError(too_large(model, node_limit)) from None
        self.variables = [number for number in self.parts if number not in self.gates]
        self.current = self.probabilities({})
        if unknown := [self.label[n] for n in self.variables if math.isnan(self.current[n])]:
            raise BlockedError(
                f"contracts for '{self.title}' need the probability of '{unknown[0]}', which is "
                "unknown. ora-kg validate says why."
            )

    def probabilities(self, changed: Mapping[int, float]) -> dict[int, float]:
        chances = {number: (value, 1 - value) for number, value in changed.items()}
        found = self.diagram.probabilities(self.model.chances() | chances)
        return {number: found[number] for number in self.parts}

    def find(self, name: str) -> int:
        alike = {self.names[match] for match in matching(name, self.names)}
        if len(alike) != 1:
            hint = did_you_mean(name, self.names)
            raise InputError(f"nothing under '{self.title}' is called '{name}'.{hint}")
        return alike.pop()

    def fingerprint(self) -> str:
        """A hash of the logic, the targets and the unit. The order of rows does not affect it."""
        digests = {number: self.label[number] for number in self.variables}
        for number, gate in sorted(self.gates.items()):
            digests[number] = digest(
                str(gate.needs), *sorted(digests[child] for child in gate.inputs)
            )
        targets = sorted(f"{digests[number]} {target}" for number, target in self.targets.items())
        return digest(digests[self.top], self.model.exposure or "", *targets)

    def _collect(self) -> list[int]:
        formula = self.model.formula
        if self.top <= TRUE:
            raise InputError(f"house events alone decide '{self.title}', so it has no contracts.")
        if any(formula.operators[number] == "not" for number in formula.below([self.top])):
            raise InputError(
                f"'{self.title}' has a NOT or an XOR under it. A contract caps each probability, "
                "and under negation a lower one can raise the risk, so no cap would be a guarantee."
            )
        found, pending = set(), [self.top]
        while pending:
            if (number := pending.pop()) not in found:
                found.add(number)
                if number not in self.model.variables:
                    self.gates[number] = self._gate(number)
                    pending += self.gates[number].inputs
        return sorted(found)

    def _gate(self, number: int) -> Gate:
        """The part as a gate. An at-least gate stays one gate, though the formula expands it."""
        for node in self.nodes[number][:1]:
            vote = node.seen_as(TreeEvent)
            if vote.minimums and isinstance(minimum := vote.minimums[0], int):
                inputs = [self.model.residual[child] for child in vote.inputs]
                open_inputs = tuple(child for child in inputs if child > TRUE)
                if len(set(open_inputs)) == len(open_inputs) and max(open_inputs) < number:
                    return Gate(open_inputs, minimum - inputs.count(TRUE))
        operands, operator = self.model.formula.inputs[number], self.model.formula.operators[number]
        return Gate(operands, len(operands) if operator == "and" else 1)

    def _name(self) -> dict[str, int]:
        """Name every part. A pathway is named after its event and barriers, as 'A and B'."""
        names: dict[str, int] = {}
        first: dict[int, str] = {}
        for number in self.parts:
            part_names = [node.name for node in self.nodes[number]]
            if not part_names and number in self.model.variables:
                self.nodes[number].append(self.model.variables[number].node)
                part_names = [f"{self.nodes[number][0].name} (by itself)"]
            elif not part_names:
                joiner = " or " if self.gates[number].needs == 1 else " and "
                part_names = [joiner.join(first[n][:200] for n in self.gates[number].inputs)]
            for name in part_names:
                while name in names:
                    name += "'"
                names[name] = number
                first.setdefault(number, name)
        return names
