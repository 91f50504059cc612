"""Plays a capture or a show through the frame path and into the chip models."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from ipaddress import IPv4Address
from pathlib import Path
from typing import NamedTuple

from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.playing.replayed import ReplayedPlayer, ReplayedRecorder
from pixelbridge.bridge.replay import Replay
from pixelbridge.errors import UserError
from pixelbridge.outputs.plan import PortPlan
from pixelbridge.rig.compile import Rig
from pixelbridge.shows.files.draft import Draft
from pixelbridge.shows.files.store import ShowStore
from pixelbridge.shows.fseq.faults import ShowError
from pixelbridge.shows.fseq.reader import Show
from pixelbridge.shows.multisync.packets import PORT
from pixelbridge.shows.player.director import TimeOfDay
from pixelbridge.shows.player.player import Cue
from pixelbridge.shows.player.reels import ShowReel
from pixelbridge.virtual.capture import read_capture, start_of
from pixelbridge.virtual.chain import Chain
from pixelbridge.virtual.strips import Strips
from pixelbridge.virtual.vcd import VcdRecorder

_BY_PORT = {protocol.udp_port: protocol for protocol in Protocol}
# The strips are refreshed through every pause, so one of years would never end.
_LONGEST_PAUSE_NS = 3600 * 10**9
_LAST_FRAME_NS = 200_000_000  # a frame that lacks a packet is waited for no longer
_CALENDAR_NS = range(7_258_118_400 * 10**9)  # until the year 2200
_REVIEW_NS = 300_000_000  # more often than in a running bridge, since a short stream may terminate within a second


class Outcome(NamedTuple):
    chains: dict[str, Chain]
    counters: _survey.Counters


def play_capture(
    rig: Rig, capture: Path, tail_ns: int, vcd: Path | None, patch: Path | None = None, record: Path | None = None
) -> Outcome:
    """With `patch`, the shows beside it play too, and the capture's timestamps are the time of day."""
    datagrams = read_capture(capture)
    strips = Strips(rig.ports)
    with ExitStack() as stack:
        draft = stack.enter_context(Draft(record)) if record else None
        replay = stack.enter_context(_replaying(rig, strips, vcd))
        playing = recorder = None
        if patch and rig.playback.is_used:
            playing = ReplayedPlayer(replay, ShowStore(patch), _time_of(capture))
            stack.callback(playing.player.close)
        if draft:
            recorder = ReplayedRecorder(replay, draft)
        for datagram in datagrams:
            if datagram.time_ns - replay.now_ns > _LONGEST_PAUSE_NS:
                raise UserError(
                    f"{capture} pauses for over an hour at {replay.now_ns / 1e9:.1f} s; its clock may have been set. "
                    "Cut it there with editcap."
                )
            replay.run_until(datagram.time_ns)
            if datagram.port in _BY_PORT:
                replay.hear(_BY_PORT[datagram.port], datagram.payload, datagram.source)
            elif datagram.port == PORT and playing:
                playing.hear(datagram.payload, str(IPv4Address(datagram.source)), replay.now_ns)
        last_ns = replay.now_ns
        if recorder:
            replay.chores.remove(recorder.step)  # the tail lets the last frame come in, and is no part of the show
        replay.run_until(last_ns + min(tail_ns, _LAST_FRAME_NS))
        if recorder and (problem := recorder.finish(last_ns).problem):
            raise UserError(f"{record}: {problem}")
        replay.run_until(last_ns + tail_ns)
    return _outcome(replay, strips)


def play_show(rig: Rig, path: Path, tail_ns: int, vcd: Path | None) -> Outcome:
    """Plays it once from time 0, and holds its last frame."""
    strips = Strips(rig.ports)
    try:
        show = Show.open(path)
        with closing(ShowReel(show, rig)) as reel, _replaying(rig, strips, vcd) as replay:
            length_ns = show.header.frames * reel.step_ns
            for due_ns in range(0, length_ns, reel.step_ns):
                replay.path.local.cue([Cue(due_ns, path.stem, 0, reel.at(due_ns)[0], None)], replay.now_ns)
                if not due_ns:
                    replay.path.start_on_local_frame()
                replay.run_until(due_ns)
            replay.run_until(length_ns + tail_ns)
    except ShowError as error:
        raise UserError(f"{path}: {error}") from None
    return _outcome(replay, strips)


def _time_of(capture: Path) -> TimeOfDay:
    start_ns = start_of(capture)
    if start_ns is None or start_ns not in _CALENDAR_NS:
        return TimeOfDay(0, known=False)
    return TimeOfDay(start_ns, known=True)


@contextmanager
def _replaying(rig: Rig, strips: Strips, vcd: Path | None) -> Iterator[Replay]:
    recorder = VcdRecorder(vcd) if vcd else None

    def watch(plan: PortPlan, start_ns: int, buffer: bytes) -> None:
        strips.add(plan, start_ns, buffer)
        if recorder:
            recorder.add(plan, start_ns, buffer)

    replay = Replay(rig, watch, _REVIEW_NS)
    try:
        yield replay
    finally:
        if recorder:
            recorder.close(replay.now_ns)


def _outcome(replay: Replay, strips: Strips) -> Outcome:
    replay.review(is_last=True)
    strips.advance(max(replay.now_ns, replay.settled_ns))
    return Outcome(strips.chains, _survey.counters(replay.path.receiver))
