"""Plays a capture through the frame path and into the chip models."""

from pathlib import Path

from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.replay import Replay
from pixelbridge.errors import UserError
from pixelbridge.outputs.plan import PortPlan
from pixelbridge.rig.compile import Rig
from pixelbridge.virtual.capture import read_capture
from pixelbridge.virtual.chain import Chain
from pixelbridge.virtual.strips import Strips
from pixelbridge.virtual.vcd import VcdRecorder

_BY_PORT = {protocol.udp_port: protocol for protocol in Protocol}
# The strips are refreshed through every pause, so one of years would never end.
_LONGEST_PAUSE_NS = 3600 * 10**9
_REVIEW_NS = 300_000_000  # more often than in a running bridge, since a short stream may terminate within a second


def play_capture(rig: Rig, capture: Path, tail_ns: int, vcd: Path | None) -> tuple[dict[str, Chain], _survey.Counters]:
    datagrams = read_capture(capture)
    strips = Strips(rig.ports)
    recorder = VcdRecorder(vcd) if vcd else None

    def watch(plan: PortPlan, start_ns: int, buffer: bytes) -> None:
        strips.add(plan, start_ns, buffer)
        if recorder:
            recorder.add(plan, start_ns, buffer)

    replay = Replay(rig, watch, _REVIEW_NS)
    try:
        for datagram in datagrams:
            if datagram.time_ns - replay.now_ns > _LONGEST_PAUSE_NS:
                raise UserError(
                    f"{capture} pauses for over an hour at {replay.now_ns / 1e9:.1f} s; its clock may have been set. "
                    "Cut it there with editcap."
                )
            replay.run_until(datagram.time_ns)
            if datagram.port in _BY_PORT:
                replay.hear(_BY_PORT[datagram.port], datagram.payload, datagram.source)
        replay.run_until(replay.now_ns + tail_ns)
    finally:
        if recorder:
            recorder.close(replay.now_ns)
    replay.review(is_last=True)
    strips.advance(max(replay.now_ns, replay.settled_ns))
    return strips.chains, _survey.counters(replay.path.receiver)
