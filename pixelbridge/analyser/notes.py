"""What a technician should know of a capture, though it does not change the verdict."""

from collections.abc import Iterator

from pixelbridge.analyser.chain import MAX_PIXELS, CutChain
from pixelbridge.analyser.report import Report, Verdict
from pixelbridge.encoders.profile import Framing


def notes(report: Report) -> Iterator[str]:
    chain = report.chain
    yield from _cuts(chain)
    yield from _currents(chain)
    if levels := [level for level in chain.levels[: chain.chips_reached] if level is not None]:
        span = str(min(levels)) if len(set(levels)) == 1 else f"{min(levels)} to {max(levels)}"
        yield f"The chips dim these colours by their own level, which is {span} of 31."
    if report.verdict is Verdict.IN_SPEC:
        if chain.uneven_ns:
            yield (
                f"The frames change in length at {chain.uneven_ns / 1e6:.3f} ms. The bridge always sends a whole "
                "strip, so a pause may have split a frame, and put its colours on the wrong pixels."
            )
        for name in ("0 pulse", "1 pulse"):
            if report.widths and all(width.name != name for width in report.widths):
                yield f"The capture holds no {name}, so that width is not judged. Send a rainbow, and capture again."
    if report.verdict is Verdict.TOO_COARSE and report.sampling.origin == "edges":
        yield "The file does not say its sample rate. If it was higher than shown, give it with --rate."


def _cuts(chain: CutChain) -> Iterator[str]:
    if chain.cut_frames:
        frames = "one frame, which is" if chain.cut_frames == 1 else f"{chain.cut_frames} frames, which are"
        yield f"The capture cuts {frames} left out of the colours."
    if chain.has_unsure_frame:
        yield (
            "No frame has a pause on both sides. If the capture cut one, "
            "the colours and currents shown are not the strip's. Capture for longer to be sure."
        )
    if chain.is_overrun:
        yield f"Only the first {MAX_PIXELS} pixels of a frame are read."


def _currents(chain: CutChain) -> Iterator[str]:
    if chain.chip.framing is Framing.CURRENT_COMMANDS and chain.frames and not chain.current_frames:
        yield "No current frame is in the capture. The bridge sends one at least once a second, so capture for longer."
    if chain.highest_ma:
        yield f"The highest current set at any time is {chain.highest_ma:g} mA."
    if constant := sum(chain.constant):
        yield f"The mode bit holds {constant} of the chips constantly on, whatever their colour."
    if chain.mixed_ns:
        yield (
            f"At {chain.mixed_ns / 1e6:.3f} ms one frame sets both colours and currents, which the bridge never does. "
            "This chip takes a colour whose first byte is 255 for a current."
        )
