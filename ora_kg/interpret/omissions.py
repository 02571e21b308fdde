"""Reports the columns and sheets that were not read, though they look as if they should be."""

import re
from collections.abc import Iterator
from itertools import islice

from ora_kg.errors import InputError
from ora_kg.formats.sheet import Sheet
from ora_kg.interpret import advice
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.harm_kinds import heads_a_kind
from ora_kg.interpret.header_rows import header_of
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.kinds import strength_of
from ora_kg.interpret.marks import looks_rated
from ora_kg.interpret.profiles import sample_of
from ora_kg.interpret.table import Column, Header, Located, Table, Workbook
from ora_kg.interpret.values import answer
from ora_kg.model.fields import AXES, KINDS, REGISTERS, STAGES
from ora_kg.names import tidy

_OBJECTIVE = re.compile(r"OSO\W*\d", re.IGNORECASE)


def doubtful_columns(table: Table) -> Iterator[Problem]:
    """Report the columns that were kept as notes, though they look as if they should count."""
    named = table.settings.columns.get("notes", ())
    for column in table.notes:
        filled = [row for row in table.rows if column.text(table.sheet, row)]
        if (
            not filled
            or column in table.open_columns
            or (named and table.reasons.get(column) == ["the configuration"])
        ):
            continue
        if not column.heading and table.sheet.name is None:
            if column.position > max(c.position for c in table.header.columns if c.heading):
                yield Problem(
                    "unread-column",
                    "This row has more cells than the header. If a separator inside a name split "
                    "a cell, the row's values are in the wrong columns: put the name in quotes.",
                    table.sheet.place(filled[0], column.position),
                )
        elif column.meaning.name == "sora_objective":
            yield Problem(
                "unread-column",
                f"'{tidy(column.heading)}' was kept as a note. SORA objectives count only in a "
                "Controls or a Barriers table: list the controls there, each with its levels.",
                table.header_place(column),
            )
        elif term := _resembled_term(table, column, filled):
            table.open_columns.add(column)
            columns = (
                [*table.terms.get(term, ()), column]
                if table.fields[term].is_repeatable
                else [column]
            )
            yield Problem(
                "unread-column",
                f"{advice.column_name(table, column)} was kept as a note and counts in no score. "
                f"It may be the {term.replace('_', ' ')}; if it is not, map it to columns.notes. "
                + advice.settle([table], {term: list(map(table.header.columns.index, columns))}),
                table.header_place(column),
            )


def _resembled_term(table: Table, column: Column, rows: list[int]) -> str | None:
    meaning = column.meaning
    texts = [column.text(table.sheet, row) for row in rows[:100]]
    if (
        not column.heading
        or meaning.term == "notes"
        or 2 * sum(not t.isdigit() and answer(t) is not None for t in texts) > len(texts)
    ):
        return None
    if "sora_objective" in table.fields and any(map(_OBJECTIVE.match, texts)):
        return "sora_objective"
    free = [
        key
        for key, field in table.fields.items()
        if key not in table.terms and not field.is_calculated
    ]
    if 2 * sum(map(looks_rated, texts)) <= len(texts):
        is_unplaced = (
            table.kind in REGISTERS
            and meaning.name in ("controls", "barrier")
            and meaning.weight(meaning.name) >= 5.4
        )
        return (
            next((key for key in table.fields if key.endswith(("controls", "n_control"))), None)
            if is_unplaced
            else None
        )
    if _is_a_legend(table, column):
        return None
    if (
        heads_a_kind(column.heading)
        and "initial_severity" in table.terms
        and _follows_a_severity(table, column)
    ):
        return "initial_severity"
    for role in (*AXES, "strength", "integrity"):
        if meaning.weight(role) >= 4 or (role in meaning.concepts and role == "strength"):
            options = [key for key in free if role in key and not key.startswith(STAGES[1:])]
            return next(
                iter(options),
                "initial_severity"
                if role == "severity"
                and table.kind in REGISTERS
                and not _repeats_a_severity(table, column)
                else None,
            )
    return _unexplained_rating(table, column, free)


def _is_a_legend(table: Table, column: Column) -> bool:
    """Whether the column is a legend: it follows an empty column, and lists each level once."""
    texts = list(filter(None, table.texts(column)))
    before = [max(c.spread, default=c.position) for c in table.header.columns if c < column]
    is_apart = bool(before) and max(before) < column.position - 1
    return is_apart and len(texts) == len(set(texts)) > 2 and not column.meaning.qualifier


def _repeats_a_severity(table: Table, column: Column) -> bool:
    """Whether the column only repeats a severity column, with the same values or in words."""
    severities = [c for _, axis, c in table.rated_columns() if axis == "severity"]
    pairs = [set(zip(table.texts(column), table.texts(other), strict=True)) for other in severities]
    is_worded = [
        2 * sum(map(str.isdigit, table.texts(c))) <= len(table.rows) for c in (column, *severities)
    ]
    # In a few rows, one number can follow from another by chance.
    return any(
        len(rows) == len(dict(rows)) and (is_worded[0] != worded or all(a == b for a, b in rows))
        for rows, worded in zip(pairs, is_worded[1:], strict=True)
    )


def _unexplained_rating(table: Table, column: Column, free: list[str]) -> str | None:
    """The term that a column of ratings under an unknown heading may have, if any."""
    if table.kind != "hazard-log" or column.meaning.concepts & {
        "id",
        "owner",
        "aside",
        "priority",
        "category",
        "who",
    }:
        return None
    located = Located(table.header._replace(columns=[column]), table.rows)
    (profile,) = sample_of([located]).profiles
    if (
        profile.is_serial
        or profile.dated
        or profile.distinct * len(profile.texts) > 11
        or column.meaning.name in ("risk", "factor")
    ):
        return None
    missing = [key for key in free if key in ("initial_likelihood", "initial_severity")]
    if missing:
        return missing[0]
    is_beside = _follows_a_severity(table, column)
    return "initial_severity" if is_beside and not _repeats_a_severity(table, column) else None


def _follows_a_severity(table: Table, column: Column) -> bool:
    index = table.header.columns.index(column)
    before = table.header.columns[max(index - 1, 0) : index]
    return any(severity in before for severity in table.terms["initial_severity"])


def likeliest_header(sheet: Sheet) -> Header:
    headers = [header_of(sheet, row, row) for row in islice(sheet.rows, 50)]
    return max(headers, key=lambda header: (strength_of(header.columns) > 1.5, len(header.columns)))


def _proposal(sheet: Sheet) -> str:
    """Offer the first column of prose as the hazards, so that the rest is read around it."""
    header = likeliest_header(sheet)
    body = [row for row in sheet.rows if row > header.rows[-1]]
    profiles = sample_of([Located(header, body)]).profiles
    wordy = [
        profile
        for profile in profiles
        if profile.texts
        and profile.plainly_rated < 0.5
        and profile.coded < 0.5
        and not profile.dated
    ]
    best = max(
        wordy, key=lambda profile: profile.words >= 2 and profile.distinct > 0.5, default=None
    )
    if best is None:
        return "Put a row of headings above the risks."
    return advice.offer(advice.table_text(header, "hazard-log", {"hazard": [best.column]}))


def _continued_row(sheet: Sheet, table: Table) -> int | None:
    """The sheet's first row that has names and ratings in the columns where the table has them."""
    names = [
        table.terms[term][0].position for term in KINDS[table.kind].required if term in table.terms
    ]
    rated = [column.position for *_, column in table.rated_columns()]
    for row in islice(sheet.rows, 100) if len(rated) > 1 else ():
        has_names = all(
            sheet.text(row, at) and not looks_rated(sheet.text(row, at)) for at in names
        )
        if has_names and all(looks_rated(sheet.text(row, at)) for at in rated[:2]):
            return row
    return None


def _is_an_axis(text: str) -> bool:
    meaning = meaning_of(text)
    is_named = meaning.name in AXES or meaning.concepts >= set(AXES)
    return meaning.is_sure and is_named and not looks_rated(text)


def overlooked_sheet(sheet: Sheet, earlier: list[Table]) -> Iterator[Problem]:
    """Report a sheet that gave no table, if it looks like a table of risks."""
    header = likeliest_header(sheet)
    row, columns = header.rows[-1], header.columns
    below = [cells for index, cells in islice(sheet.rows.items(), 100) if index > row]
    rated = [
        c
        for c in below
        if sum(map(looks_rated, c[1:])) > 1
        and sum(len(t) > 3 and not looks_rated(t) for t in set(c)) > 0
    ]
    has_naming = any(
        c.meaning.is_sure and (c.meaning.weight("hazard", "top_event", "control_name") >= 5)
        for c in columns
    )
    titles = [text for cells in islice(sheet.rows.values(), 30) for text in cells[:12] if text]
    is_key = not has_naming and any(_is_an_axis(text) for text in titles)
    titles_a_key = meaning_of(sheet.title).concepts & {"legend", "guideword"}
    continued = _continued_row(sheet, earlier[-1]) if earlier else None
    if continued is not None and continued <= row and not is_key:
        yield Problem(
            "left-out",
            f"This sheet seems to continue the table on '{earlier[-1].sheet.title}', but has no "
            "header, so it was left out. Copy that table's header above its rows.",
            sheet.place(continued, 0),
        )
    elif (has_naming and len(columns) > 1 and below and not titles_a_key) or (
        len(columns) > 3 and len(rated) > 2 and not is_key
    ):
        yield Problem(
            "left-out",
            "This looks like a table of risks, but its headings are not known, so it was left out. "
            f"If it is no part of the assessment, set skip = true for it. {_proposal(sheet)}",
            header.place(columns[0]),
        )


class NoTableError(InputError):
    """A file has no table of risks. `workbook` has the tables that were set aside."""

    def __init__(self, message: str, workbook: Workbook, sheet: str | None = None) -> None:
        super().__init__(message, workbook.file, sheet)
        self.workbook = workbook


def no_table_error(workbook: Workbook) -> InputError:
    sheets = [sheet for sheet in workbook.sheets if not sheet.is_prose]
    if not sheets:
        reasons = "; ".join(f"'{title}': {why}" for title, why in workbook.left_out.items())
        return NoTableError(f"it holds no table{f' ({reasons})' if reasons else ''}.", workbook)
    sheet = max(sheets, key=lambda sheet: len(sheet.rows) * sheet.width)
    header = likeliest_header(sheet)
    headings = ", ".join(f"'{tidy(column.heading)[:40]}'" for column in header.columns[:15])
    return NoTableError(
        "no table was recognised. A table needs headings such as Hazard, Likelihood and Severity, "
        f"or Top Event, Cause and Effect, and row {header.rows[-1] + 1} has {headings}. "
        f"{_proposal(sheet)}",
        workbook,
        sheet.name,
    )
