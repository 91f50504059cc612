"""Waveforms and port plans built from datasheet figures, with no help from the encoder."""

import struct

from pixelbridge.encoders.chips import CHIPS
from pixelbridge.outputs.plan import PortPlan, Strip
from pixelbridge.outputs.wave import Scanout, ShiftedWords

US, MS = 1000, 1_000_000

# A 0 pulse, a 1 pulse and the period, in ns: each sheet's typical figures, or the middle of its windows.
TYPICAL = {
    "tm1803": (500, 2000, 2500),
    "tm1803-dual-slow": (680, 1360, 2040),
    "tm1803-dual-fast": (340, 680, 1020),
    "tm1804": (400, 850, 1250),
    "tm1804-slow": (700, 1800, 2500),
    "tm1903": (300, 800, 1200),
    "tm1903-slow": (700, 1500, 2400),
    "tm1814": (360, 720, 1250),
    "tm1903-fixed": (360, 720, 1250),
    "tm1809": (320, 600, 920),
    "tm1809-slow": (600, 1200, 1800),
    "tm1812": (400, 850, 1250),
    "tm1829": (300, 800, 1200),
    "tm1914": (360, 720, 1250),
    "ws2811-slow": (500, 1200, 2500),
    "ws2812b-2013": (400, 800, 1250),
    "ws2815": (300, 620, 1250),
    "ucs1903": (250, 1000, 1250),
    "ucs1903-slow": (500, 2000, 2500),
    **dict.fromkeys(["ws2811", "ws2812b", "ws2813", "ws2814", "ws2814a"], (300, 625, 1250)),
    **dict.fromkeys(["sk6812", "sk6812-rgbw"], (300, 700, 1250)),
    **dict.fromkeys(["ucs8903", "ucs8904"], (400, 800, 1250)),
}


def bits_of(text):
    return [byte >> shift & 1 for byte in bytes.fromhex(text) for shift in range(7, -1, -1)]


def pulses(text, widths, start_ns=0):
    """The edges of some bytes, given in hex, on a one-wire line."""
    zero_ns, one_ns, period_ns = widths
    edges = []
    for index, bit in enumerate(bits_of(text)):
        rise_ns = start_ns + index * period_ns
        edges += [rise_ns, rise_ns + (one_ns if bit else zero_ns)]
    return edges


def clocked(text, start_ns=0):
    """Data and clock edges in SPI mode 0 at 1 MHz."""
    bits = bits_of(text)
    levels = [0, *bits, 0]
    data = [start_ns + index * US for index in range(len(bits) + 1) if levels[index] != levels[index + 1]]
    return data, [start_ns + 500 * half for half in range(1, 2 * len(bits) + 1)]


def strip(name, chip="tm1804", position=0, pixels=1, inverting_buffer=False):
    return Strip(name, 18, CHIPS[chip], pixels, inverting_buffer).fitted(position, None)


def port(wave, *strips, frame_ns=MS, latch_ns=MS):
    return PortPlan("test", strips, wave, 0, frame_ns, latch_ns, None, None)


def words(*values):
    return struct.pack(f"<{len(values)}I", *values)


def spi_port(name, chip="tm1804", **options):
    return port(ShiftedWords(180, 1, "big"), strip(name, chip, **options))


def symbols(text):
    """Seven symbols of 180 ns a bit: pulses of 360 and 720 ns, which suit TM1804, TM1903 and TM1814."""
    return "".join("1111000" if bit else "1100000" for bit in bits_of(text))


def spi_buffer(text):
    """Led by 32 idle symbols."""
    return int(symbols(text), 2).to_bytes(4 + 7 * len(bytes.fromhex(text)), "big")


def screen_port(*strips, blank_lines=25):
    """200 ns clocks, 48 a line with the blanking: 8 bits of 1200 ns. Three lines make one RGB pixel."""
    frame_ns = (3 + blank_lines) * 9600
    return port(Scanout(5_000_000, 47, 1, 3, blank_lines, 192), *strips, frame_ns=frame_ns, latch_ns=frame_ns)


def screen_buffer(*colours):
    """One pixel for each of the first pins, in pulses of 400 and 800 ns."""
    lines = ["".join("111100" if bit else "110000" for bit in bits_of(colour)) for colour in colours]
    return words(*(int("".join(reversed(levels)), 2) for levels in zip(*lines, strict=True)))
