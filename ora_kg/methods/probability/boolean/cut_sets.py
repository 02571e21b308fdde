"""Minimal cut sets, held in a zero-suppressed diagram so that they need not be listed."""

import heapq
from collections.abc import Iterator, Mapping
from itertools import count

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from ora_kg.methods.probability.boolean.building import Built, TooLargeError, cache_size, capacities
from ora_kg.methods.probability.boolean.diagram import Diagram
from ora_kg.methods.probability.boolean.formula import Formula
from ora_kg.methods.probability.boolean.table import NodeTable


class CutSets:
    """The least sets of variables that make the root true when all other variables are false."""

    def __init__(self, formula: Formula, root: int, node_limit: int) -> None:
        negations = [node for node in formula.below([root]) if formula.operators[node] == "not"]
        negated = [n for n in formula.below(negations) if formula.operators[n] == "variable"]
        diagram = Diagram(Built(formula, [root], node_limit, monotone_in=negated))
        self._order, self._modules = diagram.order, diagram.modules
        table, variables = diagram.table, len(diagram.order)
        for capacity in capacities(node_limit):
            try:
                self._table = _minimal_sets(table, variables, capacity)
                break
            except DDMemoryError:
                continue
        else:
            raise TooLargeError
        self._rows = dict(zip(diagram.rows, self._table.roots, strict=True))
        self._root = self._rows[root]

    def count(self) -> int:
        table = self._table
        counts = np.zeros(table.size, object)
        counts[table.true_rows] = 1
        for level, rows in table.layers:
            node = self._order[level]
            ways = counts[self._rows[node]] if node in self._modules else 1
            counts[rows] = counts[table.high[rows]] * ways + counts[table.low[rows]]
        return int(counts[self._root])

    def likeliest(self, probabilities: Mapping[int, float]) -> Iterator[list[int]]:
        """The cut sets, the most probable first. Each costs one walk down the diagram."""
        table = self._table
        # For each row, the highest product among its sets, or -1 if it has none.
        best = np.full(table.size, -1.0)
        best[table.true_rows] = 1
        weights = {}
        for level, rows in table.layers:
            node = self._order[level]
            weights[node] = best[self._rows[node]] if node in self._modules else probabilities[node]
            best[rows] = np.maximum(best[table.high[rows]] * weights[node], best[table.low[rows]])
        tickets = count()
        heap: list[tuple[float, int, float, list[int], list[int]]] = []

        def defer(product: float, chosen: list[int], rows: list[int]) -> None:
            if all(best[row] >= 0 for row in rows):
                bound = product * float(np.prod(best[rows]))
                heapq.heappush(heap, (-bound, next(tickets), product, chosen, rows))

        defer(1.0, [], [self._root])
        while heap:
            _, _, product, chosen, pending = heapq.heappop(heap)
            while pending:
                *pending, row = pending
                if row in table.true_rows:
                    continue
                node, high, low = self._order[table.variable[row]], table.high[row], table.low[row]
                if node in self._modules:
                    taken = product, chosen, [*pending, high, self._rows[node]]
                else:
                    taken = product * weights[node], [*chosen, node], [*pending, high]
                passed = product, chosen, [*pending, low]
                is_taken = best[high] * weights[node] >= best[low]
                defer(*(passed if is_taken else taken))
                product, chosen, pending = taken if is_taken else passed
            yield chosen


def _minimal_sets(table: NodeTable, variables: int, capacity: int) -> NodeTable:
    """The minimal cut sets of monotone functions, built from the bottom up.

    A node's sets are those of its low branch, and its variable joined to each set that only its
    high branch has.
    """
    # The manager keeps nodes of its own for each variable, and cannot recover from lacking them.
    manager = ZBDDManager(capacity + 2 * variables, cache_size(capacity), 1)
    manager.add_vars(variables)
    sets = [manager.empty()] * table.size
    for row in table.true_rows:
        sets[row] = manager.base()
    high, low = table.high.tolist(), table.low.tolist()
    for level, rows in table.layers:
        variable = manager.singleton(level)
        for row in rows.tolist():
            sets[row] = variable.make_node(sets[high[row]] - sets[low[row]], sets[low[row]])
    return NodeTable(manager, [sets[row] for row in table.roots])
