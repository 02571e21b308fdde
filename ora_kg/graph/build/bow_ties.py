"""Adds a bow-tie table to the graph."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ora_kg.config.toml import quoted
from ora_kg.graph.build.control_details import describe_controls
from ora_kg.graph.build.escalations import add_escalations
from ora_kg.graph.build.pathways import add_pathways, in_series
from ora_kg.graph.build.record import Record
from ora_kg.graph.terms import Node
from ora_kg.interpret import values
from ora_kg.interpret.cells import Cell
from ora_kg.interpret.control_lists import is_or
from ora_kg.names import name_key


class _Side(NamedTuple):
    event: str
    controls: str
    holder: str
    ratings: tuple[str, ...]


_CAUSES = _Side("cause", "prevention", "CauseLink", ("cause_likelihood",))
_EFFECTS = _Side(
    "effect",
    "recovery",
    "EffectLink",
    ("effect_likelihood", "initial_severity", "residual_severity"),
)


@dataclass
class _Entry:
    """A cause or an effect, with the rows over which its controls are spread."""

    side: _Side
    activity: Node
    top_event: Node
    link: Node
    name: str
    cell: Cell
    records: list[Record] = field(default_factory=list)


def add_bow_ties(records: Iterator[Record]) -> None:
    entries: list[_Entry] = []
    latest: dict[str, _Entry] = {}
    rows: list[Record] = []
    for record in records:
        if "escalation_factor" in record.table.terms:
            rows.append(record)
        name, cell = record.name("top_event")
        activity = record.activity(cell)
        top_event = record.builder.instance(activity, name, cell)
        record.builder.mark_top_event(top_event)
        record.state_fields(top_event, "TopEvent")
        links = {}
        for side in (_CAUSES, _EFFECTS):
            entry = latest.get(side.event)
            if not _fills_side(record, side):
                continue
            if not (entry and entry.top_event == top_event and _continues(record, entry)):
                entry = latest[side.event] = _start(record, side, activity, top_event)
                entries.append(entry)
            entry.records.append(record)
            links[side.event] = entry.link
        record.parts(links.get("cause", top_event), "source", "allocation")
        record.notes(links.get("cause", links.get("effect", top_event)))
    for entry in entries:
        _state_ratings(entry)
    _fill_residual_severities(entries)
    routed = {entry.link for entry in entries if _has_content(entry)}
    for entry in entries:
        if _has_content(entry) or entry.link not in routed:
            _add_controls(entry)
    add_escalations(rows)


def _fills_side(record: Record, side: _Side) -> bool:
    return any(map(record.filled, (side.event, *side.ratings))) or bool(_controls(record, side))


def _controls(record: Record, side: _Side) -> list[Cell]:
    cells = record.cells(f"{side.controls}_control")
    return [cell for cell in cells if not values.is_blank(cell.text)]


def _continues(record: Record, entry: _Entry) -> bool:
    """Whether the row adds to the cause or effect above it, and starts no new one.

    It does if the name's cell is merged with the one above, or repeats it in a list of barriers, or
    is empty while the row gives no different rating.
    """
    cell = record.filled(entry.side.event)
    if cell and not values.is_ditto(cell.text):
        is_listed_again = record.table.is_barrier_list and record.row == entry.records[-1].row + 1
        is_same = is_listed_again and name_key(cell.text) == name_key(entry.name)
        return is_same or cell.address == entry.cell.address
    first = entry.records[0]
    return all(
        (rating := record.filled(term)) is None
        or ((first_rating := first.cell(term)) and rating.text == first_rating.text)
        for term in entry.side.ratings
    )


def _start(record: Record, side: _Side, activity: Node, top_event: Node) -> _Entry:
    builder = record.builder
    name, cell = record.name(side.event)
    event = builder.instance(activity, name, cell)
    ends = (event, top_event) if side is _CAUSES else (top_event, event)
    link = builder.connection("Link", *ends, cell)
    builder.add_type(link, side.holder)
    record.mark_gaps(cell, *side.ratings)
    return _Entry(side, activity, top_event, link, name, cell)


def _state_ratings(entry: _Entry) -> None:
    """Add the ratings of a cause or an effect.

    If a recovery control is struck out, the residual severity is ignored, because it may have
    depended on that control.
    """
    has_lost_control = entry.side is _EFFECTS and any(map(_has_lost_control, entry.records))
    for record in entry.records:
        if has_lost_control:
            record.disregard("residual_severity", entry.link)
        record.state_fields(entry.link, entry.side.holder, with_gaps=record is entry.records[0])


def _has_lost_control(record: Record) -> bool:
    withdrawn = record.builder.withdrawn_controls
    pathways = in_series(record, _controls(record, _EFFECTS)) if withdrawn else []
    is_withdrawn = any(name_key(mention.name) in withdrawn for way in pathways for mention in way)
    return is_withdrawn or record.row in record.table.struck_controls


def _fill_residual_severities(entries: list[_Entry]) -> None:
    """State the initial severity as the residual one where an effect's row leaves that empty.

    This is needed only if another row gives the same link a residual severity, which would
    otherwise count for both rows.
    """
    effects = [entry for entry in entries if entry.side is _EFFECTS]
    lessened = {e.link for e in effects if any(r.filled("residual_severity") for r in e.records)}
    for entry in effects:
        if entry.link in lessened and not any(r.filled("residual_severity") for r in entry.records):
            record = entry.records[0]
            initial = record.table.fields["initial_severity"]
            record.state(entry.link, replace(initial, term="mitigatedSeverity"))


def _has_content(entry: _Entry) -> bool:
    """Whether the entry has a rating or a control.

    An entry that only repeats a name must not add an uncontrolled pathway to its link.
    """
    terms = (*entry.side.ratings, f"{entry.side.controls}_control")
    cells = (cell for r in entry.records for term in terms for cell in r.cells(term))
    return any(cell.text for cell in cells)


def _add_controls(entry: _Entry) -> None:
    side, first = entry.side, entry.records[0]
    by_addresses = {
        tuple(cell.address for cell in cells): cells
        for record in entry.records
        if (cells := _controls(record, side))
    }
    rows = list(by_addresses.values())
    cells = list({cell.address: cell for row in rows for cell in row}.values())
    meant = first.table.settings.continued_controls or (
        "series" if first.table.is_barrier_list else None
    )
    if len(rows) < 2 or meant == "series" or any(is_or(cell.text) for cell in cells):
        pathways = in_series(first, cells)
    else:
        pathways = [pathway for row in rows for pathway in in_series(first, row) if pathway] or [[]]
        if meant is None and len(pathways) > 1:
            _ask_series_or_parallel(entry, rows[1][0])
    source = first.cell(f"{side.controls}_control") or entry.cell
    add_pathways(first.builder, entry.activity, entry.link, pathways, source)
    for record in entry.records:
        describe_controls(record, side.controls)


def _ask_series_or_parallel(entry: _Entry, cell: Cell) -> None:
    entry.records[0].problem(
        "ambiguous-controls",
        f"The controls of '{entry.name}' are spread over several rows. They were read as parallel "
        "pathways, which gives them the least credit. If they act one after another, put them in "
        "one cell, or give this as --config FILE.toml:\n\n"
        f'[[table]]\nsheet = {quoted(cell.sheet.title)}\ncontinued_controls = "series"',
        cell,
    )
