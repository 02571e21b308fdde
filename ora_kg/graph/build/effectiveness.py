"""Turns words of effectiveness into strengths, as far as the configuration maps them."""

from collections.abc import Mapping

from ora_kg.config.toml import quoted
from ora_kg.graph.build.builder import Builder
from ora_kg.interpret.cells import Cell, Problem
from ora_kg.interpret.lexicon import phrases_in
from ora_kg.interpret.marks import mark_of
from ora_kg.interpret.table import Table
from ora_kg.model.fields import SIDES
from ora_kg.names import name_key

_CONTROLS = ("controls", *(f"{side}_control" for side in SIDES))


def credit_effectiveness(
    builder: Builder, tables: list[Table], strengths: Mapping[str, int]
) -> None:
    """Give each control the strength that its effectiveness word is mapped to.

    A stated strength is never replaced. If a control has several words, the weakest counts.
    """
    unmapped: dict[str, Cell] = {}
    for control, cells in builder.effectiveness.items():
        if control in builder.with_strength:
            continue
        unknown = [cell for cell in cells if name_key(cell.text) not in strengths]
        for cell in unknown:
            unmapped.setdefault(name_key(cell.text), cell)
        if not unknown:
            weakest = min(cells, key=lambda cell: strengths[name_key(cell.text)])
            builder.state(control, "strength", strengths[name_key(weakest.text)], weakest)
    scored = [table for table in tables if table.kind in ("bow-ties", "pathways")]
    set_aside = [table for table in tables if "strength" in table.lacking and table.rows]
    for table in set_aside:
        for column in (
            control_column
            for term in ("control", *_CONTROLS)
            for control_column in table.terms.get(term, ())
        ):
            builder.mark_lacking(table.at(table.rows[0], column), "strength")
    if unmapped and scored:
        builder.report(_offer(list(unmapped.values()), strengths))
    elif not (builder.with_strength or builder.listed_controls or set_aside):
        _note_absent_strengths(builder, scored)


def _offer(cells: list[Cell], strengths: Mapping[str, int]) -> Problem:
    offered = {**strengths, **{cell.text: suggested_strength(cell.text) or 1 for cell in cells}}
    lines = "\n".join(f"{quoted(word)} = {strength}" for word, strength in offered.items())
    message = (
        "Effectiveness is given in words, which earn no credit until you say which strength each "
        "stands for, from 1 (weak) to 5. The numbers here are only a start. Check them, and give "
        f"this as --config FILE.toml:\n\n[effectiveness]\n{lines}"
    )
    return Problem("unmapped-effectiveness", message, cells[0].place)


def suggested_strength(word: str) -> int | None:
    """A cautious strength for a word such as 'good', or None if the word is not known."""
    said, mark = phrases_in(word), mark_of(word)
    if "weak" in said or "strong" in said:
        if "negated" in said:
            return 1
        is_intensified = len(word.split()) > 1  # such as 'very poor'
        if "weak" in said:
            return 1 if is_intensified else 2
        return 4 if is_intensified else 3
    return max(min(round(mark.grades[0].step) - 1, 4), 1) if mark and mark.grades else None


def _note_absent_strengths(builder: Builder, tables: list[Table]) -> None:
    """Report once that no control has a strength, in place of one finding for each control."""
    columns = [
        (table, column)
        for table in tables
        if any(any(table.texts(rated)) for *_, rated in table.rated_columns())
        for term in _CONTROLS
        for column in table.terms.get(term, ())
        if any(table.texts(column))
    ]
    if len(builder.users) < 3 or not columns:
        return
    for table, column in columns:
        builder.mark_lacking(table.at(table.rows[0], column), "strength")
    message = (
        "No control has a strength, so none earns credit. Give each one from 1 (weak) to 5, in a "
        "column beside it or in a Controls table."
    )
    builder.report(Problem("missing-value", message, columns[0][0].header_place(columns[0][1])))
