"""One output's part in each frame of its port: colours within the power limits, or a TM1903 current frame.

A TM1903 takes currents and colours in separate frames, and between the two it shows a mix. So a current
falls before the colours change, and rises only after colours that were limited for it.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcmp, memcpy, memset

from pixelbridge._native cimport MS, NEVER, reserve
from pixelbridge.encoders._frame cimport CONSTANT_SWITCH, TRIM_SIZE, ChipFrame, Trim
from pixelbridge.patch._budget cimport Budget
from pixelbridge.patch._meter cimport Meter
from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport Snapshot

# A chip that loses power forgets its current. It is sent again in an idle gap after the first
# of these times, and gap or no gap by the second.
cdef int64_t CURRENT_WELCOME_NS = 400 * MS
cdef int64_t CURRENT_DEADLINE_NS = 900 * MS


cdef inline bint same(Trim one, Trim other) noexcept nogil:
    return memcmp(&one, &other, sizeof(Trim)) == 0


cdef inline Trim lower(Trim one, Trim other) noexcept nogil:
    cdef int index
    for index in range(TRIM_SIZE):
        one.levels[index] = min(one.levels[index], other.levels[index])
    return one


cdef class StripState:
    def __init__(self, plan, pages, frame_ns, Budget supply, place, current_sent_ns=None):
        """`place` is the output's seat, port and latch time on its supply.

        `current_sent_ns` comes from the state that drove the same strip before a reload.
        """
        self.memory = []
        self.renderer = Renderer(plan, pages)
        self.meter = Meter(plan)
        self.chip_frame = ChipFrame(plan.chip, plan.power.runs)
        self.size = plan.pixels * plan.chip.pixel_bytes
        self.colours = <uint8_t *>reserve(self.memory, self.size)
        self.override = <uint8_t *>reserve(self.memory, self.size)
        self.stale = True
        self.supply = supply
        self.place.seat, self.place.port, self.place.latch_ns = place
        self.is_limited = plan.power.is_limited
        self.budget_ua = NEVER if plan.power.limit_ua is None else plan.power.limit_ua - plan.power.fixed_ua
        memset(&self.wanted, 255, sizeof(Trim))
        self.programmed = self.covered = self.wanted
        if current_sent_ns is None and self.is_limited and plan.current_from:
            # The strip may still show an earlier run's colours, which were limited for a lower current.
            memset(&self.covered, 0, sizeof(Trim))
        self.current_sent_ns = -NEVER if current_sent_ns is None else current_sent_ns
        self.current_interval_ns = CURRENT_DEADLINE_NS - 2 * frame_ns

    cdef int64_t due_ns(self, int64_t now_ns) noexcept nogil:
        # When it next needs a frame, with no news from a console.
        if self.wants_colours(now_ns) or self.wants_current(now_ns):
            return now_ns
        cdef int64_t due_ns = NEVER if self.overridden else self.renderer.changes_ns
        if self.chip_frame.has_current_commands:
            due_ns = min(due_ns, self.current_sent_ns + self.current_interval_ns)
        return due_ns

    cdef bint wants_colours(self, int64_t now_ns) noexcept nogil:
        if self.stale or (now_ns >= self.renderer.changes_ns and not self.overridden):
            return True
        if self.is_limited and not same(self.ceiling(), self.covered):
            return True
        return self.supply is not None and self.supply.offer(&self.place, now_ns) != self.granted_ua

    cdef bint wants_current(self, int64_t now_ns) noexcept nogil:
        if not self.chip_frame.has_current_commands or self.owes_colours:
            return False
        return (
            now_ns - self.current_sent_ns >= self.current_interval_ns
            or not same(lower(self.wanted, self.covered), self.programmed)
            or (self.has_gap and not self.stale)
        )

    cdef Trim ceiling(self) noexcept nogil:
        # The most current that the next colours can meet.
        cdef Trim most = self.wanted
        cdef int index
        for index in range(TRIM_SIZE if self.chip_frame.has_current_commands else 0):
            most.levels[index] = max(most.levels[index], self.programmed.levels[index])
        return most

    cdef void draft(self, const Snapshot *snapshot, bint fresh, int64_t now_ns) noexcept nogil:
        # Every state of a port drafts before any finishes, so that those on one supply share it at once.
        self.renderer.read_trim(snapshot, &self.wanted)
        self.wanted.levels[CONSTANT_SWITCH] = 0 if self.blacked_out else 255
        self.stale = fresh or self.wants_colours(now_ns)
        self.rewrites = self.stale or self.sends_current
        self.sends_current = self.wants_current(now_ns)
        if self.sends_current or not self.stale:
            return
        self.covered = self.ceiling()
        if self.overridden:
            memcpy(self.colours, self.override, self.size)
        else:
            self.renderer.render(snapshot, now_ns, self.colours)
        if self.is_limited:
            self.demand_ua = self.meter.draw_ua(self.colours, &self.covered)
            self.granted_ua = min(self.demand_ua, self.budget_ua)
            if self.supply is not None:
                self.supply.ask(self.place.seat, self.granted_ua)
                self.must_claim = True

    cdef void claim(self, bint only_if_falling, int64_t now_ns) noexcept nogil:
        if self.must_claim and (not only_if_falling or self.supply.is_falling(self.place.seat)):
            self.granted_ua = self.supply.claim(&self.place, now_ns)
            self.must_claim = False

    cdef bint finish(self, uint8_t *frame, int64_t now_ns) noexcept nogil:
        # Returns whether the chip frame has changed.
        if self.sends_current:
            self.programmed = lower(self.wanted, self.covered)
            self.chip_frame.write_currents(&self.programmed, frame)
            self.owes_colours = self.stale
            return True
        self.claim(False, now_ns)
        if self.stale and self.granted_ua < self.demand_ua:
            self.meter.dim(self.colours, self.demand_ua, self.granted_ua)
        if not self.chip_frame.has_current_commands:
            self.programmed = self.wanted
        if self.rewrites:
            self.chip_frame.write_colours(self.colours, &self.wanted, frame)
        self.stale = self.owes_colours = False
        return self.rewrites

    cdef void sent(self, int64_t start_ns, int64_t latch_ns, bint gap_follows) noexcept nogil:
        if self.sends_current:
            self.current_sent_ns = start_ns
        else:
            self.frames += 1
            if self.supply is not None:
                self.supply.latches_at(self.place.seat, latch_ns)
        self.has_gap = gap_follows and start_ns - self.current_sent_ns >= CURRENT_WELCOME_NS
