"""What a save or a correction did to the risks, in sentences for the page."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ora_kg.analysis import Analysis
from ora_kg.errors import InputError
from ora_kg.graph.scoring.risks import differs_today, risk_text
from ora_kg.interpret.matrix_sheet import ACCEPTABILITY_WORDS
from ora_kg.interpret.scales.choice import FOUND
from ora_kg.methods.diff.difference import Difference
from ora_kg.methods.diff.presentation import sentence
from ora_kg.model.fields import STAGES
from ora_kg.model.matrix import ACCEPTABILITIES, Matrix
from ora_kg.model.views import Activity, MatrixCell, Scenario

_MOST_MOVES = 50


class Move(NamedTuple):
    text: str
    is_rise: bool


def moves_between(old: Analysis, new: Analysis) -> list[Move]:
    # Scales that were found in the file grow with its ratings, which is no change of the matrix.
    is_found = all(side.reading.scales.basis == FOUND for side in (old, new))
    if is_found or old.matrix == new.matrix:
        with suppress(InputError):
            return _rises_first(list(_under_one_matrix(old, new)))
    return _under_two_matrices(old, new)


def _rises_first(moves: list[Move]) -> list[Move]:
    moves = sorted(moves, key=lambda move: not move.is_rise)
    if len(moves) > _MOST_MOVES:
        moves[_MOST_MOVES:] = [Move(f"And {len(moves) - _MOST_MOVES} more.", is_rise=False)]
    return moves


def _under_one_matrix(old: Analysis, new: Analysis) -> Iterator[Move]:
    for row in Difference(old, new).rows():
        if row["section"] == "result":
            yield Move(sentence(row | {"edits": None}, False), bool(row["risk_rose"]))


def _under_two_matrices(old: Analysis, new: Analysis) -> list[Move]:
    """Scores on two matrices cannot be compared, so this goes by the names of the classes."""
    pairs = _same_rows(old, new)
    has_several = len(new.facts.all(Activity)) > 1
    moves = [move for pair in pairs for move in _class_moves(*pair, new.matrix, has_several)]
    rescored = sum(
        any(before.risk(stage).score != after.risk(stage).score for stage in STAGES)
        for before, after in pairs
    )
    unmatched = sum(len(side.facts.all(Scenario)) - len(pairs) for side in (old, new))
    sentences = ["The matrix has changed."]
    if pairs and not moves:
        sentences.append(f"No risk {'that could be matched ' if unmatched else ''}changed class.")
    if rescored:
        sentences.append(f"{_risks(rescored)} a different score.")
    if unmatched:
        sentences.append(f"{_risks(unmatched)} no match in the other version, and may have moved.")
    if _inputs(old) != _inputs(new):
        sentences.append("Other results of this save, such as probabilities, are not compared.")
    return [Move(" ".join(sentences), is_rise=False), *_rises_first(moves)]


def _inputs(analysis: Analysis) -> list[str]:
    return [
        analysis.hashes[name] for name, path in analysis.files.items() if path != analysis.config
    ]


def _risks(count: int) -> str:
    return "1 risk has" if count == 1 else f"{count} risks have"


def _same_rows(old: Analysis, new: Analysis) -> list[tuple[Scenario, Scenario]]:
    """Rows with the same names. Where several share them, only those that are unchanged."""
    groups: dict[tuple[str, ...], tuple[list[Scenario], list[Scenario]]]
    groups = defaultdict(lambda: ([], []))
    for side, analysis in enumerate((old, new)):
        for row in analysis.facts.all(Scenario):
            groups[row.top_event.activity.label, row.id, row.caption][side].append(row)
    pairs = []
    for befores, afters in groups.values():
        if len(befores) == len(afters) == 1:
            pairs.append((befores[0], afters[0]))
        else:
            by_iri = {row.iri: row for row in afters}
            pairs += [(row, by_iri[row.iri]) for row in befores if row.iri in by_iri]
    return pairs


def _class_moves(
    before: Scenario, after: Scenario, matrix: Matrix, with_activity: bool
) -> Iterator[Move]:
    name = f"{after.id} {after.caption}".strip()
    if with_activity:
        name += f" in '{after.top_event.activity.label}'"
    for stage in STAGES:
        if stage == "current" and not (differs_today(before) or differs_today(after)):
            continue
        was, now = before.risk(stage), after.risk(stage)
        if _standing(was) == _standing(now):
            continue
        with_decision = was.category.acceptability != now.category.acceptability
        change = f"from {_described(was, with_decision)} to {_described(now, with_decision)}"
        # As in a diff, the risk before controls has risen only where there is no other.
        counts = stage != "initial" or not (before.residual_risk or after.residual_risk)
        yield Move(f"{name}: {stage} risk {change}.", counts and _is_worse(was, now, matrix))


def _standing(risk: MatrixCell) -> tuple[bool, str, str]:
    return bool(risk), risk.category.label, risk.category.acceptability


def _described(risk: MatrixCell, with_decision: bool) -> str:
    if risk and not risk.category:
        return f"{risk_text(risk)} (no class)"
    decision = ACCEPTABILITY_WORDS.get(risk.category.acceptability)
    return f"{risk_text(risk)} ({decision})" if decision and with_decision else risk_text(risk)


def _is_worse(was: MatrixCell, now: MatrixCell, matrix: Matrix) -> bool:
    """A risk that lost its score or its class may be worse, so it counts as worse."""
    old, new = was.category, now.category
    if not now or (old and not new):
        return True
    if old.acceptability and new.acceptability and old.acceptability != new.acceptability:
        return ACCEPTABILITIES.index(new.acceptability) > ACCEPTABILITIES.index(old.acceptability)
    labels = [category.label for category in matrix.categories]
    if old.label != new.label and old.label in labels:
        return labels.index(new.label) > labels.index(old.label)
    return new.acceptability == "unacceptable" != old.acceptability
