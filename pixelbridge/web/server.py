"""The web server's life: its socket, its chores, and an orderly end."""

import asyncio
import os
import socket
from collections.abc import AsyncIterator, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager
from typing import cast

from aiohttp.web import AppRunner, Server

from pixelbridge.bridge.service import Service
from pixelbridge.config.schema import Web
from pixelbridge.errors import UserError
from pixelbridge.web import app
from pixelbridge.web.access import Access, is_loopback
from pixelbridge.web.connection import Connection
from pixelbridge.web.editor import Editor
from pixelbridge.web.live_stream import LiveStream
from pixelbridge.web.overrides import Overrides
from pixelbridge.web.reading import Reading
from pixelbridge.web.worker import Worker

_SEND_BUFFER_BYTES = 64 * 1024  # the kernel would otherwise hold megabytes of old frames for a slow phone
_BACKLOG = 32
_FAREWELL_S = 3  # the reply to the save that moves the server still has to go out


def _listen(web: Web) -> socket.socket:
    family = socket.AF_INET6 if ":" in web.host else socket.AF_INET
    try:
        sock = socket.create_server((web.host, web.port), family=family, dualstack_ipv6=web.host == "::")
    except (OSError, ValueError) as error:
        number = getattr(error, "errno", None) or 0
        raise UserError(
            f"The web page cannot listen on {web.listen}: {os.strerror(number) if number > 0 else error}. "
            "Under [web], set listen to an address of this machine and a free port above 1023."
        ) from None
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
    return sock


def _url(web: Web, port: int) -> str:
    host = socket.gethostname().partition(".")[0] + ".local" if web.host in ("0.0.0.0", "::") else web.host
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


@asynccontextmanager
async def _chore(work: Coroutine[None, None, None]) -> AsyncIterator[None]:
    task = asyncio.create_task(work)
    try:
        yield
    finally:
        task.cancel()
        await asyncio.wait([task])


@asynccontextmanager
async def serve(service: Service, web: Web, token: str | None) -> AsyncIterator[str]:
    """Yields the page's URL. Raises a UserError if it cannot listen."""
    async with AsyncExitStack() as stack:
        sock = stack.enter_context(_listen(web))
        port = sock.getsockname()[1]
        access, worker, stream, overrides = Access(web, token), Worker(), LiveStream(service), Overrides(service)
        reading, editor = Reading(service, worker, access), Editor(service, worker, access, web, port)

        @stack.push_async_callback
        async def release_if_last() -> None:
            if service.bridge.rig.patch.web is None:  # nothing would be left to give control back with
                await overrides.release(list(service.bridge.overrides))

        service.on_reload.append(overrides.on_reload)
        stack.callback(service.on_reload.remove, overrides.on_reload)
        await stack.enter_async_context(_chore(overrides.animate_forever()))
        if not is_loopback(web):
            from pixelbridge.web.mdns import advertise_forever

            advertising = advertise_forever(lambda: service.bridge.rig.patch.node.name, web.host, port)
            await stack.enter_async_context(_chore(advertising))

        peers: list[Connection] = []

        @stack.callback
        def drop_stragglers() -> None:
            while peers:
                peers[0].drop()

        runner = AppRunner(app.build(access, reading, stream, overrides, editor), shutdown_timeout=_FAREWELL_S)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        stack.callback(stream.close)
        listener = await asyncio.get_running_loop().create_server(
            lambda: Connection(cast(Server, runner.server), peers), sock=sock, backlog=_BACKLOG
        )
        stack.callback(listener.close)
        yield _url(web, port)
