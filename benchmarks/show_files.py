"""What reading, mapping and recording a show cost at the standard load, and what memory a long one takes."""

import random
import time
import tracemalloc
from itertools import cycle, islice

from benchmarks.load import FRAME_RATE_HZ, UNIVERSES, standard_outputs
from benchmarks.results import row
from pixelbridge.bridge.merge._local import LocalSender
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.replay import Replay
from pixelbridge.shows.files.draft import Draft
from pixelbridge.shows.files.recorder import Recorder
from pixelbridge.shows.fseq.codecs import zstd
from pixelbridge.shows.fseq.reader import Show
from pixelbridge.shows.player.player import Cue
from pixelbridge.shows.player.reels import ShowReel
from tests.support.packets import sacn
from tests.support.patches import rig_of

FRAMES = 400
STEP_NS = 1_000_000_000 // FRAME_RATE_HZ


def _us_a_frame(work):
    began_ns = time.process_time_ns()
    work()
    return (time.process_time_ns() - began_ns) / FRAMES / 1000


def record(path, rig, looks, frames, step_ms=1000 // FRAME_RATE_HZ):
    recorder, universes = Recorder(Draft(path), rig, 0, step_ms=step_ms), tuple(rig.universes)
    step_ns = step_ms * 1_000_000
    for index, slots in enumerate(islice(cycle(looks), frames)):
        recorder.add([(index * step_ns, universes, slots, frozenset())], index * step_ns)
    recorder.finish(frames * step_ns)


def _peak_kb(path):
    tracemalloc.start()
    with Show.open(path) as show:
        for index in range(show.header.frames):
            show.frame(index)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1000


def measure(folder, seconds):
    rig, path = rig_of(*standard_outputs(), board="pi5"), folder / "show.fseq"
    looks = [bytes(random.choices(range(0, 256, 16), k=UNIVERSES * 512)) for _ in range(50)]
    recording_us = _us_a_frame(lambda: record(path, rig, looks, FRAMES))
    with Show.open(path) as show:
        reel, frames = ShowReel(show, rig), [show.frame(index) for index in range(FRAMES)]
        seconds_raw = [b"".join(frames[at : at + FRAME_RATE_HZ]) for at in range(0, FRAMES, FRAME_RATE_HZ)]
        packed = []
        packing_us = _us_a_frame(lambda: packed.extend(zstd().compress(raw, 2) for raw in seconds_raw))
        unpacking_us = _us_a_frame(lambda: [len(zstd().decompress(block)) for block in packed])
        sender = LocalSender(Replay(rig, lambda *_: None).path.receiver)

        def play():
            for due_ns in range(0, FRAMES * STEP_NS, STEP_NS):
                sender.cue([Cue(due_ns, "show", 0, reel.at(due_ns)[0], None)], due_ns)

        playing_us = _us_a_frame(play)
    replay = Replay(rig, lambda *_: None)
    packets = [sacn(each, looks[turn % 50][:510], turn % 256) for turn in range(FRAMES) for each in rig.universes]
    merging_us = _us_a_frame(lambda: [replay.hear(Protocol.SACN, packet, 1) for packet in packets])
    figures = (
        f"{playing_us:.0f} us a frame; zstd {unpacking_us:.0f} us, merging sACN with no socket {merging_us:.0f} us"
    )
    ratio = playing_us / (unpacking_us + merging_us)
    yield row("A show from file to merge, against unpacking and merging", figures, ratio, at_most=1)
    figures = f"{recording_us:.0f} us a frame; zstd {packing_us:.0f} us"
    yield row("Recording, against compression alone", figures, recording_us / packing_us)

    peaks_kb = []
    for minutes in (1, 60):
        record(path, rig, [bytes(UNIVERSES * 512)], minutes * 60 * FRAME_RATE_HZ)
        peaks_kb.append(_peak_kb(path))
    yield row("Python's memory to read a show", f"an hour {peaks_kb[1]:.0f} kB; a minute {peaks_kb[0]:.0f} kB")
