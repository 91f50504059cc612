# Sequence rules, for one source of one universe.

from libc.stdint cimport int8_t

from pixelbridge.bridge.merge._state cimport Source, Tally


cdef enum:
    SACN_LATE_WINDOW = 20  # E1.31 6.7.2
    ARTNET_LATE_WINDOW = 64
    ARTNET_LATE_RUN = 3  # more late packets in a row than this mean that the sender has restarted
    LONGEST_LOSS = 32  # a longer jump is a restart too


cdef inline bint sacn_is_late(int sequence, int latest) noexcept nogil:
    return -SACN_LATE_WINDOW < <int8_t>(sequence - latest) <= 0


cdef inline void count_step(Source *source, int sequence, int step, Tally *tally) noexcept nogil:
    # Some senders skip numbers all the time, so a gap is a loss only after a step of one.
    if source.counts_in_ones and 1 < step <= LONGEST_LOSS:
        source.lost += step - 1
        tally.lost += step - 1
    if step:
        source.counts_in_ones = step == 1
    source.sequence = sequence
    source.late_run = 0


cdef inline bint accept_sacn(Source *source, int sequence, Tally *tally) noexcept nogil:
    if source.sequence >= 0 and sacn_is_late(sequence, source.sequence):
        tally.late += 1
        return False
    count_step(source, sequence, <int8_t>(sequence - source.sequence) if source.sequence >= 0 else 0, tally)
    return True


cdef inline bint accept_artnet(Source *source, int sequence, Tally *tally) noexcept nogil:
    # Numbers run from 1 to 255, and 0 turns the check off.
    cdef int step = (sequence - source.sequence + 255) % 255 if sequence and source.sequence > 0 else 0
    if step > 255 - ARTNET_LATE_WINDOW and source.late_run < ARTNET_LATE_RUN:
        source.late_run += 1
        tally.late += 1
        return False
    count_step(source, sequence, step, tally)
    return True
