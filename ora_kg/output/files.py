"""Writes output files whole or not at all, and never over an input."""

import io
import os
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from ora_kg.errors import InputError

Content = bytes | Iterable[bytes]


class Drafts:
    """Output files under temporary names, which get their real names once all are written."""

    def __init__(self, protected: Iterable[Path]) -> None:
        self._inputs = [path for path in protected if path.exists()]
        self._drafts: dict[Path, Path] = {}
        self._folders: set[Path] = set()
        self._new_folders: list[Path] = []

    def check(self, path: Path) -> None:
        with write_errors(path):
            if path.exists() and any(map(path.samefile, self._inputs)):
                raise InputError(
                    "it is an input, and is never replaced. Choose another output.", str(path)
                )
            if path.exists() and not path.is_file():
                raise InputError("it is not a regular file. Choose another output.", str(path))

    def reserve(self, path: Path) -> Path:
        """The temporary name of this file, for the caller to write to."""
        self.check(path)
        if path.parent not in self._folders:
            with write_errors(path):
                self._new_folders += reversed([own for own in path.parents if not own.exists()])
                path.parent.mkdir(parents=True, exist_ok=True)
            self._folders.add(path.parent)
        self._drafts[path] = path.with_name(f".{os.getpid()}-{len(self._drafts)}.part")
        return self._drafts[path]

    def write(self, path: Path, content: Content) -> None:
        draft = self.reserve(path)
        with write_errors(path), draft.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)

    def put_in_place(self) -> None:
        for path, draft in self._drafts.items():
            with write_errors(path):
                draft.replace(path)
        self._drafts, self._new_folders = {}, []

    def discard(self) -> None:
        for draft in self._drafts.values():
            with suppress(OSError):
                draft.unlink()
        for folder in reversed(self._new_folders):
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def drafting(protected: Iterable[Path]) -> Iterator[Drafts]:
    drafts = Drafts(protected)
    with ExitStack() as stack:
        if signal.getsignal(signal.SIGINT) is signal.SIG_DFL:
            stack.enter_context(on_interrupt(signal.default_int_handler))
        try:
            yield drafts
            with on_interrupt(signal.SIG_IGN):
                drafts.put_in_place()
        finally:
            with on_interrupt(signal.SIG_IGN):
                drafts.discard()


def write_files(files: Mapping[Path, Content], protected: Iterable[Path]) -> None:
    with drafting(protected) as drafts:
        for path, content in files.items():
            drafts.write(path, content)


@contextmanager
def on_interrupt(handler: Any) -> Iterator[None]:
    before = signal.getsignal(signal.SIGINT)
    if before is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # An error that comes from Oxigraph has no strerror.
        raise InputError(f"it cannot be written: {error.strerror or error}.", str(path)) from error


def repeatable_zip(archive: io.BytesIO) -> bytes:
    """The same files without their times, so that equal content gives equal bytes."""
    result = io.BytesIO()
    with ZipFile(archive) as source, ZipFile(result, "w") as target:
        for name in source.namelist():
            target.writestr(ZipInfo(name), source.read(name), ZIP_DEFLATED)
    return result.getvalue()
