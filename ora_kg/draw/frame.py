"""The legend and the title block that stand under a picture."""

from collections.abc import Iterator
from dataclasses import replace

from ora_kg.draw import text
from ora_kg.draw.boxes import Box, Layout, text_box
from ora_kg.draw.picture import BARS, Card, Picture
from ora_kg.output.paper import SMALLEST_TEXT

_ROW = 13.0
_EVENTS = {
    "cause": "Cause",
    "event": "Intermediate event",
    "top-event": "Another top event",
    "effect": "Effect",
    "factor": "Escalation factor",
}


def legend_of(picture: Picture) -> list[Card]:
    """A sample of each shape and colour that the picture uses, with its meaning as the text."""
    cards = picture.cards()
    kinds = {card.kind for card in cards}
    bars = [card for card in cards if card.kind in BARS]
    grades = sorted({card.grade for card in bars if card.grade and not card.is_hollow})
    legend = [Card(kind, words) for kind, words in _EVENTS.items() if kind in kinds]
    legend += [Card("control", grade.text, grade=grade) for grade in grades]
    if any(not card.grade and not card.is_hollow and card.kind != "mitigation" for card in bars):
        legend.append(Card("control", "Control, not rated"))
    if "mitigation" in kinds:
        legend.append(Card("mitigation", "Control, side not stated"))
    if any(card.is_hollow for card in bars):
        legend.append(Card("control", "Not in place yet", is_hollow=True))
    return legend


def frame(picture: Picture, legend: list[Card], sheet: str, width: float) -> Layout:
    """Its top left corner is at (0, 0). `sheet` is such as 'Sheet 1 of 2', or empty."""
    boxes = list(_legend_boxes(legend, width))
    top = max((box.y + _ROW / 2 + 2 for box in boxes), default=0)
    title = f"Bow tie {picture.number}. {picture.title}" if picture.number else picture.title
    cells = [([title], 5.0), (picture.stamp, 3.0), ([sheet] if sheet else [], 1.2)]
    cells = [(lines, share) for lines, share in cells if lines]
    unit = width / sum(share for _, share in cells)
    block = [
        text_box(Card("note", ""), "title", lines, SMALLEST_TEXT, share * unit, 3.0)
        for lines, share in cells
    ]
    height, left = max(box.height for box in block), 0.0
    for box in block:
        boxes.append(replace(box, height=height, x=left + box.width / 2, y=top + height / 2))
        left += box.width
    return Layout(boxes)


def _legend_boxes(legend: list[Card], width: float) -> Iterator[Box]:
    x, y = 0.0, _ROW / 2
    for card in legend:
        is_bar = card.kind in BARS
        sample = Box(
            card, "sample", card.text, [], SMALLEST_TEXT, *((5, 10) if is_bar else (14, 8))
        )
        room = text.width(card.text, SMALLEST_TEXT) + 1
        if x and x + sample.width + room > width:
            x, y = 0.0, y + _ROW
        words = text_box(card, "legend", [card.text], SMALLEST_TEXT, room, 0.0)
        yield sample.at(x + sample.width / 2, y)
        yield words.at(x + sample.width + 2 + room / 2, y)
        x += sample.width + room + 9
