"""Reads SPARQL text one token at a time, for the parser."""

import re
from typing import NoReturn

# Any character outside ASCII may be part of a name here. The engine refuses the wrong ones.
_LETTER = r"(?:[A-Za-z]|[^\x00-\x7f])"
_IN_NAME = r"[^\x00-,./:-@\[-^`{-\x7f]"  # a letter, a digit, _ or -
_IN_VARIABLE = r"[^\x00-/:-@\[-^`{-\x7f]"  # the same without -
_IN_LOCAL_NAME = rf"(?:{_IN_NAME}|:|%[0-9A-Fa-f]{{2}}|\\[-_~.!$&'()*+,;=/?#@%])"
# Two keywords need no space between them, as in ORDERBY.
_FIRST_OF_TWO = "SELECT(?=DISTINCT|REDUCED)|(?:GROUP|ORDER)(?=BY)|NOT(?=EXISTS|IN)|FILTER|HAVING"
_KINDS = {
    "variable": rf"[?$]{_IN_VARIABLE}+",
    "prefixed name": rf"(?:{_LETTER}(?:\.*+{_IN_NAME})*+)?:"
    rf"(?:(?![-.])(?:\.*+{_IN_LOCAL_NAME})++)?",
    "blank node": rf"_:(?:\.*+{_IN_NAME})++",
    "word": rf"(?i:MD5|SHA[0-9]+|{_FIRST_OF_TWO})|[A-Za-z][A-Za-z_]*",
    "iri": r"<[^<>\"{}|^`\x00-\x20]*+>",
    "string": r'"""(?:[^"\\]++|\\.|"(?!""))*+"""|"(?:[^"\\\r\n]++|\\.)*+"|'
    r"'''(?:[^'\\]++|\\.|'(?!''))*+'''|'(?:[^'\\\r\n]++|\\.)*+'",
    "number": r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+|[0-9]*\.[0-9]+|[0-9]+)",
    "language": r"@[A-Za-z]+(?:--?[A-Za-z0-9]+)*",
    "mark": r"&&|\|\||[!<>]=|\^\^|<<|\{\||\|\}|[\s\S]",
    "end": r"\Z",
}
_TOKEN = re.compile(
    r"(?:[ \t\r\n]++|#[^\r\n]*+)*+(?:" + "|".join(f"({own})" for own in _KINDS.values()) + ")"
)
_KIND_OF_GROUP = ["", *_KINDS]
_ESCAPE = (
    rf"(\\u[0-9A-Fa-f]{{4}}|\\U[0-9A-Fa-f]{{8}})|{_KINDS['string']}|{_KINDS['iri']}|#[^\r\n]*+|\\."
)


def unescaped(query: str) -> str:
    """The query with the \\u escapes in its names and keywords written out, as in ?\\u0070 for ?p.

    SPARQL 1.1 allows them anywhere, but Oxigraph reads them only in strings and IRIs. An escape
    that would start a string, a comment or another escape is left, and so is refused.
    """

    def written_out(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        code = int(match[1][2:], 16)
        is_character = code < 0xD800 or 0xDFFF < code <= 0x10FFFF
        return chr(code) if is_character and chr(code) not in "\"'#\\" else match[0]

    return re.sub(_ESCAPE, written_out, query) if "\\" in query else query


class SparqlSyntaxError(ValueError):
    """The message gives the line and the column."""


class Tokens:
    """A cursor on the next token.

    `kind` is the token itself for punctuation, the word in capitals for a keyword, and otherwise
    a name such as 'variable'. `start` and `end` are its place in the text, and `taken` is where
    the token before it ended.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.kind = ""
        self.start = self.end = self.taken = 0
        self.advance()

    def advance(self) -> None:
        self.taken = self.end
        match = _TOKEN.match(self.text, self.end)
        assert match and match.lastindex  # The pattern matches any character, and the end.
        group = match.lastindex
        self.start, self.end = match.span(group)
        kind = _KIND_OF_GROUP[group]
        self.kind = match[group].upper() if kind in ("word", "mark") else kind

    def take(self, kind: str) -> bool:
        """Move past the token if it is of this kind."""
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> None:
        if self.kind != kind:
            self.fail(f"'{kind}'" if kind == kind.upper() else f"the {kind}")
        self.advance()

    def fail(self, expected: str) -> NoReturn:
        line = self.text.count("\n", 0, self.start) + 1
        column = self.start - self.text.rfind("\n", 0, self.start)
        found = "the end" if self.kind == "end" else repr(self.text[self.start : self.end][:40])
        raise SparqlSyntaxError(
            f"at line {line}, column {column}, expected {expected} but found {found}."
        )
