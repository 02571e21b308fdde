"""Writes a document as PDF, with Typst. All text goes in as data, so none is read as markup."""

import json
import re

import typst

from ora_kg.document import page
from ora_kg.document.blocks import Block, Callout, Cell, Figure, Heading, Table, Text, as_cell
from ora_kg.document.outline import Document
from ora_kg.draw.text import width, wrap
from ora_kg.names import tidy
from ora_kg.output.paper import Paper
from ora_kg.resources import TEMPLATES

_DIAGRAM_FONTS = "Arial, Helvetica, 'Liberation Sans', 'DejaVu Sans', 'Libertinus Serif'"
_CELL_TEXT = 7.4
"""The size at which `draw.text` measures as much as the tables' narrower font at its own size."""
_MOST_ROWS = 200
"""A longer table is set in parts, each of which starts a page."""

_Data = dict[str, object]


def pdf_bytes(document: Document, paper: Paper) -> bytes:
    def blocks(own: list[Block], is_wide: bool) -> list[_Data]:
        return [_block(block, page.text_width(paper, is_wide)) for block in own]

    data = document._asdict() | {
        "cover": None if document.cover is None else blocks(document.cover, False),
        "sections": [
            section._asdict() | {"blocks": blocks(section.blocks, section.is_wide)}
            for section in document.sections
        ],
        "most_rows": _MOST_ROWS,
        "paper": [paper.height, paper.width],
        "margins": [page.SIDE_MARGINS[False], page.SIDE_MARGINS[True], page.END_MARGIN],
    }
    source = (TEMPLATES / "document.typ").read_bytes()
    compiler = typst.Compiler(source, sys_inputs={"document": json.dumps(data)})
    content = compiler.compile(format="pdf")
    assert isinstance(content, bytes)
    return content


def _block(block: Block, room: float) -> _Data:
    match block:
        case Text():
            return {"kind": "text", **_line(block, room)}
        case Heading(text, is_listed):
            return {"kind": "heading", "text": tidy(text), "is_listed": is_listed}
        case Callout(headline, lines, tone):
            texts = [Text(headline, "strong"), *map(Text, lines)]
            own = [_line(text, room - 40) for text in texts]
            return {"kind": "callout", "lines": own, "colours": page.TONES[tone]}
        case Figure(title, content, figure_width, _):
            svg = re.sub(
                r'font-family="[^"]*"', f'font-family="{_DIAGRAM_FONTS}"', content.decode()
            )
            return {"kind": "figure", "title": tidy(title), "svg": svg, "width": figure_width}
        case Table():
            return _table(block, room)


def _table(table: Table, room: float) -> _Data:
    widths = page.column_widths(table, room)
    rooms = [own - page.CELL_PADDING for own in widths]
    headings = [Text(column.heading, "strong") for column in table.columns]
    rows = []
    for row in table.rows:
        cells = list(zip(map(as_cell, row), rooms, strict=True))
        is_long = any(page.is_long(cell, own) for cell, own in cells)
        rows.append({"is_long": is_long, "cells": [_cell(cell, own) for cell, own in cells]})
    header = [_cell(as_cell(text), own) for text, own in zip(headings, rooms, strict=True)]
    return {
        "kind": "table",
        "widths": widths,
        "header": header if any(text.text for text in headings) else None,
        "rows": rows,
        "row_height": table.row_height,
        "is_small": page.is_small(table, room),
    }


def _cell(cell: Cell, room: float) -> _Data:
    return {"lines": [_line(text, room) for text in cell.texts], "fill": cell.fill}


def _line(text: Text, room: float) -> _Data:
    """Typst lets a word run out of its cell. So one that is too long is given places to break."""
    parts = [""]
    for word in re.findall(r"\S+\s*", tidy(text.text)):
        if width(word.rstrip(), _CELL_TEXT) <= room:
            parts[-1] += word
        else:
            first, *rest = wrap(word, room * 0.85, _CELL_TEXT)
            parts[-1] += first
            parts += rest
            parts[-1] += word[len(word.rstrip()) :]
    return {"parts": parts, "style": text.style}
