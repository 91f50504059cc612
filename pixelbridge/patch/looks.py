"""What a test pattern, a blackout or an aid shows in place of the console: slots, and a plan to render them by."""

from array import array
from dataclasses import dataclass, replace

from pixelbridge._limits import MAX_SACN_UNIVERSE, SLOTS
from pixelbridge.patch import painting
from pixelbridge.patch.painting import Universes
from pixelbridge.patch.patterns import PATTERNS
from pixelbridge.patch.plan import OnLoss, OutputPlan, SegmentPlan, SlotRange, White

_AIDS = ("order", "length")
NAMES = (*(name for name in PATTERNS if name != "black"), "identify", "blackout", *_AIDS)
_STILL = ("red", "green", "blue", "white", "blackout", "order")
_MARKED, _LEADING, _DARK = 0, 1, -1  # an aid's console pixels
_LEADING_LIGHT = 24 / 255  # of the pixels before the one that blinks


@dataclass(frozen=True)
class Look:
    pattern: str
    level: float = 1
    position: int = 1  # from 1: a colour on the wire for "order", a pixel for "length"

    @property
    def moves(self) -> bool:
        return self.pattern not in _STILL

    @property
    def is_aid(self) -> bool:
        return self.pattern in _AIDS


BLACKOUT = Look("blackout")


def plan_for(look: Look, output: OutputPlan) -> OutputPlan:
    """The output's plan, with the look's level as the master and nothing left that a console controls."""
    segments = [_aid_segment(look, output)] if look.is_aid else map(_in_colour, output.segments)
    return replace(
        output,
        segments=tuple(
            replace(each, dimmer=None, gains=tuple(gain * look.level**each.gamma for gain in each.gains))
            for each in segments
        ),
        loss=replace(output.loss, action=OnLoss.HOLD),
        current_from=None,
    )


def slots_for(look: Look, plan: OutputPlan, seconds: float) -> Universes:
    """The look at this moment, for a plan from `plan_for`."""
    universes: Universes = {}
    blink = 255 * (seconds % 0.8 < 0.4)
    segment, colours = plan.segments[0], len(plan.chip.order)
    if look.pattern == "order":
        marked = [255 * (position == look.position) for position in range(1, colours + 1)]
        painting.put_slots(universes, segment.runs, iter(marked + [0] * colours))
    elif look.pattern == "length":
        # All colours alike, so that it reads the same while the colour order is still wrong.
        leading = round(255 * _LEADING_LIGHT ** (1 / segment.gamma))
        painting.put_slots(universes, segment.runs, iter([blink] * colours + [leading] * colours))
    else:
        name = ("white" if blink else "black") if look.pattern == "identify" else look.pattern
        painting.paint(universes, plan, PATTERNS[name], seconds)
    return universes


def _in_colour(segment: SegmentPlan) -> SegmentPlan:
    """A mono segment as an RGB one, so that red is red. Its slots move to three times their place, past all others."""
    if segment.layout != "m" or not (runs := segment.runs):
        return segment
    universe, offset = divmod(3 * (runs.universe * SLOTS + runs.address - 1), SLOTS)
    first = min(3 * runs.slots, SLOTS - offset)
    middle_runs, last = divmod(3 * runs.slots - first, SLOTS)
    moved = SlotRange(MAX_SACN_UNIVERSE + 1 + universe, offset + 1, first, middle_runs, SLOTS, last)
    return replace(segment, layout="rgb", runs=moved)


def _aid_segment(look: Look, output: OutputPlan) -> SegmentPlan:
    """Aids doubt the patch, so they light every chip, and no more brightly than any segment that is lit at all."""
    colours = len(output.chip.order)
    lit = [each for each in output.segments if any(each.gains[:colours])] or output.segments
    if look.pattern == "order":
        pixels = [_MARKED] * output.pixels
    else:
        pixels = ([_LEADING] * (look.position - 1) + [_MARKED] + [_DARK] * output.pixels)[: output.pixels]
    return replace(
        lit[0],
        first_chip=0,
        console_pixel_of_chip=array("i", pixels),
        runs=SlotRange(1, 1, 2 * colours),
        layout=output.chip.order,
        slots_per_colour=1,
        white=White.OFF,
        gamma=max(each.gamma for each in lit),
        gains=tuple(map(min, zip(*(each.gains for each in lit), strict=True))),
    )
