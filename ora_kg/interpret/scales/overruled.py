"""Reports a key in the file that is stricter than the matrix which the configuration names."""

from collections.abc import Iterator
from itertools import product

from ora_kg.config.matrix_grids import classes_by_cell
from ora_kg.errors import Place
from ora_kg.interpret.cells import Problem
from ora_kg.interpret.matrix_sheet import ACCEPTABILITY_WORDS
from ora_kg.model.fields import AXES
from ora_kg.model.matrix import ACCEPTABILITIES, Category, Matrix


def stricter_key(own: Matrix, configured: Matrix, place: Place) -> Iterator[Problem]:
    """`own` is the file's matrix. A milder one hides no risk, and is not reported."""
    codes = ([{level.code for level in m.levels(axis)} for axis in AXES] for m in (own, configured))
    if not all(map(set.issubset, *codes)):
        return
    stated, used = classes_by_cell(own), classes_by_cell(configured)
    for likelihood, severity in product(own.likelihoods, own.severities):
        cell = f"{likelihood.code} {severity.code}"
        if cell in stated and _is_stricter(stated[cell], used.get(cell), configured):
            message = (
                f"By this key, likelihood {likelihood.name} with severity {severity.name} is "
                f"{_in_words(stated[cell])}. The configuration's matrix was used, in which it is "
                f"{_in_words(used.get(cell))}. If the key is right, take the matrix out of the "
                "configuration, or make the two agree."
            )
            yield Problem("left-out", message, place)
            return


def _is_stricter(stated: Category, used: Category | None, configured: Matrix) -> bool:
    if stated.acceptability and used and used.acceptability:
        if ACCEPTABILITIES.index(stated.acceptability) > ACCEPTABILITIES.index(used.acceptability):
            return True
    elif stated.acceptability == "unacceptable":
        return True
    labels = [category.label for category in configured.categories]
    return used is not None and stated.label in labels[labels.index(used.label) + 1 :]


def _in_words(category: Category | None) -> str:
    if category is None:
        return "in no class"
    decision = ACCEPTABILITY_WORDS.get(category.acceptability or "")
    return f"'{category.label}'" + (f" ({decision})" if decision else "")
