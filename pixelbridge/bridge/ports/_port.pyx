"""Decides when a port sends, and makes each frame. Like the receiver, it does no I/O and reads no clock."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from pixelbridge._native cimport MS, NEVER, address_of, init_lock, lock, unlock
from pixelbridge.bridge.merge._feed cimport Feed
from pixelbridge.bridge.ports._strip_state cimport StripState
from pixelbridge.bridge.ports._tap cimport Tap
from pixelbridge.outputs._device cimport Device

cdef int64_t REFRESH_NS = 500 * MS  # with nothing new, so that a strip plugged in late gets the look
cdef int64_t SUPPLY_POLL_NS = 10 * MS  # how soon it sees that another port needs, or has freed, current


cdef class Port:
    def __init__(self, plan, outputs, states, Feed feed, Tap tap, bint starts_black):
        self.memory = []
        init_lock(&self.mutex)
        self.plan = plan
        self.outputs = tuple(outputs)
        self.states = tuple(states)
        self.feed = feed
        self.tap = tap
        self.encoder = plan.encoder.build()
        self.strip_count = len(self.states)
        for index, state in enumerate(self.states):
            self.strips[index] = <void *>state
        self.shares_supply = any([output.power.supply for output in self.outputs])
        self.frame_ns, self.latch_ns, self.lead_ns = plan.frame_ns, plan.latch_ns, plan.lead_ns
        self.refresh_ns = min(plan.keep_alive_ns or REFRESH_NS, REFRESH_NS)
        feed.allot(&self.snapshot, self.memory)
        self.starts_black = starts_black
        self.started_ns = self.taken_ns = -NEVER

    def simulate(self, Device device, int64_t now_ns):
        """Sends a frame to a simulated device if one is due. Returns when to call again."""
        if now_ns >= device.ready_ns and self.due_ns(now_ns) <= now_ns:
            self.compose(device, now_ns)
            self.sent(device, device.start_of_frame(now_ns, now_ns))
        return max(device.ready_ns, self.wake_ns(self.due_ns(now_ns), now_ns), now_ns + 1)

    def restart(self):
        """Readies it for a newly opened device. Only while no thread runs it."""
        self.primed = self.encoded = 0
        self.started_ns = -NEVER

    def forget_currents(self):
        """Makes a current frame go first, for strips that may have lost power. Only while no thread runs it."""
        cdef StripState state
        for state in self.states:
            state.current_sent_ns = -NEVER
            state.owes_colours = False
            state.stale = True

    def set_override(self, int strip, colours, bint blackout=False):
        """Shows these bytes, in wire order, in place of the console's; None goes back to the console.

        Power limits and chip rules still hold. A blackout also turns constant mode off.
        """
        cdef StripState state = self.states[strip]
        cdef bint overridden = colours is not None
        padded = bytes(colours or b"")[:state.size].ljust(state.size, b"\0")
        cdef const uint8_t *source = <uint8_t *>address_of(padded)
        with nogil:
            lock(&self.mutex)
            memcpy(state.override, source, state.size)
            if not overridden:
                memset(state.colours, 0, state.size)  # the renderer never writes skipped chips
            state.overridden = overridden
            state.blacked_out = blackout
            state.stale = True
            unlock(&self.mutex)
            self.feed.ring()

    def look(self, int strip):
        """The colours last sent, in wire order; their dimmable draw in microamps; whether a limit dimmed them."""
        cdef StripState state = self.states[strip]
        colours = bytearray(state.size)
        cdef uint8_t *copy = <uint8_t *>address_of(colours)
        cdef bint dimmed
        with nogil:
            lock(&self.mutex)
            memcpy(copy, state.colours, state.size)
            trim = state.programmed
            dimmed = state.granted_ua < state.demand_ua
            unlock(&self.mutex)
        return bytes(colours), state.meter.draw_ua(copy, &trim), dimmed

    cdef int64_t due_ns(self, int64_t now_ns) noexcept nogil:
        if self.feed.fresh or not self.has_snapshot:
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
        cdef bint fresh = not self.starts_black and self.feed.take(&self.snapshot, not self.has_snapshot)
        cdef bint changed = False, all_coloured = True
        cdef unsigned buffer_bit = 1U << device.next_buffer
        cdef int index
        if fresh:
            self.console_interval_ns = now_ns - self.taken_ns
            self.taken_ns = now_ns
        lock(&self.mutex)
        for index in range(self.strip_count):
            (<StripState>self.strips[index]).draft(&self.snapshot, fresh, now_ns)
        for index in range(self.strip_count if self.shares_supply else 0):
            (<StripState>self.strips[index]).claim(True, now_ns)
        for index in range(self.strip_count):
            changed |= (<StripState>self.strips[index]).finish(self.encoder.frames[index], now_ns)
            all_coloured &= not (<StripState>self.strips[index]).stale
        unlock(&self.mutex)
        self.has_snapshot = True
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
        for index in range(self.strip_count):
            (<StripState>self.strips[index]).sent(start_ns, start_ns + self.latch_ns, gap_follows)
