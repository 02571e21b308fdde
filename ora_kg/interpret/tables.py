"""Finds the tables on one sheet, in either orientation, and the rows that belong to each."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ora_kg.formats.sheet import Sheet
from ora_kg.interpret.combined import with_parts
from ora_kg.interpret.headers import find_headers
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.kinds import LIST, REGISTER, kind_of, strength_of
from ora_kg.interpret.marks import looks_rated, mark_of
from ora_kg.interpret.table import Column, Header, Located
from ora_kg.interpret.values import is_blank

_FIRST_ROWS = 200
_FIRST_COLUMNS = 12
_RATED = ("likelihood", "severity", "strength", "cause_likelihood", "effect_likelihood")


def locate(sheet: Sheet, with_lists: bool = False) -> list[Located]:
    across = find_headers(sheet, with_lists)
    down = [located for located in _downwards(sheet, across) if located.body]
    across = [h for h in across if not any(h.rows[-1] in table.header.span for table in down)]
    return [*down, *with_bodies(across, [table.header.span.start for table in down])]


def with_bodies(headers: list[Header], other_starts: list[int]) -> Iterator[Located]:
    """Each header with its rows, which run down to the next header.

    A table with no other beside it also gets the filled columns that have no heading.
    """
    if not headers:
        return
    sheet = headers[0].sheet
    rows = list(sheet.rows)
    for index, header in enumerate(headers):
        near = headers[max(index - 50, 0) : index + 51]
        is_alone = not sheet.is_transposed and sum(h.rows == header.rows for h in near) == 1
        below = [
            first_own_row(other)
            for other in near
            if other.rows[-1] > header.rows[-1]
            and (
                is_alone
                or (other.span.start < header.span.stop and header.span.start < other.span.stop)
            )
        ]
        end = min(
            [*below, *(row for row in other_starts if row > header.rows[-1])], default=rows[-1] + 1
        )
        body = rows[bisect_right(rows, header.rows[-1]) : bisect_right(rows, end - 1)]
        if not is_alone:
            span = header.span
            body = [row for row in body if any(sheet.rows[row][span.start : span.stop])]
        columns = [part for column in header.columns for part in _narrowed(sheet, column, body)]
        columns = with_parts(sheet, columns, body)
        columns += _unheaded(sheet, columns, body) if is_alone else []
        yield Located(header._replace(columns=sorted(columns)), body)


def first_own_row(header: Header) -> int:
    """The row at which this header's table starts.

    Its top row is skipped if that is really the last record of the table above.
    """
    sheet, first = header.sheet, header.rows[0]
    texts = [text for text in sheet.rows.get(first, ()) if text]
    is_record = len(header.rows) > 1 and not any(meaning_of(text).purity == 1 for text in texts)
    return first + is_record


def _narrowed(sheet: Sheet, column: Column, body: list[int]) -> list[Column]:
    """Split the column under a wide heading into several, if rows fill its cells side by side."""
    if not column.spread or column.ticks:
        return [column]
    rows = [column.filled(sheet, row) for row in body[:_FIRST_ROWS]]
    anchors = [
        {sheet.anchor(row, at) for at in cells} for row, cells in zip(body, rows, strict=False)
    ]
    if 4 * sum(len(cells) > 1 for cells in anchors) <= sum(map(bool, anchors)):
        return [column]
    used = {at for cells in anchors for _, at in cells} & set(column.spread) | {column.position}
    return [replace(column, position=at, spread=()) for at in sorted(used)]


def _unheaded(sheet: Sheet, columns: list[Column], body: list[int]) -> list[Column]:
    headed = {at for column in columns for at in column.spread or [column.position]}
    return [
        Column(position)
        for position in range(sheet.width)
        if position not in headed
        and any(
            sheet.text(row, position) and sheet.anchor(row, position)[1] == position for row in body
        )
    ]


def _downwards(sheet: Sheet, across: list[Header]) -> Iterator[Located]:
    """The tables whose terms run down a column."""
    start = [cells for _, cells in islice(_outside(sheet, across), _FIRST_ROWS)]
    if not any(_lists_terms(start, at) for at in range(_FIRST_COLUMNS)):
        return
    flipped = sheet.transposed()
    breaks = sorted(h.rows[0] for h in across if _is_plain_header(h))
    first = replace(
        flipped, rows={at: cells for at, cells in flipped.rows.items() if at < _FIRST_COLUMNS}
    )
    headers = [header._replace(sheet=flipped) for header in find_headers(first)]
    parts = [part for header in headers for part in _cut(header, breaks)]
    for located in with_bodies([p for p in parts if kind_of(p.columns) not in (None, LIST)], []):
        header, body = located.header, located.body
        top = header.span.start
        if top - 1 in sheet.rows and any(h.rows[-1] < top for h in across if _is_plain_header(h)):
            continue
        rated = [column for column in header.columns if column.meaning.name in _RATED]
        texts = [column.text(flipped, row) for row in body for column in rated]
        terms = {column.meaning.term for column in header.columns} - {""}
        # Without a rating, a glossary or a block of keys and values would pass for a table.
        is_plain = (
            len(terms) > 2
            and (kind_of(header.columns) != REGISTER or "top_event" in terms)
            and not any(h.rows[0] < header.span.stop for h in across)
            and not any(len(text) > 25 for text in texts)
            and not any(_is_about_terms(flipped.text(r, header.span.start - 1)) for r in body)
        )
        is_card = sheet.is_in_document and len(body) == 1 and strength_of(header.columns) >= 3
        if kind_of(header.columns) == REGISTER and across and not terms & {"hazard", "top_event"}:
            continue
        if any(map(looks_rated, texts)) or is_plain or (is_card and not across):
            yield located


def _outside(sheet: Sheet, across: list[Header]) -> Iterator[tuple[int, list[str]]]:
    """The rows that do not follow a header across the sheet without a gap."""
    ends = {header.rows[-1] for header in across if _is_plain_header(header)}
    last = -2
    for row, cells in sheet.rows.items():
        if row in ends or row == last + 1:
            last = row
        else:
            yield row, cells


def _lists_terms(rows: list[list[str]], position: int) -> bool:
    texts = [cells[position] for cells in rows if position < len(cells)]
    short = [
        text for text in dict.fromkeys(texts) if 1 < len(text) < 100 and not text[-1].isdigit()
    ]
    columns = [Column(at, text, meaning_of(text)) for at, text in enumerate(short)]
    return kind_of([column for column in columns if column.meaning.is_sure]) not in (None, LIST)


def _is_plain_header(header: Header) -> bool:
    return sum(column.meaning.is_sure for column in header.columns) > 1


def _is_about_terms(heading: str) -> bool:
    return bool(meaning_of(heading).concepts & {"description", "legend"})


def _cut(header: Header, breaks: list[int]) -> Iterator[Header]:
    """Split a column of headings where a table across the sheet begins, and drop titles above."""
    parts: dict[int, list[Column]] = {}
    for column in header.columns:
        part = bisect_right(breaks, column.position)
        if column.position not in breaks and (column.meaning.is_sure or part in parts):
            parts.setdefault(part, []).append(column)
    for columns in parts.values():
        if 2 * sum(column.meaning.purity >= 0.5 for column in columns) >= len(columns):
            yield header._replace(columns=columns)


def continuation(sheet: Sheet, earlier: Located) -> Located | None:
    """Read the sheet as more rows of the `earlier` table, or return None if it does not fit.

    A document's table may be continued in another that has no header.
    """
    header = earlier.header
    if header.sheet.is_transposed or not sheet.rows or sheet.is_prose:
        return None
    first = next(iter(sheet.rows))
    before = header.sheet.cell_starts.get(earlier.body[-1] if earlier.body else header.rows[-1])
    starts = max(sheet.cell_starts.values(), key=len, default=None)
    if before and starts and before != starts:
        if len(before) != len(starts):
            return None
        moved = {at: starts[bisect_right(before, at) - 1] for at in range(header.span.stop)}
        columns = [
            replace(c, position=moved[c.position], spread=(), ticks=()) for c in header.columns
        ]
    elif before or sheet.width == header.span.stop:
        columns = header.columns
    else:
        return None
    is_headed = (
        2 * sum(meaning_of(t).is_sure and len(t) > 1 for t in sheet.rows[first]) >= sheet.width
    )
    if len(set(columns)) < len(columns) or is_headed or not _fits(sheet, columns, earlier):
        return None
    continued = Header(sheet, range(first - 1, first), columns, header.origin or header)
    return Located(continued, list(sheet.rows), earlier.settings)


def _fits(sheet: Sheet, columns: list[Column], earlier: Located) -> bool:
    """Whether ratings stand where the earlier table has ratings, and names where it has names."""

    def rated_share(source: Sheet, column: Column, rows: list[int]) -> float | None:
        texts = [text for row in rows[:30] if not is_blank(text := column.text(source, row))]
        return sum(mark_of(text) is not None for text in texts) / len(texts) if texts else None

    rows, ratings = list(sheet.rows), 0
    for column, model in zip(columns, earlier.header.columns, strict=True):
        share = rated_share(sheet, column, rows)
        its = rated_share(earlier.header.sheet, model, earlier.body)
        if its is None and model.meaning.name in (*_RATED, "hazard"):
            its = float(model.meaning.name != "hazard")
        if its is not None and abs((its if share is None else share) - its) > 0.6:
            return False
        if share is None and its is not None and model.meaning.name == "hazard":
            return False
        ratings += bool(its and share and min(its, share) > 0.5 and model.meaning.name != "id")
    if ratings or not earlier.body:
        return True
    # With no ratings to go by, it has the same caption and opens with a record's long text.
    is_unrated = not any(column.meaning.name in _RATED for column in columns)
    sizes = [len(text) for text in sheet.rows[rows[0]] if text]
    is_record = max(sizes, default=0) > max(30, min(sizes, default=0))
    return is_unrated and is_record and sheet.caption == earlier.header.sheet.caption
