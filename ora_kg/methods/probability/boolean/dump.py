"""Gets the nodes out of oxidd, which gives no weighted counts. Its DDDMP file is fastest."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any


class Dump:
    """Each node is a numbered row. Its line has the row, the variable, and the two next rows."""

    def __init__(self, path: Path) -> None:
        header, terminals = {}, {}
        with path.open() as lines:
            for line in lines:
                first, *rest = line.split()
                if first.startswith("."):
                    header[first] = rest
                elif rest[0].isalpha():
                    terminals[int(first)] = rest[0]
                else:
                    break
        self.path = path
        self.size = 1 + int(header[".nnodes"][0])
        self.roots = [int(row) for row in header[".rootids"]]
        self.true_rows = [row for row, kind in terminals.items() if kind in ("T", "B")]
        self.false_rows = [0, *(row for row in terminals if row not in self.true_rows)]
        self.variables = [int(number) for number in header.get(".ids", ())]
        """The manager's number for each variable of the file."""
        first_line = len(header) + len(terminals)
        self.lines = range(first_line, first_line + self.size - 1 - len(terminals))
        """The lines of the nodes that test a variable."""

    def tests(self) -> list[tuple[int, int, int, int]]:
        """The variable, row, high row and low row of those nodes, from the bottom up."""
        with self.path.open() as file:
            lines = islice(file, self.lines.start, self.lines.stop)
            nodes = (map(int, line.split()) for line in lines)
            found = [(self.variables[at], row, high, low) for row, at, high, low in nodes]
        return sorted(found, reverse=True)


@contextmanager
def dumped(manager: Any, functions: Sequence[Any]) -> Iterator[Dump]:
    with tempfile.TemporaryDirectory() as folder:
        manager.export_dddmp(Path(folder) / "diagram", functions, ascii=True)
        yield Dump(Path(folder) / "diagram")
