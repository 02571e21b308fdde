"""A decision diagram's nodes as arrays, so that a whole level is evaluated in one step."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ora_kg.methods.probability.boolean.dump import dumped


class NodeTable:
    def __init__(self, manager: Any, functions: Sequence[Any]) -> None:
        inner = np.zeros((0, 4), np.int32)
        with dumped(manager, functions) as dump:
            if lines := dump.lines:
                inner = np.loadtxt(
                    dump.path, np.int32, skiprows=lines.start, max_rows=len(lines), ndmin=2
                )
        self.size, self.roots = dump.size, dump.roots
        self.true_rows, self.false_rows = dump.true_rows, dump.false_rows
        self.high, self.low, self.variable = np.zeros((3, self.size), np.int32)
        rows = inner[:, 0]
        self.high[rows], self.low[rows] = inner[:, 2], inner[:, 3]
        self.variable[rows] = np.array(dump.variables, np.int32)[inner[:, 1]]
        rows = rows[np.argsort(-self.variable[rows], kind="stable")]
        layers = np.split(rows, np.flatnonzero(np.diff(self.variable[rows])) + 1)
        self.layers = [(int(self.variable[layer[0]]), layer) for layer in layers if len(layer)]
        """Each variable with the rows that test it, from the bottom up."""
