"""The life of a running bridge, from the first frame to the signal that stops it."""

import logging
import signal
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.patch_file import PatchFile
from pixelbridge.bridge.systemd import feeding_watchdog, notify, under_systemd
from pixelbridge.errors import UserError
from pixelbridge.outputs import boards
from pixelbridge.rig.compile import Rig
from pixelbridge.rig.report import warnings

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_log = logging.getLogger(__name__)


def run_file(
    path: Path, board: str | None, *, simulate: bool, address: str, vcd: Path | None, token: str | None
) -> None:
    file = PatchFile(path, boards.choose(board))
    if not simulate and (actual := boards.detect()) not in (None, file.board):
        raise UserError(f"--board {file.board.name} would give wrong pulses on this {actual.name}. Leave it out.")
    if vcd:
        from pixelbridge.cli.recording import Recording
    with ExitStack() as stack:
        recording: Recording | None = None

        def start(rig: Rig) -> Bridge:
            nonlocal recording
            if vcd and not recording:  # only now, so that a bad patch leaves an earlier recording alone
                recording = stack.enter_context(closing(Recording(vcd)))
            watcher = recording.add if recording else None
            # On an appliance the page is the only place to read why a device will not open, so it must stay up.
            unattended = under_systemd() and rig.patch.web is not None
            return Bridge(
                rig, simulate=simulate, address=address, watcher=watcher, needs_a_device=not unattended, patch_path=path
            )

        bridge = stack.enter_context(closing(file.start(start)))
        for warning in warnings(bridge.rig):
            _log.warning("%s", warning)
        _serve(bridge, file, token)
        if recording:
            recording.end_ns = time.monotonic_ns() - bridge.started_ns
        for number in _SIGNALS:  # a second one must not cut the VCD short
            signal.signal(number, signal.SIG_IGN)


def _serve(bridge: Bridge, file: PatchFile, token: str | None) -> None:
    # Loaded only now that the strips have their first frame.
    import asyncio

    from pixelbridge.bridge.service import Service
    from pixelbridge.web.host import WebHost

    async def main() -> None:
        service = Service(bridge, file)
        signals: asyncio.Queue[int] = asyncio.Queue()
        for number in _SIGNALS:
            asyncio.get_running_loop().add_signal_handler(number, signals.put_nowait, number)
        async with service.running(), WebHost(service, token).running():
            _log.info("pixelbridge is ready: %s", _summary(bridge))
            notify("READY=1")
            with feeding_watchdog(bridge):
                while await signals.get() == signal.SIGHUP:
                    with suppress(UserError):  # the service has logged it
                        await service.reload()
            notify("STOPPING=1")

    asyncio.run(main())


def _summary(bridge: Bridge) -> str:
    rig = bridge.rig
    pixels = sum(output.pixels for output in rig.outputs.values())
    protocols = ", ".join(protocol.label for protocol in bridge.network.sockets.by_protocol)
    board = f"a simulated {rig.board.name}" if bridge.simulate else f"a {rig.board.name}"
    return f"{pixels} pixels on {board}, listening for {protocols}."
