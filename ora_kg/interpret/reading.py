"""From the sheets of all inputs to their tables and the one matrix that they are rated under."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ora_kg.config.settings import Settings, TableSettings
from ora_kg.errors import InputError
from ora_kg.formats.sheet import Sheet
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.combined import unsplit_columns
from ora_kg.interpret.figures import settle_figures
from ora_kg.interpret.gaps import note_gaps
from ora_kg.interpret.layouts import as_bow_ties
from ora_kg.interpret.management import actions_that_may_be_controls, read_management
from ora_kg.interpret.odd_cells import odd_cells, rows_above_header, rows_past_the_end
from ora_kg.interpret.omissions import doubtful_columns
from ora_kg.interpret.scales.choice import Scales, chosen_scales
from ora_kg.interpret.table import Table, Workbook
from ora_kg.interpret.workbook import read_workbook
from ora_kg.model.matrix import Matrix
from ora_kg.names import did_you_mean


@dataclass
class Reading:
    workbooks: list[Workbook]
    scales: Scales
    tables: list[Table]
    """The tables of all workbooks. A list of barriers appears as two bow-tie tables, one a side."""
    problems: list[Problem]
    code_pages: frozenset[str] = frozenset()
    """The encodings that had to be assumed."""


def read(sheets: Mapping[str, list[Sheet]], settings: Settings, recorded: Matrix | None) -> Reading:
    _check_sheet_names(
        settings, [sheet for file_sheets in sheets.values() for sheet in file_sheets]
    )
    workbooks = [read_workbook(file, file_sheets, settings) for file, file_sheets in sheets.items()]
    found = [table for workbook in workbooks for table in workbook.tables]
    _check_settings_were_used(settings, found)
    scales = chosen_scales(workbooks, settings.matrix, recorded)
    problems = [
        *(problem for workbook in workbooks for problem in workbook.problems),
        *scales.problems,
    ]
    tables = []
    for table in found:
        problems += [*settle_figures(table, scales.ratings), *doubtful_columns(table)]
        problems += [*unsplit_columns(table), *odd_cells(table), *rows_above_header(table, found)]
        problems += rows_past_the_end(table, found)
        read_management(table)
        problems += actions_that_may_be_controls(table)
        views, unplaced = as_bow_ties(table) if table.kind == "barrier-list" else ([table], [])
        tables += views
        problems += unplaced
    problems += note_gaps(tables)
    return Reading(workbooks, scales, tables, list(_merge_assumptions(problems)))


def _merge_assumptions(problems: list[Problem]) -> Iterator[Problem]:
    """Merge each sheet's assumed-reading problems into one, with the offered configuration last."""
    guesses: dict[tuple[str | None, ...], list[Problem]] = {}
    for problem in problems:
        if problem.code == "assumed-reading":
            guesses.setdefault(problem.place[:2], []).append(problem)
        else:
            yield problem
    for group in guesses.values():
        offers = [problem for problem in group if "[[table]]" in problem.message]
        yield from offers[1:]
        merged = [*(problem for problem in group if problem not in offers), *offers[:1]]
        yield group[0]._replace(message=" ".join(problem.message for problem in merged))


def _check_sheet_names(settings: Settings, sheets: list[Sheet]) -> None:
    """Refuse a configured sheet name that no input has. Entries for other files are ignored."""
    for table in settings.tables:
        candidates = [s for s in sheets if TableSettings(file=table.file).covers(s.file, s.title)]
        if (
            table.sheet
            and candidates
            and not any(table.covers(s.file, s.title) for s in candidates)
        ):
            raise InputError(
                f"no input has a sheet called '{table.sheet}'."
                + did_you_mean(table.sheet, (sheet.title for sheet in candidates)),
                settings.file,
            )


def _check_settings_were_used(settings: Settings, tables: list[Table]) -> None:
    for number, entry in enumerate(settings.tables, 1):
        applies = any(entry.covers(table.sheet.file, table.sheet.title) for table in tables)
        if entry.columns and applies and not any(table.settings is entry for table in tables):
            wanted = ", ".join(f"'{name}'" for names in entry.columns.values() for name in names)
            raise InputError(
                f"in table no. {number}, no sheet has all of the columns {wanted}.", settings.file
            )
