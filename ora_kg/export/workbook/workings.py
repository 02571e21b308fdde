"""The hidden sheet on which the formulas work out the bow ties, row for row beside the tables.

The rule is that a formula shows ora-kg's own number, or ?. So a result is unknown wherever the
workings meet something that they do not follow: a control that is not listed, a likelihood that is
inherited along a chain, an effect with a second route, or a loop.

Each step is a column. In its formula, {name} is another step's cell in the same row, {above_name}
the cell above that, {all_name} the whole column, and {both_name} the two columns of a step that is
done for the cause and for the effect.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple
from xml.sax.saxutils import escape

from ora_kg.export.workbook.formulas import UNKNOWN, Layout, is_empty, rank
from ora_kg.formats.sheet import column_letters
from ora_kg.interpret.own_sheets import OWN_SHEETS

LONGEST_CHAIN = 8
"""In links. A longer chain cannot be told from a loop."""
_NO_LIMIT = 900
"""What gets past no control at all: above every rank, and below UNKNOWN."""
_BREAK = "CHAR(10)"
_SIDES = {"cause": "prevention", "effect": "recovery"}
_RESULTS = {
    "cause_likelihood_with_controls": ("cause", "cause_with"),
    "top_event_likelihood": ("cause", "top_without"),
    "top_event_likelihood_with_controls": ("cause", "top_with"),
    "effect_likelihood_with_controls": ("effect", "effect_with"),
    "initial_likelihood": ("effect", "initial_likelihood"),
    "residual_likelihood": ("effect", "residual_likelihood"),
}
"""For each calculated likelihood, the name that its row must have, and its step."""

Steps = dict[str, str]


class Reach(NamedTuple):
    """How much the formulas cover."""

    rows: Mapping[str, int]
    """By the title of the table."""
    lines: int
    """In one cell of controls."""


def _folded(text: str) -> str:
    """In lower case, and without the characters that MATCH takes for wildcards."""
    text = f"LOWER({text})"
    for old, new in (("~", "¦t"), ("*", "¦s"), ("?", "¦q"), ("\xa0", " ")):
        text = f'SUBSTITUTE({text},"{old}","{new}")'
    return f'SUBSTITUTE({text},CHAR(13),"")'


def _key(text: str) -> str:
    return f'TRIM(SUBSTITUTE({_folded(text)},{_BREAK}," "))'


def _lines(text: str) -> str:
    """A cell of controls without its bullets, and with a line break after each line."""
    text = f'SUBSTITUTE({_BREAK}&TRIM({_folded(text)}),{_BREAK}&" ",{_BREAK})'
    for bullet in (*(f"{number}. " for number in range(1, 10)), "- ", "• "):
        text = f'SUBSTITUTE({text},{_BREAK}&"{bullet}",{_BREAK})'
    return f"MID({text},2,32767)&{_BREAK}"


def _is_in(text: str, words: str) -> str:
    return f"ISNUMBER(MATCH({text},{words},0))"


def _lower(first: str, second: str) -> str:
    return f"IF(MAX({first},{second})>={UNKNOWN},{UNKNOWN},MIN({first},{second}))"


def _worst(values: str, ids: str, own: str) -> str:
    return f"IF({own}=0,0,SUMPRODUCT(MAX(({ids}={own})*{values})))"


def _known_rank(axis: str, text: str) -> str:
    return f"IFERROR(MATCH({rank(axis, text)},ranks,0),{UNKNOWN})"


def _allowed_by(strength: str) -> str:
    return f"IFERROR(INDEX(strength_allows,MATCH(VALUE({strength}),strengths,0)),{UNKNOWN})"


def _for_both_sides(steps_of: Callable[[str], Steps]) -> Steps:
    """Each step for the cause and then for the effect, so that the two columns are one range."""
    steps = {side: steps_of(side) for side in _SIDES}
    return {
        f"{side}_{name}": steps[side][name].replace("{own_", f"{{{side}_")
        for name in steps["cause"]
        for side in _SIDES
    }


def _has_counted_status(table: Layout) -> str:
    status = table.text("status")
    return f'OR({status}="",{_is_in(_key(status), "counted_statuses")})'


def _barrier_steps(table: Layout) -> Steps:
    """The name of each barrier whose status may say that it is gone."""
    name = _key(table.text("barrier"))
    return {"doubted_barrier": f'IF({_has_counted_status(table)},"",{name})'}


def _control_steps(table: Layout) -> Steps:
    """The highest likelihood rank that gets past each listed control, or 0 with no strength."""
    name, strength, barrier = (table.text(key) for key in ("control", "strength", "barrier"))
    # A control that names no barrier is in the barrier of its own name.
    its_barrier = f'IF({barrier}="",{{control}},{_key(barrier)})'
    is_doubted = _is_in(its_barrier, "{all_doubted_barrier}")
    is_counted = f"AND({_has_counted_status(table)},NOT({is_doubted}))"
    worst = _worst("{all_row_allows}", "{all_control_id}", "{control_id}")
    return {
        "control": f'IF({name}="","",TRIM(SUBSTITUTE({_lines(name)},{_BREAK}," ")))',
        "control_id": 'IF({control}="",0,IFERROR(MATCH({control},{all_control},0),0))',
        "row_allows": (
            f"IF({{control_id}}=0,0,IF(NOT({is_counted}),{UNKNOWN},"
            f"IF({is_empty(strength)},0,{_allowed_by(strength)})))"
        ),
        "worst_allows": worst,
        # Only a configuration can say which strength a word of effectiveness stands for.
        "allows": (
            f'IF(AND({{worst_allows}}=0,{table.text("effectiveness")}<>""),'
            f"{UNKNOWN},{{worst_allows}})"
        ),
    }


def _link_steps(table: Layout, rows: int) -> Steps:
    """Number the activities, events and links. An event that leads on gets up to twice `rows`."""

    def side_steps(side: str) -> Steps:
        name = _key(table.text(side))
        inputs = [f"{side}_likelihood", f"{_SIDES[side]}_control"]
        if side == "effect":
            inputs += ["initial_severity", "residual_severity"]
        ends = ["{own_event}", "{top}"] if side == "cause" else ["{top}", "{own_event}"]
        return {
            "typed": f'IF({table.text(side)}="","",IF({_is_in(name, "as_above_words")},"",{name}))',
            "name": f'IF({{own_typed}}="",{{above_{side}_name}},{{own_typed}})',
            "key": (
                f'IF({{own_typed}}&{"&".join(map(table.text, inputs))}="","",'
                '{activity_id}&"|"&{own_name})'
            ),
            "event": (
                'IF({own_key}="",0,IFERROR(MATCH({own_key},{all_top_key},0),'
                f"IFERROR({rows}+MATCH({{own_key}},{{all_cause_key}},0),"
                f"{2 * rows}+MATCH({{own_key}},{{all_effect_key}},0))))"
            ),
            "from": f"IF({{own_event}}=0,0,{ends[0]})",
            "to": f"IF({{own_event}}=0,0,{ends[1]})",
            "link": f"{{own_from}}*{3 * rows + 1}+{{own_to}}",
        }

    return {
        **_as_above(table, "activity", "activity"),
        **_as_above(table, "top_event", "top_event"),
        # With no activity named, the sheet's title is the activity.
        "activity_key": f'"|"&IF({{activity}}="","{table.title.lower()}",{{activity}})',
        "activity_id": "MATCH({activity_key},{all_activity_key},0)",
        "top_key": '{activity_id}&"|"&{top_event}',
        "top": "MATCH({top_key},{all_top_key},0)",
        **_for_both_sides(side_steps),
    }


def _as_above(table: Layout, key: str, step: str) -> Steps:
    name = _key(table.text(key))
    return {step: f'IF(OR({name}="",{_is_in(name, "as_above_words")}),{{above_{step}}},{name})'}


def _strength_beside(table: Layout, side: str) -> Steps:
    """One strength beside a cell counts for all of its controls, if they are in series."""
    strength = table.text(f"{_SIDES[side]}_strength")
    spaced = f'TRIM("¦ "&SUBSTITUTE(SUBSTITUTE({{own_rest_0}},";",{_BREAK}),{_BREAK}," ¦ "))'
    has_or = (
        f'SUMPRODUCT(ISNUMBER(FIND("¦ "&or_words&" ",{spaced}))'
        f'+ISNUMBER(FIND(" "&or_words&" ¦",{spaced})))>0'
    )
    controls = table.text(f"{_SIDES[side]}_control")
    return {
        "rest_0": f'IF({controls}="","",{_lines(controls)})',
        "beside": (
            f'IF({{own_rest_0}}="",-1,IF({is_empty(strength)},-1,'
            f"IF({has_or},{UNKNOWN},{_allowed_by(strength)})))"
        ),
        "rated": 'IF({own_beside}=-1,"",{own_rest_0})',
    }


def _line_steps(number: int) -> Steps:
    """Take the next control off the cell's text, and fold it into the result so far.

    That result is the worst of the finished pathways times 1000, plus the best of the present
    series. It is an error value from the first control that cannot be followed.
    """
    rest, name, allows = (f"{{own_{step}_{number}}}" for step in ("rest", "control", "allows"))
    so_far = f"{{own_so_far_{number - 1}}}" if number else str(_NO_LIMIT)
    line = f"LEFT({rest},FIND({_BREAK},{rest})-1)"
    is_whole = _is_in(f"TRIM({line})", "{all_control}")
    if number:
        before = f"{{own_rest_{number - 1}}},LEN({{own_control_{number - 1}}})+1,1"
        is_whole = f"AND(MID({before})={_BREAK},{is_whole})"
    unlisted = f"IF({_is_in(f'TRIM({name})', '{all_doubted_barrier}')},{UNKNOWN},-1)"
    listed = f"IFERROR(INDEX({{all_allows}},MATCH(TRIM({name}),{{all_control}},0)),{unlisted})"
    is_rated_otherwise = (
        f"IF({{any_beside}},SUMPRODUCT(ISNUMBER(FIND(TRIM({name}),{{both_rated}}))"
        "*({both_beside}<>{own_beside}))>0,FALSE)"
    )
    finished, series = f"INT({so_far}/1000)", f"MOD({so_far},1000)"
    return {
        f"control_{number}": (
            f'IF({rest}="","",IF({is_whole},{line},LEFT({line},FIND(";",{line}&";")-1)))'
        ),
        f"allows_{number}": (
            f'IF(TRIM({name})="",0,IF({_is_in(f"TRIM({name})", "no_control_words")},0,'
            f"IF({is_rated_otherwise},{UNKNOWN},MAX({listed},{{own_beside}}))))"
        ),
        f"so_far_{number}": (
            f'IF(TRIM({name})="or",MAX({finished},{series})*1000+{_NO_LIMIT},'
            f"IF({allows}=0,{so_far},IF(OR({allows}<0,{allows}={UNKNOWN}),NA(),"
            f"{finished}*1000+MIN({series},{allows}))))"
        ),
        f"rest_{number + 1}": f"MID({rest},LEN({name})+2,32767)",
    }


def _side_steps(table: Layout, side: str, lines: int) -> Steps:
    """A link's likelihood without and with its controls. Rows of one link are in parallel."""
    steps = _strength_beside(table, side)
    for number in range(lines):
        steps |= _line_steps(number)
    result = f"{{own_so_far_{lines - 1}}}"
    likelihood = _known_rank("likelihood", table.text(f"{side}_likelihood"))
    steps |= {
        "rank": f'IF({{own_link}}=0,0,IF({{own_typed}}="",{UNKNOWN},{likelihood}))',
        "row_net": (
            f'IF({{own_link}}=0,0,IF(OR({{own_rank}}={UNKNOWN},{{own_rest_{lines}}}<>""),{UNKNOWN},'
            f"IFERROR(MAX(INT({result}/1000),MOD({result},1000)),{UNKNOWN})))"
        ),
        "net": _worst("{both_row_net}", "{both_link}", "{own_link}"),
        "without": _worst(f"{{all_{side}_rank}}", f"{{all_{side}_link}}", "{own_link}"),
        "with": _lower("{own_without}", "{own_net}"),
        "chain_0": "{own_to}",
    }
    # The links that have a link before them, and so on. In a loop they never run out.
    for depth in range(LONGEST_CHAIN):
        steps[f"chain_{depth + 1}"] = (
            f"IF({{own_chain_{depth}}}=0,0,"
            f"IF(COUNTIF({{both_chain_{depth}}},{{own_from}})>0,{{own_to}},0))"
        )
    return steps


def _risk_steps(table: Layout, rows: int) -> Steps:
    def top_event(values: str) -> str:
        likeliest = _worst(f"{{all_cause_{values}}}", "{all_cause_to}", "{top}")
        return (
            "IF({cause_link}+{effect_link}=0,0,IF(OR(COUNTIF({all_cause_to},{top})=0,"
            f"COUNTIF({{all_inherited}},{{top}})>0),{UNKNOWN},{likeliest}))"
        )

    def by_one_route(values: str) -> str:
        return f"MAX({{second_route}},{_lower(f'{{top_{values}}}', f'{{effect_{values}}}')})"

    def severity(stage: str) -> str:
        worst = _worst(f"{{all_row_{stage}}}", "{all_effect_link}", "{effect_link}")
        return f"IF({_is_in('{effect_name}', '{all_rated_event}')},{UNKNOWN},{worst})"

    others = '{both_link},"<>"&{effect_link}'
    initial, residual = (table.text(f"{stage}_severity") for stage in ("initial", "residual"))
    return {
        "inherited": (
            "IF({effect_link}=0,0,IF(COUNTIF({all_cause_link},{effect_link})=0,{effect_to},0))"
        ),
        "top_without": top_event("without"),
        "top_with": top_event("with"),
        "second_route": (
            f'IF({{effect_link}}=0,0,IF(COUNTIFS({{both_from}},{{top}},{{both_to}},"<={2 * rows}",'
            f"{others})*COUNTIFS({{both_to}},{{effect_to}},{others})>0,{UNKNOWN},0))"
        ),
        "initial_likelihood": by_one_route("without"),
        "residual_likelihood": by_one_route("with"),
        "row_initial": f"IF({{effect_link}}=0,0,{_known_rank('severity', initial)})",
        "row_residual": (
            f"IF({{effect_link}}=0,0,IF({is_empty(residual)},{{row_initial}},"
            f"{_known_rank('severity', residual)}))"
        ),
        "initial_severity": severity("initial"),
        "residual_severity": severity("residual"),
        "looping": (
            f"IF({{cause_chain_{LONGEST_CHAIN}}}+{{effect_chain_{LONGEST_CHAIN}}}>0,"
            "{activity_id},0)"
        ),
        "is_followed": (
            "IF({cause_link}+{effect_link}=0,FALSE,AND({is_covered},"
            "COUNTIF({all_looping},{activity_id})=0,"
            f"NOT({_is_in('{activity_key}', '{all_pathways_key}')})))"
        ),
    }


class Workings:
    def __init__(self, layouts: Mapping[str, Layout], reach: Reach) -> None:
        self._bow_ties = table = layouts["Bow ties"]
        pathways, events, rows = layouts["Pathways"], layouts["Events"], reach.rows[table.title]
        groups = [
            (1, _whole_workbook_steps(layouts, reach)),
            (reach.rows["Barriers"], _barrier_steps(layouts["Barriers"])),
            (reach.rows["Controls"], _control_steps(layouts["Controls"])),
            (reach.rows["Pathways"], _pathway_steps(pathways)),
            (reach.rows["Events"], _event_steps(events)),
            (rows, _link_steps(table, rows)),
            (rows, _for_both_sides(lambda side: _side_steps(table, side, reach.lines))),
            (rows, _risk_steps(table, rows)),
        ]
        self._steps = {name: formula for _, steps in groups for name, formula in steps.items()}
        self._last_rows = {name: count + 1 for count, steps in groups for name in steps}
        self._letters = {name: column_letters(index) for index, name in enumerate(self._steps)}

    def result(self, key: str) -> str | None:
        """The formula of a calculated column of the bow ties, or None for an input."""
        stage, _, what = key.partition("_")
        if what in ("risk", "category"):
            lookup = "matrix_scores" if what == "risk" else "matrix_categories"
            return self._shown("effect", lookup, f"{stage}_likelihood", f"{stage}_severity")
        if key in _RESULTS:
            return self._shown(_RESULTS[key][0], "likelihood_codes", _RESULTS[key][1])
        return None

    def _shown(self, named: str, lookup: str, *steps: str) -> str:
        def cell(step: str) -> str:
            return f"INDEX(Workings!${self._letters[step]}:${self._letters[step]},ROW())"

        ranks = ",".join(f"MATCH({cell(step)},ranks,0)" for step in steps)
        value = f'IFERROR(IF({cell("is_followed")},INDEX({lookup},{ranks}),"?"),"?")'
        return f'=IF({self._bow_ties.text(named)}="","",{value})'

    def sheet_data(self) -> bytes:
        """The sheet's rows as XML. Each column is one shared formula, to keep the file small."""
        return "".join(self._rows()).encode()

    def _rows(self) -> Iterator[str]:
        marker = f'<c r="A1" t="inlineStr"><is><t>{OWN_SHEETS["Workings"]}</t></is></c>'
        yield f'<row r="1">{marker}</row><row r="2">'
        cells = self._references()
        for index, (name, formula) in enumerate(self._steps.items()):
            letters = self._letters[name]
            area = f"{letters}2:{letters}{self._last_rows[name]}"
            shared = f' t="shared" ref="{area}" si="{index}"' if self._last_rows[name] > 2 else ""
            yield f'<c r="{letters}2"><f{shared}>{escape(formula.format_map(cells))}</f></c>'
        yield "</row>"
        first = 3
        for last in sorted(set(self._last_rows.values()) - {2}):
            pattern = "".join(
                f'<c r="{self._letters[name]}#"><f t="shared" si="{index}"/></c>'
                for index, name in enumerate(self._steps)
                if self._last_rows[name] >= last
            )
            for row in range(first, last + 1):
                yield f'<row r="{row}">{pattern.replace("#", str(row))}</row>'
            first = last + 1

    def _references(self) -> dict[str, str]:
        """What each {name} stands for in the first row of formulas."""
        cells = {}
        for name, letters in self._letters.items():
            last = self._last_rows[name]
            cells[name] = f"{letters}2" if last > 2 else f"${letters}$2"
            cells[f"above_{name}"] = f'{letters}1&""'
            cells[f"all_{name}"] = f"${letters}$2:${letters}${last}"
            if name.startswith("cause_"):
                step = name.removeprefix("cause_")
                cells[f"both_{step}"] = f"${letters}$2:${self._letters[f'effect_{step}']}${last}"
        return cells


def _pathway_steps(table: Layout) -> Steps:
    """The activities that the Pathways table adds links to."""
    is_used = f'{table.text("from")}&{table.text("to")}<>""'
    return {
        **_as_above(table, "activity", "pathways_activity"),
        "pathways_key": f'IF({is_used},"|"&{{pathways_activity}},"")',
    }


def _event_steps(table: Layout) -> Steps:
    return {"rated_event": f'IF({table.text("severity")}="","",{_key(table.text("event"))})'}


def _whole_workbook_steps(layouts: Mapping[str, Layout], reach: Reach) -> Steps:
    names = {
        "Bow ties": ("cause", "effect", "prevention_control", "recovery_control"),
        "Controls": ("control",),
        "Barriers": ("barrier",),
        "Pathways": ("from",),
        "Events": ("event",),
    }
    beyond = "+".join(
        f"COUNTA({column})-COUNTA(INDEX({column},1):INDEX({column},{reach.rows[title] + 1}))"
        for title, keys in names.items()
        for column in map(layouts[title].column, keys)
    )
    has_no_activity = _is_in('"|"', "{all_pathways_key}")
    return {
        "is_covered": (
            f"AND({beyond}=0,SUMPRODUCT(--ISERROR({{both_link}}))=0,NOT({has_no_activity}))"
        ),
        "any_beside": 'COUNTIF({both_beside},">0")>0',
    }
