"""Runs the demo: two consoles, the real bridge on simulated devices, and the view."""

import asyncio
import logging
import os
import signal
import socket
import time
from contextlib import closing
from importlib import resources
from itertools import cycle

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
from pixelbridge.patch.patterns import PATTERNS
from pixelbridge.rig.compile import Rig, compile_rig
from pixelbridge.web.host import WebHost

_FRAME_S = 1 / 30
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
    with closing(Bridge(rig, simulate=True, address=address, watcher=view.watch)) as bridge:
        asyncio.run(_show(bridge, view, address, seconds))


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
                    feeds = _play(bridge.rig, time.monotonic() - started, artnet, sacn)
                    await asyncio.sleep(_FRAME_S)
                    live.update(picture(feeds), refresh=True)
                    frames += 1
                    if not terminal.is_terminal and frames % 30 == 10:
                        terminal.print(picture(feeds), "")
    print()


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
