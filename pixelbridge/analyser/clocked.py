"""Judges the two wires of a clocked chip. Its profile has no windows, so only the form of its frames is judged."""

from bisect import bisect_right

from pixelbridge.analyser._widths import Stretches
from pixelbridge.analyser.chain import CutChain
from pixelbridge.analyser.files.capture import Capture, Wire
from pixelbridge.analyser.report import Report, Verdict
from pixelbridge.analyser.sampling import sampling_of
from pixelbridge.encoders.profile import Chip, Framing

_PAUSE_NS = 100_000  # longer than any pause between the bytes of a frame


def judge_clocked(capture: Capture, data: Wire, clock: Wire, chip: Chip, stated_ns: float | None) -> Report:
    assert clock.first_level is not None
    ticks = Stretches(clock.first_level, clock.start_ns, 1000 * chip.clock_rest_us or _PAUSE_NS)
    for (edges,) in capture.edges(clock):
        ticks.feed(edges)
    ticks.finish(clock.end_ns)
    sampling = sampling_of(capture, stated_ns, [ticks])
    end_ns = min(data.end_ns, clock.end_ns)
    chain = CutChain(chip, starts_idle=ticks.first_edges_ns[0] - clock.start_ns > _PAUSE_NS)
    races = _play(capture, data, clock, chain, end_ns)
    if chip.framing is not Framing.APA102:  # an APA102 frame is whole only once its end frame has come
        chain.finish(end_ns, end_ns - ticks.last_edge_ns > _PAUSE_NS)

    report = Report(data, sampling, chain, clock)
    if chip.clock_rest_us and ticks.pauses[1] > ticks.pauses[0]:
        report.add_violation(f"the clock rests high, and a {chip.name} latches only while it rests low")
    shortest_ns = min((*ticks.lengths_ns(0), *ticks.lengths_ns(1), *ticks.longer_ns), default=_PAUSE_NS)
    # If the file gives no rate and the clock's pulses are all alike, the "sample" is only the clock's half period.
    is_sampled = sampling.origin != "edges" or len(ticks.lengths_ns(1)) > 1
    # A clock too fast for the samples can look like a slow one, so the chip's usual clock is allowed for too.
    if is_sampled and (shortest_ns < 1.5 * sampling.sample_ns or 2 * sampling.sample_ns > 1e9 / chip.clock_hz):
        cause = f"At {sampling.rate} a pulse of the clock may fall between two samples."
        usual_mhz = 4 * chip.clock_hz / 1e6
        least = f"{usual_mhz:g} MHz" if 1000 / sampling.sample_ns < usual_mhz else "four times the clock's rate"
        report.doubts.append((Verdict.TOO_COARSE, f"{cause} Capture at {least} or more."))
    elif races:
        cause = f"The data changes in the same sample as the clock rises, {races} times, so those bits are unsure."
        report.doubts.append((Verdict.TOO_COARSE, f"{cause} Capture at a higher rate, and check for a flipped clock."))
    else:
        report.add_chain_violations()
    return report


def _play(capture: Capture, data: Wire, clock: Wire, chain: CutChain, end_ns: int) -> int:
    """Feeds the chain, which takes both wires to start low. Returns how often the data changed as the clock rose."""
    chain.feed([data.start_ns] if data.first_level else [], [])
    races = 0
    is_high = starts_high = bool(clock.first_level)
    for data_edges, clock_edges in capture.edges(data, clock):
        del clock_edges[bisect_right(clock_edges, end_ns) :]
        races += len(set(data_edges).intersection(clock_edges[is_high::2]))
        is_high ^= bool(len(clock_edges) % 2)
        if starts_high and clock_edges:
            starts_high = False
            del clock_edges[0]
        chain.feed(data_edges, clock_edges)
    return races
