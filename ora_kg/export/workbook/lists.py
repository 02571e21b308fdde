"""The hidden sheet of named lists, which the drop-downs and the formulas read.

Those that describe the matrix are formulas on the Matrix sheet, so they follow its edits.
"""

from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.worksheet import Worksheet

from ora_kg.check.codes import finding_codes
from ora_kg.export.workbook.formulas import UNKNOWN
from ora_kg.export.workbook.writing import define, own_sheet, put_cell
from ora_kg.formats.sheet import column_letters
from ora_kg.graph.answers import Value
from ora_kg.interpret.matrix_sheet import NO_CLASS, SCORING_WORDS
from ora_kg.interpret.statuses import EXISTING, NEW, PLANNED
from ora_kg.model.fields import AXES
from ora_kg.model.languages import ENGLISH, listed, shipped_languages
from ora_kg.model.matrix import STRENGTHS, Matrix
from ora_kg.model.vocabulary import LABEL, ORA, ontology
from ora_kg.names import name_key

_FIRST_ROW = 3
_MORE_LEVELS = 5
"""How many levels or classes can be added to the matrix before the formulas show ?."""


def add_lists(workbook: Workbook, matrix: Matrix, statuses: Iterable[str]) -> None:
    """`statuses` are the assessment's own words for a control that counts in the residual risk."""
    sheet = own_sheet(workbook, "Lists")
    sheet.sheet_state = "hidden"
    sizes = map(len, (matrix.likelihoods, matrix.severities, matrix.categories))
    slots = range(1, max(sizes) + _MORE_LEVELS + 1)
    words, formulas = _words(statuses), _matrix_lists(slots)
    lists: dict[str, Sequence[Value]] = {**words, "ranks": slots, **formulas}
    for column, (name, items) in enumerate(lists.items(), 1):
        put_cell(sheet, _FIRST_ROW - 1, column, name)
        for row, item in enumerate(items, _FIRST_ROW):
            if name in formulas:
                sheet.cell(row, column, f"={item}")
            else:
                put_cell(sheet, row, column, item)
        define(sheet, name, (_FIRST_ROW, column), (_FIRST_ROW + len(items) - 1, column))
    for name in (*AXES, "category"):
        # Only as long as the list is now, so that the drop-down has no empty lines.
        letters = column_letters(list(lists).index(f"{name}_options"))
        length = f"{1 if name == 'category' else 2}*{name}_count"
        area = f"OFFSET(Lists!${letters}${_FIRST_ROW},0,0,MAX(1,{length}),1)"
        workbook.defined_names[f"{name}_choices"] = DefinedName(f"{name}_choices", attr_text=area)
    _add_grids(sheet, len(lists) + 2, slots, bool(matrix.scores))


def _words(statuses: Iterable[str]) -> dict[str, Sequence[Value]]:
    terms, languages = ontology(), shipped_languages()
    english = {key: listed(words) for key, words in languages[ENGLISH]["cells"].items()}
    counted = (word for status in (EXISTING, NEW, PLANNED) for word in english[status])
    ors = (
        word for language in languages.values() for word in listed(language["cells"].get("or", ""))
    )
    nothing = ["-", "–", "—", "n/a", "na", "tbd", "tbc"]
    return {
        "control_types": [terms.value(kind, LABEL) for kind in terms.subjects(ORA + "ControlType")],
        "strengths": STRENGTHS,
        "scorings": list(SCORING_WORDS.values()),
        "finding_codes": sorted(finding_codes()),
        "counted_statuses": sorted({*counted, *map(name_key, statuses)}),
        "or_words": sorted(set(ors)),
        "empty_words": nothing,
        "no_control_words": [*nothing, *english["no_control"]],
        "as_above_words": [*nothing, '"', "''", "〃", "”", "“", "^", "↑", *english["ditto"]],
    }


def _matrix_lists(slots: range) -> dict[str, list[str]]:
    def typed(block: str, slot: int, column: int) -> str:
        cell = f"INDEX(typed_{block},{slot + 1},{column})"
        return f'IFERROR(IF({cell}="","",{cell}),"")'

    lists: dict[str, list[str]] = {}
    for axis in AXES:
        codes = [f"INDEX({axis}_codes,{slot})" for slot in slots]
        names = [f"TRIM({typed(axis, slot, 2)})" for slot in slots]
        others = [f'SUBSTITUTE(SUBSTITUTE({typed(axis, n, 3)},"; ",";"),";","|")' for n in slots]
        count = f"{axis}_count"
        lists |= {
            f"{axis}_codes": [typed(axis, slot, 1) for slot in slots],
            count: [f'SUMPRODUCT(MAX(({axis}_codes<>"")*ranks))'],
            f"{axis}_texts": [
                f'IF(OR({name}="",{name}={code}&""),{code}&"",{code}&" - "&{name})'
                for code, name in zip(codes, names, strict=True)
            ],
            f"{axis}_words": [
                f'IF({code}="","",LOWER("|"&{code}&"|"&INDEX({axis}_texts,{slot})&"|"&{name}&"|"'
                f'&{other}&"|"))'
                for slot, code, name, other in zip(slots, codes, names, others, strict=True)
            ],
            # A bare code may be typed too, so the list that validates a cell holds the codes too.
            f"{axis}_options": [
                f"IF({n}<={count},INDEX({axis}_texts,{n}),"
                f'IF({n}<=2*{count},INDEX({axis}_codes,{n}-{count}),""))'
                for n in range(1, 2 * len(slots) + 1)
            ],
        }
    return lists | {
        "category_labels": [typed("classes", slot, 1) for slot in slots],
        "category_count": ['SUMPRODUCT(MAX((category_labels<>"")*ranks))'],
        "category_options": [f"INDEX(category_labels,{slot})" for slot in slots],
        "strength_allows": [
            f"IFERROR(MATCH(INDEX(typed_strengths,{strength}),likelihood_codes,0),{UNKNOWN})"
            for strength in STRENGTHS
        ],
    }


def _add_grids(sheet: Worksheet, left: int, slots: range, has_scores: bool) -> None:
    """The score and the class of each cell, by the ranks of its likelihood and its severity."""
    for offset, name in ((0, "matrix_scores"), (len(slots) + 1, "matrix_categories")):
        top = _FIRST_ROW + offset
        for row in slots:
            for column in slots:
                codes = f"INDEX(likelihood_codes,{row})", f"INDEX(severity_codes,{column})"
                value = _class(*codes) if offset else _score(*codes, has_scores)
                sheet.cell(top + row - 1, left + column - 1, f'=IFERROR({value},"?")')
        define(sheet, name, (top, left), (top + len(slots) - 1, left + len(slots) - 1))


def _in_grid(grid: str, likelihood: str, severity: str) -> str:
    return (
        f"INDEX({grid},MATCH({likelihood},INDEX({grid},0,1),0),"
        f"MATCH({severity},INDEX({grid},1,0),0))"
    )


def _class(likelihood: str, severity: str) -> str:
    cell = _in_grid("class_grid", likelihood, severity)
    return f'IF({cell}="","{NO_CLASS}",{cell})'


def _score(likelihood: str, severity: str, has_scores: bool) -> str:
    ways = {
        "product": f"{likelihood}*{severity}",
        "sum": f"{likelihood}+{severity}",
        "likelihood-severity": f"{likelihood}&{severity}",
        "severity-likelihood": f"{severity}&{likelihood}",
        "listed": _in_grid("score_grid", likelihood, severity) if has_scores else "NA()",
    }
    return f"CHOOSE(MATCH(typed_scoring,scorings,0),{','.join(ways[key] for key in SCORING_WORDS)})"
