"""Adds a hazard log to the graph. Each row is a scenario with the author's own likelihoods."""

from collections import Counter
from collections.abc import Iterator

from ora_kg.graph.build.pathways import Mention, add_pathways, in_series
from ora_kg.graph.build.record import Record
from ora_kg.graph.terms import Node, mint
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.control_lists import read_pathways
from ora_kg.interpret.management import MANAGEMENT, is_open_action
from ora_kg.interpret.statuses import EXISTING, PLANNED, STRUCK_OUT, status_of
from ora_kg.interpret.values import is_formula_fault
from ora_kg.model.fields import AXES, STAGES
from ora_kg.names import name_key, tidy

_RATINGS = ("initial_severity", "initial_likelihood", "residual_likelihood", "residual_severity")
_ONE_PER_SCENARIO = (
    "id",
    "hazard",
    "effect",
    *(f"{stage}_{rating}" for stage in STAGES for rating in (*AXES, "risk")),
)
_CONTROLS = {"prevention_control": "prevention", "controls": None, "recovery_control": "recovery"}
"""The columns of controls in the order in which they act, each with its side."""


def add_hazard_log(records: Iterator[Record]) -> None:
    seen: Counter[tuple[str, ...]] = Counter()
    rows: list[Record] = []
    for record in records:
        if rows and not _continues(record, rows[0]):
            _add_scenario(rows, seen)
            rows = []
        rows.append(record)
    if rows:
        _add_scenario(rows, seen)


def _continues(record: Record, first: Record) -> bool:
    """True of a row that only adds mitigations or causes under merged or empty cells."""
    for term in filter(record.table.has, ("activity", *_ONE_PER_SCENARIO)):
        cell, first_cell = record.filled(term), first.cell(term)
        if (
            cell
            and first_cell
            and cell.address != first_cell.address
            and not _is_empty_score(term, cell)
        ):
            return False
    return True


def _is_empty_score(term: str, cell: Cell) -> bool:
    """True of the 0 or the error that a score's formula gives in a row without ratings."""
    return term.endswith("_risk") and (cell.text == "0" or is_formula_fault(cell.text))


def _add_scenario(rows: list[Record], seen: Counter[tuple[str, ...]]) -> None:
    record = rows[0]
    builder = record.builder
    name, cell = record.name("hazard")
    activity = record.activity(cell)
    top_event = builder.instance(activity, name, cell)
    builder.mark_top_event(top_event)
    effect = builder.instance(activity, *record.name("effect")) if record.filled("effect") else None
    reference = record.usable("id")
    if reference and (
        shown := reference.sheet.shown.get((record.row, record.table.terms["id"][0].position))
    ):
        reference = reference._replace(text=shown)

    # Without an ID only its content tells a row from another with the same hazard and effect.
    content = [reference.text] if reference else record.table.sheet.rows[record.row]
    identity = (cell.sheet.file, cell.sheet.title, top_event, effect or "", *content)
    seen[identity] += 1
    scenario = mint("scenario", *identity, str(seen[identity]))
    builder.declare(scenario, "LoggedScenario", cell)
    builder.add_type(scenario, "Scenario")
    builder.keep_order(scenario)
    builder.add(scenario, "topEvent", top_event)
    if effect:
        builder.add(scenario, "effect", effect)
    if reference:
        builder.state(scenario, "id", tidy(reference.text), reference)
    for field in record.table.fields_held_by.get("LoggedScenario", ()):
        if field.key not in MANAGEMENT:
            record.state(scenario, field, with_gaps=True)
    record.mark_gaps(cell, "effect", *_RATINGS)
    for stage in STAGES:
        _split_cell_code(record, scenario, stage)
    if record.table.starts_today:
        _repeat_as_current(record, scenario)
    for row in rows:
        if row is not record:
            row.parts(scenario, "components", "source", "allocation")
            row.state(scenario, row.table.fields["status"])
        row.notes(scenario)
        if struck := row.table.struck_controls.get(row.row):
            builder.state(scenario, "controlStatus", STRUCK_OUT, struck)
        _add_causes(row, activity, scenario)
    planned = _add_controls(rows, activity, scenario)
    _add_management(rows, scenario, planned)


def _add_management(rows: list[Record], scenario: Node, planned: list[Mention]) -> None:
    """Add the owner, the action and the due dates. Planned controls are part of the action."""
    owners = [cell for row in rows if (cell := row.calculated("owner"))]
    stated = [cell for row in rows if (cell := row.open_action(scenario))]
    listed = {name_key(part) for cell in stated for part in cell.text.split(";")}
    actions = stated + [
        control.cell._replace(text=control.name)
        for control in planned
        if is_open_action(control.name)
        and not all(name_key(part) in listed for part in control.name.split(";"))
    ]
    for term, cells in (("owner", owners), ("action", actions)):
        if cells:
            text = "; ".join(dict.fromkeys(tidy(cell.text) for cell in cells))
            rows[0].builder.state(scenario, term, text, cells[0])
    for row in rows:
        row.state(scenario, row.table.fields["due_date"])


def _repeat_as_current(record: Record, scenario: Node) -> None:
    for axis in AXES:
        if cell := record.cell(f"initial_{axis}"):
            level = record.ratings.level(axis, cell.text)
            record.builder.state(scenario, record.table.fields[f"current_{axis}"].term, level, cell)


def _add_controls(rows: list[Record], activity: Node, scenario: Node) -> list[Mention]:
    """Add the row's controls, and return those that are planned."""
    record = rows[0]
    sides = {
        cell.address: (cell, side)
        for term, side in _CONTROLS.items()
        if term in record.table.terms
        for row in rows
        for cell in row.table.cells(row.row, term)
    }
    if not sides:
        return []
    cells = [cell for cell, _ in sides.values()]
    pathways = in_series(record, cells)
    if len(pathways) == 1 and any(side for _, side in sides.values()):
        pathways = [
            [mention._replace(side=sides[mention.cell.address][1]) for mention in pathways[0]]
        ]
    planned = _add_statuses(record, scenario, [mention for way in pathways for mention in way])
    record.mark_gaps(cells[0], "controls")
    add_pathways(record.builder, activity, scenario, pathways, cells[0], is_logged=True)
    return planned


def _add_statuses(record: Record, scenario: Node, controls: list[Mention]) -> list[Mention]:
    """Record on the scenario that a control is planned, struck out or of unstated status.

    Returns the planned ones.
    """
    builder, cell = record.builder, record.table.cell(record.row, "status")
    is_done = cell and status_of(cell.text, cell.heading) == EXISTING
    for control in controls:
        if control.is_planned and not is_done:
            builder.state(scenario, "controlStatus", PLANNED, control.cell)
        if builder.withdrawn_controls and name_key(control.name) in builder.withdrawn_controls:
            builder.state(scenario, "controlStatus", STRUCK_OUT, control.cell)
    if cell and not cell.text and controls and record.table.marks_existing:
        builder.state(scenario, "controlStatus", "not stated", cell)
    return [control for control in controls if control.is_planned and not is_done]


def _split_cell_code(record: Record, scenario: Node, stage: str) -> None:
    """Read a risk such as 3C as a likelihood and a severity, if the row has no likelihood."""
    if record.ratings.matrix.has_numbers_as_scores or record.filled(f"{stage}_likelihood"):
        return
    cell = record.usable(f"{stage}_risk") if not record.cell(f"{stage}_likelihood") else None
    cell = cell or record.calculated(f"{stage}_risk")
    if cell is None:
        return
    risk = record.ratings.risk(cell.text)
    likelihood, severity = (record.table.fields[f"{stage}_{axis}"].term for axis in AXES)
    if risk is None and not record.cell(f"{stage}_likelihood"):
        record.builder.state(
            scenario, likelihood, record.ratings.rating("likelihood", cell.text), cell
        )
    elif risk and risk.likelihood is not None:
        record.builder.state(scenario, likelihood, risk.likelihood, cell)
        if not record.filled(f"{stage}_severity"):
            record.builder.state(scenario, severity, risk.severity, cell)


def _add_causes(record: Record, activity: Node, scenario: Node) -> None:
    if cell := record.usable("cause"):
        for name in (name for names in read_pathways(cell.text) for name in names):
            record.builder.add(scenario, "cause", record.builder.instance(activity, name, cell))
