"""The workbench's one assessment: its files, the user's corrections, and the last good result."""

import logging
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ora_kg.analysis import Analysis
from ora_kg.config.settings import read_settings
from ora_kg.config.toml import Section
from ora_kg.draw.render import new_drawings, reusing
from ora_kg.errors import InputError
from ora_kg.export.reading import reading_text
from ora_kg.formats import limits
from ora_kg.formats.files import file_bytes
from ora_kg.formats.memory import MemoryFile
from ora_kg.formats.rdf import RDF_FORMATS
from ora_kg.names import tidy
from ora_kg.output.files import write_files
from ora_kg.report.folder import report_html
from ora_kg.workbench.anchors import Shift
from ora_kg.workbench.corrections import Configuration, as_text
from ora_kg.workbench.moves import Move, moves_between
from ora_kg.workbench.renaming import LostSheet
from ora_kg.workbench.shortfall import Shortfall, looks_cut_short

READING = "reading.toml"


class Result(NamedTuple):
    analysis: Analysis
    html: bytes


class Session:
    """Call its methods from one thread, since Graphviz can draw only one thing at a time."""

    def __init__(self, named: Sequence[Path], config: Path | None) -> None:
        self.named = list(named)
        """The files on disk that are followed. Dropped files replace them."""
        self.files: list[MemoryFile] = []
        """The content of the inputs, as it was last read."""
        self.configuration: Configuration = {}
        self.result: Result | None = None
        self.error = ""
        """Why the result is missing, or is stale."""
        self._corrected_files: list[MemoryFile] = []
        """The version of the files to whose rows and columns the configuration refers."""
        self._unreadable = ""
        """Why a named file cannot be opened. Until it can, `files` is out of date."""
        self._earlier: Analysis | None = None
        self._moves: list[Move] | None = None
        self.shortfall = Shortfall()
        self.version = 0
        """It rises with every change that the page should show."""
        self.history: list[Configuration] = []
        self.is_saved = True
        self._config = config
        self._config_bytes: bytes | None = None
        """Its content, as we last read or wrote it."""
        self._saved_bytes: bytes | None = None
        self._drawings = new_drawings()

    @property
    def followed(self) -> list[Path]:
        return [*self.named, self._config] if self._config else self.named

    def reload(self) -> None:
        """Read the named files again. If that fails, the last good result stays, as stale."""
        if not self.named:
            return
        try:
            with _any_failure_reported():
                files = [MemoryFile.holding(_content(path), path) for path in self.named]
                is_reconfigured = self._take_edited_config()
        except InputError as error:
            self.error = self._unreadable = str(error)
            self.version += 1
            return
        if not (self.error or is_reconfigured) and _contents(files) == _contents(self.files):
            return  # A backup or a sync tool touched it. What moved last stays on the page.
        self.files, self._unreadable = files, ""
        self._refresh()

    def may_be_half_written(self) -> bool:
        """Whether a named text file looks cut short, beside the version that was last read."""
        try:
            return any(
                looks_cut_short(file.read_bytes(), _content(path))
                for file, path in zip(self.files, self.named, strict=False)
            )
        except InputError:
            return False  # Reading it gives the reason.

    def accept_shortfall(self, seen: str) -> None:
        """The user meant the loss that this message told of, but not one that came after it."""
        if seen == self.shortfall.message:
            self.shortfall.accept()
            self.version += 1

    def _take_edited_config(self) -> bool:
        """If it was changed elsewhere, it replaces the corrections, and Undo brings those back."""
        if not self._config or (content := _content(self._config)) == self._config_bytes:
            return False
        configuration = _checked(MemoryFile.holding(content, self._config))
        if self._config_bytes is not None:
            self.history.append(self.configuration)
        self.configuration, self._config_bytes, self.is_saved = configuration, content, True
        self._corrected_files, self._saved_bytes = [], None
        return True

    def _refresh(self) -> None:
        try:
            with _any_failure_reported():
                self._follow_cells()
                saved = self._saved_bytes
                if saved and _settings_in(saved) != _settings_in(self.reading()):
                    self.is_saved = False
        except InputError as error:
            self.error = str(error)
        self.version += 1

    def _follow_cells(self) -> None:
        """Analyse the files, with the corrections moved to where their rows and columns are now."""
        if not self._corrected_files or self._corrected_files is self.files:
            self._analyse(self.configuration)
        else:
            shift = self._shift()
            moved = shift.applied_to(self.configuration)
            self._analyse(moved)
            if moved != self.configuration:
                self.is_saved = False
            self.configuration, self.history = moved, list(map(shift.applied_to, self.history))
        self._corrected_files = self.files

    def _shift(self) -> Shift:
        return Shift(self._corrected_files or self.files, self.files)

    def lost_sheet(self) -> LostSheet | None:
        """The sheet, if any, for want of which there is no current result."""
        if not self.error or self._unreadable:
            return None
        return self._shift().lost_sheet(self.configuration)

    def rename_lost_sheet(self, title: str) -> None:
        """Give its corrections to the sheet of this title. With '', drop them."""
        lost, shift = self.lost_sheet(), self._shift()
        if lost is None or title not in ("", *lost.others):
            raise InputError("the file changed in the meantime. Look again, and repeat the change.")
        renamed = shift.renamed(self.configuration, lost, title)
        self.history = list(map(shift.applied_to, self.history))
        self.configuration = shift.applied_to(self.configuration)
        self.correct(renamed)

    def open(self, dropped: Sequence[tuple[str, bytes]]) -> None:
        """Start afresh on these files, each a name with its content. They stay in memory.

        A reading that is dropped on its own is applied to the files that are open.
        """
        files = [MemoryFile.holding(content, _bare_name(name)) for name, content in dropped]
        if self.files and len(files) == 1 and _is_configuration(files[0]):
            self.correct(_checked(files[0]))
            return
        self.named, self.result, self.error, self._unreadable = [], None, "", ""
        self._earlier = self._moves = self._saved_bytes = None
        self._corrected_files, self.shortfall = [], Shortfall()
        self.configuration, self.history, self.is_saved, self._config = {}, [], True, None
        self.files = [file for file in files if not _is_configuration(file)]
        try:
            for file in filter(_is_configuration, files):
                self.configuration = _checked(file)
            self._analyse(self.configuration)
        except InputError as error:
            self.error = str(error)
        self.version += 1

    def correct(self, configuration: Configuration) -> None:
        """A correction that would spoil a good result raises InputError, and changes nothing."""
        try:
            self._analyse(configuration)
        except InputError as error:
            if self.result and not self.error:
                raise
            self.error = str(error)
        self.history.append(self.configuration)
        self.configuration, self.is_saved = configuration, False
        self._corrected_files = self.files
        self.version += 1

    def undo(self) -> None:
        if self.history:
            self.configuration = self.history.pop()
            # Back at the start, there is nothing to save.
            self.is_saved = not (self.configuration or self._config or self._saved_bytes)
            self._refresh()

    def config_file(self, configuration: Configuration | None = None) -> Path | None:
        chosen = self.configuration if configuration is None else configuration
        name = self._config.name if self._config else READING
        return MemoryFile.holding(as_text(chosen).encode(), name) if chosen else None

    def _analyse(self, configuration: Configuration) -> None:
        if self._unreadable:
            raise InputError(self._unreadable)
        with _any_failure_reported():
            analysis = Analysis(self.files, self.config_file(configuration))
            with reusing(self._drawings):
                result = Result(analysis, report_html(analysis))
        self._earlier, self._moves = self.result.analysis if self.result else None, None
        self.result, self.error = result, ""
        self.shortfall.note(analysis, self.files)

    def moves(self) -> list[Move] | None:
        """What the last save or correction did to the results. The page asks once it has loaded."""
        if self._earlier and self.result:
            self._moves, self._earlier = moves_between(self._earlier, self.result.analysis), None
        return self._moves

    def current(self) -> Analysis:
        """The analysis of the files as they are now. A stale one is never handed out."""
        if self.error or not self.result:
            raise InputError(f"there is no current result. {self.error or 'Open a file first.'}")
        return self.result.analysis

    def reading(self) -> bytes:
        analysis = self.current()
        return reading_text(analysis.reading, analysis.settings, analysis.config).encode()

    def hand_out(self) -> bytes:
        """The reading as a download, which is how that of dropped files is saved."""
        content = self.reading()
        self.is_saved = True
        self.version += 1
        return content

    @property
    def reading_path(self) -> Path | None:
        """Where the reading is saved. For dropped files it is downloaded."""
        return self._config or (self.named[0].parent / READING if self.named else None)

    @property
    def has_unused_reading(self) -> bool:
        """Whether a reading from another day lies beside the files, and was not named."""
        path = self.reading_path
        return path is not None and not (self._config or self._saved_bytes) and path.is_file()

    def save(self, may_replace: bool) -> bool:
        """False, with nothing written, if a file that we did not write is in the way."""
        path, content = self.reading_path, self.reading()
        if path is None:
            raise InputError("dropped files have no folder. Download the reading.")
        is_ours = path.is_file() and self._saved_bytes is not None
        if (
            path.exists()
            and not may_replace
            and not (is_ours and path.read_bytes() == self._saved_bytes)
        ):
            return False
        write_files({path: content}, [own.resolve() for own in self.named])
        self._saved_bytes = self._config_bytes = content
        self.is_saved = True
        self.version += 1
        return True


@contextmanager
def _any_failure_reported() -> Iterator[None]:
    """Turn a fault of our own, or a panic in a Rust library, into an InputError.

    Otherwise the server would stop following the files, and the old result would look current.
    """
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        logging.getLogger(__name__).exception("The inputs could not be analysed.")
        raise InputError(
            f"ora-kg failed on these inputs ({error!r}). The terminal has the details."
        ) from error


def _content(path: Path) -> bytes:
    is_rdf = path.suffix.lower() in RDF_FORMATS
    return file_bytes(path, limits.RDF_BYTES if is_rdf else limits.FILE_BYTES)


def _contents(files: list[MemoryFile]) -> list[bytes]:
    return [file.read_bytes() for file in files]


def _checked(config: Path) -> Configuration:
    read_settings(config)
    return Section.from_file(config).values


def _settings_in(reading: bytes) -> Configuration:
    """Without the comments, which change with every new row."""
    return tomllib.loads(reading.decode())


def _bare_name(name: str) -> str:
    return PurePosixPath(tidy(name).replace("\\", "/")).name.strip(".")[-200:] or "file"


def _is_configuration(file: MemoryFile) -> bool:
    """A SORA operation is TOML too, and always names its version."""
    if file.suffix.lower() != ".toml":
        return False
    try:
        return "version" not in Section.from_file(file).values
    except InputError:
        return False
