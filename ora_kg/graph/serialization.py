"""Writes the whole graph, sorted so that the same facts always give the same bytes."""

import tempfile
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

import pyoxigraph as ox

from ora_kg.model.vocabulary import PREFIXES

_BUFFER, _CHUNK = 2**20, 4 * 2**20
# A line starts with <urn:ora-kg:data: and the kind of its subject, so this many bytes divide the
# graph into parts that can be sorted one at a time.
_KEY = 23


def serialized(store: ox.Store, syntax: ox.RdfFormat) -> Iterator[bytes]:
    """The graph's text, in pieces. It is sorted in temporary files, to save memory."""
    with dumped(store) as dump:
        write_sorted(dump, result := dump.with_name("result"), syntax.file_extension)
        with result.open("rb") as text:
            yield from iter(partial(text.read, _BUFFER), b"")


@contextmanager
def dumped(store: ox.Store) -> Iterator[Path]:
    """A temporary file of the triples in any order, which another process can take from there."""
    with tempfile.TemporaryDirectory() as folder:
        store.dump(
            dump := Path(folder, "dump"), ox.RdfFormat.N_TRIPLES, from_graph=ox.DefaultGraph()
        )
        yield dump


def write_sorted(dump: Path, result: Path, suffix: str) -> None:
    """Write the dump's triples in order. `suffix` names the format, as 'ttl' does."""
    ordered = result if suffix in ("nt", "nq") else dump.with_name("ordered")
    with (
        dump.open("rb", _BUFFER) as source,
        dump.with_name("runs").open("w+b") as runs,
        ordered.open("wb", _BUFFER) as target,
    ):
        _sort(source, runs, target)
    if ordered != result:
        quads = ox.parse(path=ordered, format=ox.RdfFormat.N_TRIPLES, lenient=True)
        ox.serialize(quads, result, ox.RdfFormat.from_extension(suffix), prefixes=PREFIXES)


def _sort(source: BinaryIO, runs: BinaryIO, target: BinaryIO) -> None:
    """Sort each chunk into `runs`, and then gather from there the lines that start alike."""
    places = defaultdict(list)
    while lines := sorted(source.readlines(_CHUNK)):
        start = 0
        while start < len(lines):
            key = lines[start][:_KEY]
            stop = bisect(lines, key + b"\xff", start)  # No UTF-8 text has this byte.
            places[key].append((runs.tell(), runs.write(b"".join(lines[start:stop]))))
            start = stop
    for key in sorted(places):
        for start, size in places[key]:
            runs.seek(start)
            lines += BytesIO(runs.read(size))
        lines.sort()
        target.writelines(lines)
        lines.clear()
