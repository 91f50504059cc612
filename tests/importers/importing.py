"""Imports files, and sends numbered channels through the bridge that the patch makes."""

import json
import random
import tomllib

import pytest

from pixelbridge.errors import UserError
from pixelbridge.importers.choices import Choices, parse_ports
from pixelbridge.importers.convert import import_rig
from pixelbridge.importers.reading.files import Files, files_at
from pixelbridge.outputs.boards import BOARDS
from tests.support import packets
from tests.support.needs import need_shared
from tests.support.stage import Stage

# LEVEL[c] is what channel c is sent. Channel 0 stands for a dark byte, and no chip takes a level for a command.
LEVEL = b"\0" + random.Random(1).randbytes(700_000).replace(b"\0", b"\1").replace(b"\xff", b"\xfe")


def real(name):
    """A folder of real files, and what they are known to hold."""
    folder = need_shared(f"files/{name}")
    return folder, json.loads((folder / "expected.json").read_text())


def run_import(program, source, board="pi5", ports=None, **choices):
    """`source` is a path, or file names with their text, bytes or JSON values."""
    if isinstance(source, dict):
        files = Files(
            {name: each if isinstance(each, str | bytes) else json.dumps(each) for name, each in source.items()}
        )
    else:
        files = files_at(source)
    return import_rig(program, files, BOARDS[board], Choices(ports=ports and parse_ports(ports), **choices))


def refusal(*arguments, **choices):
    with pytest.raises(UserError) as caught:
        run_import(*arguments, **choices)
    return str(caught.value)


def tables(imported):
    return tomllib.loads(imported.rig.text)


def segments(imported, port=0):
    return tables(imported)["output"][port]["segment"]


def assumed(imported):
    return "\n".join(imported.notes.assumed.lines())


def left_out(imported):
    return "\n".join(imported.notes.left_out.lines())


def by_ddp(first_channel, count, offset=0):
    data = LEVEL[first_channel : first_channel + count]
    return [
        packets.ddp(offset + start, data[start : start + 1440], push=start + 1440 >= count)
        for start in range(0, count, 1440)
    ]


def by_universes(universes, protocol="sacn"):
    """Each universe is (number, first channel, slots), and may add the address of that channel."""
    packet = packets.sacn if protocol == "sacn" else packets.artdmx
    return [
        packet(number, bytes(sum(address) - len(address)) + LEVEL[channel : channel + slots])
        for number, channel, slots, *address in universes
    ]


def wire_bytes(imported, sent, limited=False):
    """The bytes that each port's chips latch, by the port's number. Current limits would dim them, so they are off."""
    patch = tables(imported)
    outputs = patch.pop("output")
    for output in outputs if not limited else ():
        output.pop("supply", None)
        output.pop("max_current_a", None)
    stage = Stage(*outputs, board=imported.rig.board.name, warm_up_ms=0, **patch)
    stage.send(*sent)
    stage.wait(30 + 3 * max(port.frame_ns for port in stage.rig.ports) / 1e6)
    assert stage.violations == []
    return {
        int(name.removeprefix("port-")): [
            pixel["rgbw".index(colour)] for pixel in stage.pixels(name) for colour in plan.chip.order
        ]
        for name, plan in stage.rig.outputs.items()
    }


def levels(channels, brightness=1.0, gamma=1.0):
    """What the old controller sent for these channels, by FPP's formula."""
    return [255 * brightness * (LEVEL[channel] / 255) ** gamma for channel in channels]


def channels_of(pixels, first_channel=1, order="rgb", layout="rgb"):
    """The channel of each byte on a wire whose LEDs show these incoming pixels; -1 is a dark LED."""
    return [
        first_channel + pixel * len(layout) + layout.index(colour) if pixel >= 0 and colour in layout else 0
        for pixel in pixels
        for colour in order.lower()
    ]


def assert_shows(wires, wanted):
    """Rounding aside, which matters only under a brightness or gamma."""
    assert list(wires) == list(wanted)
    for port, wire in wires.items():
        assert len(wire) == len(wanted[port]), f"port {port}"
        wrong = [index for index, level in enumerate(wire) if abs(level - wanted[port][index]) > 0.6]
        assert wrong[:5] == [], f"port {port}"
