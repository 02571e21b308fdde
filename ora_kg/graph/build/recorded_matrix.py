"""Finds the one matrix that the configuration and the inputs record."""

from ora_kg.config.matrix_grids import as_on_a_sheet
from ora_kg.config.settings import Settings
from ora_kg.errors import InputError, Place
from ora_kg.graph.build.inputs import Inputs
from ora_kg.interpret.cells import Problem
from ora_kg.model.fields import AXES
from ora_kg.model.matrix import Matrix


def recorded_matrix(inputs: Inputs, settings: Settings) -> tuple[Matrix | None, list[Problem]]:
    """The configuration overrules a Matrix sheet that has the same scales, with a finding."""
    configured, problems = settings.matrix, []
    claims = [(settings.file or "", configured), *((g.file, g.matrix) for g in inputs.graphs)]
    for file, sheets in inputs.sheets.items():
        from ora_kg.interpret.matrix_sheet import matrix_on
        from ora_kg.interpret.own_sheets import OWN_SHEETS, stamped_matrix

        stamped = stamped_matrix(sheets)
        own = [
            sheet
            for sheet in sheets
            if sheet.text(0, 0) == OWN_SHEETS["Matrix"] and not settings.skips(file, sheet.title)
        ]
        if not own:
            claims.append((file, stamped))
        elif len(own) > 1:
            raise InputError(f"'{own[0].title}' holds the matrix too. Keep one.", file, own[1].name)
        elif not _has_same_scales(matrix := matrix_on(own[0], stamped), configured):
            claims.append((file, matrix))
        elif configured and as_on_a_sheet(matrix) != as_on_a_sheet(configured):
            message = (
                f"This matrix was not used, since the configuration names another, "
                f"'{configured.label}'. The workbook's formulas still follow this sheet. Make the "
                "two agree, or take the matrix out of the configuration."
            )
            problems.append(Problem("left-out", message, Place(file, own[0].name, "A1")))
    return _only_matrix(claims), problems


def _has_same_scales(matrix: Matrix, other: Matrix | None) -> bool:
    return other is not None and all(
        [level.code for level in matrix.levels(axis)]
        == [level.code for level in other.levels(axis)]
        for axis in AXES
    )


def _only_matrix(claims: list[tuple[str, Matrix | None]]) -> Matrix | None:
    made = [(file, matrix) for file, matrix in claims if matrix]
    for file, matrix in made[1:]:
        if matrix != made[0][1]:
            raise InputError(
                f"it is rated under the matrix '{matrix.label}', and {made[0][0]} has another, "
                f"'{made[0][1].label}'. Ratings are never converted: use one matrix throughout. "
                "(ora-kg template takes --config too.)",
                file,
            )
    return made[0][1] if made else None
