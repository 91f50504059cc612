"""Plans an output's currents: register codes, and the figures that the limiter works from."""

import math
from collections.abc import Sequence

from pixelbridge.config.schema import Output, Segment
from pixelbridge.config.values import for_colour
from pixelbridge.encoders.profile import Chip, CurrentRun, Framing
from pixelbridge.errors import KeyFault, under
from pixelbridge.patch.plan import PowerPlan, SegmentPlan

_MAX_ESTIMATE_MA = 10_000


def microamps(amps: float) -> int:
    return math.floor(amps * 1e6 + 1e-3)


def plan_power(output: Output, chip: Chip, segments: Sequence[SegmentPlan]) -> PowerPlan:
    output_ma = _currents(output.current_ma, chip, [chip.default_ma] * len(chip.order))
    register = chip.current
    base_ua = tuple(round(1000 * (register.min_ma if register else ma)) for ma in output_ma)
    step_ua = round(1000 * register.step_ma) if register else 0

    def codes(currents_ma: Sequence[float]) -> tuple[int, ...]:
        return tuple(register.code(ma) if register else 0 for ma in currents_ma)

    def full_ua(run: CurrentRun, pixels: int) -> int:
        colours = [base + code * step_ua for base, code in zip(base_ua, run.codes, strict=True)]
        return pixels * (max(colours) if chip.leds_in_series else sum(colours))

    segment_codes = []
    for index, segment in enumerate(output.segment):
        with under("segment", index):
            _check_segment(segment, chip)
            segment_codes.append(codes(_currents(segment.current_ma, chip, output_ma)))
    # The patch says nothing of a skipped chip's LEDs, and an aid may light them.
    skipped_codes = tuple(map(min, codes(output_ma), *segment_codes))

    runs = []
    worst_ua = fixed_ua = round(1000 * output.idle_ma) * (segments[-1].first_chip + segments[-1].pixels)
    for segment, plan, own in zip(output.segment, segments, segment_codes, strict=True):
        dark = plan.console_pixel_of_chip.count(-1)
        runs.append(CurrentRun(segment.skip, skipped_codes))
        if segment.mode == "constant":
            # A chip that the map leaves dark must not be held on.
            runs += [CurrentRun(1, own, pixel >= 0) for pixel in plan.console_pixel_of_chip]
            fixed_ua += full_ua(runs[-1], plan.pixels - dark)
        else:
            runs.append(CurrentRun(plan.pixels, own))
        worst_ua += full_ua(runs[-1], plan.pixels - dark)

    limit_ua = None if output.max_current_a is None else microamps(output.max_current_a)
    if limit_ua is not None:
        check_room(limit_ua, fixed_ua)
    return PowerPlan(_joined(runs), base_ua, step_ua, fixed_ua, worst_ua, limit_ua, output.supply)


def check_room(limit_ua: int, fixed_ua: int) -> None:
    if fixed_ua > limit_ua:
        raise KeyFault(
            ("max_current_a",),
            f"Idle and constant-mode chips draw {fixed_ua / 1e6:g} A, which no dimming lowers. "
            "Raise the limit, or lower their current.",
        )


def _currents(wanted: dict[str, float] | None, chip: Chip, defaults: Sequence[float]) -> list[float]:
    """In wire order."""
    if wanted and "w" in wanted and "w" not in chip.order:
        raise KeyFault(("current_ma",), f"{chip.name} has no white. Remove w.")
    currents = [for_colour(wanted, colour, default) for colour, default in zip(chip.order, defaults, strict=True)]
    least, most = (chip.current.min_ma, chip.current.max_ma) if chip.current else (0, _MAX_ESTIMATE_MA)
    for current_ma in currents:
        if not least <= current_ma <= most:
            message = f"{current_ma:g} mA is out of range for {chip.name}. Use {least:g} to {most:g} mA."
            raise KeyFault(("current_ma",), message)
    return currents


def _check_segment(segment: Segment, chip: Chip) -> None:
    if segment.current_ma is not None and chip.framing is not Framing.CURRENT_COMMANDS:
        message = f"{chip.name} has one current for the whole strip. Move current_ma up under [[output]]."
        raise KeyFault(("current_ma",), message)
    if segment.mode == "constant" and not chip.constant_mode:
        raise KeyFault(("mode",), f"{chip.name} has no constant mode; only TM1903 has. Remove mode.")


def _joined(runs: Sequence[CurrentRun]) -> tuple[CurrentRun, ...]:
    joined: list[CurrentRun] = []
    for run in runs:
        if joined and joined[-1][1:] == run[1:]:
            joined[-1] = run._replace(pixels=joined[-1].pixels + run.pixels)
        elif run.pixels:
            joined.append(run)
    return tuple(joined)
