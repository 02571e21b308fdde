"""Puts the author's two scales, scores and classes together as a matrix."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import chain, product
from typing import NamedTuple

from ora_kg.interpret.arithmetic import SCALINGS
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.ratings import Scale
from ora_kg.interpret.scales.axes import Axis
from ora_kg.interpret.scales.bands import descriptions_of, short_label
from ora_kg.interpret.scales.classes import (
    Classes,
    Pair,
    acceptabilities,
    agreement,
    from_rows,
    from_rule,
    same_class,
)
from ora_kg.interpret.scales.limits import CLASS_NAMES, verdicts_by
from ora_kg.interpret.scales.rules import Cells, Rule
from ora_kg.interpret.scales.survey import Survey
from ora_kg.model.matrix import Category, Code, Level, Matrix, as_code, default_ceilings
from ora_kg.names import name_key, tidy

LABEL = "the author's own scales"
_MOST_CLASSES = 7


class OwnMatrix(NamedTuple):
    matrix: Matrix
    reasons: list[str]
    problems: list[Problem]
    has_rule: bool
    """Whether a grid, bands or a formula gave its classes or scores."""


def numbered(survey: Survey, axes: tuple[Axis, Axis]) -> tuple[Axis, Axis]:
    """Of the ways to number scales in words, the one that the rows' own scores follow."""

    def support(pair: tuple[Axis, Axis]) -> float:
        cells = Cells(survey, *pair)
        share = cells.score_support(cells.by_arithmetic("product")) or 0
        return share if share >= 0.6 else 0

    likelihoods, severities = ((axis, *axis.others) for axis in axes)
    pairs = list(product(likelihoods, severities))
    return max(pairs, key=support) if len(pairs) > 1 else axes


def oriented(survey: Survey, axes: tuple[Axis, Axis]) -> tuple[Axis, Axis]:
    """Turn round a scale without a legend, if the classes in the rows plainly run the other way."""
    stated = [(entry.pair, entry.label) for entry in Cells(survey, *axes).stated if entry.label]
    options = [
        (one, other)
        for one in ((1,) if axes[0].has_direction else (1, -1))
        for other in ((1,) if axes[1].has_direction else (1, -1))
    ]
    counts = {signs: agreement(stated, signs) for signs in options}
    best = max(options, key=lambda signs: counts[signs][0] - 2 * counts[signs][1])
    (rises, falls), (usual_rises, usual_falls) = counts[best], counts[1, 1]
    if rises < 2 or falls > rises // 5:
        return axes
    basis = "the classes that the rows state"
    is_against = usual_falls >= 2 and 2 * usual_falls > usual_rises
    turned = []
    for index, axis in enumerate(axes):
        other = (-best[0], best[1]) if index == 0 else (best[0], -best[1])
        is_told = other in counts and counts[other][1] > falls
        if best[index] < 0 and (is_against or (axis.has_letters and is_told)):
            axis = axis.reversed(f"{axis.basis}, in the direction of {basis}")
        elif axis.has_letters and is_told and not axis.has_direction:
            axis = replace(
                axis, has_direction=True, basis=f"its letters, in the direction of {basis}"
            )
        turned.append(axis)
    return turned[0], turned[1]


def own_matrix(survey: Survey, axes: tuple[Axis, Axis], has_third_factor: bool) -> OwnMatrix:
    """Build the matrix from the two scales and the file's grids, formulas, bands, rows and limits.

    With a third factor, the bands and the rows' classes are about the product of all three, so they
    are not used for the matrix's cells.
    """
    cells = Cells(survey, *axes)
    grids = cells.grid_rules()
    if has_third_factor and len(survey.grids) > 2:
        # There is a grid for each level of the third factor, and none of them holds for all rows.
        grids = []
    scoring, scores, how = _scoring(cells, grids)
    rules = chain(
        grids, cells.formula_rules(), () if has_third_factor else cells.band_rules(scores)
    )
    classed = [rule for rule in rules if len(set(rule.labels.values())) > 1]
    followed = [
        candidate for candidate in classed if (cells.class_support(candidate.labels) or 0) >= 0.5
    ]
    rule = next(iter(followed or classed), None)
    stated = [
        (entry.pair, entry.label)
        for entry in cells.stated
        for _ in range(min(entry.rows, 20))
        if entry.label
    ]
    if rule:
        classes, source = from_rule(rule.labels, cells.shape), f"{rule.source} at {rule.place}"
    else:
        classes = from_rows([] if has_third_factor else stated, cells.shape)
        source = "the classes that the rows state"
        if not _is_a_rule(classes, stated):
            classes = Classes([], {})
    verdicts = {} if has_third_factor else verdicts_by(survey.limits, scores)
    if verdicts and not classes.labels:
        named = {pair: CLASS_NAMES[verdict] for pair, verdict in verdicts.items()}
        classes, source = from_rule(named, cells.shape), f"the limit at {survey.limits[0].place}"
    likelihoods, severities = (_with_aliases(axis) for axis in axes)
    matrix = Matrix(
        LABEL,
        scoring,
        likelihoods,
        severities,
        tuple(_categories(cells, classes, [rule, *classed] if rule else [], verdicts)),
        default_ceilings(len(likelihoods)),
        scores=_listed(scores, cells.shape) if scoring == "listed" else (),
    )
    reasons = [
        f"{axis.name}: {_described(levels)}, from {axis.basis}"
        for axis, levels in zip(axes, (likelihoods, severities), strict=True)
    ]
    reasons.append(f"score: {how}")
    reasons.append(
        f"classes: {', '.join(c.label for c in matrix.categories)}, from {source}"
        if matrix.categories
        else "classes: none, since the file gives none"
    )
    problems = list(_raised(matrix, classes, rule)) if rule else []
    return OwnMatrix(matrix, reasons, problems, bool(rule) or scoring in ("sum", "listed"))


def _listed(scores: dict[Pair, Decimal], shape: Pair) -> tuple[tuple[Code, ...], ...]:
    rows, columns = map(range, shape)
    return tuple(tuple(as_code(f"{scores[row, column]:f}") for column in columns) for row in rows)


def _described(levels: tuple[Level, ...]) -> str:
    names = [level.name for level in levels]
    return ", ".join(names if len(names) <= 11 else [*names[:3], "...", *names[-2:]])


def _scoring(cells: Cells, grids: list[Rule]) -> tuple[str, dict[Pair, Decimal], str]:
    """The scoring that most rows follow, with each cell's score and the reason."""
    products, sums = cells.by_arithmetic("product"), cells.by_arithmetic("sum")
    arithmetic = [
        ("product", products, "likelihood times severity"),
        ("sum", sums, "likelihood plus severity"),
    ]
    options = []
    stated_pairs = len({entry.pair for entry in cells.stated if entry.score is not None})
    for grid in (candidate for candidate in grids if len(candidate.scores) == len(cells.pairs)):
        # A grid that is a product, apart from a slip, is one.
        alike = (option for option in arithmetic if _mostly_agree(grid.scores, option[1]))
        options.append(next(alike, ("listed", grid.scores, f"as in the grid at {grid.place}")))
    if products:
        # Two pairs can fit a sum by chance.
        options += arithmetic if stated_pairs > 2 else arithmetic[:1]
    for times in SCALINGS if products and len(cells.pairs) <= 400 and stated_pairs > 1 else ():
        scaled = {pair: (score * times).normalize() for pair, score in products.items()}
        options.append(("listed", scaled, f"likelihood times severity times {times}"))
    best = max(options, key=lambda option: cells.score_support(option[1]) or 0, default=None)
    support = cells.score_support(best[1]) if best else 0
    if best and (support is None or support >= 0.6):
        return best
    if products:
        return arithmetic[0]
    codes = [str(entry.score) for entry in cells.stated if isinstance(entry.score, str)]
    is_severity_first = bool(codes) and codes[0][0].isalpha() == cells.axes[1].has_letters
    return (
        "severity-likelihood" if is_severity_first else "likelihood-severity",
        {},
        "the two codes, one after the other",
    )


def _mostly_agree(scores: dict[Pair, Decimal], others: dict[Pair, Decimal]) -> bool:
    return sum(others.get(pair) == score for pair, score in scores.items()) >= 0.8 * len(scores)


def _is_a_rule(classes: Classes, stated: list[tuple[Pair, str]]) -> bool:
    """Whether the stated classes follow from the ratings. A column of statuses would not."""
    hits = sum(
        same_class(label, classes.labels) == classes.cells.get(pair) for pair, label in stated
    )
    return len(classes.labels) <= _MOST_CLASSES and 2 * hits >= len(stated)


def _with_aliases(axis: Axis) -> tuple[Level, ...]:
    """The levels, each with the spellings in the rows that would otherwise not be understood."""
    scale = Scale(axis.name, axis.levels, is_chosen=True)
    taken = {name_key(str(text)) for level in axis.levels for text in (level.code, level.label)}
    aliases: list[list[str]] = [[] for _ in axis.levels]
    for text, rank in axis.ranks.items():
        if scale.read(text) != axis.levels[rank].code and name_key(text) not in taken:
            taken.add(name_key(text))
            aliases[rank].append(tidy(text))
    return tuple(
        replace(level, aliases=tuple(sorted(spellings)))
        for level, spellings in zip(axis.levels, aliases, strict=True)
    )


def _categories(
    cells: Cells, classes: Classes, rules: list[Rule], limited: dict[Pair, str]
) -> Iterator[Category]:
    survey, (rows, columns) = cells.survey, (axis.levels for axis in cells.axes)
    descriptions: dict[str, list[str]] = {label: [] for label in classes.labels}
    for label, said in descriptions.items():
        said += [
            text
            for rule in rules
            for name, texts in rule.descriptions.items()
            if same_class(name, [label]) == 0
            for text in texts
        ]
        for sheet in survey.margins:
            area = frozenset(
                at
                for grid in survey.grids
                if grid.place[:2] == (sheet.file, sheet.name)
                for at in grid.area
            )
            said += descriptions_of(label, sheet, area)
    for rank, label in enumerate(classes.labels):
        # Where a limit cuts through a class, the whole class takes the stricter verdict.
        reached = {
            limited[p]
            for p, cell_rank in classes.cells.items()
            if cell_rank == rank and p in limited
        }
        descriptions[label] += [CLASS_NAMES[verdict] for verdict in reached]
    verdicts = acceptabilities(classes.labels, descriptions)
    short = [short_label(label) for label in classes.labels]
    names = (
        short if len(set(map(name_key, short))) == len(short) else list(map(tidy, classes.labels))
    )
    spellings = {
        name_key(outcome.label): outcome.label for outcome in survey.outcomes if outcome.label
    }
    for rank, name in enumerate(names):
        aliases = [
            text
            for key, text in spellings.items()
            if same_class(text, classes.labels) == rank and key not in map(name_key, names)
        ]
        covered = [
            f"{rows[r].code} {columns[c].code}"
            for (r, c), cell_rank in classes.cells.items()
            if cell_rank == rank
        ]
        yield Category(name, verdicts[rank], tuple(sorted(aliases)), None, tuple(sorted(covered)))


def _raised(matrix: Matrix, classes: Classes, rule: Rule) -> Iterator[Problem]:
    if not classes.raised:
        return
    (row, column), *others = classes.raised
    pair = f"{matrix.likelihoods[row].label} with severity {matrix.severities[column].label}"
    stated = short_label(rule.labels[row, column])
    taken = matrix.categories[classes.cells[row, column]].label
    more = f" {len(others)} more cells were raised in the same way." if others else ""
    yield Problem(
        "inconsistent-matrix",
        f"By {rule.source}, likelihood {pair} is '{stated}', though a pair of lower ratings has "
        f"a worse class. It was read as '{taken}'.{more} Correct it, or give the matrix in a "
        "--config file.",
        rule.place,
    )
