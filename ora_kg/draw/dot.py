"""Writes a page as DOT, with every position pinned."""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

import graphviz

from ora_kg.draw.boxes import Box, Point
from ora_kg.draw.pages import Page
from ora_kg.draw.picture import BARS, Card, item_id
from ora_kg.names import tidy
from ora_kg.output.paper import SMALLEST_TEXT

_INK, _RED, _BLUE = "#333333", "#b3261e", "#174ea6"
_UNRATED, _SIDE_UNKNOWN = "#6f7780", "#b4bac2"
_TEXT_ONLY = {"color": "none", "fillcolor": "none"}
_BOXES = {
    "activity": {"fillcolor": "#ffffff", "color": "#000000", "penwidth": "4"},
    "top": {"fillcolor": "#ffd9b8", "shape": "circle", "penwidth": "1.4"},
    "top-event": {"fillcolor": "#ffd9b8", "style": "filled,rounded", "penwidth": "1.4"},
    "cause": {"fillcolor": "#d9e8f8", "style": "filled,rounded"},
    "event": {"fillcolor": "#ece6f4", "style": "filled,rounded"},
    "effect": {"fillcolor": "#f9dfdc", "style": "filled,rounded"},
    "factor": {"fillcolor": "#fbf5d5", "style": "filled,rounded"},
    "note": {"fillcolor": "#ffffff", "style": "filled,dotted,rounded", "fontcolor": "#555555"},
    **dict.fromkeys((*BARS, "legend"), _TEXT_ONLY),
    "detail": _TEXT_ONLY | {"fontcolor": "#4a5058"},
    "badge": {"penwidth": "0.4"},
    "finding": {"color": _RED, "fontcolor": _RED, "fillcolor": "#ffffff"},
    "title": {"fillcolor": "#ffffff"},
}
_TAPE = {"style": "dashed", "color": "#ffd400", "penwidth": "4"}
"""Drawn over the black border of a hazardous activity."""
_UNSEEN = "penwidth=0 shape=point style=invis width=0"
_LINES = {
    "pathway": {"penwidth": "0.9"},
    "finding": {"color": _RED, "penwidth": "1.8"},
    "escalation": {"style": "dashed", "penwidth": "0.9"},
}


def dot_label(lines: Iterable[str]) -> str:
    """The one place where users' text enters DOT. Graphviz reads backslashes and entities in it."""
    escaped = (tidy(line).replace("\\", "\\\\").replace("&", "&amp;") for line in lines)
    return graphviz.nohtml("\\n".join(escaped))  # type: ignore[no-any-return]


def page_dot(page: Page, file_format: str) -> str:
    dot = _blank(page.scale).copy()
    if file_format == "png":
        # As much of the resolution as the renderer and common viewers can hold.
        width, height = page.width * page.scale / 72, page.height * page.scale / 72
        most = min(30_000 / max(width, height), math.sqrt(8e7 / width / height))
        dot.attr(dpi=f"{min(216 / page.scale, most):.2f}")
    # The graphviz package would quote every attribute of every box anew, which is most of the work.
    dot.body += _statements(page)
    return str(dot.source)


@lru_cache(maxsize=16)
def _blank(scale: float) -> graphviz.Graph:
    return graphviz.Graph(
        "diagram",
        graph_attr={
            "layout": "nop2",
            "outputorder": "edgesfirst",
            "bgcolor": "white",
            "pad": "0",
            "margin": "0",
        },
        node_attr={
            "shape": "box",
            "style": "filled",
            "fixedsize": "shape",
            "margin": "0",
            "fontname": "Helvetica",
            "fontsize": f"{SMALLEST_TEXT * scale:.4g}",
            "color": _INK,
            "penwidth": f"{0.7 * scale:g}",
        },
        edge_attr={"color": _INK},
    )


def _statements(page: Page) -> Iterator[str]:
    scale, top = page.scale, page.height

    def position(point: Point) -> str:
        return f"{point[0] * scale:.2f},{(top - point[1]) * scale:.2f}"

    names: dict[Card, str] = {}
    for index, box in enumerate(page.layout.boxes):
        names.setdefault(box.card, f"n{index}")
        place = (
            f'pos="{position((box.x, box.y))}" {_size(box.width, box.height, box.font_size, scale)}'
        )
        label = _quoted_label(tuple(box.lines))
        style = _attributes(tuple(_style(box).items()), scale)
        yield f'\tn{index} [label={label} {place} {style} class="{_classes(box)}"]\n'
        if box.kind == "activity":
            yield f'\ttape{index} [label="" {place} {_attributes(tuple(_TAPE.items()), scale)}]\n'
    # Two unseen points span the page. Graphviz gives each a radius, by which it is set in.
    inset = 0.5 / scale
    for index, corner in enumerate([(inset, inset), (page.width - inset, top - inset)]):
        yield f'\tcorner{index} [label="" pos="{position(corner)}" {_UNSEEN}]\n'
    for line in page.layout.lines:
        # A straight segment is a Bezier curve whose control points are its ends.
        points = list(map(position, line.points))
        curve = " ".join([points[0], *[f"{a} {b} {b}" for a, b in pairwise(points) if a != b]])
        style = _attributes(tuple(_LINES[line.kind].items()), scale)
        yield f'\t{names[line.tail]} -- {names[line.head]} [pos="{curve}" {style}]\n'


@lru_cache(maxsize=1024)
def _size(width: float, height: float, font_size: float, scale: float) -> str:
    font = "" if font_size == SMALLEST_TEXT else f" fontsize={font_size * scale:.4g}"
    return f"width={width * scale / 72:.4f} height={height * scale / 72:.4f}{font}"


@lru_cache(maxsize=4096)
def _quoted_label(lines: tuple[str, ...]) -> str:
    return '"' + dot_label(lines).replace('"', '\\"') + '"'


def _classes(box: Box) -> str:
    if box.card.node and box.kind in ("bar", box.card.kind):
        return f"{box.kind} {item_id(box.card.node)}"
    return box.kind


@lru_cache(maxsize=256)
def _attributes(style: tuple[tuple[str, str], ...], scale: float) -> str:
    """The values are our own, and need no escaping."""
    scaled = (
        (key, f"{float(own) * scale:.3g}" if key == "penwidth" else own) for key, own in style
    )
    return " ".join(f'{key}="{value}"' for key, value in scaled)


def _style(box: Box) -> dict[str, str]:
    card = box.card
    is_shape = box.kind == "bar" or (box.kind == card.kind and card.kind not in BARS)
    if box.kind in ("bar", "sample") and card.kind in BARS:
        style = _bar_style(card)
    elif box.kind == "sample":
        style = {"fillcolor": _BOXES[card.kind]["fillcolor"]}
    else:
        style = _BOXES.get(box.kind, {}) | box.look
    if box.fill:
        style["fillcolor"] = box.fill
    if is_shape and card.is_focus:
        style |= {"penwidth": "2.4", "color": _BLUE}
    elif is_shape and card.findings:
        style |= {"penwidth": "1.6", "color": _RED}
    return style


def _bar_style(card: Card) -> dict[str, str]:
    if card.is_hollow:
        return {"fillcolor": "#ffffff", "penwidth": "1.2"}
    unrated = _SIDE_UNKNOWN if card.kind == "mitigation" else _UNRATED
    return {"fillcolor": card.grade.fill if card.grade else unrated}
