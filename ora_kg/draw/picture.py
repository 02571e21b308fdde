"""What a diagram shows, before anything has a position."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ora_kg.graph.terms import digest

BARS = ("control", "mitigation", "barrier")
"""The kinds of card that are drawn as an upright bar. A mitigation's side is not known."""


@lru_cache(maxsize=1024)
def item_id(node: str) -> str:
    """The class by which a node's shapes are found in an SVG."""
    return f"i-{digest(node)}"


class Badge(NamedTuple):
    """A coloured strip of text under a card."""

    text: str
    fill: str


@dataclass(eq=False)
class Card:
    kind: str
    """activity, top, top-event (away from the centre), cause, event, effect, factor or note, or
    one of BARS."""
    text: str
    details: list[str] = field(default_factory=list)
    """Lines of smaller text under the card."""
    badges: list[Badge] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    """The codes of the findings about it."""
    is_focus: bool = False
    items: list[str] = field(default_factory=list)
    """The names of several controls that share a bar, shown in place of the text."""
    node: str | None = None
    """The event instance, control or barrier that it shows. For a log, the row or its step."""
    grade: Badge | None = None
    """A bar's colour, with the words that the legend gives for it."""
    is_hollow: bool = False
    """True of the bar of a control that is not in place."""
    reference: str = ""
    """On paper, the sheet on which it is continued."""


@dataclass(eq=False)
class Guard:
    """A control or a barrier on a line, with the escalations that hang below it."""

    card: Card
    escalations: list["Branch"] = field(default_factory=list)


@dataclass(eq=False)
class Branch:
    escalation: str
    factor: Card
    guards: list[Guard]
    """From the degraded control outwards to the factor."""


@dataclass(eq=False)
class Lane:
    """A pathway between a card nearer the picture's centre and one further out."""

    inner: Card
    outer: Card
    guards: list[Guard]
    """From the inner card outwards."""
    has_finding: bool = False

    def branches(self) -> Iterator[Branch]:
        """The escalations below the lane, at any depth."""
        guards = list(self.guards)
        for guard in guards:
            for branch in guard.escalations:
                guards += branch.guards
                yield branch


class Piece(NamedTuple):
    """Lanes that are cut off from the centre, because the paper is too small for them."""

    lanes: list[Lane]
    direction: int
    """Outwards is to the left (-1) or to the right (1)."""


@dataclass
class Picture:
    name: str
    """For its file."""
    title: str
    heading: Card
    centre: Card | None = None
    left: list[Lane] = field(default_factory=list)
    right: list[Lane] = field(default_factory=list)
    below: list[Lane] = field(default_factory=list)
    """Lanes that do not meet the centre. They run from left to right, outer card first."""
    pieces: list[Piece] = field(default_factory=list)
    number: int | None = None
    """A top event's place among all of them, by which other bow ties refer to this one."""
    stamp: list[str] = field(default_factory=list)
    """For the title block: the operator, the revision and so on."""

    def lanes(self) -> list[Lane]:
        cut_off = (lane for piece in self.pieces for lane in piece.lanes)
        return [*self.left, *self.right, *self.below, *cut_off]

    def cards(self) -> list[Card]:
        """Each card once."""
        cards = [self.heading, self.centre] if self.centre else [self.heading]
        for lane in self.lanes():
            cards += [lane.inner, *(guard.card for guard in lane.guards), lane.outer]
            for branch in lane.branches():
                cards += [branch.factor, *(guard.card for guard in branch.guards)]
        return list(dict.fromkeys(cards))
