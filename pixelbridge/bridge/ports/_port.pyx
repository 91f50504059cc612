"""Decides when a port sends, and makes each frame. Like the receiver, it does no I/O and reads no clock."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from pixelbridge._limits cimport SLOTS
from pixelbridge._native cimport MS, NEVER, address_of, init_lock, lock, unlock
from pixelbridge.bridge.merge._feed cimport Feed
from pixelbridge.bridge.ports._override cimport Override
from pixelbridge.bridge.ports._strip_state cimport BLACKOUT, CONSOLE, DIMMED, NO_ROOM, OVERRIDE, Showing, StripState
from pixelbridge.bridge.ports._tap cimport Tap
from pixelbridge.outputs._device cimport Device
from pixelbridge.patch._tables cimport allot_snapshot

cdef int64_t REFRESH_NS = 500 * MS  # with nothing new, so that a strip plugged in late gets the look
cdef int64_t SUPPLY_POLL_NS = 10 * MS  # how soon it sees that another port needs, or has freed, current


cdef class Port:
    def __init__(self, plan, outputs, states, Feed feed, Tap tap, bint starts_black):
        self.memory = []
        init_lock(&self.mutex)
        self.plan = plan
        self.outputs = tuple(outputs)
        self.states = {strip.gpio: state for strip, state in zip(plan.strips, states, strict=True)}
        self.feed = feed
        self.tap = tap
        self.encoder = plan.encoder.build()
        self.strip_count = len(self.states)
        for index, state in enumerate(self.states.values()):
            self.strips[index] = <void *>state
        self.shares_supply = any([output.power.supply for output in self.outputs])
        self.frame_ns, self.latch_ns, self.lead_ns = plan.frame_ns, plan.latch_ns, plan.lead_ns
        self.refresh_ns = min(plan.keep_alive_ns or REFRESH_NS, REFRESH_NS)
        allot_snapshot(&self.snapshot, feed.count, self.memory)
        self.starts_black = starts_black
        self.started_ns = self.taken_ns = -NEVER

    def simulate(self, Device device, int64_t now_ns):
        """Sends a frame to a simulated device if one is due. Returns when to call again."""
        if now_ns >= device.ready_ns and self.due_ns(now_ns) <= now_ns:
            self.compose(device, now_ns)
            self.sent(device, device.start_of_frame(now_ns, now_ns))
        return max(device.ready_ns, self.wake_ns(self.due_ns(now_ns), now_ns), now_ns + 1)

    def restart(self):
        """Readies it for a simulated device that another port has used, or none."""
        self.start_over()

    def skip_black_start(self):
        """Makes its first frame the feed's. Only before any thread has run it."""
        self.starts_black = False

    def set_override(self, int gpio, Override override, bytes slots):
        """Has a strip show these slots in place of the console's. Power limits and chip rules still hold."""
        cdef StripState state = self.states[gpio]
        slots = slots.ljust(override.size, b"\0")
        cdef const uint8_t *source = <uint8_t *>address_of(slots)
        with nogil:
            lock(&self.mutex)
            memcpy(override.snapshot.slots + SLOTS, source, override.size)
            state.show(OVERRIDE, <void *>override)
            unlock(&self.mutex)
            self.feed.ring()
        state.kept_override = override

    def set_blackout(self, int gpio, bint is_on):
        """Ends any override, and leaves the strip dark or with the console."""
        cdef StripState state = self.states[gpio]
        cdef Showing showing = BLACKOUT if is_on else CONSOLE
        with nogil:
            lock(&self.mutex)
            state.show(showing, NULL)
            unlock(&self.mutex)
            self.feed.ring()
        state.kept_override = None

    def dark_ns(self, int gpio):
        """When a blackout has latched on the strip. Later than any time until it has been sent."""
        cdef StripState state = self.states[gpio]
        cdef int64_t dark_ns
        with nogil:
            lock(&self.mutex)
            dark_ns = state.dark_ns
            unlock(&self.mutex)
        return dark_ns

    def look(self, int gpio):
        """The colours last sent, in wire order; the strip's draw in microamps; whether a limit dimmed it."""
        cdef StripState state = self.states[gpio]
        colours = bytearray(state.size)
        cdef uint8_t *copy = <uint8_t *>address_of(colours)
        cdef bint dimmed
        with nogil:
            lock(&self.mutex)
            memcpy(copy, state.colours, state.size)
            trim = state.in_chips
            dimmed = state.power == DIMMED or state.power == NO_ROOM
            unlock(&self.mutex)
        return bytes(colours), state.fixed_ua + state.meter.draw_ua(copy, &trim), dimmed

    def stop_waiting(self):
        """Stops other strips on a supply from waiting for these, whose device is late or has failed."""
        cdef StripState state
        for gpio, state in self.states.items():
            state.budget.stop_waiting_for(gpio)

    def forget_currents(self):
        """Makes a current frame go first, for strips that may have lost power. Only while no thread runs it."""
        for state in self.states.values():
            if state.currents is not None:
                state.currents.forget()

    cdef void start_over(self) noexcept nogil:
        # The device's buffers, the feed and the chips may all have been another port's.
        self.primed = self.encoded = 0
        self.has_begun = False

    cdef int64_t due_ns(self, int64_t now_ns) noexcept nogil:
        lock(&self.feed.mutex)
        cdef bint is_fresh = self.feed.fresh
        unlock(&self.feed.mutex)
        if is_fresh or not self.has_begun:
            return now_ns
        cdef int64_t due_ns = self.started_ns + self.refresh_ns
        cdef int index
        lock(&self.mutex)
        for index in range(self.strip_count):
            due_ns = min(due_ns, (<StripState>self.strips[index]).due_ns(now_ns))
        unlock(&self.mutex)
        return due_ns

    cdef int64_t wake_ns(self, int64_t due_ns, int64_t now_ns) noexcept nogil:
        return min(due_ns, now_ns + SUPPLY_POLL_NS) if self.shares_supply else due_ns

    cdef void compose(self, Device device, int64_t now_ns) noexcept nogil:
        cdef bint fresh = not self.starts_black and self.feed.take(&self.snapshot, not self.has_begun)
        cdef bint changed = False, all_coloured = True
        cdef unsigned buffer_bit = 1U << device.next_buffer
        cdef int index
        if fresh:
            self.console_interval_ns = now_ns - self.taken_ns
            self.taken_ns = now_ns
        lock(&self.mutex)
        for index in range(0 if self.has_begun else self.strip_count):
            (<StripState>self.strips[index]).begin()
        for index in range(self.strip_count):
            (<StripState>self.strips[index]).draft(&self.snapshot, fresh, now_ns)
        for index in range(self.strip_count if self.shares_supply else 0):
            (<StripState>self.strips[index]).claim(True, now_ns)
        for index in range(self.strip_count):
            changed |= (<StripState>self.strips[index]).finish(self.encoder.frames[index], now_ns)
            all_coloured &= not (<StripState>self.strips[index]).stale
        unlock(&self.mutex)
        self.has_begun = True
        self.starts_black &= not all_coloured

        if changed:
            self.encoded = 0
        if not self.primed & buffer_bit:
            self.encoder.prime(device.buffers[device.next_buffer])
        if not self.encoded & buffer_bit:
            self.encoder.encode(device.buffers[device.next_buffer])
        self.primed |= buffer_bit
        self.encoded |= buffer_bit

    cdef void sent(self, Device device, int64_t start_ns) noexcept nogil:
        # Going by the console's pace, is there time for one more frame before its next?
        cdef bint gap_follows = max(self.console_interval_ns, start_ns - self.taken_ns) >= 2 * self.frame_ns + MS
        cdef int index
        if self.tap is not None:
            self.tap.record(start_ns, device.buffers[device.next_buffer])
        device.occupy(start_ns, self.frame_ns, self.lead_ns)
        self.started_ns = start_ns
        self.frames += 1
        lock(&self.mutex)
        for index in range(self.strip_count):
            (<StripState>self.strips[index]).sent(start_ns, start_ns + self.latch_ns, gap_follows)
        unlock(&self.mutex)
