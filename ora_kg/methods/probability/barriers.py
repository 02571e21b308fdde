"""A barrier's integrity in SORA's terms: its correction factor and its three levels."""

import math
from typing import NamedTuple

from ora_kg.config.probability import LEVELS, ProbabilitySettings
from ora_kg.graph.store import Row
from ora_kg.methods.probability.activities import activity_model
from ora_kg.methods.probability.integrity import own_failure
from ora_kg.methods.probability.model import Model, Variable, complement, reported
from ora_kg.methods.probability.trees import named_tree
from ora_kg.model.views import Safeguard

BARRIERS = [
    *("barrier", "integrity", "uncertainty", "failure_probability", "correction_factor"),
    *("integrity_level", "assurance_level", "robustness_level"),
]


class Performance(NamedTuple):
    fragility: float
    """The probability that the barrier fails in any way: by itself, a tree or a factor."""
    deviation: float | None
    is_complete: bool = True
    """False if a way of failing was left out, since its probability is unknown."""

    @property
    def correction(self) -> float:
        return (reported(math.log10(self.fragility)) or 0.0) if self.fragility else -math.inf


def levels_of(found: Performance, settings: ProbabilitySettings) -> tuple[int | None, int | None]:
    """The indexes in LEVELS of a barrier's integrity and assurance, or None where unknown."""
    integrity = assurance = None
    if settings.integrity_levels and not math.isnan(found.fragility):
        integrity = sum(1 - found.fragility >= least - 1e-16 for least in settings.integrity_levels)
    if settings.assurance_levels and found.deviation is not None:
        assurance = sum(found.deviation <= most * (1 + 1e-12) for most in settings.assurance_levels)
    return integrity, assurance


def _deviation(variable: Variable | None) -> float | None:
    return variable.beta.deviation if variable and variable.beta else None


def barrier_row(barrier: Safeguard, fragility: float, settings: ProbabilitySettings) -> Row:
    variable, failure = own_failure(barrier, []), reported(fragility)
    found = Performance(math.nan if failure is None else failure, _deviation(variable))
    integrity, assurance = levels_of(found, settings)
    ranks = {"integrity": integrity, "assurance": assurance}
    if integrity is not None and assurance is not None:
        ranks["robustness"] = min(integrity, assurance)
    stated = variable and variable.probability
    return {
        "barrier": barrier.name,
        "integrity": None if stated is None else float(complement(stated)),
        "uncertainty": found.deviation and reported(found.deviation),
        "failure_probability": failure,
        "correction_factor": None if failure is None else found.correction,
        **{f"{name}_level": LEVELS[rank] for name, rank in ranks.items() if rank is not None},
    }


def performance(barrier: Safeguard, node_limit: int) -> Performance | None:
    """The barrier's probability of failing, in the activity where that is highest.

    Returns None if it has neither an integrity nor a fault tree. A way of failing whose probability
    is unknown is left out, so the true figure can be worse.
    """
    variable = own_failure(barrier, [])
    alone = Model(barrier)
    ways = [named_tree(alone, barrier, name) for name in barrier.fault_tree_names]
    ways += [alone.add_variable(variable)] if variable else []
    if not ways:
        return None
    alone.residual[barrier] = alone.formula.any_of(ways)
    degrading = {e.activity for member in (barrier, *barrier.members) for e in member.escalations}
    models = [alone, *map(activity_model, sorted(degrading))]
    figures = [
        _failure(model, barrier, node_limit) for model in models if barrier in model.residual
    ]
    is_complete = None not in figures
    figures.append(None if variable is None else reported(variable.chance[0]))
    known = [figure for figure in figures if figure is not None]
    return Performance(max(known), _deviation(variable), is_complete) if known else None


def _failure(model: Model, barrier: Safeguard, node_limit: int) -> float | None:
    root = model.residual[barrier]
    if root in model.variables:
        return reported(model.variables[root].chance[0])
    # Imported here because it is slow to load, and a plain integrity does not need it.
    from ora_kg.methods.probability.boolean.building import Built, TooLargeError
    from ora_kg.methods.probability.boolean.diagram import Diagram

    try:
        return reported(
            Diagram(Built(model.formula, [root], node_limit)).probabilities(model.chances())[root]
        )
    except TooLargeError:
        return None
