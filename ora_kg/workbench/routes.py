"""The addresses that the page calls. All work on the assessment is done on one thread, in turn."""

import asyncio
import gc
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ora_kg.errors import InputError
from ora_kg.formats import limits
from ora_kg.graph.queries import Answer, Query, named_queries
from ora_kg.output.tables import json_value
from ora_kg.resources import EXAMPLES, TEMPLATES
from ora_kg.workbench import state
from ora_kg.workbench.asking import MOST_ROWS, Asker
from ora_kg.workbench.downloads import Download, download
from ora_kg.workbench.edits import edited, value_of
from ora_kg.workbench.grids import Grids, grid
from ora_kg.workbench.session import READING, Session
from ora_kg.workbench.what_if import without

T = TypeVar("T")

_PAGE_FILES = TEMPLATES / "workbench"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_LONGEST_WAIT = 20.0
"""In seconds. The page asks for the state, and the answer is held back until it changes."""
_LONGEST_UNMARKED = 1.0
"""In seconds, from a save until the old result is marked as stale."""
_TIME_TO_SHOW = 0.3
"""In seconds, from a new result until the page has it."""


def as_json(content: object, status: int = 200) -> Response:
    return Response(json.dumps(content), status, media_type="application/json")


class Routes:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._worker = ThreadPoolExecutor(1)
        self._asker = Asker()
        self._grids: tuple[int, Grids] | None = None
        self._is_closing = False
        self.is_behind = False
        """Whether there is a save that the result does not show yet."""

    def all(self) -> list[Route]:
        gets = (
            self.choices,
            self.state,
            self.reading,
            self.grid,
            self.report,
            self.moves,
            self.names,
            self.template,
        )
        posts = (
            self.open,
            self.example,
            self.correct,
            self.undo,
            self.rename,
            self.confirm,
            self.save,
            self.without,
            self.ask,
            self.download,
        )
        return [
            *(Route(f"/{own.__name__}", own) for own in gets),
            *(Route(f"/{own.__name__}", own, methods=["POST"]) for own in posts),
            Route("/", self.file),
            Route("/{name}", self.file),
        ]

    async def in_turn(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._worker, work)

    async def reload(self) -> None:
        """If it takes long, the page is told that what it shows is out of date."""
        # Collecting garbage would add a fifth to the wait, so that is left until the page is there.
        gc.disable()
        work = asyncio.ensure_future(self.in_turn(self.session.reload))
        _, unfinished = await asyncio.wait([work], timeout=_LONGEST_UNMARKED)
        self.is_behind = bool(unfinished)
        try:
            await work
        finally:
            self.is_behind = False
            asyncio.get_running_loop().call_later(_TIME_TO_SHOW, gc.enable)

    def close(self) -> None:
        self._is_closing = True
        self._asker.close()
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _current_grids(self) -> Grids:
        if self._grids is None or self._grids[0] != self.session.version:
            self._grids = self.session.version, Grids(self.session)
        return self._grids[1]

    async def _changed(self, change: Callable[[], object]) -> Response:
        await self.in_turn(change)
        return as_json(await self.in_turn(lambda: state.state(self.session)))

    async def file(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        for path in _PAGE_FILES.iterdir():
            if path.name == name and path.suffix in _TYPES:
                return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
        return Response("There is no such page.", 404, media_type="text/plain")

    async def choices(self, request: Request) -> Response:
        return as_json(await self.in_turn(state.choices))

    async def state(self, request: Request) -> Response:
        loop = asyncio.get_running_loop()
        known, end = request.query_params.get("after"), loop.time() + _LONGEST_WAIT
        was_behind = "behind" in request.query_params
        while known == str(self.session.version) and loop.time() < end and not self._is_closing:
            if self.is_behind != was_behind:
                break
            await asyncio.sleep(0.01)
        if self._is_closing:
            return as_json({"message": "The workbench has stopped."}, 503)
        if self.is_behind and known is not None:
            return as_json({"isBehind": True})
        return as_json(await self.in_turn(lambda: state.state(self.session)))

    async def reading(self, request: Request) -> Response:
        return as_json(
            await self.in_turn(lambda: state.reading(self.session, self._current_grids()))
        )

    async def grid(self, request: Request) -> Response:
        sheet, start = (_number(request, name) for name in ("sheet", "start"))
        cell = request.query_params.get("cell", "")
        return as_json(
            await self.in_turn(lambda: grid(self._current_grids().view(sheet), start, cell))
        )

    async def report(self, request: Request) -> Response:
        """The page has its own policy for its script. Only the workbench may frame it."""
        html = self.session.result.html if self.session.result else b""
        return Response(
            html,
            headers={"Content-Security-Policy": "frame-ancestors 'self'"},
            media_type="text/html",
        )

    async def moves(self, request: Request) -> Response:
        moves = await self.in_turn(self.session.moves)
        return as_json(None if moves is None else [move._asdict() for move in moves])

    async def names(self, request: Request) -> Response:
        return as_json(await self.in_turn(lambda: state.names(self.session.current())))

    async def template(self, request: Request) -> Response:
        return _attachment(
            Download("ora-template.xlsx", (TEMPLATES / "ora-template.xlsx").read_bytes())
        )

    async def open(self, request: Request) -> Response:
        """The body is the files' content, end to end. The query gives each one's name and size."""
        names, sizes = (request.query_params.getlist(key) for key in ("name", "size"))
        if not names or len(names) != len(sizes) or not all(map(_is_number, sizes)):
            raise InputError("the request does not say which files it holds.")
        total = sum(map(int, sizes))
        limits.refuse_above(total, limits.FILE_BYTES, "bytes", ", ".join(names))
        body, dropped, start = await _body(request, total), [], 0
        if len(body) != total:
            raise InputError("the files did not arrive whole. Drop them again.")
        for name, size in zip(names, map(int, sizes), strict=True):
            dropped.append((name, body[start : start + size]))
            start += size
        return await self._changed(lambda: self.session.open(dropped))

    async def example(self, request: Request) -> Response:
        names = state.EXAMPLE_FILES.get(value_of(await _message(request), "title", str))
        if not names:
            raise InputError("there is no such example.")
        dropped = [(name, (EXAMPLES / name).read_bytes()) for name in names]
        return await self._changed(lambda: self.session.open(dropped))

    async def correct(self, request: Request) -> Response:
        edit, session = await _message(request), self.session
        return await self._changed(
            lambda: session.correct(edited(session, self._current_grids(), edit))
        )

    async def undo(self, request: Request) -> Response:
        return await self._changed(self.session.undo)

    async def rename(self, request: Request) -> Response:
        title = value_of(await _message(request), "title", str)
        return await self._changed(lambda: self.session.rename_lost_sheet(title))

    async def confirm(self, request: Request) -> Response:
        seen = value_of(await _message(request), "shortfall", str)
        return await self._changed(lambda: self.session.accept_shortfall(seen))

    async def save(self, request: Request) -> Response:
        may_replace = value_of(await _message(request), "mayReplace", bool)
        return as_json({"isSaved": await self.in_turn(lambda: self.session.save(may_replace))})

    async def without(self, request: Request) -> Response:
        name = value_of(await _message(request), "control", str)
        tables = await self.in_turn(lambda: list(without(self.session.current(), name)))
        return as_json([{"title": title, **_table(answer)} for title, answer in tables])

    async def ask(self, request: Request) -> Response:
        message = await _message(request)
        if name := value_of(message, "name", str):
            if name not in named_queries():
                raise InputError(f"there is no query called '{name}'.")
            query = named_queries()[name]
        else:
            query = Query("your query", value_of(message, "text", str))
        arguments = {
            key: str(own) for key, own in value_of(message, "arguments", dict).items() if own
        }
        analysis, warnings = await self.in_turn(lambda: (self.session.current(), query.warnings))
        answer = await asyncio.to_thread(self._asker.ask, analysis, query, arguments)
        return as_json({**_table(answer), "warnings": warnings})

    async def download(self, request: Request) -> Response:
        message = await _message(request)
        kind, paper, sections = (
            value_of(message, key, str) for key in ("kind", "paper", "sections")
        )
        if kind == "reading":
            return _attachment(Download(READING, await self.in_turn(self.session.hand_out)))
        return _attachment(
            await self.in_turn(lambda: download(self.session.current(), kind, paper, sections))
        )


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 15


def _number(request: Request, name: str) -> int:
    if not _is_number(text := request.query_params.get(name, "0")):
        raise InputError(f"'{name}' must be a whole number.")
    return int(text)


async def _body(request: Request, most: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise InputError(f"the request is past the limit of {most:,} bytes.")
    return bytes(body)


async def _message(request: Request) -> Any:
    try:
        # Through UTF-8 again, since JSON can spell half a character, which nothing else can hold.
        content = json.loads(await _body(request, limits.MEGABYTE))
        json.dumps(content, ensure_ascii=False).encode()
    except (ValueError, RecursionError) as error:
        raise InputError("the request is not JSON.") from error
    return content


def _table(answer: Answer) -> dict[str, object]:
    rows = [[json_value(row[name]) for name in answer.columns] for row in answer.rows[:MOST_ROWS]]
    return {"columns": answer.columns, "rows": rows, "hasMore": len(answer.rows) > MOST_ROWS}


def _attachment(file: Download) -> Response:
    headers = {
        "Content-Disposition": f'attachment; filename="{file.name}"',
        "X-Notices": quote(" ".join(file.notices)),
    }
    return Response(file.content, headers=headers, media_type="application/octet-stream")
