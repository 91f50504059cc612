"""Slow work, one piece at a time, so that a small board keeps its memory and its other cores."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import TypeVar

from pixelbridge.web.messages import Refusal

MAX_WAITING = 12
_Result = TypeVar("_Result")


class Worker:
    def __init__(self) -> None:
        self._lock = asyncio.Lock()
        self._waiting = 0

    @asynccontextmanager
    async def turn(self, *, urgent: bool = False) -> AsyncIterator[None]:
        """Half the queue is kept for urgent work, so that readers cannot crowd out an editor."""
        if self._waiting >= MAX_WAITING * (2 if urgent else 1):
            raise Refusal(429, "The bridge is busy with other requests. Try again in a moment.", {"Retry-After": "2"})
        self._waiting += 1
        try:
            async with self._lock:
                yield
        finally:
            self._waiting -= 1

    async def run(self, work: Callable[[], _Result], *, urgent: bool = False) -> _Result:
        async with self.turn(urgent=urgent):
            return await asyncio.to_thread(work)
