"""Runs the demo: two consoles that pause now and then, the real bridge on simulated devices, and the view."""

import asyncio
import logging
import math
import os
import signal
import socket
import time
from contextlib import closing
from importlib import resources
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.service import Service
from pixelbridge.cli.console import ArtnetConsole, SacnConsole
from pixelbridge.cli.demo_view import DemoView
from pixelbridge.outputs.boards import BOARDS
from pixelbridge.patch.painting import Universes, paint
from pixelbridge.patch.patterns import PATTERNS, Cells, Colour
from pixelbridge.rig.compile import Rig, compile_rig
from pixelbridge.shows.files.recorder import Recorder
from pixelbridge.shows.files.store import ShowStore
from pixelbridge.web.host import WebHost

_FRAME_S = 1 / 30
_SENDING_S, _PAUSE_S = 8, 16  # Art-Net is given up after 10 s, and sACN after 2.5 s
_INTERVAL_STEP_MS, _INTERVAL_FRAMES = 50, 80
_SHOW = (
    (Protocol.ARTNET, "wave"),
    (Protocol.SACN, "rainbow"),
    (Protocol.ARTNET, "chase"),
    (Protocol.SACN, "rainbow"),
)


def run_demo(seconds: float | None) -> None:
    logging.getLogger("pixelbridge").setLevel(logging.WARNING)
    text = resources.files(__package__).joinpath("demo.toml").read_text()
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", 8080))
        except OSError:
            text = text.replace(":8080", ":0")
    # A loopback address of its own, so that the demo takes no packets from a bridge or console on this host.
    address = socket.inet_ntoa((127 << 24 | 1 << 22 | os.getpid() & 0x3FFFFF).to_bytes(4))
    view = DemoView()
    rig = compile_rig(text, "demo", BOARDS["pi4"])
    with TemporaryDirectory(prefix="pixelbridge-demo-") as folder:
        patch = Path(folder, "demo.toml")
        _record_interval(rig, ShowStore(patch))
        with closing(Bridge(rig, simulate=True, address=address, watcher=view.watch, patch_path=patch)) as bridge:
            asyncio.run(_show(bridge, view, address, seconds))


def _record_interval(rig: Rig, store: ShowStore) -> None:
    """Warm light that drifts along each strip, as a loop."""

    def glow(cells: Cells, turn: float) -> list[Colour]:
        levels = (round(150 + 105 * math.sin(x / 4 - math.tau * turn)) for x, _ in cells)
        return [(level, level * 2 // 5, level // 16, 0) for level in levels]

    recorder = Recorder(store.draft("interval"), rig, 0, step_ms=_INTERVAL_STEP_MS)
    for index in range(_INTERVAL_FRAMES):
        painted: Universes = {}
        for output in rig.outputs.values():
            paint(painted, output, glow, index / _INTERVAL_FRAMES)
        time_ns = index * _INTERVAL_STEP_MS * 1_000_000
        recorder.add([(time_ns, tuple(painted), b"".join(painted.values()), frozenset())], time_ns)
    recorder.finish(time_ns)


async def _show(bridge: Bridge, view: DemoView, address: str, seconds: float | None) -> None:
    service, terminal, stop = Service(bridge, None), Console(highlight=False), asyncio.Event()
    web = WebHost(service, None)
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)

    def picture(feeds: dict[str, str]) -> Group:
        strips = view.draw(feeds, terminal.width, in_colour=terminal.color_system is not None)
        title = Text("pixelbridge demo: every pixel is decoded from the waveform\n")
        return Group(title, strips, Text(f"Web page: {web.url}   Ctrl-C stops."))

    with closing(ArtnetConsole(address)) as artnet, closing(SacnConsole(address, "Demo console")) as sacn:
        async with service.running(), web.running():
            with Live(console=terminal, auto_refresh=False) as live:
                started, frames = time.monotonic(), 0
                while not stop.is_set() and (seconds is None or time.monotonic() - started < seconds):
                    passed_s = time.monotonic() - started
                    is_paused = passed_s % (_SENDING_S + _PAUSE_S) >= _SENDING_S
                    feeds = _paused_feeds(service) if is_paused else _play(bridge.rig, passed_s, artnet, sacn)
                    await asyncio.sleep(_FRAME_S)
                    live.update(picture(feeds), refresh=True)
                    frames += 1
                    if not terminal.is_terminal and frames % 30 == 10:
                        terminal.print(picture(feeds), "")
    print()


def _paused_feeds(service: Service) -> dict[str, str]:
    shown = {each.number: each.local.name for each in service.monitor.universes if each.local and each.local.shown}
    return {
        name: next(
            (f'show "{shown[number]}"' for number in output.pixel_universes if number in shown), "console paused"
        )
        for name, output in service.bridge.rig.outputs.items()
    }


def _play(rig: Rig, seconds: float, artnet: ArtnetConsole, sacn: SacnConsole) -> dict[str, str]:
    """Sends one frame, and returns the protocol that each output was sent."""
    frames: dict[Protocol, Universes] = {Protocol.ARTNET: {}, Protocol.SACN: {}}
    feeds = {}
    for output, (protocol, pattern) in zip(rig.outputs.values(), cycle(_SHOW)):
        paint(frames[protocol], output, PATTERNS[pattern], seconds)
        feeds[output.name] = protocol.label
    for protocol, console, number_of in (
        (Protocol.ARTNET, artnet, rig.artnet_number),
        (Protocol.SACN, sacn, rig.sacn_number),
    ):
        numbered = ((number_of(universe), slots) for universe, slots in frames[protocol].items())
        console.send({number: slots for number, slots in numbered if number is not None})
    return feeds
