"""`pixelbridge run` on a stand-in Pi, with a logic analyser on its pins."""

import ctypes
import json
import mmap
import os
import re
import struct
from array import array
from collections import defaultdict, namedtuple
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from tests.outputs.standins.pi import MODELS, stand_in_pi
from tests.support import datasheets
from tests.support.needs import need_program
from tests.support.packets import artdmx
from tests.support.patches import patch_text
from tests.support.process import RunningBridge, own_loopback_address, pixelbridge, wait_until

Buffer = namedtuple("Buffer", "start_ns level edges")  # with no edges: the pin was set to rest at that level
_HEAD = struct.Struct("qII")


def colours(pixels, seed=0, width=3):
    """No byte is 255, which a TM1903 may not get, and no two universes are alike."""
    return bytes((7 * slot + slot // 251 + 31 * seed + 1) % 255 for slot in range(pixels * width))


def artnet_frame(slots, universe=1, width=3):
    size = 512 // width * width
    parts = [slots[start : start + size] for start in range(0, len(slots), size)]
    return [artdmx(universe + index, part + bytes(len(part) % 2)) for index, part in enumerate(parts)]


def tm1814_frame(rgbw, current_ma=20):
    code = round((current_ma - 6.5) * 2)
    wrgb = b"".join(rgbw[start + 3 : start + 4] + rgbw[start : start + 3] for start in range(0, len(rgbw), 4))
    return bytes([code] * 4 + [code ^ 0xFF] * 4) + wrgb


TM1903_AT_20_MA = bytes.fromhex("FF 52 94")


def page_of(bridge):
    port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", bridge.log)[1])

    def get(path):
        with closing(HTTPConnection("127.0.0.1", port)) as client:
            client.request("GET", path)
            text = client.getresponse().read().decode()
        return json.loads(text) if path.startswith("/api/") else text

    return get


class Bench:
    def __init__(self, directory, board="pi4", **options):
        need_program("gcc")
        self.directory = directory
        self.board = board
        self.patch = directory / "patch.toml"
        self.env = stand_in_pi(directory, board, records=True, **options)
        self._buffers = defaultdict(list)
        self._read_bytes = defaultdict(int)

    def switch(self, name, on=True):
        if on:
            (self.directory / name).touch()
        else:
            (self.directory / name).unlink()

    def set(self, name, number):
        """A state with a number. The stand-in never sees half of the file."""
        (self.directory / "next").write_text(str(number))
        (self.directory / "next").rename(self.directory / name)

    def register(self, offset):
        """A word of the Pi's registers, as another program would map it."""
        with (self.directory / "stand-in-memory.node").open("r+b") as file:
            page = (MODELS[self.board].registers_mib << 20) + offset - offset % mmap.PAGESIZE
            memory = mmap.mmap(file.fileno(), mmap.PAGESIZE, offset=page)
        return ctypes.c_uint32.from_buffer(memory, offset % mmap.PAGESIZE)

    def write_patch(self, *outputs, **tables):
        self.patch.write_text(patch_text(*outputs, **tables))

    @contextmanager
    def running(self, *outputs, **tables):
        """The bridge must then stop cleanly, having done nothing that the hardware would take badly."""
        self.write_patch(*outputs, **tables)
        with RunningBridge(self.patch, simulate=False, env=self.env) as bridge:
            yield bridge
        complaints = self.directory / "complaints"
        assert not complaints.exists(), complaints.read_text()
        assert bridge.process.returncode == 0, bridge.log
        assert "does not answer" not in bridge.log

    @contextmanager
    def with_page(self, *outputs):
        """As `running`, with a function that gets a path from the bridge's web server."""
        with self.running(*outputs, web={"listen": "127.0.0.1:0"}) as bridge:
            yield bridge, page_of(bridge)

    def refusal(self, *outputs):
        """What a bridge says that cannot start."""
        self.write_patch(*outputs)
        result = pixelbridge("run", self.patch, "--bind", own_loopback_address(), env={**os.environ, **self.env})
        assert result.returncode == 2, result.stderr
        assert "Traceback" not in result.stderr
        return result.stderr

    def buffers(self, gpio):
        path = self.directory / f"gpio.{gpio}"
        if path.exists():
            with path.open("rb") as file:
                file.seek(self._read_bytes[gpio])
                while len(head := file.read(_HEAD.size)) == _HEAD.size:
                    start_ns, level, count = _HEAD.unpack(head)
                    if len(edges := file.read(4 * count)) < 4 * count:
                        break
                    self._buffers[gpio].append(Buffer(start_ns, level, array("I", edges)))
                    self._read_bytes[gpio] = file.tell()
        return self._buffers[gpio]

    def sent(self, gpio):
        return [buffer for buffer in self.buffers(gpio) if buffer.edges]

    def frames(self, gpio, chip, inverting_buffer=False):
        """All that the chip has got, held to its datasheet from the first pulse on, resets included."""
        sent = self.sent(gpio)
        edges = [buffer.start_ns + edge for buffer in sent for edge in buffer.edges]
        (level,) = {buffer.level for buffer in sent}
        return [frame.data for frame in datasheets.decode(chip, level ^ inverting_buffer, edges)]

    def shows(self, gpio, chip, data, inverting_buffer=False):
        """Whether one of the last two frames, of which one may be a TM1903's currents, is this."""
        return any(
            [frame.data for frame in datasheets.decode(chip, level ^ inverting_buffer, edges)] == [data]
            for _, level, edges in reversed(self.sent(gpio)[-2:])
        )

    def wait_for(self, gpio, chip, data, inverting_buffer=False):
        wait_until(lambda: self.shows(gpio, chip, data, inverting_buffer), f"the frame on GPIO {gpio}")

    def show_rgb(self, bridge, gpio, chip, slots, universe=1):
        bridge.send(*artnet_frame(slots, universe))
        self.wait_for(gpio, chip, slots)
