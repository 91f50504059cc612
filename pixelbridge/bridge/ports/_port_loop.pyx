"""A sending thread: runs one port on one device against the real clock, without the GIL."""

from libc.stdint cimport int64_t

from pixelbridge._native cimport clock_ns, init_lock, lock, pthread_mutex_t, sleep_until, unlock
from pixelbridge.bridge.ports._port cimport Port
from pixelbridge.outputs._device cimport Device


cdef class PortLoop:
    cdef Device device
    cdef list ports  # keeps alive every port that the thread may touch
    cdef pthread_mutex_t mutex  # guards the next three
    cdef void *wanted  # the Port that the thread is to run, or NULL to stop
    cdef void *running  # the Port that it may be touching
    cdef int64_t turn_began_ns

    def __init__(self, Port port, Device device):
        init_lock(&self.mutex)
        self.ports = [port]
        self.device = device
        self.wanted = <void *>port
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
        cdef Port each
        if port is not None:
            self.ports.append(port)
        with nogil:
            lock(&self.mutex)
            self.wanted = wanted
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

    cdef int loop(self) noexcept nogil:
        cdef int64_t now_ns, due_ns
        cdef int error = 0
        cdef void *port
        while not error:
            now_ns = clock_ns()
            lock(&self.mutex)
            port = self.wanted
            if port and port != self.running:
                (<Port>port).start_over()
            self.running = port
            self.turn_began_ns = now_ns
            unlock(&self.mutex)
            if not port:
                break
            due_ns = (<Port>port).due_ns(now_ns)
            if due_ns > now_ns:
                (<Port>port).feed.wait(max((<Port>port).wake_ns(due_ns, now_ns), self.device.ready_ns))
            elif now_ns < self.device.ready_ns:
                sleep_until(self.device.ready_ns)
            else:
                error = self.send(<Port>port)
        return error

    cdef int send(self, Port port) noexcept nogil:
        cdef int error = self.device.wait()
        if error:
            return error
        port.compose(self.device, clock_ns())
        cdef int64_t called_ns = clock_ns()
        error = self.device.transmit(port.encoder.buffer_bytes)
        if not error:
            port.sent(self.device, self.device.start_of_frame(called_ns, clock_ns()))
        return error
