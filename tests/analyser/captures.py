"""An analyser for tests: samples wires, and writes them in each format. A wire is (first level, toggles in ns)."""

import math
import zipfile

from pixelbridge.analyser.judge import judge
from pixelbridge.encoders.chips import CHIPS
from tests.virtual.waveforms import MS, pulses

TM1804 = (407, 815, 1222)


def frames(*texts, widths=TM1804, start_ns=MS // 10, gap_ns=300_007):
    """The edges of frames given in hex."""
    edges = []
    for text in texts:
        edges += pulses(text, widths, start_ns)
        start_ns = edges[-1] + gap_ns
    return edges


def cut(wire, start_ns):
    level, edges = wire
    return (level + sum(ns <= start_ns for ns in edges)) % 2, [ns - start_ns for ns in edges if ns > start_ns]


def samples(wires, mhz=24, end_ns=None, unit_bytes=1):
    """`wires` is keyed by bit."""
    end_ns = end_ns or max(max(edges, default=0) for _, edges in wires.values()) + 400_000
    count = math.ceil(end_ns * mhz / 1000)
    flips = {count: 0}
    for bit, (_, edges) in wires.items():
        for sample in (math.ceil(ns * mhz / 1000) for ns in edges):
            flips[min(sample, count)] = flips.get(min(sample, count), 0) ^ 1 << bit
    value, at, runs = sum(level << bit for bit, (level, _) in wires.items()), 0, []
    for sample in sorted(flips):
        runs.append(value.to_bytes(unit_bytes, "little") * (sample - at))
        value, at = value ^ flips[sample], sample
    return b"".join(runs)


def write_zip(path, parts, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def metadata(*names, rate="24 MHz", unit_bytes=1):
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(names, 1) if name)
    device = f"capturefile=logic-1\ntotal probes={8 * unit_bytes}\nsamplerate={rate}\n{probes}unitsize={unit_bytes}\n"
    return f"[global]\nsigrok version=0.5.2\n\n[device 1]\n{device}"


def write_sr(path, wires, mhz=24, end_ns=None):
    data = samples(dict(enumerate(wires.values())), mhz, end_ns)
    return write_zip(path, {"version": "2", "metadata": metadata(*wires, rate=f"{mhz} MHz"), "logic-1-1": data})


def rows(wires, mhz=24):
    """(seconds, levels) at the start and at each change."""
    data = samples(dict(enumerate(wires.values())), mhz)
    return [
        (index / mhz / 1e6, [value >> bit & 1 for bit in range(len(wires))])
        for index, value in enumerate(data)
        if index == 0 or value != data[index - 1]
    ]


def judged(path, chip="tm1804", **options):
    return judge(path, CHIPS[chip], **options)


def shown(report):
    """The pixels in hex."""
    chain = report.chain
    return [bytes(pixel).hex() for pixel in chain.pixels[: chain.chips_reached * chain.chip.pixels_per_chip]]
