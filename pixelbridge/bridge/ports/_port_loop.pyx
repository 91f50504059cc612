"""A sending thread: runs one port on one device against the real clock, without the GIL."""

from libc.stdint cimport int64_t

from pixelbridge._native cimport NEVER, clock_ns, init_lock, lock, pthread_mutex_t, sleep_until, unlock
from pixelbridge.bridge.ports._currents cimport UNKNOWN
from pixelbridge.bridge.ports._port cimport Port
from pixelbridge.bridge.ports._strip_state cimport StripState
from pixelbridge.outputs._clock_check cimport ClockCheck, Demands
from pixelbridge.outputs._device cimport Device


cdef class PortLoop:
    cdef Device device
    cdef ClockCheck clock
    cdef bint has_probed  # the last thing sent was a probe
    cdef list ports  # keeps alive every port that the thread may touch
    cdef pthread_mutex_t mutex  # guards the next four
    cdef void *wanted  # the Port that the thread is to run, or NULL to stop
    cdef Demands demands  # what its chips ask of the clock
    cdef void *running  # the Port that it may be touching
    cdef int64_t turn_began_ns

    def __init__(self, Port port, Device device, ClockCheck clock):
        init_lock(&self.mutex)
        self.ports = [port]
        self.device = device
        self.clock = clock
        self.wanted = <void *>port
        self.demands = self.demands_of(port)
        self.turn_began_ns = clock_ns()

    def run(self):
        """Returns 0 after `switch(None)`, or the errno with which the device failed."""
        cdef int error
        with nogil:
            error = self.loop()
            lock(&self.mutex)
            self.running = NULL
            unlock(&self.mutex)
            sleep_until(self.device.free_ns)  # closing the device must not cut its last frame short
        return error

    def switch(self, Port port):
        """Asks the thread to go on with another port after the frame in hand, or with None to stop. Does not wait."""
        cdef void *wanted = NULL if port is None else <void *>port
        cdef Demands demands = self.demands_of(port)
        cdef Port each
        if port is not None:
            self.ports.append(port)
        with nogil:
            lock(&self.mutex)
            self.wanted, self.demands = wanted, demands
            unlock(&self.mutex)
        for each in self.ports:
            each.feed.ring()

    def has_switched(self):
        """Whether the thread runs the port last asked for. If so, the earlier ones are let go."""
        cdef bint done
        with nogil:
            lock(&self.mutex)
            done = self.running == self.wanted and self.wanted != NULL
            unlock(&self.mutex)
        if done:
            self.ports = [<object>self.wanted]
        return done

    @property
    def turned_ns(self):
        """When the thread last came round its loop. Even an idle one does so twice a second."""
        cdef int64_t turned_ns
        with nogil:
            lock(&self.mutex)
            turned_ns = self.turn_began_ns
            unlock(&self.mutex)
        return turned_ns

    cdef Demands demands_of(self, Port port):
        tolerance = port.plan.tolerance if port is not None and self.device.is_timed else None
        return Demands(tolerance[0], tolerance[1], port.plan.takes_current) if tolerance else Demands(0, 0, False)

    cdef int loop(self) noexcept nogil:
        cdef int64_t now_ns
        cdef int error = 0
        cdef void *port
        while not error:
            now_ns = clock_ns()
            lock(&self.mutex)
            port = self.wanted
            if port and port != self.running:
                (<Port>port).start_over()
                self.clock.expect(self.demands)
            self.running = port
            self.turn_began_ns = now_ns
            unlock(&self.mutex)
            if not port:
                break
            error = self.turn(<Port>port, now_ns)
        return error

    cdef int turn(self, Port port, int64_t now_ns) noexcept nogil:
        # Where both are due, probes and frames take turns.
        cdef bint is_held = self.clock.holds_data()
        cdef int64_t due_ns = NEVER if is_held else port.due_ns(now_ns)
        if min(due_ns, self.clock.probe_ns) > now_ns:
            port.feed.wait(max(min(port.wake_ns(due_ns, now_ns), self.clock.probe_ns), self.device.ready_ns))
        elif now_ns < self.device.ready_ns:
            sleep_until(self.device.ready_ns)
        elif due_ns <= now_ns and (self.has_probed or self.clock.probe_ns > now_ns):
            return self.send(port)
        else:
            return self.probe(port, is_held)
        return 0

    cdef int send(self, Port port) noexcept nogil:
        cdef int error = self.device.wait()
        if error:
            return error
        port.compose(self.device, clock_ns())
        cdef int64_t called_ns = clock_ns()
        cdef int64_t idle_ns = called_ns - self.device.free_ns
        error = self.device.transmit(port.encoder.buffer_bytes)
        if not error:
            port.sent(self.device, self.device.start_of_frame(called_ns, clock_ns()))
            self.device.observe(port.frame_ns)
            self.clock.on_frame(self.device.lap, idle_ns, called_ns)
            self.has_probed = False
        return error

    cdef int probe(self, Port port, bint is_held) noexcept nogil:
        cdef bint was_wrong = self.clock.wrong_by != 0
        cdef int error = self.device.wait()
        if not error:
            error = self.device.probe(is_held)
        if not error and self.clock.is_long(self.device.lap):
            error = self.device.time_delay()
        if error:
            return error
        self.clock.on_probe(self.device.lap, clock_ns())
        self.has_probed = True
        if is_held:
            port.started_ns = -NEVER  # a frame is due as soon as data may flow
        if was_wrong and not self.clock.wrong_by:
            forget_currents(port)
        return 0


cdef void forget_currents(Port port) noexcept nogil:
    # The chips may have read wrong pulses as currents.
    cdef int index
    lock(&port.mutex)
    for index in range(port.strip_count):
        if (<StripState>port.strips[index]).currents is not None:
            (<StripState>port.strips[index]).currents.state = UNKNOWN
    unlock(&port.mutex)
    port.start_over()
