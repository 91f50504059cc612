"""A display card for programs started with `Card.env`, made of the drm_*.c files beside this one.

It refuses what the kernel would, and records every refresh. A write to a buffer that is on show, or that
waits for its flip, ends the program with SIGSEGV.
"""

import subprocess
from collections import namedtuple
from functools import cache
from pathlib import Path

from tests.outputs.standins.drm_scanout import Mode
from tests.support.needs import lacking, need_program

HEADERS = Path("/usr/include/libdrm")
RGB888, RGB666 = 0x100A, 0x1009  # linux/media-bus-format.h
Refresh = namedtuple("Refresh", "mode copy")


def header_flags():
    if not (HEADERS / "drm_mode.h").exists():
        lacking("needs the Debian package libdrm-dev")
    return ["-isystem", HEADERS]


@cache
def build(folder):
    library = folder / "drm_standin.so"
    flags = ["-O2", "-Wall", "-Werror", "-shared", "-fPIC", "-pthread", "-D_GNU_SOURCE", *header_flags()]
    subprocess.run([need_program("cc"), *flags, *Path(__file__).parent.glob("drm_*.c"), "-o", library], check=True)
    return library


class Card:
    def __init__(self, tmp_path_factory):
        self.folder = tmp_path_factory.mktemp("card")
        self.env = {"LD_PRELOAD": str(build(tmp_path_factory.getbasetemp())), "DRM_STANDIN": str(self.folder)}
        self.connector = self.folder / "sys/class/drm/card1-DPI-1"
        for entry in ("card0", "card1", "card1-HDMI-A-1", self.connector.name):
            self.connector.with_name(entry).mkdir(parents=True)
        self.set_bus_format(RGB888)
        (self.folder / "log").touch()

    def set_bus_format(self, code):
        panel = self.folder / "proc/device-tree/panel"
        panel.mkdir(parents=True, exist_ok=True)
        (panel / "bus-format").write_bytes(code.to_bytes(4))

    def fail(self, fault):
        """One of the names that the C files pass to has_fault."""
        (self.folder / fault).touch()

    def stretch(self, factor):
        """Gives it a wrong pixel clock, which multiplies every time by this."""
        (self.folder / "next").write_text(str(factor))
        (self.folder / "next").rename(self.folder / "stretch")

    def mend(self, fault):
        (self.folder / fault).unlink()

    @property
    def log(self):
        return [line.split() for line in (self.folder / "log").read_text().split("\n")[:-1]]

    @property
    def events(self):
        return [line[0] for line in self.log]

    @property
    def refreshes(self):
        """Each with the mode that was really set, and the file that holds its buffer."""
        found = []
        for event, *values in self.log:
            if event == "mode":
                clock_khz, width, line_clocks, lines, all_lines = map(int, values)
            elif event == "show":
                mode = Mode(1000 * clock_khz, width, line_clocks - width, lines, all_lines - lines, int(values[1]))
                found.append(Refresh(mode, self.folder / values[0]))
        return found
