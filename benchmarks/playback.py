"""A whole bridge that plays or records at the standard load: CPU, memory, and how late its frames are."""

import json
import random
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from http.client import HTTPConnection
from itertools import pairwise

from benchmarks import page
from benchmarks.footprint import resident_mb
from benchmarks.latency import timed_bridge
from benchmarks.load import FRAME_RATE_HZ, UNIVERSES, WEB, Console, cpu_ns, standard_outputs, write_patch
from benchmarks.results import percentile, row
from benchmarks.show_files import record
from pixelbridge.bridge.threads import take_priority
from pixelbridge.rig.needs import RECEIVER_PRIORITY
from pixelbridge.shows.fseq.codecs import zstd
from pixelbridge.shows.fseq.reader import Show
from tests.support.netns import Namespace
from tests.support.patches import rig_of
from tests.support.process import RunningBridge

_SETTLE_S = 2


def _ask(space, method, path, body=None):
    with closing(HTTPConnection(*page.ADDRESS)) as connection:
        connection.sock = space.socket(socket.SOCK_STREAM)
        connection.sock.connect(page.ADDRESS)
        connection.request(method, path, body and json.dumps(body), {"Content-Type": "application/json"})
        return json.load(connection.getresponse())


def _zstd_us(path):
    """To pack and to unpack a frame of this show, a second at a time."""
    with Show.open(path) as show:
        raw = b"".join(show.frame(index) for index in range(FRAME_RATE_HZ))
    packing, unpacking = [], []
    for _ in range(9):
        began_ns, packed, middle_ns = time.process_time_ns(), zstd().compress(raw, 2), time.process_time_ns()
        zstd().decompress(packed)
        packing.append(middle_ns - began_ns)
        unpacking.append(time.process_time_ns() - middle_ns)
    return (percentile(each, 0.5) / FRAME_RATE_HZ / 1000 for each in (packing, unpacking))


def _receiving(folder, seconds):
    patch = write_patch(folder, *standard_outputs(), web=WEB)
    with (
        Namespace() as space,
        RunningBridge(patch, "--board", "pi5", namespace=space) as bridge,
        Console(space) as desk,
    ):
        receiving_us = desk.cpu_ns_per_packet(bridge.process.pid, seconds) * UNIVERSES / 1000
        _ask(space, "PUT", "/api/recording", {"name": "take"})
        before = desk.packets
        recording_us = desk.cpu_ns_per_packet(bridge.process.pid, seconds) * UNIVERSES / 1000
        time.sleep(0.1)
        _ask(space, "DELETE", "/api/recording")
    with Show.open(folder / "shows/take.fseq") as show:
        frames = [hash(show.frame(index)) for index in range(show.header.frames)]
    kept = sum(one != two for one, two in pairwise(frames))  # after the look it began with
    return receiving_us, recording_us, (desk.packets - before) // UNIVERSES - kept


def _playing(folder, seconds, show):
    patch = write_patch(folder, *standard_outputs(), web=WEB, playback={"default": show})
    with Namespace() as space, RunningBridge(patch, "--board", "pi5", namespace=space) as bridge:
        time.sleep(_SETTLE_S)
        before_ns = cpu_ns(bridge.process.pid)
        time.sleep(seconds)
        return (cpu_ns(bridge.process.pid) - before_ns) / seconds / FRAME_RATE_HZ / 1000, resident_mb(
            bridge.process.pid
        )


def _bare_timer(frames, step_ns):
    """How late the machine wakes a thread that does nothing else, in frames. It wakes between the bridge's frames."""
    take_priority(RECEIVER_PRIORITY)
    late, first_ns = [], (time.time_ns() // step_ns + 1) * step_ns + step_ns // 2
    for due_ns in range(first_ns, first_ns + frames * step_ns, step_ns):
        time.sleep(max(0, due_ns - time.time_ns()) / 1e9)
        late.append((time.time_ns() - due_ns) / step_ns)
    return late


def _lateness(folder, seconds, step_ns, *, busy):
    """Of each frame's driver call, in frames. The default show's frames are due at whole steps since 1970."""
    patch = write_patch(folder, *standard_outputs(), web=WEB, playback={"default": "noise"})
    with (
        Namespace() as space,
        timed_bridge(patch, space, "pi5") as (bridge, starts_ns),
        page.watchers(space, 10) if busy else nullcontext(),
    ):
        time.sleep(_SETTLE_S)
        began_ns, offset_ns = time.monotonic_ns(), time.time_ns() - time.monotonic_ns()
        with ThreadPoolExecutor(1) as pool:
            timer = pool.submit(_bare_timer, round(seconds) * 10**9 // step_ns, step_ns)
            for _ in range(round(seconds)):
                if busy:
                    bridge.process.send_signal(signal.SIGHUP)
                time.sleep(1)
        ended_ns = time.monotonic_ns()
    starts_ns = [each + offset_ns for each in starts_ns if began_ns <= each < ended_ns]
    skipped = max(0, (ended_ns - began_ns) // step_ns - 1 - len(starts_ns))
    return [each % step_ns / step_ns for each in starts_ns] + [1.0] * skipped, timer.result()


def measure(folder, seconds):
    receiving_us, recording_us, lost = _receiving(folder, seconds)
    packing_us, unpacking_us = _zstd_us(folder / "shows/take.fseq")
    playing_us, _ = _playing(folder, seconds, "take")
    figures = f"{playing_us:.0f} us a frame; receiving {receiving_us:.0f}, zstd {unpacking_us:.0f}"
    yield row(
        "Playing, against receiving and unpacking", figures, playing_us / (receiving_us + unpacking_us), at_most=1
    )
    figures = f"{recording_us:.0f} us a frame; receiving {receiving_us:.0f}, zstd {packing_us:.0f}"
    ratio = (recording_us - packing_us) / receiving_us
    yield row("Recording less its compression, against receiving", figures, ratio, at_most=1.5)
    yield row("Recording: frames lost", "", lost, "frames", at_most=0)

    rig = rig_of(*standard_outputs(), board="pi5")
    looks = [bytes([level]) * (UNIVERSES * 512) for level in random.sample(range(256), 50)]
    memory_mb = []
    for minutes in (1, 60):
        record(folder / "shows/long.fseq", rig, looks, minutes * 60 * FRAME_RATE_HZ)
        memory_mb.append(_playing(folder, seconds / 2, "long")[1])
    figures = f"{memory_mb[1]:.1f} MB; a minute's {memory_mb[0]:.1f}"
    yield row("Memory playing an hour's show, against a minute's", figures, memory_mb[1] / memory_mb[0], at_most=1.05)

    # No frame repeats the one before, since a repeat is not sent and would count as late.
    looks = [random.randbytes(UNIVERSES * 512) for _ in range(50)]
    for step_ms, busy in ((25, False), (25, True), (50, True)):
        record(folder / "shows/noise.fseq", rig, looks, 400, step_ms)
        late, bare = _lateness(folder, 2 * seconds, step_ms * 1_000_000, busy=busy)
        label = f"{step_ms} ms step" + ", ten watchers and a reload a second" * busy
        figures = (
            f"median {percentile(late, 0.5):.3f}, of {len(late)} frames; a bare timer's is {percentile(bare, 0.99):.3f}"
        )
        yield row(f"Lateness, 99th percentile, {label}", figures, percentile(late, 0.99), "frames", at_most=0.1)
