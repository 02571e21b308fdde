"""Adds a bow-tie table to the graph."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ora_kg.config.toml import quoted
from ora_kg.graph.pathways import add_pathways, in_series
from ora_kg.graph.record import Record
from ora_kg.graph.terms import Node
from ora_kg.names import tidy
from ora_kg.read import values
from ora_kg.read.control_lists import without_bullet
from ora_kg.read.table import Cell


class _Side(NamedTuple):
    event: str
    controls: str
    ratings: dict[str, str]
    """From a column's term to the ontology's."""
    stated: dict[str, str]


_CAUSES = _Side(
    "cause",
    "prevention",
    {"cause_likelihood": "causeLikelihood"},
    {"cause_likelihood_with_controls": "statedCauseLikelihoodWithControls"},
)
_EFFECTS = _Side(
    "effect",
    "recovery",
    {
        "effect_likelihood": "effectLikelihood",
        "initial_severity": "severity",
        "residual_severity": "mitigatedSeverity",
    },
    {
        "effect_likelihood_with_controls": "statedEffectLikelihoodWithControls",
        "initial_likelihood": "statedInitialLikelihood",
        "residual_likelihood": "statedResidualLikelihood",
    },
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
    for record in records:
        name, cell = record.name("top_event")
        activity = record.activity(cell)
        top_event = record.builder.instance(activity, name, cell)
        record.builder.mark_top_event(top_event)
        record.stated_likelihood(top_event, "statedEventLikelihood", "top_event_likelihood")
        record.stated_likelihood(
            top_event, "statedEventLikelihoodWithControls", "top_event_likelihood_with_controls"
        )
        record.parts(top_event, "components")
        links = {}
        for side in (_CAUSES, _EFFECTS):
            entry = latest.get(side.event)
            if not _says_something(record, side):
                continue
            if not (entry and entry.top_event == top_event and _continues(record, entry)):
                entry = latest[side.event] = _start(record, side, activity, top_event)
                entries.append(entry)
            entry.records.append(record)
            _add_ratings(record, entry)
            links[side.event] = entry.link
        record.parts(links.get("cause", top_event), "source", "allocation")
        record.notes(links.get("cause", links.get("effect", top_event)))
    routed = {entry.link for entry in entries if _is_more_than_a_name(entry)}
    for entry in entries:
        if _is_more_than_a_name(entry) or entry.link not in routed:
            _add_controls(entry)


def _says_something(record: Record, side: _Side) -> bool:
    return any(map(record.filled, (side.event, *side.ratings))) or bool(_controls(record, side))


def _controls(record: Record, side: _Side) -> list[Cell]:
    cells = record.table.cells(record.row, f"{side.controls}_control")
    return [cell for cell in cells if not values.is_blank(cell.text)]


def _continues(record: Record, entry: _Entry) -> bool:
    """True under a merged name, or under an empty one that brings no other rating."""
    cell = record.filled(entry.side.event)
    if cell and not values.is_ditto(cell.text):
        return cell.address == entry.cell.address
    first = entry.records[0]
    return all(
        (own := record.filled(term)) is None or ((its := first.cell(term)) and own.text == its.text)
        for term in entry.side.ratings
    )


def _start(record: Record, side: _Side, activity: Node, top_event: Node) -> _Entry:
    builder = record.builder
    name, cell = record.name(side.event)
    event = builder.instance(activity, name, cell)
    ends = (event, top_event) if side is _CAUSES else (top_event, event)
    link = builder.connection("Link", *ends, cell)
    builder.add_type(link, "CauseLink" if side is _CAUSES else "EffectLink")
    return _Entry(side, activity, top_event, link, name, cell)


def _add_ratings(record: Record, entry: _Entry) -> None:
    for column, term in entry.side.ratings.items():
        is_needed = len(entry.records) == 1 and column != "residual_severity"
        record.rating(entry.link, term, column, is_needed)
    for column, term in entry.side.stated.items():
        record.stated_likelihood(entry.link, term, column)
    if entry.side is _EFFECTS:
        record.stated_risks(entry.link)


def _is_more_than_a_name(entry: _Entry) -> bool:
    """A name that is only repeated beside another row's content opens no pathway of its own."""
    terms = (*entry.side.ratings, f"{entry.side.controls}_control")
    cells = (cell for r in entry.records for term in terms for cell in r.table.cells(r.row, term))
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
    meant = first.table.settings.continued_controls
    if len(rows) < 2 or meant == "series" or any(cell.text.lower() == "or" for cell in cells):
        pathways = in_series(first, cells)
    else:
        pathways = [pathway for row in rows for pathway in in_series(first, row) if pathway] or [[]]
        if meant is None and len(pathways) > 1:
            _ask_series_or_parallel(entry, rows[1][0])
    source = first.cell(f"{side.controls}_control") or entry.cell
    add_pathways(first.builder, entry.activity, entry.link, pathways, source)
    for record in entry.records:
        _describe_controls(record, side, "strength")
        _describe_controls(record, side, "type")


def _ask_series_or_parallel(entry: _Entry, cell: Cell) -> None:
    entry.records[0].problem(
        "ambiguous-controls",
        f"The controls of '{entry.name}' are spread over several rows. They were read as parallel "
        "pathways, which gives them the least credit. If they act one after another, put them in "
        "one cell, or give this as --config FILE.toml:\n\n"
        f'[[table]]\nsheet = {quoted(cell.sheet.title)}\ncontinued_controls = "series"',
        cell,
    )


def _describe_controls(record: Record, side: _Side, detail: str) -> None:
    """Pair the row's strengths or types with its controls. A single one holds for all."""
    controls = record.table.cells(record.row, f"{side.controls}_control")
    details = record.table.cells(record.row, f"{side.controls}_{detail}")
    if len(controls) == len(details):
        pairs = [([one], [other]) for one, other in zip(controls, details, strict=True)]
    else:
        pairs = [(controls, details)]
    for control_cells, detail_cells in pairs:
        mentions = [mention for pathway in in_series(record, control_cells) for mention in pathway]
        given = [item for cell in detail_cells for item in _items(record, cell, len(mentions))]
        if not mentions or all(values.is_blank(text) for text, _ in given):
            continue
        if len(given) not in (1, len(mentions)):
            record.problem(
                "unread-value",
                f"'{tidy(given[0][1].heading)}' has {len(given)} values for {len(mentions)} "
                "controls, so none was used. Give one for each control, in the same order.",
                given[0][1],
            )
            record.builder.note(record.builder.named("Control", *mentions[0]), given[0][1])
            continue
        for mention, (text, cell) in zip(mentions, given * len(mentions), strict=False):
            control = record.builder.named("Control", *mention)
            if detail == "type" and not values.is_blank(text):
                record.control_type(control, text)
            elif not values.is_blank(text):
                record.builder.state(control, "strength", values.strength(text), cell)


def _items(record: Record, cell: Cell, expected: int) -> list[tuple[str, Cell]]:
    if not cell.text or record.is_faulty(cell):
        return []
    lines = [tidy(line) for line in cell.text.replace(";", "\n").splitlines() if line.strip()]
    if len(lines) == 1 and expected > 1 and (", " in lines[0] or lines[0].count(",") > 1):
        lines = [tidy(part) for part in lines[0].split(",")]
    return [
        (without_bullet(line) if line[1:].strip() and " - " not in line else line, cell)
        for line in lines
        if line.lower() != "or"
    ]
