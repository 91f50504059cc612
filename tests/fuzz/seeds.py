"""Scripts for the fuzzer to start from: the captures, and a few scenes that no capture has."""

import struct
from pathlib import Path

from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.virtual.capture import read_capture
from tests.support import packets

SEND, VARY, CUT, FLOOD, WAIT, ROUTE, LOCAL, PLAY, COMMAND = range(9)  # as in _harness.pyx
_PROTOCOLS = {protocol.udp_port: protocol for protocol in Protocol}


def send(packet, address=1):
    """A script holds a datagram's start; one byte fills the rest, which keeps mutations on the headers."""
    start = packet[:132]
    header = struct.pack(">BBBHB", SEND, _PROTOCOLS[packets.port_of(packet)], address, len(packet), len(start))
    return header + start + packet[-1:]


def wait(ms):
    shift = max(0, (ms * 10).bit_length() - 8)
    return bytes((WAIT, ms * 10 >> shift, shift))


def flood(field, count, *, addresses=False):
    """`field` is the offset of the two bytes to count up."""
    return bytes((FLOOD, field, count // 3 << 1 | addresses))


def route(choice):
    return bytes((ROUTE, choice & 255, 100, choice >> 8))


def steady(frames, *, pace=0, numbered=True, skips=0):
    """Repeats the last datagram on three universes. `skips` has a bit for each that the last frames lack."""
    return bytes((PLAY, frames << 1 | numbered, pace << 3 | skips))


def seeds():
    """Scripts by name."""
    levels = packets.pattern(0)
    synced = [send(packets.sacn(1, levels, step, sync=7)) + send(packets.sacn_sync(7, step)) for step in range(2)]
    outranking = send(packets.sacn(200, levels, priority=150))
    scripts = {
        "freeze": [*synced, wait(2000), send(packets.sacn(1, levels, 3, sync=7)), wait(1000), route(64)],
        "ddp": [send(packets.ddp(0, levels * 2, push=True)), route(128), send(packets.ddp(9, levels, flags=0x50))],
        "requests": [send(packets.artpoll(targets=(1, 2))), send(packets.artaddress(4)), flood(12, 90)],
        "merge": [route(32), send(packets.artdmx(1, levels, 9)), flood(16, 3, addresses=True), bytes((COMMAND, 0, 1))],
        "lapse": [send(packets.sacn(1, levels, start_code=0xDD)), wait(2000), *synced, *synced, wait(1000)],
        "cut": [send(packets.sacn(1, levels, 9)), bytes((CUT, 0, 0))],
        "sources": [send(packets.sacn(1, levels)), flood(36, 12), bytes((VARY, 108, 150))],
        "senders": [send(packets.sacn(9, levels)), flood(113, 300), route(6), send(packets.sacn(1, b"", cid=2))],
        "consoles": [route(6), send(packets.artdmx(1, levels)), flood(13, 90, addresses=True), outranking, route(2)],
        "steady": [send(packets.sacn(1, levels)), steady(20, pace=5), route(0x8004), steady(3, pace=5, skips=2)],
        "unnumbered": [send(packets.artdmx(3, levels)), steady(20, pace=8, numbered=False, skips=1), route(2)],
        "pieces": [send(packets.ddp(0, levels[:300])), steady(20, pace=2), send(packets.ddp(0, b"", push=True))],
        "twins": [*(send(packets.sacn(1, levels, step), host) for step, host in [(1, 1), (1, 2), (2, 2), (5, 3)])],
        "local": [bytes((LOCAL, 7, 100)), send(packets.sacn(1, b"\1")), route(2), bytes((LOCAL, 0, 0))],
        "lists": [
            send(packets.sacn_discovery(range(1, 9))),
            route(0x300),
            send(packets.artdmx(1, levels)),
            flood(14, 99),
        ],
        "query": [send(packets.ddp(0, b"", flags=0x42, destination=251)), flood(2, 9)],
        "cancel": [send(packets.artdmx(1, levels)), bytes((COMMAND, 0, 1)), flood(16, 3), send(packets.artsync())],
    }
    for path in sorted((Path(__file__).parents[1] / "captures").glob("*.pcap")):
        datagrams = list(read_capture(path))[-8:]
        scripts[path.stem] = [send(each.payload, each.source & 255) + wait(1) for each in datagrams]
    return {name: b"".join(steps) for name, steps in scripts.items()}
