"""Reads TOML so that every wrong or unknown key is named."""

import json
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from ora_kg.errors import InputError
from ora_kg.names import did_you_mean

T = TypeVar("T")
_KINDS = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


def quoted(text: str) -> str:
    """The text as a TOML string."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


class Section:
    """One table of a TOML file."""

    def __init__(self, values: dict[str, Any], file: str, path: str = "") -> None:
        self.values = values
        self.file = file
        self._path = path

    @classmethod
    def from_text(cls, text: str, file: str) -> "Section":
        import tomllib

        try:
            return cls(tomllib.loads(text), file)
        except ValueError as error:
            raise InputError(f"this is not valid TOML: {error}.", file) from error
        except RecursionError as error:
            raise InputError("its lists or tables are nested too deeply.", file) from error

    @classmethod
    def from_file(cls, path: Path) -> "Section":
        try:
            data = path.read_bytes()
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except OSError as error:
            raise InputError(f"it cannot be opened: {error.strerror}.", str(path)) from error
        except UnicodeError as error:
            raise InputError("it is not UTF-8 text. Save it as UTF-8.", str(path)) from error
        return cls.from_text(text, path.name)

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"in {self._path}, {message}" if self._path else message, self.file)

    def check_format(self, readable: int) -> None:
        """Refuse a file whose `format` is not `readable`. The key may be left out."""
        if (stated := self.get("format", int)) not in (None, readable):
            self.fail(f"it is in format {stated}, and this release reads format {readable}.")

    def allow(self, *keys: str) -> None:
        """Refuse any key of this table that is not one of `keys`."""
        for key in self.values:
            if key not in keys:
                self.fail(
                    f"'{key}' is not a setting.{did_you_mean(key, keys)} "
                    f"The settings here are {', '.join(keys)}."
                )

    def get(self, key: str, kind: type[T]) -> T | None:
        value = self.values.get(key)
        if kind is float and type(value) is int and abs(value) < 2**63:
            value = float(value)
        if value is not None and type(value) is not kind:
            self.fail(f"'{key}' must be {_KINDS[kind]}.")
        return value

    def require(self, key: str, kind: type[T]) -> T:
        value = self.get(key, kind)
        if value is None or (isinstance(value, str) and not value.strip()):
            self.fail(f"'{key}' is missing.")
        return value

    def choice(self, key: str, options: tuple[str, ...]) -> str | None:
        value = self.get(key, str)
        if value is not None and value not in options:
            self.fail(f"'{key}' must be one of {', '.join(options)}, and is '{value}'.")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        """One text or a list of them."""
        value = self.values.get(key, [])
        items = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str) for item in items):
            self.fail(f"'{key}' must be text in quotes, or a list of such texts.")
        return tuple(items)

    def section(self, key: str) -> "Section":
        return Section(self.get(key, dict) or {}, self.file, self._inner(key))

    def sections(self, key: str) -> list["Section"]:
        items = self.values.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            self.fail(f"'{key}' must be a list of tables, each headed [[{key}]].")
        return [
            Section(item, self.file, f"{self._inner(key)} no. {number}")
            for number, item in enumerate(items, 1)
        ]

    def _inner(self, key: str) -> str:
        return f"{self._path}: {key}" if self._path else key


def toml_lines(tables: dict[str, Any]) -> list[str]:
    """Tables, and lists of tables, as TOML. What they hold in turn is written inline."""
    lines = []
    for name, content in tables.items():
        for table in content if isinstance(content, list) else [content]:
            lines += ["", f"[[{name}]]" if isinstance(content, list) else f"[{name}]"]
            lines += [_assignment(key, value) for key, value in table.items()]
    return lines


def _assignment(key: str, value: object) -> str:
    is_bare = key.isascii() and key.replace("_", "").replace("-", "").isalnum()
    return f"{key if is_bare else quoted(key)} = {_inline(value)}"


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignment(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return quoted(value) if isinstance(value, str) else str(value).lower()
