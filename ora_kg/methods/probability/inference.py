"""Probabilities given what was observed, their spread, and the papers' approximation of them."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ora_kg.graph.terms import digest
from ora_kg.methods.probability.boolean.building import Built
from ora_kg.methods.probability.boolean.diagram import Diagram
from ora_kg.methods.probability.boolean.formula import TRUE
from ora_kg.methods.probability.model import ImpossibleError, Model

_VALUES_AT_ONCE = 2**23


class Spread(NamedTuple):
    low: float
    high: float
    """The 5th and 95th percentiles."""
    above_target: float


class Posterior:
    def __init__(
        self, model: Model, nodes: Sequence[int], observed: Mapping[int, bool], node_limit: int
    ) -> None:
        formula = model.formula
        self._model = model
        self._chances = model.chances()
        for node, is_true in observed.items():
            # How likely a variable was no longer matters once it has been seen.
            if node in model.variables and model.variables[node].probability is None:
                self._chances[node] = (1.0, 0.0) if is_true else (0.0, 1.0)
        self._seen = formula.all_of(
            n if true else formula.negation(n) for n, true in observed.items()
        )
        self._joint = {node: formula.all_of([node, self._seen]) for node in nodes}
        self._diagram = Diagram(Built(formula, [self._seen, *self._joint.values()], node_limit))
        found = self._diagram.probabilities(self._chances)
        if found[self._seen] == 0:
            raise ImpossibleError
        self.probabilities = {
            n: found[joint] / found[self._seen] for n, joint in self._joint.items()
        }

    def spreads(
        self, targets: Sequence[tuple[int, float | None]], samples: int, seed: int
    ) -> list[Spread]:
        """The spread of each target's probability, from samples of the uncertain integrities.

        Each sample is weighted by how likely it makes the observations.
        """
        draws = {
            number: np.random.default_rng([seed, int(digest(variable.node.iri), 16)]).beta(
                *variable.beta, samples
            )
            for number, variable in self._model.variables.items()
            if variable.beta
        }
        rows = [self._diagram.rows[n] for n in (self._seen, *(self._joint[n] for n, _ in targets))]
        batch = max(1, _VALUES_AT_ONCE // self._diagram.table.size)
        parts = []
        for start in range(0, samples, batch):
            drawn = {
                n: (p := drawn_values[start : start + batch], 1 - p)
                for n, drawn_values in draws.items()
            }
            like = np.empty(min(batch, samples - start))
            parts.append(self._diagram.values(self._chances | drawn, like)[rows, 0])
        weights, *joints = np.concatenate(parts, axis=1)
        possible = weights > 0
        spreads = []
        for joint, (_, target) in zip(joints, targets, strict=True):
            values, sample_weights = joint[possible] / weights[possible], weights[possible]
            if not len(values) or np.isnan(values).any():
                spreads.append(Spread(math.nan, math.nan, math.nan))
                continue
            low, high = np.quantile(
                values, [0.05, 0.95], weights=sample_weights, method="inverted_cdf"
            )
            above = (
                math.nan if target is None else sample_weights[values > target * (1 + 1e-14)].sum()
            )
            spreads.append(Spread(float(low), float(high), float(above / sample_weights.sum())))
        return spreads


def approximations(model: Model, trees: Mapping[int, float]) -> dict[int, float]:
    """Each node's probability, worked out as if the inputs of every gate were independent.

    `trees` has the exact probability of each node that stands for a fault tree's event.
    """
    formula = model.formula
    found = {number: variable.chance[0] for number, variable in model.variables.items()}
    found |= {TRUE: 1.0, **trees}
    for node, (operator, inputs) in enumerate(zip(formula.operators, formula.inputs, strict=True)):
        if node in found:
            continue
        found[node] = math.prod(found[child] for child in inputs) if operator == "and" else 0.0
        for child in inputs if operator == "or" else ():
            found[node] += found[child] * (1 - found[node])
    return found
