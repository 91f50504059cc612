"""Records what consoles send to a running bridge, one show at a time, in a thread that waits for the card."""

import logging
import threading
import time
from typing import Any

from pixelbridge._limits import SLOTS
from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.playing.take import Take
from pixelbridge.bridge.threads import start_thread
from pixelbridge.shows.files.draft import ShowBusy
from pixelbridge.shows.files.recorder import Recorder, save_look
from pixelbridge.shows.files.store import ShowStore
from pixelbridge.shows.fseq.faults import ShowError

_DRAIN_S = 0.2
_log = logging.getLogger(__name__)


class Recordings:
    """Any thread may use it."""

    def __init__(self, bridge: Bridge, store: ShowStore) -> None:
        self._bridge, self._store = bridge, store
        self._lock = threading.Lock()
        self._latest: tuple[str, Take] | None = None
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()

    def start(self, name: str, *, step_ms: int, at_change: bool) -> None:
        with self._lock:
            if self._thread and self._thread.is_alive():
                raise ShowBusy("A recording is running. Stop it first.")
            draft = self._store.draft(name)
            with self._bridge.lock:
                log = self._bridge.path.start_log(now_ns := time.monotonic_ns())
            try:
                take = Take(Recorder(draft, self._bridge.rig, now_ns, step_ms=step_ms, at_change=at_change), log)
            except ShowError:
                self._stop_log()
                raise
            self._latest = name, take
            self._stop.clear()
            self._thread = start_thread("recorder", lambda: self._run(take))

    def close(self) -> None:
        """Finishes any running recording, and waits until it is on the card."""
        with self._lock:
            self._stop.set()
            if self._thread:
                self._thread.join()

    def keep_look(self, name: str) -> None:
        rig = self._bridge.rig
        universes = tuple(rig.output_universes)
        heard = _survey.console_levels(self._bridge.path.receiver, universes)
        if not heard:
            raise ShowError("No console has been heard, so there is no look to keep. Send one, and try again.")
        slots = b"".join(heard[each].levels if each in heard else bytes(SLOTS) for each in universes)
        save_look(self._store.draft(name), rig, (0, universes, slots, frozenset(universes) - set(heard)))

    def status(self) -> dict[str, Any] | None:
        """The running recording, or else the last."""
        if self._latest is None:
            return None
        name, take = self._latest
        progress = take.recorder.progress
        return progress._asdict() | {"name": progress.name or name, "missed": take.missed}

    @property
    def troubles(self) -> list[str]:
        problem = self._latest[1].recorder.progress.problem if self._latest and not self._stop.is_set() else None
        return [f"The recording has stopped. {problem}"] if problem else []

    def _stop_log(self) -> None:
        with self._bridge.lock:
            self._bridge.path.stop_log()

    def _run(self, take: Take) -> None:
        try:
            while not self._stop.wait(_DRAIN_S) and take.drain(time.monotonic_ns()):
                pass
        finally:
            self._stop_log()
            progress = take.finish(time.monotonic_ns())
        if progress.state == "finished":
            _log.info('Recorded "%s": %g s.', progress.name, progress.seconds)
