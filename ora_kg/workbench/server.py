"""Starts the workbench on this computer alone, and follows the named files."""

import asyncio
import os
import secrets
import socket
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount

from ora_kg.errors import InputError
from ora_kg.workbench.guard import Guard
from ora_kg.workbench.routes import Routes, as_json
from ora_kg.workbench.session import Session

_HOST = "127.0.0.1"
_LOOK_EVERY = 0.015
"""In seconds. A file counts as saved once it has looked the same twice running."""
_LONGER_WAIT = 2.0
"""In seconds. A text file that looks cut short must stay the same for this long."""


def serve(
    inputs: Sequence[Path], config: Path | None, port: int, announce: Callable[[str], None]
) -> None:
    """Runs until it is stopped. `announce` gets the address as soon as it can be opened."""
    if config and not inputs:
        raise InputError(
            "--config needs the files that it is for. Name them, or drop in all together."
        )
    routes, key = Routes(Session(inputs, config)), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used: {os.strerror(error.errno or 0)}. Leave out --port."
        ) from error
    host = f"{_HOST}:{listener.getsockname()[1]}"

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        following = asyncio.create_task(_follow(routes))
        announce(f"http://{host}/{key}/")
        yield
        following.cancel()

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            """The page's open question is answered first, or the server would wait for it."""
            routes.close()
            await super().shutdown(sockets)

    app = Starlette(
        routes=[Mount(f"/{key}", routes=routes.all())],
        exception_handlers={InputError: _refusal},
        lifespan=lifespan,
    )
    settings = uvicorn.Config(
        Guard(app, host, key),
        log_level="error",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=1,
    )
    with listener:
        Server(settings).run([listener])


def _refusal(_: Request, error: Exception) -> Response:
    return as_json({"message": str(error)}, 400)


async def _follow(routes: Routes) -> None:
    """Looks only at the files that were named, so Excel's lock and temporary files are not seen."""
    session = routes.session
    read = seen = _marks(session.followed)
    if session.named:
        await routes.reload()
    loop = asyncio.get_running_loop()
    due: float | None = None
    while session.named:
        await asyncio.sleep(_LOOK_EVERY)
        before, seen = seen, _marks(session.followed)
        if seen != before:
            due = None
        elif seen != read:
            if due is None and await asyncio.to_thread(session.may_be_half_written):
                due, routes.is_behind = loop.time() + _LONGER_WAIT, True
            if due is None or due <= loop.time():
                read, due = seen, None
                await routes.reload()
    routes.is_behind = False


def _marks(paths: Sequence[Path]) -> list[tuple[int, ...]]:
    """What changes when a file is written, or when another is renamed to take its place."""
    marks: list[tuple[int, ...]] = []
    for path in paths:
        try:
            status = path.stat()
            marks.append((status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        except OSError:
            marks.append(())
    return marks
