"""The sender inside the process, for looks that come from no console.

It is in none of the receiver's tables of senders and sources, so their limits and time-outs do not touch it.
"""

from libc.stdint cimport int64_t, uint64_t

from pixelbridge._limits cimport SLOTS
from pixelbridge._native cimport lock, unlock
from pixelbridge.bridge.merge._cues cimport MAX_CUES, Cues
from pixelbridge.bridge.merge._local_frame cimport LocalFrame
from pixelbridge.bridge.merge._receiver cimport Receiver

from array import array


cdef class LocalSender:
    """Any Python thread may use it. A console of the same or a higher priority wins each universe that it sends."""

    cdef Receiver receiver
    cdef public object wake  # called when the thread that steps the receiver must look at the time again

    def __init__(self, Receiver receiver):
        self.receiver = receiver

    @property
    def frames(self):
        return self.receiver.cues.shown

    def cue(self, cues, int64_t now_ns, *, int priority=0, int64_t fade_ns=0, bint fades_in=False):
        """Shows each frame from its time until the next. They replace any that wait for the first's time or later.

        A cue is (due_ns, name, scene, levels, leaving), in order of time. Levels are None, or an array of universes in
        rising order with 512 slots for each. The sender leaves every universe that they lack, and one that is not
        patched shows once it is. A new `scene` fades in over `leaving`, or else over a still of what was shown. So does
        a console that takes over. With `fades_in`, so does the sender over a universe that has no source.
        """
        cdef list frames = [LocalFrame(cue, priority, fade_ns, fades_in) for cue in cues]
        cdef Cues queue = self.receiver.cues
        cdef void *pointers[MAX_CUES]
        cdef int index, count = len(frames)
        cdef int64_t first_ns = (<LocalFrame>frames[0]).due_ns
        cdef uint64_t kept, shown
        cdef bint fits, is_next
        for index in range(min(count, MAX_CUES)):
            pointers[index] = <void *>frames[index]
        with self.receiver.control_lock:
            with nogil:
                lock(&self.receiver.mutex)
                queue.withdraw(first_ns)
                kept = queue.last
                is_next, fits = kept == queue.shown, kept - queue.shown + count < MAX_CUES
                for index in range(count if fits else 0):
                    queue.add(pointers[index])
                # The caller read its time before it waited for the locks, and the receiver's time must never fall.
                self.receiver.roster.framer.now_ns = max(self.receiver.roster.framer.now_ns, now_ns)
                queue.advance(self.receiver.roster)
                shown = queue.shown
                unlock(&self.receiver.mutex)
            alive = {number: frame for number, frame in self.receiver.local_frames.items() if shown <= number <= kept}
            if fits:
                alive.update(enumerate(frames, kept + 1))
            self.receiver.local_frames = alive
        if not fits:
            raise ValueError(f"fewer than {MAX_CUES} frames can wait")
        if is_next and self.wake:
            self.wake()

    def commit(self, universes, int64_t now_ns, *, str name, int priority=0):
        """Shows a whole frame at once, with no fade: the slots of each universe, by number. Missing slots are zero."""
        numbers = array("i", sorted(universes))
        for number in numbers:
            if len(universes[number]) > SLOTS:
                raise ValueError(f"universe {number} has {len(universes[number])} slots, and the most is {SLOTS}")
        slots = b"".join([bytes(universes[number]).ljust(SLOTS, b"\0") for number in numbers])
        self.cue([(now_ns, name, 0, (numbers, slots), None)], now_ns, priority=priority)

    def end(self, int64_t now_ns):
        """Leaves every universe, as a console that is lost does."""
        self.commit({}, now_ns, name="")
