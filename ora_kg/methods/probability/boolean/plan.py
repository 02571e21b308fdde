"""Prepares a formula for a decision diagram: its independent modules, and orders of variables."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ora_kg.methods.probability.boolean.formula import Formula

Inputs = dict[int, list[int]]


class Plan:
    """A module is a gate whose variables occur nowhere else, so one variable can stand for it."""

    def __init__(self, formula: Formula, roots: Sequence[int], with_modules: bool = True) -> None:
        self.roots = list(roots)
        self.inputs = {node: list(formula.inputs[node]) for node in formula.below(roots)}
        self.operators = {node: formula.operators[node] for node in self.inputs}
        self.modules: set[int] = set()
        self._next = len(formula.inputs)
        parents = self._parents()
        self.tops = [node for node in self.inputs if not parents[node]]
        self._absorb_like_gates(parents)
        if with_modules:
            self.modules = self._find_modules()
            self._group_companions()

    def _parents(self) -> Inputs:
        parents = defaultdict(list)
        for gate, inputs in self.inputs.items():
            for node in inputs:
                parents[node].append(gate)
        return parents

    def _absorb_like_gates(self, parents: Inputs) -> None:
        """Merge an OR whose only parent is an OR into that parent, and likewise an AND."""
        kept = set(self.roots)
        for gate in reversed(list(self.inputs)):
            if gate not in self.inputs:
                continue
            merged: dict[int, None] = {}
            pending = self.inputs[gate][::-1]
            while pending:
                node = pending.pop()
                is_like = self.operators[node] == self.operators[gate]
                if is_like and len(parents[node]) == 1 and node not in kept:
                    pending += self.inputs.pop(node)[::-1]
                else:
                    merged[node] = None
            self.inputs[gate] = list(merged)

    def _walk(self, inputs: Inputs) -> Iterator[tuple[int, str]]:
        """Depth first: each node on 'enter' and 'leave', and whenever it is met 'again'."""
        seen = set()
        pending = [(top, False) for top in reversed(self.tops)]
        while pending:
            node, is_done = pending.pop()
            if is_done or node in seen:
                yield node, "leave" if is_done else "again"
                continue
            seen.add(node)
            yield node, "enter"
            pending.append((node, True))
            pending += [(child, False) for child in reversed(inputs[node])]

    def _find_modules(self) -> set[int]:
        """The gates whose descendants are visited only between entering and leaving that gate."""
        entered, left, last = {}, {}, {}
        for date, (node, visit) in enumerate(self._walk(self.inputs)):
            last[node] = date
            if visit == "enter":
                entered[node] = date
            elif visit == "leave":
                left[node] = date
        modules = set()
        earliest = dict(entered)
        for node in left:
            if inputs := self.inputs[node]:
                first, final = min(earliest[n] for n in inputs), max(last[n] for n in inputs)
                if entered[node] < first and final < left[node]:
                    modules.add(node)
                earliest[node], last[node] = min(earliest[node], first), max(last[node], final)
        return modules

    def _group_companions(self) -> None:
        """Variables and modules that always occur together, in gates of one kind, form a module."""
        groups = defaultdict(list)
        for node, parents in self._parents().items():
            is_independent = node in self.modules or not self.inputs[node]
            if is_independent and len({self.operators[gate] for gate in parents}) == 1:
                groups[tuple(parents)].append(node)
        replaced: dict[int, int] = {}
        for gates, members in groups.items():
            if len(members) > 1 and (len(gates) > 1 or len(members) < len(self.inputs[gates[0]])):
                module, self._next = self._next, self._next + 1
                self.operators[module], self.inputs[module] = self.operators[gates[0]], members
                self.modules.add(module)
                replaced |= dict.fromkeys(members, module)
        for gate, inputs in self.inputs.items():
            if inputs and replaced.get(inputs[0]) != gate:
                self.inputs[gate] = list(dict.fromkeys(replaced.get(n, n) for n in inputs))

    def bottom_up(self) -> list[int]:
        return [node for node, visit in self._walk(self.inputs) if visit == "leave"]

    def gates_first(self) -> list[int]:
        """An order of the variables, as are the next two."""
        return self._order(lambda node: not self._below(node))

    def lightest_gates_first(self) -> list[int]:
        """A gate weighs as much as its inputs together. Of equals, the most used comes first."""
        weights: dict[int, int] = {}
        for node in self.bottom_up():
            weights[node] = sum(weights[child] for child in self._below(node)) or 1
        parents = self._parents()
        return self._order(lambda node: (not self._below(node), weights[node], -len(parents[node])))

    def deepest_first(self) -> list[int]:
        depth: dict[int, int] = {}
        for node in self.bottom_up():
            depth[node] = max((depth[child] + 1 for child in self._below(node)), default=0)
        return self._order(lambda node: -depth[node])

    def _below(self, node: int) -> list[int]:
        """A gate's inputs. A module counts as a variable, and so has none."""
        return [] if node in self.modules else self.inputs[node]

    def _order(self, key: Callable[[int], int | tuple[int, ...]]) -> list[int]:
        """Depth first, with each gate's inputs sorted. A module comes before its own variables."""
        inputs = {node: sorted(children, key=key) for node, children in self.inputs.items()}
        return [
            node
            for node, visit in self._walk(inputs)
            if visit == "enter" and (node in self.modules or self.operators[node] == "variable")
        ]
