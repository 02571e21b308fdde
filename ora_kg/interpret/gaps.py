"""Finds what a whole table leaves out, so that it gets one finding and not one for each row."""

from collections.abc import Iterator

from ora_kg.interpret.cells import Problem
from ora_kg.interpret.control_lists import read_pathways
from ora_kg.interpret.lexicon import phrases_in
from ora_kg.interpret.table import Table
from ora_kg.interpret.values import is_blank
from ora_kg.model.fields import SIDES

_NEEDED = {
    "hazard-log": ("initial_severity", "initial_likelihood", "residual_likelihood"),
    "bow-ties": ("cause_likelihood", "effect_likelihood", "initial_severity"),
}
_LOG_CONTROLS = ("controls", *(f"{side}_control" for side in SIDES))


def note_gaps(tables: list[Table]) -> Iterator[Problem]:
    """Record in `lacking` the terms that a table never fills in, and report each gap once."""
    has_links = any(table.kind in ("pathways", "events") and table.rows for table in tables)
    told: set[tuple[str, str]] = set()
    for table in tables:
        is_lone_gap = "effect" in table.terms and len(table.rows) == 1
        if table.kind == "hazard-log" and not _is_filled(table, "current_likelihood"):
            table.lacking.add("current_likelihood")
            table.starts_today = _starts_today(table)
        if table.kind == "hazard-log" and not (is_lone_gap or _is_filled(table, "effect")):
            table.lacking.add("effect")
        if (
            len(table.rows) < 2
            or table.kind not in _NEEDED
            or (has_links and table.kind == "bow-ties")
        ):
            table.lacking.update(table.unread_terms)
            continue
        for problem in (*_missing_ratings(table), *_missing_controls(table)):
            if (key := (table.sheet.file, problem.message)) not in told:
                told.add(key)
                yield problem


def _is_filled(table: Table, term: str) -> bool:
    columns = table.terms.get(term, ())
    return any(not is_blank(c.text(table.sheet, row)) for c in columns for row in table.rows)


def _starts_today(table: Table) -> bool:
    """Whether a log's first ratings are its current ones, as under 'Current' and 'Target'."""
    first, last = (table.terms.get(f"{stage}_likelihood", []) for stage in ("initial", "residual"))
    if "current_severity" in table.terms or not first:
        return False
    return first[0].meaning.stage == "current" or any(
        "target" in phrases_in(column.heading) for column in last
    )


def _missing_ratings(table: Table) -> Iterator[Problem]:
    needed: tuple[str, ...] = _NEEDED[table.kind]
    if table.kind == "bow-ties":
        needed = tuple(
            term for term in needed if ("cause" if "cause" in term else "effect") in table.terms
        )
    missing = [term for term in needed if not _is_filled(table, term)]
    table.lacking.update(missing)
    # A column that was set aside has its finding already.
    is_asked = table.unread_terms or any(
        c.meaning.weight("likelihood", "severity") >= 4 for c in table.open_columns
    )
    if is_asked or (len(missing) == len(needed) and not table.is_barrier_list):
        return
    if "residual_likelihood" in missing and "residual_likelihood" not in table.terms:
        missing.remove("residual_likelihood")
    if (
        table.kind == "hazard-log"
        and not table.terms.keys() & {"initial_likelihood", "initial_severity"}
        and "residual_severity" in table.terms
    ):
        return
    if missing and any(_is_filled(table, term) for term, *_ in table.rated_columns()):
        names = " or ".join(f"'{table.fields[term].heading}'" for term in missing)
        column = next((table.terms[term][0] for term in missing if term in table.terms), None)
        message = f"No row gives {names}, so the scores that need it are unknown. Rate it."
        yield Problem("missing-value", message, table.header_place(column))


def _missing_controls(table: Table) -> Iterator[Problem]:
    columns = [c for term in _LOG_CONTROLS for c in table.terms.get(term, ())]
    texts = (column.text(table.sheet, row) for column in columns for row in table.rows)
    if table.kind == "hazard-log" and columns and not any(any(read_pathways(t)) for t in texts):
        table.lacking.add("controls")
        message = "No row names a control. Add them, or waive this finding with the reason."
        yield Problem("uncontrolled-pathway", message, table.header_place(columns[0]))
