"""Everything around the frame path while it runs: reloads, retries, discovery, diagnosis and the watchdog.

It all runs on one event loop, and hands slow work to a thread. Nothing here can delay a frame.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from pixelbridge import __version__
from pixelbridge.bridge.inputs import responder
from pixelbridge.bridge.inputs.discovery import Discovery
from pixelbridge.bridge.live import Bridge, Override
from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.monitor import Json, Monitor
from pixelbridge.bridge.notify import notify
from pixelbridge.bridge.packets.poll_reply import Indicator
from pixelbridge.bridge.packets.protocols import EventKind, Protocol
from pixelbridge.bridge.patch_file import PatchFile
from pixelbridge.config import store
from pixelbridge.errors import UserError
from pixelbridge.rig.compile import Rig, compile_rig, load_rig

_REVIEW_S = 1.0
_WATCH_S = 0.02
_log = logging.getLogger(__name__)


class Service:
    def __init__(self, bridge: Bridge, file: PatchFile | None) -> None:
        """Without a file, as in the demo, a saved patch runs but is not kept."""
        self.bridge = bridge
        self.file = file
        self.monitor = Monitor(bridge)
        self.discovery = Discovery(bridge.engine.receiver, lambda: bridge.rig, responder.mac_of)
        self.reloads = 0
        self.on_reload: list[Callable[[], None]] = []
        self._changing = asyncio.Lock()  # held by whoever changes the bridge
        self._led = responder.ActivityLed()
        self._polled = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Looks after the bridge until the block ends. If a chore fails, so does the block."""
        network = self.bridge.network
        self._review()
        async with asyncio.TaskGroup() as group:
            chores = [
                self._review_forever(),
                self._answer_polls_forever(),
                self._whenever_readable(network.listener.news_fd, self._read_news),
                self._whenever_readable(network.links.fileno(), network.on_link_change),
            ]
            if self.bridge.is_watched:
                chores.append(self._watch_forever())
            tasks = [group.create_task(chore) for chore in chores]
            yield
            async with self._changing:
                for task in tasks:
                    task.cancel()
        self._led.flash(False)

    async def reload(self) -> None:
        """Runs the patch file anew. Raises a UserError if it is bad, and the old patch carries on."""
        if (file := self.file) is None:
            raise UserError("This bridge was started without a patch file, so there is none to reload.")

        def work() -> None:
            try:
                self.bridge.reload(load_rig(file.path, file.board))
            except UserError as error:
                file.error = str(error)
                _log.error("The patch was refused, and the old one keeps running:\n%s", error)
                raise
            file.accept(self.bridge.rig)

        await self._change(work)

    async def save(self, text: str) -> None:
        """Writes this text to the patch file and runs it. Raises a UserError and changes nothing if it cannot."""

        def work() -> None:
            rig = self.compile(text)
            self.bridge.prepare(rig)
            if self.file:
                store.write_atomically(self.file.path, text)
                self.file.accept(rig)
            self.bridge.reload(rig)

        await self._change(work)

    def compile(self, text: str) -> Rig:
        """Checks a patch for this board without running it. Slow on a large one: call it in a thread."""
        return compile_rig(text, self.file.path.name if self.file else "patch", self.bridge.rig.board)

    async def set_override(self, output: str, override: Override | None) -> None:
        async with self._changing:
            if output in self.bridge.rig.outputs:
                self.bridge.set_override(output, override)

    def status(self) -> Json:
        bridge, file = self.bridge, self.file
        return {
            "version": __version__,
            "node": {
                "name": bridge.rig.patch.node.name,
                "board": bridge.rig.board.name,
                "simulated": bridge.simulate,
                "uptime_s": round((time.monotonic_ns() - bridge.started_ns) / 1e9, 1),
                "locating": self.discovery.indicator is Indicator.LOCATE,
            },
            "patch": {
                "reloads": self.reloads,
                "error": file.error if file else None,
                "on_last_good": bool(file and file.on_last_good),
                "artnet_offset": bridge.rig.patch.input.artnet_offset,
            },
            **self.monitor.status(),
        }

    async def _change(self, work: Callable[[], None]) -> None:
        async def change() -> None:
            async with self._changing:
                await asyncio.to_thread(work)
            self.reloads += 1
            _log.info("Patch reloaded.")
            for callback in self.on_reload:
                callback()

        await asyncio.shield(change())  # a browser that hangs up must not leave it half done

    async def _whenever_readable(self, fd: int, chore: Callable[[], None]) -> None:
        loop, readable = asyncio.get_running_loop(), asyncio.Event()
        while True:
            loop.add_reader(fd, readable.set)
            try:
                await readable.wait()
            finally:
                loop.remove_reader(fd)
            readable.clear()
            async with self._changing:
                chore()

    def _read_news(self) -> None:
        now_ns = time.monotonic_ns()
        self.bridge.network.listener.acknowledge()
        for event in _survey.take_events(self.bridge.engine.receiver):
            if event.kind in (EventKind.POLL, EventKind.ADDRESS):
                self.discovery.on_request(event, now_ns)
                self._polled.set()
            elif event.kind is EventKind.SYNC_NAMED:
                self.bridge.network.add_sync(event.details[0])
            else:
                self.monitor.diagnosis.on_event(event, now_ns)

    async def _answer_polls_forever(self) -> None:
        while True:
            due_ns = self.discovery.due_ns
            with suppress(TimeoutError):
                async with asyncio.timeout(None if due_ns is None else (due_ns - time.monotonic_ns()) / 1e9):
                    await self._polled.wait()
            self._polled.clear()
            async with self._changing:
                sock = self.bridge.network.sockets.by_protocol.get(Protocol.ARTNET)
                for request, reply in self.discovery.replies(time.monotonic_ns()):
                    if sock:
                        responder.send_reply(sock, request, reply)

    async def _review_forever(self) -> None:
        while True:
            await asyncio.sleep(_REVIEW_S)
            async with self._changing:
                self._review()
                if self.bridge.needs_retry:
                    await asyncio.to_thread(self.bridge.retry_devices)
            if self.monitor.is_unstuck:
                notify("WATCHDOG=1")

    def _review(self) -> None:
        now_ns, discovery, monitor = time.monotonic_ns(), self.discovery, self.monitor
        troubles = list(self.bridge.network.troubles)
        if locating := discovery.indicator is Indicator.LOCATE:
            troubles.append("A console has asked to locate this node, with ArtAddress.")
        if discovery.refused_command:
            troubles.append("An ArtAddress command was ignored. To obey them, set remote_control = true under [input].")
            discovery.refused_command = False
        self._led.flash(locating)
        monitor.review(now_ns, troubles)
        sources = [source for each in monitor.universes if each.patched for source in each.sources]
        self.bridge.network.follow_sync(list({source.sync_address for source in sources} - {0}))
        faulty = any(thread.fault for thread in self.bridge.threads.values())
        discovery.report = "An output device has failed" if faulty else "Running"
        discovery.on_survey(monitor.universes, now_ns)
        if discovery.due_ns is not None:
            self._polled.set()

    async def _watch_forever(self) -> None:
        while True:
            await asyncio.sleep(_WATCH_S)
            async with self._changing:
                self.bridge.watch()
