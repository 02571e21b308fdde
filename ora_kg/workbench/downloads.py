"""The files that the workbench hands out. Each is made in a folder that is removed at once."""

import io
import tempfile
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from ora_kg.analysis import Analysis
from ora_kg.assessment import Assessment
from ora_kg.document.request import DocumentOptions
from ora_kg.errors import InputError
from ora_kg.export.files import HAS_MORE_THAN_TABLES, write_export
from ora_kg.names import slug


class Download(NamedTuple):
    name: str
    content: bytes
    notices: tuple[str, ...] = ()


def download(analysis: Analysis, kind: str, paper: str, sections: str) -> Download:
    """`kind` is pdf, docx, xlsx, ttl, or for a zip of the diagrams svg or sheets."""
    stem = slug(Path(next(iter(analysis.files))).stem) or "assessment"
    told = len(analysis.notices)
    with tempfile.TemporaryDirectory(prefix="ora-kg-") as folder:
        path = Path(folder) / (f"{stem}-tidy.xlsx" if kind == "xlsx" else f"{stem}.{kind}")
        if kind in ("pdf", "docx"):
            write_export(analysis, path, DocumentOptions(paper, sections.split(",")))
        elif kind == "xlsx":
            return _tidy_workbook(analysis, path)
        elif kind == "ttl":
            Assessment(analysis).save(path)
        elif kind == "svg":
            return Download(f"{stem}-diagrams.zip", _zipped(Assessment(analysis).draw(folder)))
        elif kind == "sheets":
            paths = Assessment(analysis).draw(folder, format="pdf", paper=paper, clean=True)
            return Download(f"{stem}-sheets.zip", _zipped(paths))
        else:
            raise InputError("there is no such download.")
        return Download(path.name, path.read_bytes(), tuple(analysis.notices[told:]))


def _tidy_workbook(analysis: Analysis, path: Path) -> Download:
    """A workbook cannot hold fault trees or an argument, so their files are left out of it."""
    inputs = [own for own in analysis.files.values() if own != analysis.config]
    apart = [own for own in inputs if own.suffix.lower() in (".xml", ".yaml", ".yml")]
    notices: tuple[str, ...] = ()
    if apart and apart != inputs and analysis.graph.ask(HAS_MORE_THAN_TABLES):
        analysis = Analysis([own for own in inputs if own not in apart], analysis.config)
        names = ", ".join(own.name for own in apart)
        notices = (f"A workbook cannot hold what is in {names}. Keep that beside it.",)
    try:
        write_export(analysis, path, DocumentOptions())
    except InputError as error:
        raise InputError(str(error).replace(str(path), path.name)) from error
    return Download(path.name, path.read_bytes(), notices)


def _zipped(paths: list[Path]) -> bytes:
    archive = io.BytesIO()
    with ZipFile(archive, "w", ZIP_DEFLATED) as target:
        for path in paths:
            target.write(path, path.name)
    return archive.getvalue()
