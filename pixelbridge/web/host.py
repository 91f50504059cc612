"""Keeps the web server in step with the patch's [web] table. Without one, aiohttp is never loaded."""

import asyncio
import importlib
import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from pixelbridge.bridge.service import Service
from pixelbridge.errors import UserError
from pixelbridge.web.page_socket import PageSocket, open_page_socket

_RETRY_S = 2
_log = logging.getLogger(__name__)


class WebHost:
    """A server that cannot listen is tried again, and never stops the show. Meanwhile the page stays where it is."""

    def __init__(self, service: Service, token: str | None) -> None:
        self.url: str | None = None
        self._service = service
        self._token = token
        self._listener: PageSocket | None = None
        self._server = AsyncExitStack()
        self._fault: str | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with self._server:
            await self._follow_patch()
            follower = asyncio.create_task(self._follow_forever())
            try:
                yield
            finally:
                follower.cancel()
                await asyncio.wait([follower])

    async def _follow_forever(self) -> None:
        reloaded = asyncio.Event()
        self._service.on_reload.append(reloaded.set)
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(reloaded.wait(), _RETRY_S if self._fault else None)
            reloaded.clear()
            await self._follow_patch()

    async def _follow_patch(self) -> None:
        wanted = self._service.bridge.rig.patch.web
        if wanted == (self._listener and self._listener.web):
            self._fault = None
            return
        try:
            listener = open_page_socket(wanted, self._listener) if wanted else None
        except UserError as error:
            if self._fault != str(error):
                _log.error("%s", error)
            self._fault = str(error)
            return
        await self._server.aclose()
        self._listener, self._fault, self.url = listener, None, None
        if listener:
            server = await asyncio.to_thread(importlib.import_module, "pixelbridge.web.server")
            self.url = await self._server.enter_async_context(server.serve(self._service, listener, self._token))
            _log.info("The web page is at %s", self.url)
