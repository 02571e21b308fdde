"""The argument in Goal Structuring Notation, on as many sheets as it needs."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import graphviz

from ora_kg.draw.dot import dot_label
from ora_kg.draw.render import Sheet, drawn_size, rendered
from ora_kg.draw.text import wrap
from ora_kg.errors import InputError
from ora_kg.methods.argument.elements import CLAIMS, Argument, Element
from ora_kg.methods.argument.numbers import short_numbers
from ora_kg.names import slug
from ora_kg.output.paper import SMALLEST_TEXT, Paper

_ELEMENTS_ON_A_SHEET = 22
_FONT = 10
_SHAPES = {
    "Goal": {"shape": "box"},
    "Strategy": {"shape": "parallelogram", "margin": "0"},
    "Solution": {"shape": "circle", "margin": "0"},
    "Context": {"shape": "box", "style": "filled,rounded"},
    "Assumption": {"shape": "ellipse", "margin": "0"},
    "Justification": {"shape": "ellipse", "margin": "0"},
}
_FILLS = {"supported": "#cfe8c9", "undeveloped": "#fff3c4", "failing": "#f4b0a8"}


class _Top(NamedTuple):
    """The claim at the top of a sheet, with as many of its branches and notes as the sheet has."""

    element: Element
    support: list[Element]
    context: list[Element]


def argument_sheets(argument: Argument, stamp: list[str], paper: Paper | None) -> Iterator[Sheet]:
    numbers = short_numbers(argument)
    starts = {argument.root: None}
    pending = [argument.root]
    for start in pending:
        name, title = (
            f"argument-{slug(start.text)}-{slug(start.name)}",
            f"{numbers[start]}: {start.text}",
        )
        top = _Top(start, start.support, start.context)
        if paper:
            drawings = list(
                _on_paper(top, numbers, [f"Argument, from {numbers[start]}", *stamp], paper)
            )
        else:
            drawings = [_Drawing(top, numbers, _ELEMENTS_ON_A_SHEET)]
        for number, drawing in enumerate(drawings, 1):
            pending += [element for element in drawing.continued if element not in starts]
            starts |= dict.fromkeys(drawing.continued)
            file = name if number == 1 else f"{name}-sheet-{number}"
            yield Sheet(start.node, file, title, partial(drawing.rendered, title))


def _on_paper(
    top: _Top, numbers: dict[Element, str], caption: list[str], paper: Paper
) -> Iterator["_Drawing"]:
    """With fewer and fewer elements until it fits, and at last with its branches on two sheets."""
    for most in (_ELEMENTS_ON_A_SHEET, 12, 0) if len(top.support) < _ELEMENTS_ON_A_SHEET else ():
        drawing = _Drawing(top, numbers, most)
        drawing.dot.attr(
            label=dot_label([" · ".join(caption)]), fontname="Helvetica", fontsize="10"
        )
        width, height = drawn_size(drawing.dot.source)
        scale = min(paper.room[0] / width, paper.room[1] / height, 1.0)
        if scale * _FONT >= SMALLEST_TEXT:
            drawing.dot.attr(viewport=f"{paper.width},{paper.height},{scale:.4f}", margin="0")
            yield drawing
            return
    children = [*top.context, *top.support]
    if len(children) < 2:
        name = numbers[top.element]
        raise InputError(f"{name} has more text than fits a sheet. Choose a larger paper.")
    for half in (children[: len(children) // 2], children[len(children) // 2 :]):
        support, context = ([own for own in part if own in half] for part in top[1:])
        yield from _on_paper(_Top(top.element, support, context), numbers, caption, paper)


class _Drawing:
    def __init__(self, top: _Top, numbers: dict[Element, str], most: int) -> None:
        """Claims beyond about `most` elements are left to sheets of their own."""
        self._numbers = numbers
        self._titles: dict[str, str] = {}
        self.continued: list[Element] = []
        """The claims that are developed on sheets of their own."""
        self.dot = dot = graphviz.Digraph(
            "diagram",
            graph_attr={"bgcolor": "white", "ranksep": "0.35", "nodesep": "0.3", "pad": "0.1"},
            node_attr={
                "fontname": "Helvetica",
                "fontsize": str(_FONT),
                "style": "filled",
                "fillcolor": "white",
            },
        )
        drawn, notes = [top.element], 0
        for index, element in enumerate(drawn):
            support, context = (element.support, element.context) if index else top[1:]
            is_full = len(drawn) + notes + len(support) > most
            is_divisible = element.kind == "Goal" or not most
            is_away = bool(index and support) and (
                element.starts_sheet or (is_full and is_divisible)
            )
            self._add(dot, f"n{index}", element, is_away)
            if is_away:
                self.continued.append(element)
                continue
            for child in support:
                if child not in drawn:
                    drawn.append(child)
                dot.edge(f"n{index}", f"n{drawn.index(child)}")
            for place, note in enumerate(context):
                notes += 1
                self._add_note(f"n{index}", f"c{notes}", note, place)
            if element.kind in CLAIMS and not element.support:
                dot.node(f"u{index}", "", shape="diamond", width="0.25", height="0.25")
                dot.edge(f"n{index}", f"u{index}", arrowhead="none", weight="100")

    def rendered(self, title: str, file_format: str) -> bytes:
        return rendered(self.dot.source, file_format, "dot", self._titles | {"diagram": title})

    def _add_note(self, claim: str, name: str, note: Element, place: int) -> None:
        """One note on each side, where GSN has them, and any more below."""
        with self.dot.subgraph(graph_attr={"rank": "same"} if place < 2 else {}) as row:
            row.node(claim)
            self._add(row, name, note, False)
        if place == 1:
            self.dot.edge(name, claim, dir="back", arrowtail="empty")
        else:
            self.dot.edge(claim, name, arrowhead="empty")

    def _add(self, dot: graphviz.Digraph, name: str, element: Element, is_away: bool) -> None:
        room = 100 if element.kind == "Solution" else 150
        lines = [self._numbers[element], *wrap(element.text, room, _FONT)]
        style = dict(_SHAPES[element.kind])
        if element.kind == "Goal":
            lines.append(f"[{element.status}]")
            style["fillcolor"] = _FILLS[element.status]
        elif element.kind in ("Assumption", "Justification"):
            lines.append(element.kind[0])
        if is_away:
            lines.append("Continued on its own sheet")
            style["peripheries"] = "2"
        dot.node(name, dot_label(lines), **style)
        self._titles[name] = element.name
