"""Writes output files whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ora_kg.errors import InputError


def write_files(files: Mapping[Path, bytes], protected: Iterable[Path]) -> None:
    """No file is put in place until all of them have been written beside their places."""
    drafts = {
        path: path.with_name(f".{os.getpid()}-{n}.part")
        for n, path in enumerate(files)
        if path.name
    }
    path = Path()
    try:
        inputs = [path for path in protected if path.exists()]
        for path in files:
            if path.exists() and any(map(path.samefile, inputs)):
                raise InputError(
                    "it is an input, and is never replaced. Choose another output.", str(path)
                )
            if path.exists() and not path.is_file():
                raise InputError("it is not a regular file. Choose another output.", str(path))
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"it cannot be written: {error.strerror}.", str(path)) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
