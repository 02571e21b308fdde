"""A barrier's integrity in SORA's terms: its correction factor and its three levels."""

import math

from ora_kg.compute.probability.model import Model, complement, reported
from ora_kg.config.probability import LEVELS, ProbabilitySettings
from ora_kg.graph.store import Row

BARRIERS = [
    *("barrier", "integrity", "uncertainty", "failure_probability", "correction_factor"),
    *("integrity_level", "assurance_level", "robustness_level"),
]
_NAMES = ("none", *LEVELS)


def barrier_row(model: Model, barrier: str, fragility: float, settings: ProbabilitySettings) -> Row:
    """`fragility` is the probability that it fails in any way: by itself, a tree or a factor."""
    failure = reported(fragility)
    row: Row = {"failure_probability": failure}
    deviation = integrity_rank = assurance_rank = None
    for variable in model.variables.values():
        if variable.node == barrier and variable.probability is not None:
            deviation = variable.beta.deviation if variable.beta else None
            row["integrity"] = float(complement(variable.probability))
            row["uncertainty"] = deviation and reported(deviation)
    if failure is not None:
        row["correction_factor"] = reported(math.log10(failure)) if failure else -math.inf
        if settings.integrity_levels:
            integrity_rank = sum(
                1 - failure >= least - 1e-16 for least in settings.integrity_levels
            )
            row["integrity_level"] = _NAMES[integrity_rank]
    if deviation is not None and settings.assurance_levels:
        assurance_rank = sum(deviation <= most * (1 + 1e-12) for most in settings.assurance_levels)
        row["assurance_level"] = _NAMES[assurance_rank]
    if integrity_rank is not None and assurance_rank is not None:
        row["robustness_level"] = _NAMES[min(integrity_rank, assurance_rank)]
    return row
