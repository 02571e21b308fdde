"""The rows of the Controls and the Barriers table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ora_kg.export.workbook.cells import (
    Row,
    notes_of,
    plain_fields,
    spread,
    statuses_of,
    types_of,
    values_of,
)
from ora_kg.graph.answers import Value
from ora_kg.graph.facts import Facts
from ora_kg.interpret.control_lists import read_pathways, without_bullet
from ora_kg.model.fields import KINDS
from ora_kg.model.properties import HasTerm
from ora_kg.model.views import (
    Barrier,
    CauseLink,
    Contribution,
    Control,
    EffectLink,
    Node,
    Safeguard,
)

_ONLY_LISTED: tuple[HasTerm, ...] = (
    *(Safeguard.is_listed, Safeguard.barrier, Safeguard.integrities, Safeguard.crew_roles),
    *(Safeguard.evidence, Safeguard.notes, Safeguard.contributions),
    *(Safeguard.actions, Safeguard.due_dates),
)
_CONTROL = plain_fields("controls", "Control") | {"status": Safeguard.statuses}
_BARRIER = plain_fields("barriers", "Barrier") | {"status": Safeguard.other_statuses}
_BESIDE = KINDS["bow-ties"].held_by("Control")
_LEVELS: dict[str, HasTerm] = {
    "integrity_level": Contribution.integrity_levels,
    "assurance_level": Contribution.assurance_levels,
    "robustness": Contribution.stated_robustness,
}


def is_in_bow_tie(link: Node) -> bool:
    return link.is_a(CauseLink) or link.is_a(EffectLink)


def listed_controls(facts: Facts) -> list[Safeguard]:
    """The controls for the Controls table, where each strength stands once and can be changed.

    If the input has no such table and the export needs one, it lists all, so that none is unknown.
    """
    controls: list[Safeguard] = sorted(facts.all(Control), key=_place_in_input)
    needed = [own for own in controls if own.strengths or _needs_listing(own)]
    return controls if needed and not any(own.is_listed for own in controls) else needed


def _place_in_input(control: Safeguard) -> tuple[bool, str, str, int]:
    file, sheet, cell = control.source.place
    row = "".join(filter(str.isdecimal, cell or ""))[:9]
    return not control.is_listed, file or "", sheet or "", int(row or 0)


def _needs_listing(control: Safeguard) -> bool:
    """An unlisted control stays so, if its pathways' rows can say all there is about it."""
    owners = [owner for pathway in control.pathways for owner in pathway.owners]
    details = list(_ONLY_LISTED)
    if not any(map(is_in_bow_tie, owners)):
        details += [*_BESIDE, Safeguard.other_types, Safeguard.other_statuses]
    is_unused = not owners and not control.escalations
    is_awkward = read_pathways(f"• {control.label}") != [[control.label]]
    return is_unused or is_awkward or any(map(control.values_of, details))


def control_rows(listed: Iterable[Safeguard]) -> Iterator[Row]:
    for control in listed:
        name = control.label
        values = values_of(control, _CONTROL)
        values["status"] = statuses_of(control)
        values["barrier"] = [*control.labels_of(Safeguard.barrier)]
        once: Row = {
            "control_type": "\n".join(map(str, types_of(control))),
            "crew_role": "\n".join(control.crew_roles),
            "evidence": "\n".join(control.evidence),
        }
        names: Row = {"control": name if without_bullet(name) == name else f"• {name}"}
        yield from spread(names, values | _contributions(control), once | notes_of(control))


def barrier_rows(facts: Facts) -> Iterator[Row]:
    for barrier in facts.all(Barrier):
        values = values_of(barrier, _BARRIER) | _contributions(barrier)
        if barrier.is_listed or barrier.evidence or any(values.values()) or not barrier.controls:
            once = notes_of(barrier) | {"evidence": "\n".join(barrier.evidence)}
            yield from spread({"barrier": barrier.label}, values, once)


def _contributions(holder: Safeguard) -> dict[str, list[Value]]:
    """A line for each set of levels, with all that is served at those levels."""
    served: dict[tuple[Value, ...], list[str]] = defaultdict(list)
    for contribution in holder.contributions:
        for row in spread({}, values_of(contribution, _LEVELS), {}):
            served[tuple(row.values())] += contribution.serves
    lines = [("\n".join(sorted(names)), *levels) for levels, names in served.items()]
    return {key: [line[n] for line in lines] for n, key in enumerate(("sora_objective", *_LEVELS))}
