"""Turns a correction that the page sends into a new configuration."""

from typing import Any, TypeVar

from ora_kg.errors import InputError
from ora_kg.interpret.table import Table
from ora_kg.model.matrix import builtin_matrix
from ora_kg.workbench import corrections
from ora_kg.workbench.corrections import Configuration
from ora_kg.workbench.grids import Grids, SheetView
from ora_kg.workbench.matrices import MatrixEditor
from ora_kg.workbench.session import Session

T = TypeVar("T")


def value_of(message: Any, key: str, kind: type[T]) -> T:
    value = message.get(key) if isinstance(message, dict) else None
    if type(value) is not kind:
        raise InputError(f"the request has no '{key}' of the right kind.")
    return value


def edited(session: Session, grids: Grids, edit: Any) -> Configuration:
    """A sheet is named by its place in a list, so the page must have the latest version."""
    if value_of(edit, "version", int) != session.version:
        raise InputError("the file changed in the meantime. Look again, and repeat the change.")
    action, configuration = value_of(edit, "action", str), session.configuration
    if action == "standard":
        name = value_of(edit, "name", str)
        return corrections.with_matrix(configuration, builtin_matrix(name) if name else None)
    if action in ("class", "new-class", "limit", "order"):
        return corrections.with_matrix(
            configuration, _edited_matrix(session, action, edit).result()
        )
    view = grids.view(value_of(edit, "sheet", int))
    if action == "skip":
        return corrections.with_skip(configuration, view.sheet, value_of(edit, "isSkipped", bool))
    if action == "new-table" or (action == "header" and not view.tables):
        return _with_header(configuration, view, None, edit)
    if not 0 <= (place := value_of(edit, "table", int)) < len(view.tables):
        raise InputError("there is no such table any more.")
    table = view.tables[place]
    if action == "header":
        return _with_header(configuration, view, table, edit)
    if action == "kind":
        return corrections.with_kind(
            configuration, grids.settings, table, value_of(edit, "kind", str)
        )
    if action != "role" or not 0 <= (position := value_of(edit, "column", int)) < view.sheet.width:
        raise InputError("there is no such correction.")
    return corrections.with_role(
        configuration, grids.settings, table, position, value_of(edit, "role", str), grids.reread
    )


def _with_header(
    configuration: Configuration, view: SheetView, table: Table | None, edit: Any
) -> Configuration:
    read = [own for place, own in enumerate(view.tables) if place not in view.set_aside]
    row = value_of(edit, "row", int)
    return corrections.with_header(configuration, view.sheet, read, table, row)


def _edited_matrix(session: Session, action: str, edit: Any) -> MatrixEditor:
    editor = MatrixEditor(session.current())
    if action == "class":
        row, column = value_of(edit, "row", int), value_of(edit, "column", int)
        editor.set_class(row, column, value_of(edit, "label", str))
    elif action == "new-class":
        editor.add_class(value_of(edit, "label", str))
    elif action == "limit":
        editor.set_limit(value_of(edit, "label", str), value_of(edit, "limit", str))
    else:
        order = [place for place in value_of(edit, "order", list) if type(place) is int]
        editor.reorder(value_of(edit, "axis", str), order)
    return editor
