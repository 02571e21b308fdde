"""An activity or a fault tree as a Boolean formula over independent variables."""

import math
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from typing import NamedTuple

from ora_kg.graph.answers import Value
from ora_kg.graph.doubts import Doubt
from ora_kg.methods.probability.boolean.formula import DIGITS, Chance, Formula
from ora_kg.model.views import Node, Safeguard, Uncertain


class ImpossibleError(Exception):
    """The observations have probability 0."""


class Beta(NamedTuple):
    """The distribution of a barrier's fragility, as if these counts had been observed."""

    failures: float
    successes: float

    @property
    def deviation(self) -> float:
        total = self.failures + self.successes
        return math.sqrt(self.failures / total * self.successes / total / (total + 1))


class Variable(NamedTuple):
    node: Node
    kind: str
    """event, barrier (its own failure) or basic event."""
    probability: Decimal | None
    beta: Beta | None = None

    @property
    def chance(self) -> Chance:
        if self.probability is None:
            return math.nan, math.nan
        return float(self.probability), float(complement(self.probability))


@dataclass
class Model:
    subject: Node
    """The activity, or the top gate."""
    is_tree: bool = False
    formula: Formula = field(default_factory=Formula)
    variables: dict[int, Variable] = field(default_factory=dict)
    events: list[Uncertain] = field(default_factory=list)
    """The events that `quantify` lists, each after the events that lead to it."""
    barriers: list[Safeguard] = field(default_factory=list)
    residual: dict[Node, int] = field(default_factory=dict)
    """The formula's node for each event, gate and barrier's failure, with all controls."""
    initial: dict[Node, int] = field(default_factory=dict)
    """Like `residual`, but with only the existing controls. Empty for a fault tree."""
    exposure: str | None = None
    doubts: list[Doubt] = field(default_factory=list)

    def add_variable(self, variable: Variable) -> int:
        self.variables[number := self.formula.variable()] = variable
        return number

    def chances(self) -> dict[int, Chance]:
        return {number: variable.chance for number, variable in self.variables.items()}


def as_probabilities(values: list[Value]) -> list[Decimal] | None:
    """The decimals that the author wrote, or None if any is not a number from 0 to 1."""
    numbers = [v for v in values if type(v) in (int, float) and 0 <= v <= 1]  # type: ignore[operator]
    return [Decimal(repr(v)) for v in numbers] if len(numbers) == len(values) else None


def complement(probability: Decimal) -> Decimal:
    with localcontext(prec=DIGITS):
        return 1 - probability


def reported(number: float | Decimal) -> float | None:
    """The number to 14 digits, or None for NaN. So 1e-3 x 1e-3 meets a target of 1e-6."""
    return None if math.isnan(number) else float(f"{float(number):.14g}")
