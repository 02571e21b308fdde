"""Makes Oxigraph evaluate the patterns of our own queries in the order in which they are written.

Oxigraph plans without statistics, and not at all inside EXISTS, so a query that is instant on one
assessment can be quadratic on the next. `A LATERAL { B }` makes it look up B once for each solution
of A. The query files stay standard SPARQL, and this module adds the keyword.

LATERAL lets B see the variables of A, which a plain join does not. So a query is rewritten only if
that cannot change its answer, and any other is run exactly as it is written. Users' queries never
pass through here.
"""

from functools import lru_cache
from itertools import count
from typing import NamedTuple

from ora_kg.graph.sparql.parser import parse
from ora_kg.graph.sparql.tokens import SparqlSyntaxError
from ora_kg.graph.sparql.tree import Edit, Node, edited, in_scope, unused_name

_NOT_REWRITTEN = (
    *("minus", "values", "graph", "service", "lateral", "from"),
    *("blank node", "compound", "unrepeatable"),
    "*",  # SELECT * and COUNT(DISTINCT *) would see the variables that are added for paths.
    "!",  # How often Oxigraph repeats a match of the path !ora:to depends on which end is bound.
)


class NotUnderstoodError(Exception):
    """Rewriting the query might change its answer. The message says why."""


@lru_cache(maxsize=512)
def in_written_order(query: str) -> str:
    """The query with its joins in a fixed order, or unchanged if that might alter its answer."""
    try:
        return rewritten(query)
    except (NotUnderstoodError, SparqlSyntaxError):
        return query


def rewritten(query: str) -> str:
    """Like in_written_order, but raises NotUnderstoodError to say why a query is left alone."""
    tree = parse(query)
    form = tree.children[-1]
    if form.kind == "construct" and not form.parts("template"):
        raise NotUnderstoodError("CONSTRUCT WHERE allows only triples")
    for part in form.children:
        if part.kind != "template" and (node := next(part.find(*_NOT_REWRITTEN), None)):
            raise NotUnderstoodError(f"it has {node.text[:40]}")
    return edited(tree, _Rewriter(query).form(form, _Outside()))


class _Outside(NamedTuple):
    """The variables that come into a group from around it."""

    leaked: frozenset[str] = frozenset()
    """May have a value only because of LATERAL. The group must not behave differently for it."""
    fixed: frozenset[str] = frozenset()
    """Always have a value in standard SPARQL too, as the group is inside an EXISTS."""


def _require_unseen(names: set[str], leaked: frozenset[str], certain: set[str]) -> None:
    """A leaked variable is harmless once the group has bound it too, and so to the same value."""
    if seen := (names & leaked) - certain:
        raise NotUnderstoodError(f"?{min(seen)} would get a value from outside its group")


def _certain(pattern: Node) -> set[str]:
    """The variables that every solution of the pattern binds."""
    if pattern.kind == "triples":
        return pattern.variables()
    if pattern.kind == "group":
        return {name for part in pattern.children for name in _certain(part)}
    if pattern.kind == "union":
        return set.intersection(*map(_certain, pattern.children))
    if pattern.kind == "select":
        (projection,), (group,) = pattern.parts("projection"), pattern.parts("group")
        return _certain(group) & {variable.name for variable in projection.parts("variable")}
    return set()


def _in_turn(conditions: list[str]) -> str:
    """Oxigraph evaluates the sides of && in any order, and those of an IF as they are written."""
    first, *rest = conditions
    return f"IF({first}, {_in_turn(rest)}, false)" if rest else first


class _Rewriter:
    def __init__(self, query: str) -> None:
        self._stem = unused_name("_hop", query)
        self._numbers = count()

    def form(self, form: Node, outside: _Outside) -> list[Edit]:
        """Rewrite the WHERE clause. An EXISTS in any other clause stays as it is."""
        return [
            Edit(group.start, group.end, self._group(group, outside))
            for group in form.parts("group")
        ]

    def _sub_select(self, select: Node, outside: _Outside) -> str:
        if select.parts("slice"):
            raise NotUnderstoodError("it has a sub-select with LIMIT or OFFSET")
        # A variable that a sub-select does not return is its own. Under LATERAL, Oxigraph may still
        # confuse it with an outer one of the same name.
        _require_unseen(select.variables(), outside.leaked, _certain(select))
        inner = _Outside(outside.leaked, outside.fixed & in_scope(select))
        return f"{{ {edited(select, self.form(select, inner))} }}"

    def _group(self, group: Node, outside: _Outside, left: frozenset[str] = frozenset()) -> str:
        """`left` are the variables before an OPTIONAL, which the filters of its group may see."""
        if group.parts("select"):
            return self._sub_select(group.children[0], outside)
        scopes = [in_scope(part) for part in group.children]
        text, certain, possible = "", set(outside.fixed), set[str]()
        conditions: list[str] = []
        for index, part in enumerate(group.children):
            if part.kind == "filter":
                # A FILTER applies to its whole group. Here it is applied where it stands.
                names = part.variables()
                if early := (names - certain) & set().union(*scopes[index:]):
                    raise NotUnderstoodError(f"a FILTER stands before what binds ?{min(early)}")
                _require_unseen(names, outside.leaked - left, certain)
                conditions.append(self._with_exists(part, certain)[len("FILTER") :])
                if not any(own.kind == "filter" for own in group.children[index + 1 : index + 2]):
                    text, conditions = f"{{ {text} FILTER ({_in_turn(conditions)}) }}", []
            elif part.kind == "bind":
                _require_unseen(part.variables(), outside.leaked, certain)
                text = f"{text} {self._with_exists(part, certain)}"
            else:
                if part.kind == "optional":
                    _require_unseen(part.variables(), outside.leaked, certain)
                inner = _Outside((outside.leaked | possible) - outside.fixed, outside.fixed)
                for pattern in self._patterns(part, inner):
                    text = f"{text} LATERAL {{ {pattern} }}" if text else pattern
            possible |= scopes[index]
            certain |= scopes[index] if part.kind == "triples" else _certain(part)
        return f"{{ {text} }}"

    def _with_exists(self, part: Node, certain: set[str]) -> str:
        """The text of a FILTER or a BIND, with the group of each EXISTS rewritten."""
        expression = next(part.find("expression"))
        outside = _Outside(fixed=frozenset(certain))
        groups = [exists.children[0] for exists in expression.parts("exists")]
        return edited(part, [Edit(g.start, g.end, self._group(g, outside)) for g in groups])

    def _patterns(self, part: Node, outside: _Outside) -> list[str]:
        if part.kind == "optional":
            return [f"OPTIONAL {self._group(part.children[0], outside, outside.leaked)}"]
        if part.kind == "union":
            return [" UNION ".join(self._group(branch, outside) for branch in part.children)]
        subject, *properties = part.children
        # Each [] is a different node, so a subject that is repeated needs a name.
        start = self._new_variable() if subject.kind == "anonymous" else subject.text
        return [
            pattern
            for own in properties
            for end in own.children[1:]
            for pattern in self._hops(start, own.children[0], end.text)
        ]

    def _hops(self, start: str, verb: Node, end: str) -> list[str]:
        """A pattern for each part of a path such as ora:to/ora:name, from left to right."""
        is_sequence = verb.kind == "path" and not verb.parts("|")
        hops = verb.children if is_sequence else [verb]
        nodes = [start, *(self._new_variable() for _ in hops[1:]), end]
        return [f"{nodes[index]} {hop.text} {nodes[index + 1]} ." for index, hop in enumerate(hops)]

    def _new_variable(self) -> str:
        return f"?{self._stem}{next(self._numbers)}"
