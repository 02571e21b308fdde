"""Evaluates a decision diagram on arrays: for many nodes, many samples or many digits."""

from collections.abc import Mapping
from decimal import Decimal, localcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ora_kg.methods.probability.boolean.building import Built
from ora_kg.methods.probability.boolean.formula import DIGITS, Chance
from ora_kg.methods.probability.boolean.table import NodeTable


class Diagram:
    def __init__(self, built: Built) -> None:
        self.order, self.modules = built.order, built.modules
        self.table = NodeTable(built.manager, list(built.functions.values()))
        self.rows = dict(zip(built.functions, self.table.roots, strict=True))
        """The row of each root, and of each module's own function."""

    def values(self, chances: Mapping[int, Chance], like: NDArray[Any]) -> NDArray[Any]:
        """Each row's probabilities of true and of false.

        `like` has the shape and type of one probability: a float, a Decimal or an array of samples.
        """
        table = self.table
        values = np.zeros((table.size, 2, *like.shape), like.dtype)
        values[table.true_rows, 0] = values[table.false_rows, 1] = 1
        for level, rows in table.layers:
            node = self.order[level]
            true, false = values[self.rows[node]] if node in self.modules else chances[node]
            values[rows] = values[table.high[rows]] * true + values[table.low[rows]] * false
        return values

    def probabilities(self, chances: Mapping[int, Chance]) -> dict[int, float]:
        values = self.values(chances, np.array(0.0))
        return {node: float(values[row, 0]) for node, row in self.rows.items()}

    def derivatives(
        self, root: int, probabilities: Mapping[int, Decimal]
    ) -> tuple[Decimal, dict[int, Decimal]]:
        """The root's probability, and its derivative by each variable's, in one pass down."""
        table, found = self.table, {}
        with localcontext(prec=DIGITS):
            chances = {
                node: (probability, 1 - probability) for node, probability in probabilities.items()
            }
            values = self.values(chances, np.array(0, object))
            weights = np.zeros(table.size, object)
            weights[self.rows[root]] = 1
            for level, rows in reversed(table.layers):
                node, weight = self.order[level], weights[rows]
                high, low = table.high[rows], table.low[rows]
                true, false = values[self.rows[node]] if node in self.modules else chances[node]
                np.add.at(weights, high, weight * true)
                np.add.at(weights, low, weight * false)
                slope = Decimal((weight * (values[high, 0] - values[low, 0])).sum())
                if node in self.modules:
                    weights[self.rows[node]] += slope
                else:
                    found[node] = slope
        return Decimal(values[self.rows[root], 0]), found
