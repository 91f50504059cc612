"""A chain of chips as the datasheets describe it. It reads pulse widths, and knows nothing of the encoder."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable

from pixelbridge.encoders.profile import Chip, Framing, Timing
from pixelbridge.virtual._readers import ClockedReader, PulseReader, StartFrameReader
from pixelbridge.virtual.registers import Registers
from pixelbridge.virtual.violations import Violations, period_window

OWN_SHOW_AFTER_NS = 500_000_000  # Tos in the TM1814 sheet


def midway_ns(timing: Timing) -> int:
    """The longest pulse read as a 0. The sheets leave a width between the windows undefined, so the nearer wins."""
    return (timing.zero.max_ns + timing.one.min_ns) // 2


class Chain:
    """It powers up, dark, at the first time given to `feed` or `advance`.

    `on_latch(chain, time_ns)` is called whenever chips have taken new colours or currents.
    For sampled edges, `slack_ns` is how far a width may be misread, and `one_above_ns` replaces `midway_ns`.
    """

    def __init__(
        self,
        chip: Chip,
        pixels: int,
        on_latch: Callable[[Chain, int], None] | None = None,
        *,
        slack_ns: int = 0,
        one_above_ns: int | None = None,
    ) -> None:
        self.chip = chip
        self.on_latch = on_latch
        self.own_show = False
        """Whether a TM1814 has gone without data for so long that it ignores `pixels` and plays its own."""
        self._violations = Violations(chip)
        self._registers = Registers(chip, pixels, self._violations)
        self._long_reset_since_ns: int | None = None
        self._reader = self._make_reader(slack_ns, one_above_ns)

    def _make_reader(self, slack_ns: int, one_above_ns: int | None) -> PulseReader | ClockedReader:
        chip, frame_bytes = self.chip, self._registers.frame_bytes
        if chip.timing:
            one_above_ns = midway_ns(chip.timing) if one_above_ns is None else one_above_ns
            return PulseReader(self, frame_bytes, chip.timing, period_window(chip.timing), slack_ns, one_above_ns)
        if chip.framing is Framing.APA102:
            return StartFrameReader(self, frame_bytes)
        return ClockedReader(self, frame_bytes, 1000 * chip.clock_rest_us)

    def feed(self, edges: Iterable[int], clock_edges: Iterable[int] | None = None) -> None:
        """Takes the times in ns at which the wires toggle. The very first toggle leaves the idle level."""
        if isinstance(self._reader, PulseReader):
            self._reader.feed(_as_array(edges))
        elif clock_edges is None:
            raise ValueError(f"A {self.chip.name} needs clock edges")
        else:
            self._reader.feed(_as_array(edges), _as_array(clock_edges))

    def repeat(self, period_ns: int) -> None:
        """Feeds a one-wire chain its last edges again, `period_ns` later, at a fraction of the cost."""
        if not isinstance(self._reader, PulseReader):
            raise ValueError(f"A {self.chip.name} has a clock, and cannot repeat")
        self._reader.repeat(period_ns)

    def advance(self, now_ns: int) -> None:
        """Says that no other edge came before `now_ns`. A frame shows only once its reset has passed."""
        self._reader.advance(now_ns)

    @property
    def pixels(self) -> list[tuple[int, ...]]:
        """Each pixel's latched values as r, g, b[, w]; up to 65535 on a 16-bit chip."""
        return self._registers.pixels

    @property
    def currents_ma(self) -> list[tuple[float, ...] | None]:
        """Each chip's currents as r, g, b[, w]; None for one that has none programmed."""
        return self._registers.currents_ma

    @property
    def constant(self) -> list[bool]:
        """For each chip, whether its mode bit holds it on at its current, whatever its colour."""
        return self._registers.constant

    @property
    def levels(self) -> list[int | None]:
        """Each chip's 5-bit level on APA102 and its kin; None on others."""
        return self._registers.levels

    @property
    def frames(self) -> int:
        """Latches that gave some chip a colour."""
        return self._registers.frames

    @property
    def current_frames(self) -> int:
        """Latches that gave some chip a current command. A TM1814 header is not one."""
        return self._registers.current_frames

    @property
    def longest_idle_ns(self) -> int:
        return self._reader.longest_idle_ns

    @property
    def least_margin_ns(self) -> int | None:
        """How near a pulse or rest came to leaving its window; negative if one did, None if none came."""
        return self._reader.least_margin_ns if isinstance(self._reader, PulseReader) else None

    @property
    def violations(self) -> list[str]:
        """The first of `violation_count` departures from the datasheet."""
        return self._violations.kept

    @property
    def violation_count(self) -> int:
        return self._violations.count

    # The reader calls the rest.

    def on_frame(self, data: bytes, bits: int, time_ns: int) -> None:
        if self._registers.latch(data, bits, time_ns):
            self.own_show = False
            if self.on_latch:
                self.on_latch(self, time_ns)

    def on_fault(self, kind: str, time_ns: int, measured: int) -> None:
        self._violations.add_fault(kind, time_ns, measured)

    def on_idle(self, since_ns: int, idle_ns: int) -> None:
        """Called again and again as one idle spell grows."""
        limit_ms = self.chip.timing and self.chip.timing.max_idle_ms
        if limit_ms and idle_ns > limit_ms * 1_000_000 and since_ns != self._long_reset_since_ns:
            self._long_reset_since_ns = since_ns
            self._violations.add(since_ns, f"reset too long: the line idles for over {limit_ms} ms")
        if self.chip.framing is Framing.CURRENT_HEADER and idle_ns >= OWN_SHOW_AFTER_NS and not self.own_show:
            self.own_show = True
            self._violations.add(since_ns + OWN_SHOW_AFTER_NS, "without data, the chips start their own show")


def _as_array(edges: Iterable[int]) -> array[int]:
    return edges if isinstance(edges, array) and edges.typecode == "q" else array("q", edges)
