"""One strip's part in each frame of its port: colours within the power limits, or a TM1903 current frame.

Every strip of a port drafts before any claims or finishes, so that those on one supply share it at once.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from pixelbridge._native cimport NEVER, reserve
from pixelbridge.bridge.ports._budget cimport Budget
from pixelbridge.bridge.ports._currents cimport Currents, same
from pixelbridge.bridge.ports._override cimport Override
from pixelbridge.encoders._frame cimport CONSTANT_SWITCH, OWN_CURRENT_SWITCH, ChipFrame, Trim
from pixelbridge.patch._meter cimport Meter
from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport Snapshot


cdef class StripState:
    def __init__(self, plan, pages, frame_ns, Budget budget, place, Currents currents, current_table):
        """`place` is the strip's pin, port and latch time.

        `currents` belongs to the pin. `current_table` is the same number for plans that give its chips the same
        currents, so that a change of patch which leaves those alone costs no current frame.
        """
        self.memory = []
        self.renderer = Renderer(plan, pages)
        self.meter = Meter(plan)
        self.chip_frame = ChipFrame(plan.chip, plan.power.runs)
        self.size = plan.pixels * plan.chip.pixel_bytes
        self.frame_ns = frame_ns
        self.colours = <uint8_t *>reserve(self.memory, self.size)
        self.dark_ns = NEVER
        self.budget = budget
        self.place.gpio, self.place.port, self.place.latch_ns = place
        self.power = GRANTED if plan.power.is_limited else UNLIMITED
        self.fixed_ua = plan.power.fixed_ua
        self.currents = currents if self.chip_frame.has_current_commands else None
        self.current_table = current_table

    cdef void begin(self) noexcept nogil:
        # Takes over the strip, from another patch's state or from none.
        self.stale = True
        if self.currents is not None:
            self.currents.follow(self.current_table)

    cdef void show(self, Showing showing, void *override) noexcept nogil:
        if showing != self.showing:
            self.dark_ns = NEVER
        if showing != self.showing or override != self.override:
            memset(self.colours, 0, self.size)  # a renderer leaves alone the chips that it skips
        self.showing, self.override = showing, override
        self.stale = True

    cdef int64_t due_ns(self, int64_t now_ns) noexcept nogil:
        # When the strip next needs a frame, with no news from a console.
        return now_ns if self.wants_colours(now_ns) else min(self.changes_ns, self.current_due_ns())

    cdef bint wants_colours(self, int64_t now_ns) noexcept nogil:
        if self.stale or now_ns >= self.changes_ns:
            return True
        if self.power == UNLIMITED:
            return False
        return not same(self.ceiling(), self.metered) or self.budget.offer(&self.place, now_ns) != self.granted_ua

    cdef int64_t current_due_ns(self) noexcept nogil:
        return NEVER if self.currents is None else self.currents.due_ns(self.wanted, self.stale, self.frame_ns)

    cdef Trim ceiling(self) noexcept nogil:
        return self.wanted if self.currents is None else self.currents.ceiling(self.wanted)

    cdef void draft(self, const Snapshot *snapshot, bint fresh, int64_t now_ns) noexcept nogil:
        # Decides what the strip gets in this frame. New colours are rendered, and ask for their current.
        self.renderer.read_trim(snapshot, &self.wanted)
        if self.showing == BLACKOUT:
            self.wanted.levels[CONSTANT_SWITCH] = 0
        elif self.showing == OVERRIDE and (<Override>self.override).is_aid:
            self.wanted.levels[OWN_CURRENT_SWITCH] = 0
        self.stale = fresh or self.wants_colours(now_ns)
        if self.current_due_ns() <= now_ns:
            self.content = CURRENTS
        elif not self.stale:
            self.content = REPEATED_COLOURS if self.content == CURRENTS else OLD_COLOURS
        else:
            self.content = NEW_COLOURS
            self.render(snapshot, now_ns)
            self.metered = self.ceiling()
            if self.power != UNLIMITED:
                self.dimmable_ua = self.meter.draw_ua(self.colours, &self.metered)
                self.budget.ask(self.place.gpio, self.fixed_ua + self.dimmable_ua, self.fixed_ua)
                self.power = ASKING

    cdef void render(self, const Snapshot *snapshot, int64_t now_ns) noexcept nogil:
        if self.showing == BLACKOUT:  # `show` has cleared the colours
            self.changes_ns = NEVER
        elif self.showing == OVERRIDE:
            (<Override>self.override).renderer.render(&(<Override>self.override).snapshot, now_ns, self.colours)
            self.changes_ns = (<Override>self.override).renderer.changes_ns
        else:
            self.renderer.render(snapshot, now_ns, self.colours)
            self.changes_ns = self.renderer.changes_ns

    cdef void claim(self, bint only_if_falling, int64_t now_ns) noexcept nogil:
        if self.power != ASKING or (only_if_falling and not self.budget.is_falling(self.place.gpio)):
            return
        self.granted_ua = self.budget.claim(&self.place, now_ns)
        if self.granted_ua < self.fixed_ua:
            self.power = NO_ROOM
        else:
            self.power = DIMMED if self.granted_ua < self.fixed_ua + self.dimmable_ua else GRANTED

    cdef void fit_to_grant(self) noexcept nogil:
        cdef Trim covered = self.metered
        if self.power == DIMMED:
            self.meter.dim(self.colours, self.dimmable_ua, self.granted_ua - self.fixed_ua)
        elif self.power == NO_ROOM:
            memset(self.colours, 0, self.size)
            covered.levels[CONSTANT_SWITCH] = 0
        if self.currents is None:
            self.in_chips = self.wanted
        else:
            self.currents.cover(covered)
            self.in_chips = self.currents.programmed

    cdef bint finish(self, uint8_t *frame, int64_t now_ns) noexcept nogil:
        # Writes the strip's chip frame. Returns whether that has changed.
        if self.content == CURRENTS:
            self.in_chips = self.currents.program(self.wanted, self.power != UNLIMITED, self.stale)
            self.chip_frame.write_currents(&self.in_chips, frame)
            return True
        if self.content == NEW_COLOURS:
            self.claim(False, now_ns)
            self.fit_to_grant()
            self.stale = False
        if self.content != OLD_COLOURS:
            self.chip_frame.write_colours(self.colours, &self.wanted, frame)
        return self.content != OLD_COLOURS

    cdef void sent(self, int64_t start_ns, int64_t latch_ns, bint gap_follows) noexcept nogil:
        if self.currents is not None:
            self.currents.note_frame(self.content == CURRENTS, start_ns, gap_follows)
        if self.content != CURRENTS:
            self.frames += 1
            if self.power != UNLIMITED:
                self.budget.latches_at(self.place.gpio, latch_ns)
        if self.showing == BLACKOUT and not self.stale and not self.in_chips.levels[CONSTANT_SWITCH]:
            self.dark_ns = min(self.dark_ns, latch_ns)
