"""A sending thread: runs one port on one device against the real clock, without the GIL."""

from libc.stdint cimport int64_t

from pixelbridge._native cimport MS, clock_ns, init_lock, lock, pthread_mutex_t, sleep_until, unlock
from pixelbridge.bridge.ports._port cimport Port
from pixelbridge.outputs._device cimport Device


cdef class PortLoop:
    cdef Device device
    cdef Port port
    cdef pthread_mutex_t mutex
    cdef void *wanted  # the Port that the thread is to run, or NULL to stop
    cdef void *running  # the one that it may be touching

    def __init__(self, Port port, Device device):
        init_lock(&self.mutex)
        self.port = port
        self.device = device
        self.wanted = <void *>port

    def run(self):
        """Returns 0 after `switch(None)`, or the errno with which the device failed."""
        cdef int error
        with nogil:
            error = self.loop()
            sleep_until(self.device.free_ns)  # closing the device must not cut its last frame short
            lock(&self.mutex)
            self.running = NULL
            unlock(&self.mutex)
        return error

    def switch(self, Port port):
        """Has the thread go on with another port, between two frames; None stops it."""
        cdef void *wanted = NULL if port is None else <void *>port
        cdef void *before = <void *>self.port
        cdef bint done = False
        with nogil:
            while not done:
                lock(&self.mutex)
                self.wanted = wanted
                done = self.running != before or wanted == NULL
                unlock(&self.mutex)
                self.port.feed.ring()
                sleep_until(0 if done else clock_ns() + MS)
        if port is not None:
            self.port = port

    cdef int loop(self) noexcept nogil:
        cdef int64_t now_ns, due_ns
        cdef int error = 0
        cdef void *port
        while not error:
            lock(&self.mutex)
            port = self.wanted
            if port:
                self.running = port
            unlock(&self.mutex)
            if not port:
                break
            now_ns = clock_ns()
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
