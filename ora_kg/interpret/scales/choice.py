"""Chooses the matrix for the inputs, and sets aside the columns that are not on it."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ora_kg.config.matrices import matrix_text
from ora_kg.interpret import advice
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.marks import mark_of
from ora_kg.interpret.ratings import Ratings, Scale
from ora_kg.interpret.scales.axes import Axis, axis_from
from ora_kg.interpret.scales.overruled import stricter_key
from ora_kg.interpret.scales.own_matrix import OwnMatrix, numbered, oriented, own_matrix
from ora_kg.interpret.scales.standard import (
    contradicts,
    doubt_about_leaving,
    governing,
    is_the_default,
    may_have_three_levels,
    named_standard,
    other_scale_named,
)
from ora_kg.interpret.scales.survey import Rated, Survey, survey_of
from ora_kg.interpret.table import Workbook
from ora_kg.model.fields import AXES
from ora_kg.model.matrix import STRENGTHS, Level, Matrix, builtin_matrix, builtin_names
from ora_kg.names import tidy

ASSUMED = "assumed, since the ratings run from 1 to 5 and the file shows no other matrix"
FOUND = "found in the file"
_STRUCK = (
    "What looks like part of a scale or a limit is struck out here, and was not used. Check the "
    "matrix that --explain shows, and delete what no longer holds."
)
_HOW_TO_NAME = (
    "Say which matrix is meant in a --config FILE.toml. 'ora-kg export INPUT -o reading.toml' "
    "writes one to start from. A built-in matrix takes one line:\n\n"
    'matrix = "icao-9859"   # or "mil-std-882e", or "astm-f3178"'
)


class Scales(NamedTuple):
    ratings: Ratings
    basis: str
    """Why this matrix, as a phrase."""
    details: list[str]
    problems: list[Problem]


def chosen_scales(
    workbooks: list[Workbook], configured: Matrix | None, recorded: Matrix | None
) -> Scales:
    """Choose the matrix, and report the columns that are not on its scales.

    `recorded` is the matrix stored in an input: a saved graph, or a workbook that ora-kg wrote.
    """
    if configured:
        rated = [column for workbook in workbooks for column in survey_of([_bare(workbook)]).rated]
        ratings = Ratings(configured, is_chosen=True)
        problems = [*_overruled_key(workbooks, configured), *_off_scale(rated, ratings)]
        return Scales(ratings, "named in the configuration", [], problems)
    survey = survey_of(workbooks)
    # Ratings may have been typed since the matrix was recorded, so their direction is still
    # checked.
    if matrix := recorded or named_standard(survey):
        scales = Scales(
            Ratings(matrix, is_chosen=False),
            "recorded in the input" if recorded else "named in the file",
            [],
            [],
        )
    else:
        scales = _inferred(survey)
    if not recorded:
        scales.problems.extend(_unapplied_rules(survey, scales))
        scales.problems.extend(
            Problem("struck-out", _STRUCK, place) for place in survey.struck_rules
        )
    scales.problems.extend(
        _off_scale([column for column in survey.rated if _is_read(column)], scales.ratings)
    )
    return scales


def _overruled_key(workbooks: list[Workbook], configured: Matrix) -> Iterator[Problem]:
    """A saved reading holds the matrix as it was, and the author may have tightened it since."""
    survey = survey_of(workbooks)
    keys = [*(grid.place for grid in survey.grids), *(bands.place for bands in survey.bands)]
    if keys and (own := _found(survey).inferred):
        yield from stricter_key(own.matrix, configured, keys[0])


def _bare(workbook: Workbook) -> Workbook:
    return Workbook(workbook.file, tables=workbook.tables)


def _is_read(rated: Rated) -> bool:
    return rated.column in rated.table.terms.get(rated.term, ())


def _has_third_factor(survey: Survey) -> bool:
    return any(
        any(table.texts(column))
        for table in survey.tables
        for term, (column, *_) in table.terms.items()
        if table.fields[term].parser == "factor"
    )


def _unapplied_rules(survey: Survey, scales: Scales) -> Iterator[Problem]:
    """Report the first sentence about acceptable risk that the chosen matrix does not follow."""
    banded = {
        line
        for bands in survey.bands
        for band in bands.bands
        for line in (bands.place, *map(tidy, band.description.splitlines()))
    }
    is_judged = any(category.acceptability for category in scales.ratings.matrix.categories)
    for statement in survey.statements if survey.rated else ():
        is_banded = statement.place in banded or any(
            isinstance(line, str) and statement.text in line for line in banded
        )
        if not (is_judged and (statement.limits or is_banded)):
            message = (
                f"'{statement.text[:120]}' seems to say which risks are acceptable, and was not "
                "applied. Check the risks against it, or set the classes in the matrix that "
                "'ora-kg export INPUT -o reading.toml' writes, and give that as --config."
            )
            yield Problem("assumed-reading", message, statement.place)
            return


class _Found(NamedTuple):
    """What the file says of its matrix. Working this out changes no table."""

    groups: dict[str, list[Rated]]
    axes: tuple[Axis, Axis]
    usable: list[Axis]
    is_turned: bool
    inferred: OwnMatrix | None


def _found(survey: Survey) -> _Found:
    has_third_factor = _has_third_factor(survey)
    groups = {
        axis: _governing_columns([column for column in survey.rated if column.axis == axis])
        for axis in AXES
    }
    apart = [column.table for column in survey.rated if column not in groups[column.axis]]
    survey.outcomes = [
        outcome for outcome in survey.outcomes if all(outcome.table is not t for t in apart)
    ]
    found = {axis: _axis(axis, groups[axis]) for axis in AXES}
    typed = numbered(
        survey,
        (found["likelihood"] or _unused("likelihood"), found["severity"] or _unused("severity")),
    )
    axes = oriented(survey, typed)
    is_turned = [axis.levels for axis in axes] != [axis.levels for axis in typed]
    usable = [
        axis if axis.has_direction or not axis.has_letters else _unused(axis.name) for axis in axes
    ]
    inferred = (
        own_matrix(survey, (usable[0], usable[1]), has_third_factor)
        if any(axis.ranks for axis in usable)
        else None
    )
    return _Found(groups, axes, usable, is_turned, inferred)


def _inferred(survey: Survey) -> Scales:
    groups, axes, usable, is_turned, inferred = _found(survey)
    has_third_factor = _has_third_factor(survey)
    if inferred is None or (not is_turned and is_the_default(survey, inferred, has_third_factor)):
        basis = (
            ASSUMED
            if any(axis.ranks for axis in usable)
            else "the default, since nothing is rated on a known scale"
        )
        doubts = [_three_levels(survey)] if may_have_three_levels(survey) else []
        return Scales(Ratings(builtin_matrix(), is_chosen=False), basis, [], doubts)
    problems = [*inferred.problems, *_doubts(survey, usable)]
    if doubt := doubt_about_leaving(survey, inferred):
        message = (
            f"{doubt} So the limits of ASTM F3178 do not apply. If they should, set "
            'matrix = "astm-f3178" in a --config file. If not, put the range in the headings of '
            "the ratings, as in (1-10)."
        )
        place = survey.rated[0].table.header_place(survey.rated[0].column)
        problems.append(Problem("assumed-reading", message, place))
    for rated in survey.rated:
        if rated not in groups[rated.axis]:
            why = (
                f"is on another scale than {_name(groups[rated.axis][0], with_sheet=True)}, and "
                "one assessment has one matrix"
            )
            problems.append(_set_aside(rated, why, "Assess them separately, or convert one scale."))
        elif not usable[AXES.index(rated.axis)].ranks:
            why = _why_unread(list(rated.texts), "any scale that was found")
            problems.append(_set_aside(rated, why, _remedy(survey, axes)))
    return Scales(Ratings(inferred.matrix, is_chosen=True), FOUND, inferred.reasons, problems)


def _three_levels(survey: Survey) -> Problem:
    rated = survey.rated[0]
    message = (
        "No rating is above 3, and they were read on ASTM F3178's scales of 1 to 5. If yours end "
        "at 3, these risks look too low: add (1-3) to the headings of the ratings. If they end at "
        "5, add (1-5)."
    )
    return Problem("assumed-reading", message, rated.table.header_place(rated.column))


def _remedy(survey: Survey, axes: tuple[Axis, Axis]) -> str:
    """Advice for ratings that could not be read, such as letters of unknown direction.

    It offers a built-in matrix that has those ratings, or else one that is written out.
    """
    if not all(axis.ranks for axis in axes):
        return _HOW_TO_NAME
    for name in builtin_names():
        ratings = Ratings(builtin_matrix(name), is_chosen=True)
        if all(ratings.level(axis.name, text) is not None for axis in axes for text in axis.ranks):
            return advice.offer(f'matrix = "{name}"')
    likelihood, severity = (
        axis.reversed("") if axis.has_letters and not axis.has_direction else axis for axis in axes
    )
    matrix = own_matrix(survey, (likelihood, severity), has_third_factor=False).matrix
    return (
        f"The matrix below takes A or I as the worst. {advice.offer(matrix_text(matrix).strip())}"
    )


def _unused(name: str) -> Axis:
    return Axis(
        name,
        tuple(Level(code, str(code)) for code in STRENGTHS),
        {},
        "nothing, since no row gives one",
    )


def _axis(name: str, columns: list[Rated]) -> Axis | None:
    texts = sum((column.texts for column in columns), Counter[str]())
    legends = list(dict.fromkeys(legend for column in columns for legend in column.legends))
    return axis_from(name, texts, legends) if texts else None


def _governing_columns(columns: list[Rated]) -> list[Rated]:
    """The columns that share the scale of the fullest table. Ratings are never converted."""
    readings = [(column, _axis(column.axis, [column])) for column in columns]
    known = [(column, axis) for column, axis in readings if axis]
    if not known:
        return columns
    first, model = max(known, key=lambda pair: pair[0].texts.total())

    def is_alike(rated: Rated, axis: Axis) -> bool:
        if rated.texts.total() == 1 and rated.table is first.table:
            return True
        if model.is_in_words or axis.is_in_words or model.has_letters or axis.has_letters:
            return (model.is_in_words, model.has_letters) == (axis.is_in_words, axis.has_letters)
        ends = [
            (Decimal(scale.levels[0].code), Decimal(scale.levels[-1].code))
            for scale in (model, axis)
        ]
        is_falling = [low > high for low, high in ends]
        is_told = [
            scale.has_direction or not is_falling[1 - at] for at, scale in enumerate((model, axis))
        ]
        is_bounded = all(
            any(legend.bounds for legend in governing(column)) for column in (first, rated)
        )
        if is_falling[0] != is_falling[1]:
            return not all(is_told) and rated.table is first.table
        return not is_bounded or ends[0] == ends[1]

    return [
        first,
        *(
            column
            for column, axis in readings
            if column is not first and (axis is None or is_alike(column, axis))
        ),
    ]


def _doubts(survey: Survey, axes: list[Axis]) -> Iterator[Problem]:
    doubts = {axis.name: axis.doubt for axis in axes if axis.doubt}
    if (named := other_scale_named(survey)) and axes[1].ranks and not axes[1].has_direction:
        doubts["severity"] = (
            f"The file names {named}, and its ratings are not on that scale. They were read as "
            "plain numbers, with the highest as the worst."
        )
    for name, doubt in doubts.items():
        rated = next(column for column in survey.rated if column.axis == name)
        message = (
            f"{doubt} If that is wrong, correct the matrix that 'ora-kg export INPUT -o "
            "reading.toml' writes, and give it as --config."
        )
        yield Problem("assumed-reading", message, rated.table.header_place(rated.column))


def _name(rated: Rated, with_sheet: bool = False) -> str:
    where = f" of '{rated.table.sheet.title}'" if with_sheet else ""
    return advice.column_name(rated.table, rated.column) + where


def _off_scale(columns: list[Rated], ratings: Ratings) -> Iterator[Problem]:
    """Report each column that seems to be on another scale, and make it a note if it clearly is.

    A single wrong rating is left for the out-of-range check.
    """
    for rated in columns:
        scale: Scale = ratings.scales[rated.axis]
        off = [text for text in rated.texts if ratings.level(rated.axis, text) is None]
        count, label = sum(rated.texts[text] for text in off), ratings.matrix.label
        ours = f"the {rated.axis} scale of {label} ({scale.description})"
        is_coded = any(scale.code(text) is not None for text in rated.texts)
        legends = governing(rated) if is_coded and not ratings.is_chosen else []
        if legend := next(
            (candidate for candidate in legends if contradicts(candidate, scale)), None
        ):
            yield _set_aside(
                rated, f"has a legend at {legend.place} that contradicts {ours}", _HOW_TO_NAME
            )
        elif (
            ratings.is_chosen
            and all(text.isdigit() for text in off)
            and ratings.matrix.has_numbers_as_scores
        ):
            # The user vouched for the matrix, so each of these numbers is an error at its cell.
            continue
        elif count > 1 and 4 * count > 3 * rated.texts.total():
            yield _set_aside(rated, _why_unread(off, ours), _HOW_TO_NAME)
        elif len(off) > 1 and not ratings.is_chosen:
            message = (
                f"{_name(rated)} may be on another scale than {ours}. If so, none of its ratings "
                f"is read right. {_HOW_TO_NAME}"
            )
            yield Problem("unknown-scale", message, rated.table.header_place(rated.column))


def _why_unread(texts: list[str], scale: str) -> str:
    examples = ", ".join(f"'{tidy(text)[:30]}'" for text in texts[:3])
    if all((mark := mark_of(text)) and isinstance(mark.code, str) for text in texts):
        return f"holds {examples}, and nothing says which end of that scale is the worst"
    return f"holds {examples}, which is not on {scale}"


def _set_aside(rated: Rated, why: str, remedy: str) -> Problem:
    table, column = rated.table, rated.column
    table.make_note(rated.term, column, f"it {why}")
    table.open_columns.add(column)
    table.unread_terms[rated.term] = column
    message = (
        f"{_name(rated)} {why}. It was kept as a note, and the scores that need it are unknown. "
        f"{remedy}"
    )
    return Problem("unknown-scale", message, table.header_place(column))
