"""Shows how far long work has come. Only the command line turns it on, and only for a terminal."""

import sys
from collections.abc import Iterable
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

SHOW_PROGRESS = ContextVar("show_progress", default=False)
_QUIET_SECONDS = 0.5


def tracked(items: Iterable[T], doing: str, total: int | None = None) -> Iterable[T]:
    if not SHOW_PROGRESS.get():
        return items
    from tqdm import tqdm

    style = "{desc}: {percentage:3.0f}% |{bar}| {n_fmt}/{total_fmt}"
    return tqdm(
        items, doing, total, leave=False, file=sys.stderr, delay=_QUIET_SECONDS, bar_format=style
    )
