"""The size of each card, and the boxes and lines that a layout consists of. Units are points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ora_kg.draw import text
from ora_kg.draw.picture import BARS, Card
from ora_kg.output.paper import SMALLEST_TEXT

BAR_WIDTH, BAR_HEIGHT = 9.0, 20.0
_EVENT_TEXT = 8.0
_PADDING = 4.0
_TAPE = 4.0
"""The width of the yellow and black border round a hazardous activity."""

Point = tuple[float, float]


class Widths(NamedTuple):
    """How wide the text of a control and of an event may be. Narrower cards are taller."""

    control: float
    event: float


@dataclass(slots=True)
class Box:
    """Placed by its centre. y grows downwards."""

    card: Card
    kind: str
    text: str
    lines: list[str]
    font_size: float
    width: float
    height: float
    x: float = 0.0
    y: float = 0.0
    fill: str | None = None
    look: dict[str, str] = field(default_factory=dict)
    """Graphviz's attributes, for a kind of box that the bow ties do not have."""

    def at(self, x: float, y: float) -> "Box":
        """A copy in another place. Every box is moved several times, and `replace` is slow."""
        size = self.font_size, self.width, self.height
        return Box(self.card, self.kind, self.text, self.lines, *size, x, y, self.fill, self.look)


@dataclass
class Line:
    tail: Card
    head: Card
    points: list[Point]
    kind: str = "pathway"


@dataclass
class Layout:
    boxes: list[Box] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        boxes = self.boxes
        ys = [y for line in self.lines for _, y in line.points]
        return (
            min([box.x - box.width / 2 for box in boxes], default=0),
            min([box.y - box.height / 2 for box in boxes] + ys, default=0),
            max([box.x + box.width / 2 for box in boxes], default=0),
            max([box.y + box.height / 2 for box in boxes] + ys, default=0),
        )

    def size(self) -> Point:
        left, top, right, bottom = self.bounds()
        return right - left, bottom - top

    def include(self, other: "Layout", across: float, down: float, direction: int = 1) -> None:
        """Add another layout, mirrored if `direction` is -1, and then moved."""
        self.boxes += [box.at(across + direction * box.x, box.y + down) for box in other.boxes]
        for line in other.lines:
            points = [(across + direction * x, y + down) for x, y in line.points]
            self.lines.append(Line(line.tail, line.head, points, line.kind))


class Stack:
    """A card's shape, which sits on its line, and the text under it."""

    def __init__(self, card: Card, width: float) -> None:
        shape = _shape(card, width)
        self.boxes = [shape]
        self.width = max(shape.width, width)
        self.reach = shape.width / 2
        """How far from its middle a level line meets the shape."""
        self.above = self.below = shape.height / 2
        if card.kind in BARS:
            names = [f"• {item}" for item in card.items] or [card.text]
            self._add(text_box(card, card.kind, names, SMALLEST_TEXT, width, 0.5), 1.5)
        self.below += _TAPE / 2 if card.kind == "activity" else 1.0
        for detail in filter(None, [*card.details, card.reference]):
            self._add(
                text_box(card, "detail", _clauses(detail, width), SMALLEST_TEXT, width, 0), 0.2
            )
        for badge in card.badges:
            strip = text_box(card, "badge", badge.text.splitlines(), SMALLEST_TEXT, width, 1.5)
            strip.fill = badge.fill
            self._add(strip, 1.0)
        for code in card.findings:
            words = code.replace("-", " ").capitalize()
            self._add(text_box(card, "finding", [words], SMALLEST_TEXT, width, 1.5), 1.0)

    def _add(self, box: Box, gap: float) -> None:
        box.y = self.below + gap + box.height / 2
        self.below += gap + box.height
        self.boxes.append(box)

    def at(self, x: float, y: float) -> list[Box]:
        return [box.at(x, y + box.y) for box in self.boxes]


@lru_cache(maxsize=1024)
def _clauses(detail: str, width: float) -> tuple[str, ...]:
    """'Likelihood 4, with controls 3' is broken after its comma, and not before its last figure."""
    first, comma, rest = detail.partition(", ")
    lengths = [text.width(part, SMALLEST_TEXT) for part in (detail, f"{first},", rest)]
    return (f"{first},", rest) if comma and lengths[0] > width >= max(lengths[1:]) else (detail,)


def text_box(
    card: Card, kind: str, paragraphs: Sequence[str], size: float, width: float, padding: float
) -> Box:
    lines, height = _wrapped(tuple(paragraphs), width - 2 * padding, size)
    return Box(card, kind, " ".join(paragraphs), list(lines), size, width, height + 2 * padding)


@lru_cache(maxsize=4096)
def _wrapped(paragraphs: tuple[str, ...], room: float, size: float) -> tuple[list[str], float]:
    """The lines, and their height."""
    lines = [line for part in paragraphs for line in text.wrap(part, room, size)]
    return lines, sum(text.line_height(line, size) for line in lines)


def bar(card: Card) -> Box:
    return Box(card, "bar", card.text, [], SMALLEST_TEXT, BAR_WIDTH, BAR_HEIGHT)


def _shape(card: Card, width: float) -> Box:
    if card.kind in BARS:
        return bar(card)
    if card.kind == "top":
        return _circle(card)
    padding = _PADDING + _TAPE / 2 if card.kind == "activity" else _PADDING
    size = SMALLEST_TEXT if card.kind in ("factor", "note") else _EVENT_TEXT
    return text_box(card, card.kind, [card.text], size, width, padding)


def _circle(card: Card) -> Box:
    """The smallest circle round the text, among a few widths of line."""
    longest_word = min(text.longest_word(card.text, _EVENT_TEXT), 130)
    options = []
    for step in range(40):
        room = max(56, longest_word + 1) * 1.12**step
        box = text_box(card, "top", [card.text], _EVENT_TEXT, room, 0.0)
        widest = max(text.width(line, box.font_size) for line in box.lines)
        box.width = box.height = max(math.hypot(widest, box.height) + 2, 72)
        options.append(box)
        if len(box.lines) == 1:
            break
    return min(options, key=lambda box: box.width)
