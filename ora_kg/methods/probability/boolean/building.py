"""Builds the binary decision diagram of a formula, and gives the probabilities of its roots."""

import operator
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from ora_kg.methods.probability.boolean.dump import dumped
from ora_kg.methods.probability.boolean.formula import TRUE, Chance, Formula
from ora_kg.methods.probability.boolean.plan import Plan

_SMALL = 2**16


class TooLargeError(Exception):
    """The diagram would have more nodes than the limit."""


def capacities(node_limit: int) -> Iterator[int]:
    """A manager takes time in proportion to its capacity, so small ones are tried first."""
    yield from (size for size in (2**12, _SMALL, 2**21) if size < node_limit)
    yield node_limit


def cache_size(capacity: int) -> int:
    return min(capacity // 4 + 1, 2**23)


class Built:
    def __init__(
        self,
        formula: Formula,
        roots: Sequence[int],
        node_limit: int,
        monotone_in: Sequence[int] = (),
    ) -> None:
        """Build the diagram of each root.

        Each function is made true wherever it would be true with some variables of `monotone_in`
        set to false. Cut sets need this under a NOT.
        """
        plan = Plan(formula, roots, with_modules=not monotone_in)
        self.order, self.manager, self.functions = _search(plan, node_limit, set(monotone_in))
        self.modules = plan.modules

    @property
    def is_small(self) -> bool:
        """Whether `probabilities` takes less time than importing numpy for a `Diagram`."""
        return self.manager.num_inner_nodes() < _SMALL // 2

    def probabilities(self, chances: Mapping[int, Chance]) -> dict[int, float]:
        with dumped(self.manager, list(self.functions.values())) as dump:
            tests = dump.tests()
        rows = dict(zip(self.functions, dump.roots, strict=True))
        values = dict.fromkeys(dump.true_rows, (1.0, 0.0)) | dict.fromkeys(
            dump.false_rows, (0.0, 1.0)
        )
        for level, row, high, low in tests:
            node = self.order[level]
            true, false = values[rows[node]] if node in self.modules else chances[node]
            (high_true, high_false), (low_true, low_false) = values[high], values[low]
            values[row] = high_true * true + low_true * false, high_false * true + low_false * false
        return {node: values[row][0] for node, row in rows.items()}


def _search(
    plan: Plan, node_limit: int, monotone_in: set[int]
) -> tuple[list[int], BDDManager, dict[int, BDDFunction]]:
    """No order of variables suits every formula, so several are tried within rising limits."""
    usual = plan.gates_first()
    for capacity in capacities(node_limit):
        if capacity == node_limit:
            orders = [plan.deepest_first(), usual]
        else:
            orders = [usual] if capacity <= _SMALL else [plan.lightest_gates_first(), usual]
        for order in orders:
            manager = BDDManager(capacity, cache_size(capacity), 1)
            try:
                levels = [level for level, node in enumerate(order) if node in monotone_in]
                functions = _build(plan, order, manager)
                return order, manager, {n: _widened(f, levels) for n, f in functions.items()}
            except DDMemoryError:
                del manager
    raise TooLargeError


def _widened(function: BDDFunction, levels: list[int]) -> BDDFunction:
    for level in levels:
        variable = function.manager.var(level)
        function = variable.ite(function.exists(variable), function)
    return function


def _build(plan: Plan, order: list[int], manager: BDDManager) -> dict[int, BDDFunction]:
    manager.add_vars(len(order))
    levels = {node: level for level, node in enumerate(order)}
    uses = Counter(node for inputs in plan.inputs.values() for node in inputs)
    kept = plan.modules.union(plan.roots)
    live: dict[int, BDDFunction] = {}
    results = {}
    for node in plan.bottom_up():
        kind = plan.operators[node]
        # Joining from the bottom of the order upwards leaves the larger part untouched.
        inputs = sorted((live[n] for n in plan.inputs[node]), key=lambda f: -(f.node_level() or 0))
        if kind == "variable":
            function = manager.var(levels[node])
        elif not inputs:
            function = manager.true() if node == TRUE else manager.false()
        elif kind == "not":
            function = ~inputs[0]
        else:
            function = reduce(operator.and_ if kind == "and" else operator.or_, inputs)
        if node in kept:
            results[node] = function
        live[node] = manager.var(levels[node]) if node in plan.modules else function
        for child in plan.inputs[node]:
            uses[child] -= 1
            if not uses[child]:
                del live[child]
    return results
