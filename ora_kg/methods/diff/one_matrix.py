"""Brings two versions under one matrix, or says why their risks cannot be compared."""

from copy import deepcopy
from itertools import product

from ora_kg.analysis import Analysis
from ora_kg.config.matrix_grids import classes_by_cell
from ora_kg.errors import InputError
from ora_kg.interpret.lexicon import with_words
from ora_kg.interpret.matrix_sheet import ACCEPTABILITY_WORDS
from ora_kg.interpret.scales.choice import FOUND, chosen_scales
from ora_kg.model.fields import STAGES
from ora_kg.model.matrix import Matrix


def under_one_matrix(old: Analysis, new: Analysis) -> tuple[Analysis, Analysis]:
    """A scale that was found in a file has only the levels that this version of it uses."""
    sides = old, new
    fixed = [side.matrix for side in sides if side.reading.scales.basis != FOUND]
    if len(fixed) < 2 and old.matrix.name == new.matrix.name:
        matrix = fixed[0] if fixed else _matrix_of_both(old, new)
        again = old.under(matrix), new.under(matrix)
        if all(map(_keeps_its_classes, sides, again)) and not _other_verdict(
            old.matrix, new.matrix
        ):
            return again
    labels = " and ".join(dict.fromkeys(f"'{side.matrix.label}'" for side in sides))
    raise InputError(
        f"the two are rated under different matrices, {labels}, so their risks cannot be compared: "
        f"{_what_differs(old.matrix, new.matrix)}. "
        "To compare them under one, write it with 'ora-kg export INPUT -o reading.toml' and give "
        "that as --config."
    )


def _what_differs(old: Matrix, new: Matrix) -> str:
    for name, parts in (
        ("likelihoods", (old.likelihoods, new.likelihoods)),
        ("severities", (old.severities, new.severities)),
        ("classes", (old.categories, new.categories)),
    ):
        before, after = (", ".join(own.label for own in part) or "none" for part in parts)
        if before != after:
            return f"the {name} were {before}, and are now {after}"
    if verdict := _other_verdict(old, new):
        return verdict
    if old.scoring != new.scoring or old.scores != new.scores:
        return "their scores are worked out differently"
    for strength, limits in enumerate(zip(old.ceilings, new.ceilings, strict=True), 1):
        if limits[0] != limits[1]:
            before, after = (new.likelihoods[rank - 1].name for rank in limits)
            return f"strength {strength} let the likelihood {before} past, and now lets {after}"
    for before_class, after_class in zip(old.categories, new.categories, strict=True):
        if not (before_class.cells or after_class.cells) and before_class != after_class:
            return f"the class '{before_class.label}' has other limits"
    return _other_class(old, new) or "their names, codes or limits of probability differ"


def _other_verdict(old: Matrix, new: Matrix) -> str:
    """Says so if a class of both matrices is more acceptable in one of them."""
    earlier = {category.label: category.acceptability for category in old.categories}
    for category in new.categories:
        was, now = earlier.get(category.label), category.acceptability
        if was and now and was != now:
            words = ACCEPTABILITY_WORDS
            return f"the class '{category.label}' was {words[was]}, and is now {words[now]}"
    return ""


def _other_class(old: Matrix, new: Matrix) -> str:
    """Names the first cell that is in another class."""
    before, after = (
        {cell: own.label for cell, own in classes_by_cell(matrix).items()} for matrix in (old, new)
    )
    for likelihood, severity in product(new.likelihoods, new.severities):
        cell = f"{likelihood.code} {severity.code}"
        if cell in before and before[cell] != after.get(cell):
            now = f"is now '{after[cell]}'" if cell in after else "now has no class"
            return (
                f"likelihood {likelihood.name} with severity {severity.name} was "
                f"'{before[cell]}', and {now}"
            )
    return ""


def _matrix_of_both(old: Analysis, new: Analysis) -> Matrix:
    workbooks = deepcopy([*new.reading.workbooks, *old.reading.workbooks])
    with with_words(new.settings.words):
        return chosen_scales(workbooks, None, None).ratings.matrix


def _keeps_its_classes(own: Analysis, again: Analysis) -> bool:
    """False if the author changed the rule, and not only the ratings."""
    return all(
        row[f"{stage}_category"] in (None, other[f"{stage}_category"])
        and (row[f"{stage}_risk"] is None) == (other[f"{stage}_risk"] is None)
        for row, other in zip(own.scores.rows, again.scores.rows, strict=False)
        for stage in STAGES
    )
