"""Lays out one side of a bow tie: x runs outwards from the root cards, and y = 0 is their middle.

Events stand in columns, by their longest distance from a root. Between two columns lie a fan, the
columns of controls, and another fan. Every lane has a level row to itself, and lines slope only in
the fans, where there is no box. So no line crosses a box, however the routes split and rejoin.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import pairwise

from ora_kg.draw.boxes import Layout, Line, Point, Stack, Widths
from ora_kg.draw.picture import Card, Guard, Lane

_SPACE = 7.0
"""Between two rows."""
_GUTTER = 6.0
"""Between two columns of controls."""


@dataclass
class _Block:
    """Something that takes room above and below its own line."""

    above: float
    below: float
    offset: float = 0.0
    """Its line's distance from the line of the block that contains it."""


def _stacked(blocks: list[_Block]) -> _Block:
    """Put the blocks one under another, with the outermost lines equally far from the middle."""
    for before, after in pairwise(blocks):
        after.offset = before.offset + before.below + _SPACE + after.above
    if not blocks:
        return _Block(0, 0)
    middle = blocks[-1].offset / 2
    for block in blocks:
        block.offset -= middle
    return _Block(middle + blocks[0].above, middle + blocks[-1].below)


@dataclass
class _Row:
    """A level line of guards: a lane's own, or that of an escalation under it."""

    column: int
    stacks: list[Stack]
    cards: list[Card]
    degraded: Card | None = None
    y: float = 0.0

    @cached_property
    def extent(self) -> tuple[float, float]:
        return (
            max([stack.above for stack in self.stacks], default=4.0),
            max([stack.below for stack in self.stacks], default=4.0),
        )


def _rows(guards: list[Guard], width: float) -> list[_Row]:
    """The lane's row, and then its escalations, each starting one column beyond its control.

    The outermost control's come first, so that the line down from a control passes no box.
    """
    rows = []
    pending: list[tuple[int, list[Guard], list[Card], Card | None]] = [(0, guards, [], None)]
    while pending:
        column, guards, end, degraded = pending.pop()
        cards = [guard.card for guard in guards] + end
        rows.append(_Row(column, [Stack(card, width) for card in cards], cards, degraded))
        for index, guard in enumerate(guards):
            pending += [
                (column + index + 1, branch.guards, [branch.factor], guard.card)
                for branch in reversed(guard.escalations)
            ]
    for before, after in pairwise(rows):
        after.y = before.y + before.extent[1] + _SPACE + after.extent[0]
    return rows


@dataclass
class _Bundle:
    """The parallel lanes between two cards."""

    lanes: list[Lane] = field(default_factory=list)
    rows: list[list[_Row]] = field(default_factory=list)
    lane_blocks: list[_Block] = field(default_factory=list)
    block: _Block = field(default_factory=lambda: _Block(0, 0))
    holds_card: bool = False
    """Whether the outer card, and all that lies beyond it, is placed with this bundle."""


class Side:
    def __init__(
        self, roots: list[Card], lanes: list[Lane], widths: Widths, places_roots: bool
    ) -> None:
        """The lanes must form no cycle. Without `places_roots` the one root is a point at x = 0."""
        self._roots = roots
        self._widths = widths
        self._pitch = widths.control + _GUTTER
        self._places_roots = places_roots
        self._bundles: dict[Card, dict[Card, _Bundle]] = defaultdict(dict)
        inner_of: dict[Card, list[Card]] = {root: [] for root in roots}
        for lane in lanes:
            bundle = self._bundles[lane.inner].setdefault(lane.outer, _Bundle())
            bundle.lanes.append(lane)
            bundle.rows.append(_rows(lane.guards, widths.control))
            inner_of.setdefault(lane.outer, []).append(lane.inner)
        self._layer: dict[Card, int] = {}
        for card in TopologicalSorter(inner_of).static_order():
            parent = max(inner_of[card], key=self._layer.__getitem__, default=None)
            self._layer[card] = self._layer[parent] + 1 if parent else 0
            if parent:
                self._bundles[parent][card].holds_card = True
        self._stacks = {card: Stack(card, widths.event) for card in self._layer}
        self._y = self._heights()
        self._measure_gaps()

    def _heights(self) -> dict[Card, float]:
        blocks: dict[Card, _Block] = {}
        for card in reversed(self._layer):
            for outer, bundle in self._bundles[card].items():
                bundle.lane_blocks = [
                    _Block(rows[0].extent[0], rows[-1].y + rows[-1].extent[1])
                    for rows in bundle.rows
                ]
                bundle.block = _stacked(bundle.lane_blocks)
                if bundle.holds_card:
                    bundle.block.above = max(bundle.block.above, blocks[outer].above)
                    bundle.block.below = max(bundle.block.below, blocks[outer].below)
            beyond = _stacked([bundle.block for bundle in self._bundles[card].values()])
            stack = self._stacks[card]
            blocks[card] = _Block(max(stack.above, beyond.above), max(stack.below, beyond.below))
        _stacked([blocks[root] for root in self._roots])
        heights = {root: blocks[root].offset for root in self._roots}
        for card in self._layer:
            for outer, bundle in self._bundles[card].items():
                if bundle.holds_card:
                    heights[outer] = heights[card] + bundle.block.offset
        return heights

    def _measure_gaps(self) -> None:
        """Gap n lies between the columns n - 1 and n. Fans widen as their lines steepen."""
        gaps = max(self._layer.values(), default=0) + 1
        self._columns = [0] * gaps
        self._inner_fan, self._outer_fan = [10.0] * gaps, [4.0] * gaps
        for inner, bundles in self._bundles.items():
            for outer, bundle in bundles.items():
                near, far = self._layer[inner] + 1, self._layer[outer]
                for rows, block in zip(bundle.rows, bundle.lane_blocks, strict=True):
                    y = self._y[inner] + bundle.block.offset + block.offset
                    needed = max(row.column + len(row.cards) for row in rows)
                    self._columns[far] = max(self._columns[far], needed)
                    self._inner_fan[near] = max(self._inner_fan[near], _fan(y - self._y[inner]))
                    self._outer_fan[far] = max(self._outer_fan[far], _fan(y - self._y[outer]))

    def layout(self) -> Layout:
        self._edges, self._spans = [0.0], [(0.0, 0.0)]
        for n in range(1, len(self._columns)):
            start = self._edges[-1] + self._inner_fan[n]
            self._spans.append((start, start + self._columns[n] * self._pitch))
            self._edges.append(self._spans[-1][1] + self._outer_fan[n] + self._widths.event)
        layout = Layout()
        for card, layer in self._layer.items():
            if layer or self._places_roots:
                layout.boxes += self._stacks[card].at(
                    self._edges[layer] - self._widths.event / 2, self._y[card]
                )
            for bundle in self._bundles[card].values():
                for lane, rows, block in zip(
                    bundle.lanes, bundle.rows, bundle.lane_blocks, strict=True
                ):
                    self._add_lane(
                        layout, lane, rows, self._y[card] + bundle.block.offset + block.offset
                    )
        return layout

    def _add_lane(self, layout: Layout, lane: Lane, rows: list[_Row], y: float) -> None:
        near, far = self._layer[lane.inner], self._layer[lane.outer]
        start, end = self._spans[far]
        feet: dict[Card, Point] = {}
        for row in rows:
            level = y + row.y
            if row.degraded is None:
                kind = "finding" if lane.has_finding else "pathway"
                tail, points = (
                    lane.inner,
                    [(self._edges[near], self._y[lane.inner]), (self._spans[near + 1][0], y)],
                )
            else:
                kind = "escalation"
                tail, points = row.degraded, [feet[row.degraded], (feet[row.degraded][0], level)]
            for column, (card, stack) in enumerate(
                zip(row.cards, row.stacks, strict=True), row.column
            ):
                x = start + (column + 0.5) * self._pitch
                layout.boxes += stack.at(x, level)
                layout.lines.append(Line(tail, card, [*points, (x - stack.reach, level)], kind))
                tail, points, feet[card] = (
                    card,
                    [(x + stack.reach, level)],
                    (x, level + stack.below),
                )
            if row.degraded is None:
                arrival = (self._edges[far] - self._widths.event, self._y[lane.outer])
                layout.lines.append(Line(tail, lane.outer, [*points, (end, y), arrival], kind))


def _fan(rise: float) -> float:
    return min(4 + abs(rise) * 0.18, 32.0 + abs(rise) * 0.03)
