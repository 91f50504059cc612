"""The sender inside the process, for looks that come from no console.

It is in none of the receiver's tables of senders and sources, so their limits and time-outs do not touch it.
"""

from libc.stdint cimport int64_t

from pixelbridge._native cimport lock, unlock
from pixelbridge.bridge.merge._local_frame cimport LocalFrame
from pixelbridge.bridge.merge._receiver cimport Receiver


cdef class LocalSender:
    """Any Python thread may use it. A console of the same or a higher priority wins each universe that it sends."""

    cdef Receiver receiver

    def __init__(self, Receiver receiver):
        self.receiver = receiver

    @property
    def frames(self):
        return self.receiver.local_frame.number

    def commit(self, universes, int64_t now_ns, *, str name, int priority=0):
        """Shows a whole frame until the next: the slots of each universe, by number. Missing slots are zero.

        The sender leaves every universe that the frame lacks. A universe that is not patched shows once it is.
        """
        self.replace(LocalFrame(universes, name, priority, self.frames + 1), now_ns)

    def end(self, int64_t now_ns):
        """Leaves every universe, as a console that is lost does."""
        self.replace(LocalFrame({}, "", 0, self.frames), now_ns)

    cdef replace(self, LocalFrame frame, int64_t now_ns):
        with self.receiver.control_lock:
            with nogil:
                lock(&self.receiver.mutex)
                self.receiver.roster.framer.now_ns = now_ns
                frame.enter(self.receiver.roster)
                self.receiver.roster.framer.publish()
                unlock(&self.receiver.mutex)
            self.receiver.local_frame = frame
