"""Reads a file's sheets into tables, and accounts for everything that it leaves out."""

import re
from collections import defaultdict
from collections.abc import Iterator

from ora_kg.config.settings import Settings
from ora_kg.formats.sheet import Sheet
from ora_kg.interpret import advice, purposes
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.columns import interpreted
from ora_kg.interpret.configured import located_tables
from ora_kg.interpret.details_sheet import DetailsSheet, details_sheet
from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.layouts import arrange
from ora_kg.interpret.omissions import no_table_error, overlooked_sheet
from ora_kg.interpret.own_sheets import OPERATION_MARKS, OWN_SHEETS, STAMP, unfold_own_groups
from ora_kg.interpret.rows import sort_rows
from ora_kg.interpret.struck import apply_strikes, as_it_stands
from ora_kg.interpret.table import Located, Table, Workbook
from ora_kg.interpret.tables import continuation
from ora_kg.interpret.unseen import keep_comments, unseen_data
from ora_kg.interpret.waivers_sheet import waivers_sheet
from ora_kg.model.fields import REGISTERS

_NOT_READ = {STAMP, *OWN_SHEETS.values()} - {OWN_SHEETS["Document"]}
_SPELT_OUT = (
    re.compile(
        r"(?<![\w(])\(?(?P<short>[A-Z]{1,3})(?:\) ?| ?[=:] ?)(?P<long>[^\W\d][^,;=()\n]{3,30})"
    ),
    re.compile(r"(?P<long>[^\W\d][^,;=()\n]{3,30}?) ?\((?P<short>[A-Z]{1,3})\)"),
)


def read_workbook(file: str, sheets: list[Sheet], settings: Settings) -> Workbook:
    workbook = Workbook(file)
    unfold_own_groups(sheets)
    covers, form_problems = _sort_sheets(workbook, sheets, settings)
    for with_lists in (False, True):
        workbook.tables, workbook.set_aside, workbook.problems = [], [], []
        _read_tables(workbook, list(_located(workbook, settings, with_lists)))
        if any(table.rows for table in workbook.tables):
            break
    for cover in covers:
        if all(table.sheet.name != cover.sheet.name for table in workbook.tables):
            workbook.details.append(cover.stated)
            workbook.forms[cover.sheet.title] = "the document's details"
            form_problems += cover.problems
    workbook.problems += form_problems
    has_operation = any(sheet.text(0, 0) in OPERATION_MARKS for sheet in sheets)
    # A cover sheet must not hide that the register beside it was not understood.
    is_all_forms = workbook.forms and all(s.title in workbook.forms for s in workbook.sheets)
    if not (workbook.tables or has_operation or is_all_forms):
        raise no_table_error(workbook)
    _account_for_other_sheets(workbook)
    return workbook


def _sort_sheets(
    workbook: Workbook, sheets: list[Sheet], settings: Settings
) -> tuple[list[DetailsSheet], list[Problem]]:
    """Read the forms, and put the sheets that may hold tables into the workbook."""
    covers, problems = [], []
    for sheet in sheets:
        if settings.skips(workbook.file, sheet.title):
            workbook.left_out[sheet.title] = "the configuration skips it"
        elif not sheet.rows:
            workbook.left_out[sheet.title] = "it is empty"
        elif sheet.text(0, 0) in OPERATION_MARKS:
            continue
        elif sheet.text(0, 0) == OWN_SHEETS["Matrix"]:
            workbook.forms[sheet.title] = "the risk matrix"
        elif (waivers := waivers_sheet(sheet)) is not None:
            workbook.waivers += waivers.waivers
            workbook.forms[sheet.title] = "waivers"
            problems += waivers.problems
        elif sheet.text(0, 0) in _NOT_READ:
            workbook.left_out[sheet.title] = "it is one of ora-kg's own help or result sheets"
        elif (cover := details_sheet(sheet)) is not None:
            covers.append(cover)
            if not cover.holds_nothing_else:
                workbook.sheets.append(as_it_stands(sheet))
        else:
            workbook.sheets.append(as_it_stands(sheet))
    return covers, problems


def _located(workbook: Workbook, settings: Settings, with_lists: bool) -> Iterator[Located]:
    last = None
    for sheet in (candidate for candidate in workbook.sheets if not candidate.is_prose):
        entries = [table for table in settings.tables if table.covers(sheet.file, sheet.title)]
        found = located_tables(sheet, entries, with_lists)
        if not found and last and sheet.is_in_document and (more := continuation(sheet, last)):
            found = [more]
        last = found[-1] if found else None
        yield from found


def _read_tables(workbook: Workbook, located: list[Located]) -> None:
    groups: dict[object, list[Located]] = defaultdict(list)
    for found in located:
        headings = tuple(column.heading for column in found.header.columns)
        settings = found.settings
        groups[headings, id(settings) if settings.names_a_table else None].append(found)
    glossary = _glossary(workbook.sheets)
    tables: dict[int, Table] = {}
    problems: dict[int, list[Problem]] = defaultdict(list)
    doubts = []
    for group in groups.values():
        read, about_columns = interpreted(group, glossary)
        doubts.append((read, about_columns))
        for found, table in zip(group, read, strict=True):
            tables[id(found)] = table
            if table.terms.keys() - {"id", "activity"} and (
                table.kind != "hazard-log" or "hazard" in table.terms
            ):
                problems[id(table)] += sort_rows(table)
                problems[id(table)] += [*apply_strikes(table), *unseen_data(table)]
                keep_comments(table)
                arrange(table)
    ordered = [tables[id(found)] for found in located]
    for table in ordered:
        if purpose := purposes.other_purpose(table, ordered):
            workbook.set_aside.append((table, purpose))
        else:
            workbook.tables.append(table)
            workbook.problems += problems[id(table)]
    kept = set(map(id, workbook.tables))
    workbook.problems += [
        p
        for read, column_problems in doubts
        if any(id(t) in kept and t.rows for t in read)
        for p in column_problems
    ]
    workbook.problems += [
        _notice(*aside) for aside in workbook.set_aside if aside[1] not in purposes.QUIET
    ]


def _notice(table: Table, purpose: str) -> Problem:
    remedy = "If it lists real hazards, name the column that has them in a --config file."
    if "hazard" in table.terms or table.kind != "hazard-log":
        remedy = f"It may be part of the assessment. {advice.settle([table], {})}"
    place = table.header.place(table.header.columns[0])
    return Problem("left-out", f"This was taken for {purpose}, and left out. {remedy}", place)


def _glossary(sheets: list[Sheet]) -> dict[str, str]:
    """The roles of the abbreviations that the file spells out, as in 'L = Likelihood'."""
    found: dict[str, str] = {}
    for sheet in sheets:
        texts = {
            text
            for cells in list(sheet.rows.values())[:100]
            for text in cells
            if "=" in text or ")" in text
        }
        for match in (
            m
            for text in sorted(texts)
            for pattern in _SPELT_OUT
            for m in pattern.finditer(text[:500])
        ):
            words = re.split(r"\s[x×*]\s", f"{match['long']} ")[
                0 if match.start("short") < match.start("long") else -1
            ]
            meaning = meaning_of(words.strip())
            roles = [
                role
                for role in ("likelihood", "severity", "factor", "risk")
                if meaning.weight(role) >= 4
            ]
            if roles and meaning.purity >= 0.5:
                found.setdefault(match["short"].lower(), roles[0])
    return found


def _account_for_other_sheets(workbook: Workbook) -> None:
    used = {table.sheet.name for table in workbook.tables}
    purpose_of = {table.sheet.name: purpose for table, purpose in workbook.set_aside}
    registers = [table for table in workbook.tables if table.kind in REGISTERS] or workbook.tables
    for sheet in workbook.sheets:
        if sheet.name in used or sheet.is_prose or sheet.title in workbook.forms:
            continue
        if sheet.name in purpose_of:
            workbook.left_out[sheet.title] = f"it holds {purpose_of[sheet.name]}"
        else:
            workbook.left_out[sheet.title] = (
                "no row or column of it is a known header, so only legends on it count"
            )
            workbook.problems += overlooked_sheet(sheet, registers)
