"""An assessment's graph and what follows from it, each part worked out once and when needed."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ora_kg.check.findings import Validation
from ora_kg.check.hints import add_hints
from ora_kg.check.policy import check_codes
from ora_kg.check.similar.doubts import add_similar_names, similar_pairs
from ora_kg.check.validation import validate
from ora_kg.config.settings import Settings, read_settings
from ora_kg.formats.files import file_hash
from ora_kg.graph.build.importer import import_files
from ora_kg.graph.build.rdf_input import RdfInput
from ora_kg.graph.facts import Facts
from ora_kg.graph.lookup import Names
from ora_kg.graph.queries import Answer, Query, answer, named_queries
from ora_kg.graph.scoring.finishing import finish_for_queries
from ora_kg.graph.scoring.steps import run_steps
from ora_kg.graph.store import Graph
from ora_kg.graph.terms import Plain
from ora_kg.method import Method, new_methods
from ora_kg.model.matrix import Matrix

if TYPE_CHECKING:
    from ora_kg.interpret.reading import Reading

M = TypeVar("M", bound=Method)


class Analysis:
    def __init__(
        self,
        inputs: Sequence[Path],
        config: Path | None = None,
        shapes: Sequence[Path] = (),
        fetched: Sequence[RdfInput] = (),
        matrix: Matrix | None = None,
    ) -> None:
        """`shapes` are the user's own, and `fetched` are graphs from a server.

        `matrix` counts as if the configuration named it.
        """
        self._arguments = inputs, config, shapes, fetched
        configured = read_settings(config) if config else Settings()
        if matrix:
            configured = replace(configured, matrix=matrix)
        check_codes(configured)
        self.methods = new_methods()
        self._imported = import_files(inputs, configured, fetched, self.methods)
        self.settings = self._imported.settings
        self.matrix = self._imported.matrix
        self.config = config
        self._shapes = list(dict.fromkeys(shapes))
        self.files = self._imported.files | {path.name: path for path in (config, *shapes) if path}
        self.hashes = {name: file_hash(path) for name, path in self.files.items()}
        read = (*self._imported.files.values(), config, *shapes)
        self.protected = [path.resolve() for path in read if path]
        """The files that no output may replace."""
        self._started: dict[str, Future[Answer]] = {}
        self.notices: list[str] = []
        """Remarks on what was asked, for the command line to print beside the result."""

    @property
    def reading(self) -> "Reading":
        return self._imported.reading

    @cached_property
    def explanation(self) -> str:
        return self._imported.explanation

    def under(self, matrix: Matrix) -> "Analysis":
        """The same inputs, read under this matrix."""
        return self if matrix == self.matrix else Analysis(*self._arguments, matrix)

    @cached_property
    def graph(self) -> Graph:
        """The stated facts, and everything that is computed from them."""
        finish_for_queries(self._scored)
        return self._scored

    @cached_property
    def _scored(self) -> Graph:
        """The same graph, which may still lack what `finish_for_queries` adds."""
        graph = self._imported.graph
        with ThreadPoolExecutor(1) as pool:
            # The store scores on other cores, while Python compares the names.
            scoring = pool.submit(copy_context().run, run_steps, graph)
            pairs = similar_pairs(graph, self.settings)
            scoring.result()
        add_hints(graph)
        for method in self.methods:
            method.add_results(graph, self.matrix, self.settings)
        add_similar_names(graph, pairs, self.matrix, self._add_results_to_copy)
        for method in self.methods:
            method.add_conclusions(graph, self.settings)
        return graph

    def _add_results_to_copy(self, copy: Graph) -> None:
        for method in new_methods():
            method.add_results(copy, self.matrix, self.settings)

    @cached_property
    def facts(self) -> Facts:
        """The finished graph, for code that walks it node by node."""
        return Facts(self.graph)

    def method(self, kind: type[M]) -> M:
        """The instance of this method that read the assessment's inputs."""
        return next(method for method in self.methods if isinstance(method, kind))

    @cached_property
    def validation(self) -> Validation:
        return validate(self._scored, self.settings, self._shapes)

    @cached_property
    def names(self) -> Names:
        return Names(self.graph.texts)

    @cached_property
    def scores(self) -> Answer:
        return self.named_answer("scores")

    def start_answering(self, *names: str) -> None:
        """Run these named queries on another core, for `named_answer` to collect."""
        graph, pool = self.graph, ThreadPoolExecutor(1)
        for name in names:
            self._started[name] = pool.submit(answer, graph, named_queries()[name], {}, self.names)
        pool.shutdown(wait=False)

    def named_answer(self, name: str) -> Answer:
        started = self._started.pop(name, None)
        return started.result() if started else self.answer(named_queries()[name], {})

    def answer(self, query: Query, arguments: Mapping[str, Plain]) -> Answer:
        return answer(self.graph, query, arguments, self.names)
