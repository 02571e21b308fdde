"""Renders many pictures on all cores."""

import gc
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ora_kg.draw.picture import Picture
from ora_kg.draw.render import Drawn, render, reusing, unless_unchanged
from ora_kg.errors import InputError
from ora_kg.output.files import on_interrupt
from ora_kg.output.paper import Paper
from ora_kg.progress import tracked

T = TypeVar("T")
_Work = Callable[[Picture], list[Drawn]]

_BATCH = 10
_WORTH_A_PROCESS = 40
"""Starting a worker takes about as long as drawing this many bow ties."""


def render_all(
    pictures: Iterable[Picture], count: int, file_format: str, paper: Paper | None = None
) -> Iterable[list[Drawn]]:
    """The files of each picture, in order, with only a few pictures in memory at a time."""
    work = partial(render, file_format=file_format, paper=paper)
    if count < 2 * _WORTH_A_PROCESS:
        drawn: Iterator[list[Drawn]] = map(work, pictures)
    else:
        drawn = _in_workers(iter(pictures), count, work)
    return tracked(drawn, "Drawing", count)


def _in_workers(pictures: Iterator[Picture], count: int, work: _Work) -> Iterator[list[Drawn]]:
    pending: deque[Future[list[list[Drawn]]]] = deque()
    with workers_for(count) as pool:
        while (batch := list(islice(pictures, _BATCH))) or pending:
            if batch:
                pending.append(pool.submit(_render_batch, batch, work))
            if not batch or len(pending) > 3 * (os.cpu_count() or 1):
                yield from pending.popleft().result()


def _render_batch(pictures: list[Picture], work: _Work) -> list[list[Drawn]]:
    return list(map(work, pictures))


class SvgFile(NamedTuple):
    picture: Picture
    target: Path
    earlier: Path
    """A file that may hold the same drawing, from an earlier run."""


def start_svgs(pool: Executor, files: Iterable[SvgFile]) -> list[Future[None]]:
    """Have the files drawn while the caller does other work. Gives a future for each."""
    futures, remaining = [], iter(files)
    while batch := list(islice(remaining, _BATCH)):
        # While they wait their turn, pictures take a tenth of the memory as bytes.
        futures += [pool.submit(_write_svgs, pickle.dumps(batch))] * len(batch)
    return futures


def _write_svgs(files: bytes) -> None:
    for picture, target, earlier in pickle.loads(files):
        with reusing(unless_unchanged(_content(earlier))):
            target.write_bytes(render(picture, "svg")[0].content)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


@contextmanager
def workers_for(count: int) -> Iterator[Executor]:
    """Processes for drawing this many pictures. For a few, this process does the work."""
    if count < 2 * _WORTH_A_PROCESS:
        yield _AtOnce()
        return
    # Unlike multiprocessing, loky neither forks our threads nor runs the caller's script again.
    import loky

    workers = min(loky.cpu_count(), count // _WORTH_A_PROCESS)
    # A worker inherits this, so Ctrl-C prints no traceback while it is still starting.
    with on_interrupt(signal.SIG_IGN):
        pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),))
        pool.submit(os.getpid)
    try:
        yield pool
    except BaseException as error:
        pool.shutdown(kill_workers=True)
        if isinstance(error, loky.BrokenProcessPool):
            raise InputError(
                "a process that was drawing ended unexpectedly, perhaps for lack of memory. "
                "Close other programs, and try again."
            ) from error
        raise
    pool.shutdown()


class _AtOnce(Executor):
    """Does the work during `submit`. A failed write is raised by the future, as a worker's is."""

    def submit(self, work: Callable[..., T], /, *arguments: Any, **named: Any) -> Future[T]:
        future: Future[T] = Future()
        try:
            future.set_result(work(*arguments, **named))
        except OSError as error:
            future.set_exception(error)
        return future


def _start_worker(parent: int) -> None:
    follow_parent(parent)
    if os.name == "posix":
        os.nice(5)  # The parent has the most to do, and should never wait for a core.
    gc.freeze()
    gc.set_threshold(20_000)


def follow_parent(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
