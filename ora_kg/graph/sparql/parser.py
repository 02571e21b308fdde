"""A recursive-descent parser for SPARQL queries.

It follows the grammar of SPARQL 1.1, and also reads what Oxigraph adds: LATERAL, and the triple
terms of SPARQL 1.2. It finds the structure of a query, and leaves the rest to the engine: the
precedence of operators, the names of functions, and the rules on grouping. rdflib has a parser too,
but it is slow to load and to run, and its tree does not say where in the text a part stands.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

from ora_kg.formats.limits import NESTING, OPERANDS
from ora_kg.graph.sparql.tokens import Tokens
from ora_kg.graph.sparql.tree import Node

_IRIS = ("iri", "prefixed name")
_LITERALS = ("string", "number", "TRUE", "FALSE")
_VERB_STARTS = {"variable", *_IRIS, "A", "^", "!", "("}
_OPERATORS = {"||", "&&", "=", "!=", ">", ">=", "<=", "+", "-", "*", "/"}
_AFTER_CONDITIONS = {"HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES", "}", "end"}
_UNREPEATABLE = {"RAND", "UUID", "STRUUID", "BNODE", "SAMPLE"}


@lru_cache(maxsize=512)
def parse(query: str) -> Node:
    """The tree of a query, or SparqlSyntaxError.

    The root's children are its 'prefix' and 'base' declarations and, last, a 'select', 'ask',
    'construct' or 'describe'.
    """
    return _Parser(query).query()


class _Parser(Tokens):
    """Each method reads one rule of the grammar, starting at the cursor."""

    _depth = 0

    def _node(self, kind: str, start: int, children: Sequence[Node] = ()) -> Node:
        return Node(kind, self.text, start, self.taken, children)

    def _token(self, *kinds: str) -> Node:
        if self.kind not in kinds:
            self.fail(" or ".join(kinds))
        node = Node(self.kind, self.text, self.start, self.end)
        self.advance()
        return node

    def _open(self, bracket: str) -> None:
        self._depth += 1
        if self._depth > NESTING:
            self.fail(f"at most {NESTING} levels of nesting")
        self.expect(bracket)

    def _close(self, bracket: str) -> None:
        self._depth -= 1
        self.expect(bracket)

    def query(self) -> Node:
        parts = []
        while self.kind in ("PREFIX", "BASE", "VERSION"):
            start, keyword = self.start, self.kind
            self.advance()
            declared = [self._token("prefixed name")] if keyword == "PREFIX" else []
            declared.append(self._token("string" if keyword == "VERSION" else "iri"))
            parts.append(self._node(keyword.lower(), start, declared))
        if self.kind not in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"):
            self.fail("SELECT, ASK, CONSTRUCT or DESCRIBE")
        parts.append(self._form())
        self.expect("end")
        return Node("query", self.text, 0, len(self.text), parts)

    def _form(self) -> Node:
        start, form = self.start, self.kind.lower()
        self.advance()
        parts = []
        if form == "select":
            parts.append(self._projection())
        elif form == "construct" and self.kind == "{":
            template = self._group()
            parts.append(self._node("template", template.start, template.children))
        while form == "describe" and self.kind in ("variable", "*", *_IRIS):
            parts.append(self._token(self.kind))
        while self.kind == "FROM":
            clause = self.start
            self.advance()
            self.take("NAMED")
            parts.append(self._node("from", clause, [self._token(*_IRIS)]))
        if self.take("WHERE") or self.kind == "{" or form != "describe":
            parts.append(self._group())
        return self._node(form, start, parts + self._modifiers())

    def _projection(self) -> Node:
        if self.kind in ("DISTINCT", "REDUCED"):
            self.advance()
        start, parts = self.start, []
        while self.kind in ("variable", "("):
            parts.append(self._alias() if self.kind == "(" else self._token("variable"))
        return self._node("projection", start, parts or [self._token("*", "variable")])

    def _alias(self) -> Node:
        """(expression AS ?variable). In GROUP BY the second half may be missing."""
        start = self.start
        self._open("(")
        parts = [self._expression()]
        if self.take("AS"):
            parts.append(self._assigned())
        self._close(")")
        return self._node("alias", start, parts)

    def _assigned(self) -> Node:
        return self._node("assigned", self.start, [self._token("variable")])

    def _modifiers(self) -> list[Node]:
        parts = []
        for keyword, kind in (("GROUP", "group by"), ("HAVING", "having"), ("ORDER", "order by")):
            start = self.start
            if self.take(keyword):
                if keyword != "HAVING":
                    self.expect("BY")
                conditions = [self._condition()]
                while self.kind not in _AFTER_CONDITIONS:
                    conditions.append(self._condition())
                parts.append(self._node(kind, start, conditions))
        while self.kind in ("LIMIT", "OFFSET"):
            start = self.start
            self.advance()
            parts.append(self._node("slice", start, [self._token("number")]))
        if self.kind == "VALUES":
            parts.append(self._values())
        return parts

    def _condition(self) -> Node:
        if self.kind == "variable":
            return self._token("variable")
        return self._alias() if self.kind == "(" else self._constraint()

    def _values(self) -> Node:
        start, parts = self.start, []
        self.advance()
        if self.take("("):
            while not self.take(")"):
                parts.append(self._assigned())
        else:
            parts.append(self._assigned())
        self.expect("{")
        while not self.take("}"):
            if not (self.take("(") or self.take(")") or self.take("UNDEF")):
                parts.append(self._term())
        return self._node("values", start, parts)

    # Graph patterns

    def _group(self) -> Node:
        start, parts = self.start, []
        self._open("{")
        if self.kind == "SELECT":
            parts.append(self._form())
        else:
            while self.kind != "}":
                parts.append(self._element())
                self.take(".")
        self._close("}")
        return self._node("group", start, parts)

    def _element(self) -> Node:
        start, keyword = self.start, self.kind
        if keyword == "{":
            parts = [self._group()]
            while self.take("UNION"):
                parts.append(self._group())
            return self._node("union", start, parts)
        if keyword == "VALUES":
            return self._values()
        if self.take("FILTER"):
            parts = [self._constraint()]
        elif self.take("BIND"):
            parts = [self._alias()]
        elif keyword in ("OPTIONAL", "MINUS", "LATERAL"):
            self.advance()
            parts = [self._group()]
        elif keyword in ("GRAPH", "SERVICE"):
            self.advance()
            self.take("SILENT")
            parts = [self._token("variable", *_IRIS), self._group()]
        else:
            return self._triples()
        return self._node(keyword.lower(), start, parts)

    def _triples(self) -> Node:
        """A subject, and a 'property' for each of its verbs."""
        start, subject = self.start, self._term()
        properties = self._properties()
        if not properties and subject.kind != "compound":
            self.fail("a property")
        return self._node("triples", start, [subject, *properties])

    def _properties(self) -> list[Node]:
        """Each holds a verb, which is a variable or a 'path', and then the objects."""
        properties = []
        while self.kind in _VERB_STARTS:
            start = self.start
            parts = [self._token("variable") if self.kind == "variable" else self._path()]
            parts += self._object()
            while self.take(","):
                parts += self._object()
            properties.append(self._node("property", start, parts))
            if self.kind != ";":
                break
            while self.take(";"):
                pass
        return properties

    def _object(self) -> list[Node]:
        parts = [self._term()]
        while self.kind in ("~", "{|"):
            start = self.start
            if self.kind == "~":
                inner = self._reifier()
            else:
                self._open("{|")
                inner = self._properties()
                self._close("|}")
            parts.append(self._node("compound", start, inner))
        return parts

    def _reifier(self) -> list[Node]:
        is_named = self.take("~") and self.kind in ("variable", "blank node", "[", *_IRIS)
        return [self._term()] if is_named else []

    def _path(self) -> Node:
        """Its children are each 'hop', with a '|' between alternatives."""
        start, parts = self.start, [self._hop()]
        while self.kind in ("/", "|"):
            if not self.take("/"):
                parts.append(self._token("|"))
            parts.append(self._hop())
        return self._node("path", start, parts)

    def _hop(self) -> Node:
        start = self.start
        self.take("^")
        parts = [self._token("!")] if self.kind == "!" else []
        self.take("^")
        if self.kind == "(":
            self._open("(")
            parts += [] if self.kind == ")" else [self._path()]
            self._close(")")
        else:
            parts.append(self._token(*_IRIS, "A"))
        if self.kind in ("*", "+", "?"):
            self.advance()
        return self._node("hop", start, parts)

    def _term(self) -> Node:
        """A 'compound' is a term with others inside: [ ... ], a list, or a quoted triple."""
        start, kind = self.start, self.kind
        if kind in ("variable", "blank node", "A", *_IRIS):
            return self._token(kind)
        if kind in _LITERALS:
            self.advance()
            if kind == "string" and not self.take("language") and self.take("^^"):
                return self._node("literal", start, [self._token(*_IRIS)])
            return self._node("literal", start)
        if kind == "[":
            self._open("[")
            parts = self._properties()
            self._close("]")
            return self._node("compound" if parts else "anonymous", start, parts)
        if kind == "<<":
            return self._quoted_triple()
        if kind != "(":
            self.fail("a variable, an IRI or a value")
        self._open("(")
        parts = []
        while self.kind != ")":
            parts.append(self._term())
        self._close(")")
        return self._node("compound", start, parts)

    def _quoted_triple(self) -> Node:
        start = self.start
        self._open("<<")
        is_term = self.take("(")
        parts = [self._term(), self._term(), self._term(), *self._reifier()]
        if is_term:
            self.expect(")")
        self.expect(">")
        if self.kind == ">=":
            self.kind, self.end = ">", self.start + 1
        self._close(">")
        return self._node("compound", start, parts)

    # Expressions. An 'expression' holds its operands in a flat list, whatever their brackets.

    def _constraint(self) -> Node:
        return self._collected(self._operand)

    def _expression(self) -> Node:
        return self._collected(self._operands)

    def _collected(self, read: Callable[[list[Node]], None]) -> Node:
        start = self.start
        parts: list[Node] = []
        read(parts)
        return self._node("expression", start, parts)

    def _operands(self, parts: list[Node]) -> None:
        self._operand(parts)
        for _ in range(OPERANDS):
            if self.kind in ("<", "<<", "iri"):
                # After an operand, < compares. In ?a<5&&?b>2 it only looks like an IRI's start.
                self.end = self.start + (2 if self.text.startswith("<=", self.start) else 1)
                self.kind = "less than"
                parts.append(self._token("less than"))
                self._operand(parts)
            elif self.kind in _OPERATORS:
                self.advance()
                self._operand(parts)
            elif self.kind == "number" and self.text[self.start] in "+-":
                self._operand(parts)
            elif self.kind in ("IN", "NOT"):
                self.take("NOT")
                self.expect("IN")
                self._arguments(parts)
            else:
                return
        # Oxigraph overflows its stack on a much longer expression, which ends the process.
        self.fail(f"at most {OPERANDS:,} terms in one expression")

    def _operand(self, parts: list[Node]) -> None:
        is_negated = self.take("!")
        while self.kind in ("!", "+", "-"):
            self.advance()
        start, kind = self.start, self.kind
        if kind == "(":
            self._arguments(parts)
        elif kind in ("variable", "<<", *_LITERALS, *_IRIS):
            parts.append(self._term())
            if kind in _IRIS and self.kind == "(":
                self._arguments(parts)
        elif kind in ("NOT", "EXISTS"):
            self.take("NOT")
            self.expect("EXISTS")
            parts.append(self._node("exists", start, [self._group()]))
        elif self.take("BOUND"):
            self.expect("(")
            variable = self._token("variable")
            self.expect(")")
            test = self._node("bound", start, [variable])
            parts.append(self._node("not bound", start, [test]) if is_negated else test)
        elif kind.isupper():
            self.advance()
            if kind in _UNREPEATABLE:
                parts.append(self._node("unrepeatable", start))
            self._arguments(parts, function=kind)
        else:
            self.fail("an expression")

    def _arguments(self, parts: list[Node], function: str = "") -> None:
        self._open("(")
        is_distinct = self.take("DISTINCT")
        if self.kind == "*":
            star = self._token("*")
            if is_distinct:  # A plain COUNT(*) counts rows, whatever their variables.
                parts.append(star)
        elif self.kind != ")":
            self._argument(parts, function)
            while self.take(","):
                self._argument(parts, function if function == "COALESCE" else "")
        if self.take(";"):
            for kind in ("SEPARATOR", "=", "string"):
                self.expect(kind)
        self._close(")")

    def _argument(self, parts: list[Node], function: str) -> None:
        """Also marks the optional $x of COALESCE($x, ...) and of IF(BOUND($x), ...)."""
        start = self.start
        self._operands(parts)
        if self.kind != "," or not parts:
            return
        last = parts[-1]
        if (last.start, last.end) != (start, self.taken):
            return
        if (function, last.kind) == ("COALESCE", "variable"):
            parts.append(Node("has default", self.text, last.start, last.end))
        elif (function, last.kind) == ("IF", "bound"):
            (variable,) = last.children
            parts.append(Node("chooses branch", self.text, variable.start, variable.end))
