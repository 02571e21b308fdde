"""Adds the document's details and its approvers to the graph, from all inputs together."""

from collections.abc import Iterable, Iterator

from ora_kg.errors import Place
from ora_kg.graph.build.builder import Builder
from ora_kg.graph.build.frame import ASSESSMENT
from ora_kg.graph.terms import literal, mint, part_of
from ora_kg.interpret.cells import Problem
from ora_kg.model.details import DATE, LABELS, Approver, StatedDetail, StatedDetails
from ora_kg.model.vocabulary import LABEL, XSD
from ora_kg.names import name_key, tidy


def add_details(builder: Builder, inputs: list[StatedDetails]) -> None:
    """Where two inputs disagree, the first counts and the other is reported."""
    first: dict[str, StatedDetail] = {}
    for detail in _with_dates_read(builder, (own for stated in inputs for own in stated.values)):
        known = first.setdefault(detail.term, detail)
        if name_key(known.text) != name_key(detail.text):
            what = f"document's {LABELS[detail.term].lower()}"
            builder.report(_conflict(what, detail.text, detail.place, known.text, known.place))
    for term, text, place in first.values():
        value = f'"{text}"^^<{XSD}date>' if term == DATE else literal(text)
        builder.add(ASSESSMENT, term, value)
        builder.add(ASSESSMENT, "entry", entry := part_of(ASSESSMENT, term))
        builder.locate(entry, place, term)
    for order, (role, name, place) in enumerate(_approvers(builder, inputs), 1):
        node = mint("approval", name_key(role), name_key(name))
        builder.declare(node, "Approval", part_of(node, "source"))
        builder.locate(part_of(node, "source"), place)
        builder.add(ASSESSMENT, "approval", node)
        builder.add(node, "order", literal(order))
        if role:
            builder.add(node, "approverRole", literal(role))
        if name:
            builder.add_triple(node, LABEL, literal(name))


def _with_dates_read(builder: Builder, details: Iterable[StatedDetail]) -> Iterator[StatedDetail]:
    for detail in details:
        from ora_kg.interpret.dates import in_words, possible_dates

        if detail.term != DATE:
            yield detail
        elif len(days := possible_dates(detail.text)) == 1:
            yield detail._replace(text=days[0].isoformat())
        else:
            fault = f"could be {' or '.join(map(in_words, days))}" if days else "is not a date"
            message = (
                f"'{_short(detail.text)}' {fault}, so the document has no date. Write the year, "
                f"the month and the day, as in {days[0] if days else '2027-03-01'}."
            )
            builder.report(Problem("unread-value", message, detail.place))
            # Kept, so that an export has the same fault in the same place.
            builder.add(ASSESSMENT, "unreadDate", literal(detail.text))


def _approvers(builder: Builder, inputs: list[StatedDetails]) -> list[Approver]:
    """Each approver once. Within one input, several people may share a role."""
    found: dict[tuple[str, str], Approver] = {}
    for stated in inputs:
        earlier = {name_key(own.role): own for own in found.values() if own.role}
        for approver in stated.approvers:
            role, name = name_key(approver.role), name_key(approver.name)
            other = earlier.get(role)
            if (role, name) in found or (other and not name):
                continue
            if other and other.name:
                what = f"name for '{approver.role}'"
                builder.report(
                    _conflict(what, approver.name, approver.place, other.name, other.place)
                )
            elif other and found.get((role, "")) is other:
                found[role, ""] = approver
            else:
                found[role, name] = approver
    return list({(name_key(a.role), name_key(a.name)): a for a in found.values()}.values())


def _conflict(what: str, text: str, place: Place, used: str, used_place: Place) -> Problem:
    message = (
        f"The {what} is '{_short(text)}' here, and '{_short(used)}' in {used_place}, which was "
        "used. Make them agree, or delete one."
    )
    return Problem("conflicting-details", message, place)


def _short(text: str) -> str:
    return tidy(text) if len(text) <= 80 else tidy(text)[:77] + "..."
