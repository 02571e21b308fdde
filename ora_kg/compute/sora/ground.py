"""The intrinsic and the final ground risk class."""

from collections.abc import Iterator
from typing import NamedTuple

from ora_kg.compute.sora.tables import OUTSIDE, Cell
from ora_kg.compute.sora.working import Step, Working
from ora_kg.errors import Place
from ora_kg.read.operation import refuse
from ora_kg.read.operation_fields import BY_TERM

NOT_OFFERED = "n/a"


class Mitigation(NamedTuple):
    name: str
    subject: str
    level: str
    cell: Cell

    @property
    def term(self) -> str:
        return _claim_term(self.name)


def _claim_term(name: str) -> str:
    return "claimed" + name.replace("(", "").replace(")", "")


def mitigations(working: Working) -> list[Mitigation]:
    """In the order in which they apply. One that is not claimed has the level none."""
    table = working.tables["mitigations"]
    return [
        Mitigation(row.label, row.comment, level, table.at({}, row.label, level))
        for row in table.rows
        for level in [str(working.values.get(_claim_term(row.label), "none"))]
    ]


def ground_risk(working: Working) -> None:
    if faults := list(_forbidden_claims(working)):
        refuse(faults)
    values, table = working.values, working.tables["intrinsic"]
    cell = table.cell(values)
    if cell is None:
        largest = table.columns[-1].label
        working.outside.append(f"the aircraft is beyond the largest class, {largest}")
        return
    light = working.tables.get("light-aircraft")
    working.decide("Intrinsic GRC", "intrinsicGrc", (light and light.cell(values)) or cell)
    _doubt_energy(working, cell)
    if "intrinsicGrc" in values:
        _mitigate(working, Cell(table, 0, cell.column))


def _forbidden_claims(working: Working) -> Iterator[tuple[Place, str]]:
    places, version = working.operation.places, working.operation.version
    for mitigation in mitigations(working):
        if mitigation.cell.value == NOT_OFFERED:
            table = mitigation.cell.table
            cells = zip(table.columns, table.rows[mitigation.cell.row].cells, strict=True)
            offered = " or ".join(column.label for column, value in cells if value != NOT_OFFERED)
            yield (
                places[mitigation.term],
                f"{BY_TERM[mitigation.term].key} is {mitigation.level}, and SORA {version} has "
                f"{mitigation.name} only at {offered} ({table.citation}).",
            )
    combinations = working.tables.get("combinations")
    if cell := combinations and combinations.cell(working.values):
        one, other = cell.labels
        yield (
            places[_claim_term(other)],
            f"in ground.mitigations, {one} cannot be combined with {other} "
            f"({cell.table.citation}). Lower the first, or drop the second.",
        )


def _mitigate(working: Working, floor: Cell) -> None:
    """`floor` is the class of a controlled ground area for this aircraft."""
    grc, floors = int(str(working.values["intrinsicGrc"])), working.tables["floors"]
    for name, _, level, cell in mitigations(working):
        if level == "none" and cell.value == 0:
            continue
        lowest, grc = min(int(floor.value), grc), grc + int(cell.value)
        working.steps.append(Step(f"GRC with {name}", str(grc), cell))
        if grc < lowest and floors.at({}, column=name).value:
            grc = lowest
            working.steps.append(Step(f"Floor for {name}", str(grc), floor))
            working.notes += [
                caveat.comment
                for caveat in floors.caveats
                if caveat.fits({_claim_term(name): level})
            ]
    if grc < 1:
        working.notes.append(f"The corrections add up to {grc}, and the lowest class is 1.")
    working.values["finalGrc"] = max(grc, 1)


def _doubt_energy(working: Working, cell: Cell) -> None:
    """A stated energy may be in the wrong unit, or be that of too gentle a fall."""
    mass, speed = working.values.get("mass"), working.values.get("speed")
    if mass is None or speed is None or cell.value == OUTSIDE:
        return
    energy = float(mass) * float(speed) ** 2 / 2
    other = cell.table.at(working.values | {"kineticEnergy": energy})
    if other.column > cell.column:
        working.doubt(
            "doubtful-operation",
            f"aircraft.kinetic_energy_j is {working.values['kineticEnergy']}, but the mass at top "
            f"speed has {energy:,.0f} J, which would give the intrinsic GRC {other.value}. Check "
            "the figure, and justify it.",
            "kineticEnergy",
        )
