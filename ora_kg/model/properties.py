"""The parts from which a typed view of a graph's node is built. The views are in views.py.

A property names its ontology term once. Code that says `control.strengths` is then checked by
mypy, where a misspelt term in a string would only have given an empty answer.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import ClassVar, Generic, Protocol, Self, TypeVar, overload

from ora_kg.model.vocabulary import ORA

Value = str | int | float | bool | None

Stored = Value | list[Value]
"""A lone value stands for itself. Several are in the order of their texts."""

T = TypeVar("T")
V = TypeVar("V", bound="View")


class HasTerm(Protocol):
    """A property of a view, or a field of a registry."""

    @property
    def term(self) -> str: ...


class Index(Protocol):
    """A graph that can be asked for the values of a term, in both directions."""

    @property
    def stored(self) -> Mapping[str, Mapping[str, Stored]]:
        """By term and then by node. A node with no value is left out."""

    def first(self, iri: str, term: str) -> Value: ...

    def values(self, iri: str, term: str) -> list[Value]: ...

    def having(self, term: str, value: Value) -> list[str]: ...

    def in_order(self, iris: list[str]) -> list[str]: ...

    def all(self, kind: type[V]) -> list[V]: ...

    def where(self, kind: type[V], known: HasTerm, value: Value) -> list[V]: ...


class View:
    """One node. Two views are equal if they are of the same node, whatever their classes.

    A reference that leads nowhere gives an empty view, which is false and has no values. So
    `link.end.activity.label` is safe on a malformed graph too.
    """

    __slots__ = ("index", "iri")

    KIND: ClassVar[str] = ""
    """The ontology's class. Empty for a view that several classes share."""

    def __init__(self, index: Index, iri: str) -> None:
        self.index = index
        self.iri = iri

    def is_a(self, kind: type[View]) -> bool:
        return ORA + kind.KIND in self.index.values(self.iri, "type")

    def seen_as(self, kind: type[V]) -> V:
        """The same node with the properties of another class. Nothing is checked."""
        return kind(self.index, self.iri)

    def __bool__(self) -> bool:
        return bool(self.iri)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, View) and self.iri == other.iri

    def __lt__(self, other: Self) -> bool:
        return self.iri < other.iri

    def __hash__(self) -> int:
        return hash(self.iri)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.iri!r})"


class Property(Generic[T]):
    def __init__(self, term: str) -> None:
        self.term = term

    @overload
    def __get__(self, view: None, owner: object) -> Self: ...

    @overload
    def __get__(self, view: View, owner: object) -> T: ...

    def __get__(self, view: View | None, owner: object) -> T | Self:
        """`link.severities` gives the values, and `Link.severities` the property itself."""
        if view is None:
            return self
        return self._from(view.index.stored[self.term].get(view.iri), view)

    def of(self, view: View) -> T:
        return self._from(view.index.stored[self.term].get(view.iri), view)

    def _from(self, stored: Stored, view: View) -> T:
        """This runs millions of times for a large report, so it calls as little as it can."""
        raise NotImplementedError


class Single(Property[Value]):
    """The value as it is stored. Of several, the first in the order of their texts."""

    def _from(self, stored: Stored, view: View) -> Value:
        return stored[0] if isinstance(stored, list) else stored


class Several(Property[list[Value]]):
    """All values. An author's fact may have conflicting ones, and some may be off their scale."""

    def _from(self, stored: Stored, view: View) -> list[Value]:
        return [] if stored is None else stored.copy() if isinstance(stored, list) else [stored]


class Text(Property[str]):
    """Empty if there is no value."""

    def _from(self, stored: Stored, view: View) -> str:
        value = stored[0] if isinstance(stored, list) else stored
        return "" if value is None else str(value)


class Texts(Property[list[str]]):
    def _from(self, stored: Stored, view: View) -> list[str]:
        if stored is None:
            return []
        return list(map(str, stored)) if isinstance(stored, list) else [str(stored)]


class Whole(Property[int | None]):
    def _from(self, stored: Stored, view: View) -> int | None:
        value = stored[0] if isinstance(stored, list) else stored
        return value if isinstance(value, int) else None


class Number(Property[float | None]):
    def _from(self, stored: Stored, view: View) -> float | None:
        value = stored[0] if isinstance(stored, list) else stored
        return value if isinstance(value, int | float) else None


class Flag(Property[bool]):
    """False if there is no value."""

    def _from(self, stored: Stored, view: View) -> bool:
        return bool(stored[0] if isinstance(stored, list) else stored)


class YesOrNo(Property[bool | None]):
    """None if it is not known."""

    def _from(self, stored: Stored, view: View) -> bool | None:
        value = stored[0] if isinstance(stored, list) else stored
        return None if value is None else bool(value)


class One(Property[V]):
    """The node that this one refers to. Its class is given as a lambda, and so may come later."""

    def __init__(self, term: str, kind: Callable[[], type[V]]) -> None:
        super().__init__(term)
        self._kind = kind

    def _from(self, stored: Stored, view: View) -> V:
        value = stored[0] if isinstance(stored, list) else stored
        return self._kind()(view.index, "" if value is None else str(value))


class Many(Property[list[V]]):
    """The nodes that this one refers to, in the author's order."""

    def __init__(self, term: str, kind: Callable[[], type[V]]) -> None:
        super().__init__(term)
        self._kind = kind

    def _from(self, stored: Stored, view: View) -> list[V]:
        if stored is None:
            return []
        index, kind = view.index, self._kind()
        if not isinstance(stored, list):
            return [kind(index, str(stored))]
        return [kind(index, iri) for iri in index.in_order(list(map(str, stored)))]


class Inverse(Property[list[V]]):
    """The nodes that refer to this one by the term, in the author's order."""

    def __init__(self, term: str, kind: Callable[[], type[V]]) -> None:
        super().__init__(term)
        self._kind = kind

    def _from(self, stored: Stored, view: View) -> list[V]:
        if not (iris := view.index.having(self.term, view.iri)):
            return []
        index, kind = view.index, self._kind()
        return [kind(index, iri) for iri in iris]
