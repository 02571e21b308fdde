"""Opens an input, tells what it is from its content, and says why if it cannot be read."""

import hashlib
import io
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from ora_kg.errors import InputError
from ora_kg.formats import limits, unreadable
from ora_kg.formats.memory import MemoryFile, MemoryTables
from ora_kg.formats.sheet import Sheet, SheetCollector

_TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
_MARKDOWN_SUFFIXES = (".md", ".markdown")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_WORD_SUFFIXES = (".docx", ".docm")
TABLE_SUFFIXES = (*_TEXT_SUFFIXES, *_MARKDOWN_SUFFIXES, *_WORKBOOK_SUFFIXES, *_WORD_SUFFIXES)
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# Word for the web may number the main part, as in document2.xml.
_WORD_PART = re.compile(r"word/document[0-9]*\.xml")
_READABLE = (
    "Inputs are workbooks (.xlsx, .xlsm, .xls, .ods), CSV or TSV, Word (.docx, .docm), Markdown "
    "(.md, .markdown), RDF (.ttl, .nt, .rdf, .owl, .jsonld, .trig, .nq), Open-PSA (.xml), GSN "
    "(.yaml) and a SORA operation (.toml)."
)
_ENCRYPTED = "it is encrypted. Open it with its password and save a copy without one."


def file_bytes(path: Path, limit: int) -> bytes:
    """The content of a file on disk or in memory. An empty or too large one is refused."""
    if isinstance(path, MemoryFile):
        data = path.read_bytes()
        limits.refuse_above(len(data), limit, "bytes", str(path))
    else:
        data = _read_from_disk(path, limit)
    if not data or data.isspace():
        raise InputError("the file is empty.", str(path))
    return data


def _read_from_disk(path: Path, limit: int) -> bytes:
    if path.is_dir():
        raise InputError("it is a folder. Name the files in it.", str(path))
    try:
        limits.refuse_above(path.stat().st_size, limit, "bytes", str(path))
        return path.read_bytes()
    except FileNotFoundError as error:
        raise InputError("there is no such file.", str(path)) from error
    except OSError as error:
        raise InputError(f"it cannot be opened: {error.strerror}.", str(path)) from error


def file_hash(path: Path) -> str:
    return hashlib.sha256(file_bytes(path, limits.RDF_BYTES)).hexdigest()


def read_sheets(
    path: Path, file: str, encoding: str | None, role_of: Callable[[str], str]
) -> tuple[list[Sheet], str | None]:
    """The file's sheets, and the code page if one had to be assumed."""
    from ora_kg.formats.struck import read_strokes

    sheets, assumed = _read_by_format(path, file, encoding, role_of)
    for sheet in sheets:
        read_strokes(sheet)
    return sheets, assumed


def _read_by_format(
    path: Path, file: str, encoding: str | None, role_of: Callable[[str], str]
) -> tuple[list[Sheet], str | None]:
    data = file_bytes(path, limits.FILE_BYTES)
    collector = SheetCollector(file)
    suffix = path.suffix.lower()
    if isinstance(path, MemoryTables):
        _read_frames(data, collector)
        return collector.sheets, None
    if data.startswith((b"PK\x03\x04", _COMPOUND_FILE)):
        with _damage_reported(file):
            (_read_archive if data.startswith(b"PK") else _read_compound_file)(data, collector)
        return collector.sheets, None
    unreadable.refuse_by_start(data, file)
    unreadable.refuse_by_name(file)
    if suffix in _TEXT_SUFFIXES:
        from ora_kg.formats.delimited import read_delimited

        assumed = read_delimited(data, collector, encoding, role_of)
    elif suffix in _MARKDOWN_SUFFIXES:
        from ora_kg.formats.markdown import read_markdown

        assumed = read_markdown(data, collector, encoding)
    elif suffix in _WORD_SUFFIXES:
        raise InputError(
            f"its name ends in {suffix}, but it is not a Word document. If a word processor opens "
            "it, save it from there as .docx.",
            file,
        )
    elif suffix in _WORKBOOK_SUFFIXES:
        raise InputError(
            f"its name ends in {suffix}, but it is not a workbook. If a spreadsheet program opens "
            "it, save it from there as .xlsx. If it is CSV, end its name in .csv.",
            file,
        )
    else:
        raise InputError(f"this kind of file is not supported. {_READABLE}", file)
    return collector.sheets, assumed


def _read_frames(data: bytes, collector: SheetCollector) -> None:
    for name, rows in json.loads(data):
        collector.start(name)
        for row, cells in rows:
            collector.add_row(row, cells)
        collector.finish([])


def _read_archive(data: bytes, collector: SheetCollector) -> None:
    with ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.refuse_above(unpacked, limits.UNPACKED_BYTES, "unpacked bytes", collector.file)
        if "encrypted-package" in names or any(m.flag_bits & 1 for m in archive.infolist()):
            raise InputError(_ENCRYPTED, collector.file)
        if "xl/workbook.xml" in names:
            from ora_kg.formats.xlsx import read_xlsx

            read_xlsx(archive, collector)
        elif "mimetype" in names and b"spreadsheet" in archive.open("mimetype").read(100):
            from ora_kg.formats.ods import read_ods

            if b"encryption-data" in archive.open("META-INF/manifest.xml").read(limits.MEGABYTE):
                raise InputError(_ENCRYPTED, collector.file)
            read_ods(archive, collector)
        elif part := next(filter(_WORD_PART.fullmatch, names), None):
            from ora_kg.formats.word import read_word

            read_word(archive, part, collector)
        else:
            unreadable.refuse_archive(archive, collector.file)
            raise InputError(
                f"it is not a workbook or a document that can be read. {_READABLE}", collector.file
            )


def _read_compound_file(data: bytes, collector: SheetCollector) -> None:
    from ora_kg.formats.xls import read_xls

    if "Encrypt".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise InputError(_ENCRYPTED, collector.file)
    try:
        read_xls(data, collector)
    except Exception:
        # Look for other formats only after a failure: a workbook may embed a Word document.
        if not collector.sheets:
            unreadable.refuse_compound_file(data, collector.file)
        raise


@contextmanager
def _damage_reported(file: str) -> Iterator[None]:
    """Turn a library's failure into an InputError.

    A damaged file can make the libraries raise almost anything, Rust panics included.
    """
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        if "encrypted" in str(error):
            raise InputError(_ENCRYPTED, file) from error
        raise InputError(
            f"it is cut off, damaged or encrypted, or not a workbook or a Word document "
            f"({error}). Open it in the program that made it, and save it again without a "
            "password.",
            file,
        ) from error
