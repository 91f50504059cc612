"""From a frame's last packet to the driver call, and the frame rate of a strip that cannot keep up."""

import signal
from bisect import bisect_left
from contextlib import contextmanager, nullcontext

from benchmarks import page, peers, timed
from benchmarks.load import UNIVERSES, WEB, Console, standard_outputs, write_patch
from benchmarks.results import percentile, row
from tests.support.netns import Namespace
from tests.support.packets import SACN_PORT
from tests.support.patches import output, rig_of
from tests.support.process import RunningBridge

_SHORT_STRIP_HZ = 100  # more samples, and its wire is still idle
_IDLE_WIRE_HZ = 30  # at 40 the standard load's wire is idle for under a millisecond
_TURNS = 3  # the contestants take turns, so that a busy spell of the machine hits them alike


@contextmanager
def timed_bridge(patch, space, board):
    """Yields the bridge, and a list that holds the times of its driver calls once the block has ended."""
    starts_ns = []
    with RunningBridge(patch, "--board", board, namespace=space, module=timed.__name__) as bridge:
        yield bridge, starts_ns
    starts_ns += map(int, bridge.log.partition(timed.MARK)[2].split())


def delays_us(sent_ns, done_ns):
    places = ((sent, bisect_left(done_ns, sent)) for sent in sent_ns)
    return [(done_ns[place] - sent) / 1000 for sent, place in places if place < len(done_ns)]


def _bare(folder, seconds, universes, rate_hz):
    with (
        Namespace() as space,
        peers.bare_loop(space, folder, SACN_PORT, universes, real_time=True) as process,
        Console(space, universes=universes) as console,
    ):
        console.play(0.5, rate_hz)
        sent_ns = console.play(seconds, rate_hz)
        process.terminate()
        return delays_us(sent_ns, list(map(int, process.stdout)))


def _bridge(folder, seconds, universes, rate_hz, *, busy=False):
    outputs, board = ([output(pixels=170)], "pi4") if universes == 1 else (standard_outputs(), "pi5")
    patch, reloads = write_patch(folder, *outputs, web=WEB), []

    def reload():
        reloads.append(output(name=timed.UNTIMED, gpio=10, universe=200, pixels=10 + len(reloads)))
        write_patch(folder, *outputs, reloads[-1], web=WEB)
        bridge.process.send_signal(signal.SIGHUP)

    with (
        Namespace() as space,
        timed_bridge(patch, space, board) as (bridge, starts_ns),
        Console(space, universes=universes) as console,
        page.watchers(space, 10) if busy else nullcontext(),
    ):
        console.play(0.5, rate_hz)
        sent_ns = console.play(seconds, rate_hz, reload if busy else None)
    return delays_us(sent_ns, starts_ns)


def _frame_rate(folder, seconds, board, driver):
    strip = output(pixels=1000, driver=driver)
    with (
        Namespace() as space,
        timed_bridge(write_patch(folder, strip), space, board) as (_, starts_ns),
        Console(space, universes=6) as console,
    ):
        sent_ns = console.play(seconds, 200)
    during = [start for start in starts_ns if sent_ns[0] < start < sent_ns[-1]]
    rate_hz = 1e9 * (len(during) - 1) / (during[-1] - during[0])
    fitted = rig_of(strip, board=board).ports[0].strips[0]
    allowed_hz = 1e9 / (24_000 * fitted.pulses.period_ns + fitted.chip.reset_ns)
    figures = f"{rate_hz:.2f} of {allowed_hz:.2f} a second"
    return row(f"Frame rate of 1000 pixels, overfed, {driver}", figures, 100 * rate_hz / allowed_hz, "%", at_least=95)


def _compare(label, ours, theirs, whose, targets):
    for (name, share), target in zip((("median", 0.5), ("99th percentile", 0.99)), targets, strict=True):
        mine, other = percentile(ours, share), percentile(theirs, share)
        yield row(f"{label}: {name}", f"{mine:.0f} us; {whose} {other:.0f}", mine / other, at_most=target)


def measure(folder, seconds):
    bare, quiet, busy = [], [], []
    for _ in range(_TURNS):
        bare += _bare(folder, seconds, 1, _SHORT_STRIP_HZ)
        quiet += _bridge(folder, seconds, 1, _SHORT_STRIP_HZ)
        busy += _bridge(folder, seconds, 1, _SHORT_STRIP_HZ, busy=True)
    yield from _compare("Packet to driver, one universe", quiet, bare, "bare loop", (3, 3))
    yield from _compare("The same with ten watchers and a reload a second", busy, quiet, "quiet", (None, 2))
    bare, ours = (run(folder, _TURNS * seconds, UNIVERSES, _IDLE_WIRE_HZ) for run in (_bare, _bridge))
    yield from _compare("Last packet to driver, 24 x 800", ours, bare, "bare loop", (None, None))
    for board, driver in (("pi4", "pwm"), ("pi4", "spi"), ("pi5", "pio"), ("pi4", "dpi")):
        yield _frame_rate(folder, seconds / 2, board, driver)
