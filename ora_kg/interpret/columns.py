"""Gives each column of a table its term, and says how sure that is."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ora_kg.config.settings import TableSettings
from ora_kg.interpret import advice
from ora_kg.interpret.arithmetic import relations
from ora_kg.interpret.assignment import Choice, assign_roles
from ora_kg.interpret.catalogues import catalogue_kind, catalogue_terms
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.claims import NOTES
from ora_kg.interpret.configured import check_terms, configured_terms
from ora_kg.interpret.context import Context
from ora_kg.interpret.harm_kinds import without_chance
from ora_kg.interpret.layouts import titled
from ora_kg.interpret.management import MANAGEMENT
from ora_kg.interpret.profiles import sample_of
from ora_kg.interpret.sides import bow_tie_sides, log_controls, register_kind
from ora_kg.interpret.stages import Staged, ask_about_rivals, staged
from ora_kg.interpret.table import Column, Header, Located, Table
from ora_kg.model.fields import AXES, KINDS, SIDES, STAGES
from ora_kg.names import name_key

_ROLE_OF_TERM = {"control": "controls", "type": "control_type", "category": "risk"}
_IN_WORDS = {
    "notes": "a note",
    "risk": "the risk's score or class",
    "factor": "a third factor",
    "controls": "controls",
}


def interpreted(
    group: Sequence[Located], glossary: Mapping[str, str]
) -> tuple[list[Table], list[Problem]]:
    """Choose the terms for tables that have the same headings. Their cells are weighed together."""
    header, _, settings = group[0]
    fixed = configured_terms(header, settings)
    if extra := {column for given in fixed.values() for column in given} - set(header.columns):
        group = [
            member._replace(
                header=member.header._replace(columns=sorted([*member.header.columns, *extra]))
            )
            for member in group
        ]
    sample = sample_of(group)
    if kind := catalogue_kind(sample, settings, set(fixed)):
        choices, result = catalogue_terms(kind, sample, fixed)
    else:
        found = without_chance(relations(sample), sample.profiles)
        context = Context(sample, found, glossary, _is_one_bow_tie(header, settings))
        roles = {c: _role_of(term) for term, columns in fixed.items() for c in columns}
        choices = assign_roles(context, roles)
        for choice in choices:
            choice.configured_term = next(
                (t for t, given in fixed.items() if choice.profile.column in given), ""
            )
        kind = settings.kind or _kind_for(choices, set(fixed), context)
        result = _register_terms(kind, choices, context, set(fixed))
    _add_text_fields(kind, choices, result)
    check_terms(header, kind, fixed)
    by_column = {choice.profile.column: choice for choice in choices}
    result.terms.update(
        {t: [by_column[c] for c in given] for t, given in fixed.items() if t != "notes"}
    )
    tables = [_table(kind, located, choices, result) for located in group]
    return tables, list(_problems(tables, choices, result))


def _add_text_fields(kind: str, choices: list[Choice], result: Staged) -> None:
    """A spare column with the registry's own heading for a text field is that field.

    So a new field is read without a word in any language file.
    """
    fields = [field for field in KINDS[kind].fields if field.parser in ("text", "list")]
    keys = {name_key(own.heading): own.key for own in fields if own.key not in MANAGEMENT}
    used = [choice for columns in result.terms.values() for choice in columns]
    used += [choice for question in result.questions for choice in question.columns]
    for choice in choices:
        key = keys.get(name_key(choice.profile.column.heading))
        if key and key not in result.terms and choice not in used and not choice.is_configured:
            choice.become(key, "a known heading")
            result.terms[key] = [choice]


def _role_of(term: str) -> str:
    prefix, _, rest = term.partition("_")
    return _ROLE_OF_TERM.get(rest, rest) if prefix in (*STAGES, *SIDES) else term


def _is_one_bow_tie(header: Header, settings: TableSettings) -> bool:
    meanings = [column.meaning for column in header.columns]
    names = {meaning.name for meaning in meanings}
    has_names = any(meaning.weight("hazard", "top_event") >= 4.5 for meaning in meanings)
    if has_names or settings.kind == "hazard-log" or "hazard" in settings.columns:
        return False
    return bool(names & {"cause", "effect", "cause_or_effect"} and titled(header, "top_event"))


def _kind_for(choices: list[Choice], fixed: set[str], context: Context) -> str:
    kind = register_kind(choices)
    if context.is_one_bow_tie and kind == "hazard-log":
        kind = "bow-ties"
    fitting = [
        candidate
        for candidate in (kind, "hazard-log", "bow-ties")
        if fixed <= {*KINDS[candidate].by_key, "notes"}
    ]
    return next(iter(fitting), kind)


def _register_terms(kind: str, choices: list[Choice], context: Context, fixed: set[str]) -> Staged:
    _name_the_top_event(kind, choices)
    result = Staged({}, [])
    if kind == "bow-ties":
        result = bow_tie_sides(choices, fixed)
    elif kind == "hazard-log":
        result.terms.update(log_controls(choices))
    elif lone := next((c for c in choices if c.role == "likelihood" and not c.is_configured), None):
        result.terms["likelihood"] = [lone]
    placed = [choice for columns in result.terms.values() for choice in columns]
    rest = [choice for choice in choices if choice not in placed or choice.role == "controls"]
    stages = staged(rest, context.relations, fixed)
    result.questions.extend(stages.questions)
    fields = KINDS[kind].by_key
    for term, columns in stages.terms.items():
        if term in fields:
            result.terms[term] = columns
    for choice in choices:
        is_free = choice not in placed and not choice.is_configured and choice.role not in fixed
        if is_free and choice.role in fields and _is_usable(kind, choice, choices):
            result.terms.setdefault(choice.role, []).append(choice)
    ask_about_rivals(kind, result)
    return result


def _is_usable(kind: str, choice: Choice, choices: list[Choice]) -> bool:
    profile = choice.profile
    if choice.role == "owner":
        return kind != "hazard-log"  # management.py chooses among a log's owners.
    if choice.role == "controls" and kind == "barrier-list":
        # Beside the barriers, 'Action' is what is still to be done about them.
        columns = [other.profile.column for other in choices if other.role == "controls"]
        actions = [column for column in columns if column.meaning.is_only_action]
        return profile.column not in actions or actions == columns
    if choice.role == "id":
        # Numbers that restart in each section, or repeat for one step, are not IDs.
        starts = [text for text, _ in groupby(profile.texts)]
        slips = 2 if profile.column.meaning.term or profile.is_serial else 0
        is_plain = profile.column.meaning.term or profile.is_serial or profile.numeric < 0.5
        return (
            bool(is_plain)
            and len(starts) - len(set(starts)) <= slips
            and (len(profile.texts) < 6 or profile.distinct > 0.3)
        )
    if choice.role == "parameter":
        named = (other.profile.column.meaning for other in choices if other.role == "hazard")
        return any("guideword" in meaning.concepts for meaning in named)
    return True


def _name_the_top_event(kind: str, choices: list[Choice]) -> None:
    """Give the column of top events the term that this kind of table uses for them.

    If there is a 'Top event' column, a 'Hazard' column is the activity. Otherwise the hazard is the
    top event.
    """
    by_role = {choice.role: choice for choice in choices}
    hazard, top_event = by_role.get("hazard"), by_role.get("top_event")
    if hazard and top_event and not hazard.is_configured:
        is_free = "activity" not in by_role or not by_role["activity"].profile.column.meaning.term
        if is_free and "activity" in by_role and not by_role["activity"].is_configured:
            by_role["activity"].role = "notes"
        hazard.become("activity" if is_free else "notes", "a hazard beside a top event")
    if named := top_event or hazard:
        term = KINDS[kind].required[0]
        named.evidence = [
            e._replace(role=term) if e.role == named.role else e for e in named.evidence
        ]
        named.role = term


def _table(kind: str, located: Located, choices: list[Choice], result: Staged) -> Table:
    column_of = dict(zip(choices, located.header.columns, strict=True))
    terms = {
        term: [column_of[choice] for choice in columns] for term, columns in result.terms.items()
    }
    used = [choice for columns in result.terms.values() for choice in columns]
    asked = {choice: question for question in result.questions for choice in question.columns}
    reasons: dict[Column, list[str]] = {column_of[choice]: choice.reasons for choice in used}
    reasons |= {column_of[choice]: [f"it {question.why}"] for choice, question in asked.items()}
    reasons |= {column_of[choice]: choice.reasons for choice in choices if choice.is_configured}
    notes = [column for choice, column in column_of.items() if choice not in used]
    table = Table(kind, located.header, located.body, located.settings, terms, notes, reasons)
    table.has_guessed_ratings = any(choice.runner_up and choice.role in AXES for choice in used)
    table.open_columns = {column_of[choice] for choice in asked}
    return table


def _problems(tables: list[Table], choices: list[Choice], result: Staged) -> Iterator[Problem]:
    def quoted(group: list[Choice]) -> str:
        return " and ".join(
            advice.column_name(tables[0], choice.profile.column) for choice in group
        )

    def offer(terms: Mapping[str, list[Choice]]) -> str:
        indices = {
            term: [choices.index(choice) for choice in group] for term, group in terms.items()
        }
        return advice.settle(tables, indices)

    for code, why, guess, columns in result.questions:
        spare = [choice for choice in columns if choice not in guess.values()]
        terms = {term: [choice] for term, choice in guess.items()} | (
            {"notes": spare} if spare else {}
        )
        for term in guess if code == "unread-column" else ():
            if tables[0].fields[term].is_repeatable:
                terms[term] = [*result.terms.get(term, ()), *terms[term]]
        kept = "They were" if len(columns) > 1 else "It was"
        message = f"{quoted(columns)} {why}. {kept} kept as notes. {offer(terms)}"
        yield Problem(code, message, tables[0].header_place(columns[0].profile.column))
    likely = [
        (t, c)
        for t, group in result.terms.items()
        for c in group
        if c.runner_up not in ("", t) and c.profile.texts
    ]
    if likely:
        likely.sort(key=lambda pair: pair[1].position)
        sentences = [
            f"{quoted([choice])} was read as the {term.replace('_', ' ')}, and may be "
            f"{_IN_WORDS.get(choice.runner_up) or 'the ' + choice.runner_up.replace('_', ' ')}."
            for term, choice in likely
        ]
        terms = {term: result.terms[term] for term, _ in likely}
        # Offer the spare columns of ratings as notes. Otherwise, once the others are configured, a
        # spare one could be read as the next stage.
        settled = [c for group in result.terms.values() for c in group]
        settled += [c for question in result.questions for c in question.columns]
        spare = [c for c in choices if c not in settled and max(c.scores[a] for a in AXES) > NOTES]
        message = f"{' '.join(sentences)} {offer(terms | ({'notes': spare} if spare else {}))}"
        yield Problem(
            "assumed-reading", message, tables[0].header_place(likely[0][1].profile.column)
        )
