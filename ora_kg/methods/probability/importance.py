"""What matters most to an event: its variables by importance, and its minimal cut sets."""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext
from itertools import islice

from ora_kg.graph.store import Row
from ora_kg.methods.probability.boolean.building import Built
from ora_kg.methods.probability.boolean.cut_sets import CutSets
from ora_kg.methods.probability.boolean.diagram import Diagram
from ora_kg.methods.probability.boolean.formula import DIGITS
from ora_kg.methods.probability.model import Model, Variable, reported
from ora_kg.model.views import Node

_NOISE = Decimal(10) ** (20 - DIGITS)


def importance_rows(model: Model, event: Node, target: float | None, node_limit: int) -> list[Row]:
    root = model.residual[event]
    diagram = Diagram(Built(model.formula, [root], node_limit))
    variables = {n: model.variables[n] for n in model.formula.below([root]) if n in model.variables}
    is_known = not math.isnan(diagram.probabilities(model.chances())[root])
    # If the event's probability is known, an unknown variable cannot affect it, so 0 will do.
    stated = {n: variable.probability or Decimal(0) for n, variable in variables.items()}
    total, slopes = diagram.derivatives(root, stated)
    rows: list[Row] = []
    for number, variable in variables.items():
        row: Row = {
            "factor": variable.node.name,
            "kind": variable.kind,
            "target": target,
        }
        row["probability"] = reported(variable.chance[0])
        if is_known:
            with localcontext(prec=DIGITS):
                row |= _measures(total, stated[number], slopes.get(number, Decimal(0)))
                if target is not None:
                    row |= needed(variable, total, slopes.get(number, Decimal(0)), target)
        rows.append(row)
    return sorted(rows, key=lambda row: (-float(row.get("fussell_vesely") or 0), row["factor"]))


def _ratio(numerator: Decimal, denominator: Decimal) -> float | None:
    if abs(denominator) <= abs(numerator) * _NOISE:
        return math.copysign(math.inf, numerator) if numerator else None
    return reported(numerator / denominator)


def _measures(total: Decimal, probability: Decimal, slope: Decimal) -> Row:
    """The four importance measures of one variable.

    The event's probability, `total`, is linear in the variable's, so the slope gives them all.
    """
    return {
        "birnbaum": reported(slope),
        "fussell_vesely": _ratio(probability * slope, total),
        "risk_achievement_worth": _ratio(total + (1 - probability) * slope, total),
        "risk_reduction_worth": _ratio(total, total - probability * slope),
    }


def needed(variable: Variable, total: Decimal, slope: Decimal, target: float) -> Row:
    """The highest probability of this variable that meets the target, with all else unchanged.

    Under a NOT, where a lower probability is worse, only `can_meet_target` is given.
    """
    room = Decimal(repr(float(target))) - (total - (variable.probability or 0) * slope)
    if slope < 0 or room < 0:
        return {"can_meet_target": slope < 0 and room >= slope}
    highest = Decimal(1) if room >= slope else room / slope
    return {
        "can_meet_target": True,
        "max_probability": reported(highest),
        "needed_integrity": float(1 - highest) if variable.kind == "barrier" else None,
    }


def cut_set_rows(model: Model, event: Node, most: int, node_limit: int) -> Iterator[Row]:
    """The likeliest cut sets. For the ranking, an unknown probability counts as 1."""
    cut_sets = CutSets(model.formula, model.residual[event], node_limit)
    count = cut_sets.count()
    chances = {number: true for number, (true, _) in model.chances().items()}
    ranked_by = {
        number: 1.0 if math.isnan(chance) else chance for number, chance in chances.items()
    }
    if not count:
        yield {"cut_sets": 0}
    for rank, members in enumerate(islice(cut_sets.likeliest(ranked_by), most), 1):
        variables = sorted((model.variables[n] for n in members), key=lambda v: v.kind != "event")
        yield {
            "cut_sets": count,
            "rank": rank,
            "size": len(members),
            "probability": reported(math.prod(chances[number] for number in members)),
            "members": "; ".join(variable.node.name for variable in variables),
        }
