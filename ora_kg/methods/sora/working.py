"""The working of one SORA: its values so far, and the cell behind each step."""

from typing import NamedTuple

from ora_kg.graph.answers import Value
from ora_kg.graph.doubts import Doubt
from ora_kg.methods.sora.operation import Operation, is_controlled_airspace
from ora_kg.methods.sora.tables import OUTSIDE, Cell, Table, tables_of


class Step(NamedTuple):
    name: str
    result: str
    cell: Cell


class Working:
    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        self.tables = tables_of(operation.version)
        self.values: dict[str, Value] = {**operation.inputs}
        self.values["isControlledAirspace"] = is_controlled_airspace(operation.inputs)
        if not self.values["isControlledAirspace"]:
            self.values.setdefault("airspaceClass", "G")
        self.steps: list[Step] = []
        self.notes: list[str] = []
        self.doubts: list[Doubt] = []
        """Their `node` is left empty. It is set to the operation's when they are stored."""
        self.outside: list[str] = []

    def decide(self, name: str, term: str, cell: Cell, shown: str = "{}") -> None:
        """Take the cell's value for the term, unless the cell says that SORA ends here."""
        if cell.value == OUTSIDE:
            row, column = cell.labels
            self.outside.append(f"the table '{cell.table.label}' has no value for {row}; {column}")
            self.steps.append(Step(name, OUTSIDE, cell))
        else:
            self.values[term] = cell.value
            self.steps.append(Step(name, shown.format(cell.value), cell))
        self.heed(cell.table)

    def heed(self, table: Table) -> None:
        self.notes += [caveat.comment for caveat in table.caveats if caveat.fits(self.values)]

    def doubt(self, code: str, message: str, term: str = "", excess: int = 0) -> None:
        self.doubts.append(Doubt("", code, message, term, excess))
