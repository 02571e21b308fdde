"""Opens each input with the reader for its kind."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ora_kg.config.carried import with_carried
from ora_kg.config.settings import Settings
from ora_kg.errors import Place
from ora_kg.formats.files import read_sheets
from ora_kg.formats.rdf import RDF_FORMATS, read_rdf
from ora_kg.formats.sheet import Sheet
from ora_kg.graph.build.rdf_input import RdfInput
from ora_kg.graph.build.reader import Reader
from ora_kg.interpret.cells import Problem


class Inputs:
    def __init__(
        self,
        paths: Sequence[Path],
        settings: Settings,
        fetched: Sequence[RdfInput],
        readers: Sequence[Reader],
    ) -> None:
        included = [path for reader in readers for path in reader.included_files(paths)]
        self.files = by_name([*paths, *included])
        self.graphs = list(fetched)
        self.sheets: dict[str, list[Sheet]] = {}
        self.problems: list[Problem] = []
        self.code_pages: set[str] = set()
        self.explanations = [f"{graph.file}\n  an RDF graph" for graph in fetched]
        self.readers = readers
        self._settings = settings
        self._stamped: dict[str, dict[str, str]] = {}
        for file, path in self.files.items():
            if content := self._read(file, path):
                self.explanations.append(f"{file}\n  {content}")
        stored = {graph.file: graph.carried for graph in self.graphs}
        stored |= self._stamped
        self.probability = with_carried(settings.probability, stored)
        for reader in readers:
            for graph in self.graphs:
                reader.read_graph(graph)
            reader.finish_reading(settings)

    def _read(self, file: str, path: Path) -> str | None:
        """Read one input, and describe for --explain whatever it holds besides tables."""
        for reader in self.readers:
            if content := reader.read_file(path, file):
                return content
        if path.suffix.lower() in RDF_FORMATS:
            self.graphs.append(RdfInput(file, read_rdf(path, file)))
            return "an RDF graph"
        from ora_kg.interpret.headings import plain_role
        from ora_kg.interpret.own_sheets import check_format, restore_marks, stamped_settings

        self.sheets[file], assumed = read_sheets(path, file, self._settings.encoding, plain_role)
        check_format(self.sheets[file])
        restore_marks(self.sheets[file])
        self._stamped[file] = stamped_settings(self.sheets[file])
        if assumed:
            self.problems.append(_assumed_encoding(file, assumed))
            self.code_pages.add(assumed)
        kept = [sheet for sheet in self.sheets[file] if not self._settings.skips(file, sheet.title)]
        return "; ".join(filter(None, [reader.read_sheets(kept) for reader in self.readers]))


def by_name(paths: Sequence[Path]) -> dict[str, Path]:
    """The distinct files by name. Where two share a name, their whole paths are used."""
    distinct = list({path.resolve(): path for path in paths}.values())
    names = Counter(path.name for path in distinct)
    return {
        (path.name if names[path.name] == 1 else path.as_posix())
        .encode(errors="replace")
        .decode(): path
        for path in distinct
    }


def _assumed_encoding(file: str, encoding: str) -> Problem:
    return Problem(
        "assumed-encoding",
        f"The file is not UTF-8, and was read as {encoding}. If names look wrong, save it as CSV "
        f'UTF-8, or name its encoding in a --config file: encoding = "{encoding}"',
        Place(file),
    )
