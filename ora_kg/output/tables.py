"""Rows as a table for the terminal, as CSV or as JSON."""

import csv
import io
import json
import math
from itertools import zip_longest

from ora_kg.graph.answers import Value
from ora_kg.graph.queries import Answer
from ora_kg.names import tidy

FORMATS = ("table", "csv", "json")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def formatted(answer: Answer, style: str, width: int | None = None) -> str:
    if style == "json":
        rows = [{name: json_value(row[name]) for name in answer.columns} for row in answer.rows]
        return json_text(rows)
    return _csv(answer) if style == "csv" else _table(answer, width)


def json_text(content: object) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def json_value(value: Value) -> Value:
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _text(value: Value, unknown: str) -> str:
    return (
        unknown if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )


def _csv(answer: Answer) -> str:
    def cell(value: Value) -> str:
        """An apostrophe keeps a spreadsheet from running text as a formula."""
        is_risky = isinstance(value, str) and value.startswith(_FORMULA_STARTS)
        return f"'{value}" if is_risky else _text(value, "")

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(answer.columns)
    writer.writerows([cell(row[name]) for name in answer.columns] for row in answer.rows)
    return text.getvalue()


def _table(answer: Answer, width: int | None) -> str:
    """Long text is wrapped to fit `width`, if there is one. Headings break at their underscores."""
    rows = [[tidy(_text(row[name], "?")) for name in answer.columns] for row in answer.rows]
    headings = [name.replace("_", "\n") for name in answer.columns]
    widths = [
        max(map(len, [*name.split("_"), *(row[index] for row in rows)])) + 2
        for index, name in enumerate(answer.columns)
    ]
    unwrapped = widths.copy()
    while width and sum(widths) + 2 * len(widths) > width and max(widths, default=0) > 18:
        widths[widths.index(max(widths))] -= 1
    is_plain = all(text.isascii() for row in (headings, *rows) for text in row)
    if rows and headings and is_plain and widths == unwrapped:
        return _plain_table(headings, rows)
    from tabulate import tabulate

    limits = widths if width and rows else None
    return tabulate(rows, headings, disable_numparse=bool(rows), maxcolwidths=limits) + "\n"


def _plain_table(headings: list[str], rows: list[list[str]]) -> str:
    """The same as tabulate gives, whose import takes a tenth of the time of a short command."""
    columns = [heading.split("\n") for heading in headings]
    widths = [
        max(2 + max(map(len, words)), *(len(row[index]) for row in rows))
        for index, words in enumerate(columns)
    ]
    lines = [*zip_longest(*columns, fillvalue=""), ["-" * width for width in widths], *rows]
    return "".join("  ".join(map(str.ljust, line, widths)).rstrip() + "\n" for line in lines)
