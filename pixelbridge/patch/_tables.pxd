from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t

from pixelbridge._limits cimport SLOTS
from pixelbridge._native cimport NEVER, address_of, reserve


# A cell is an index into a port's snapshot of the slots: a page of 512 for each of its universes.
# Page 0 is always zero, so a dark chip needs no branch.
cdef enum:
    PAGE_BITS = 9
    DARK = 0
    ABSENT = -1
    SPARE_BYTES = 4  # after the last page, since reordering reads a little past each pixel

cdef enum Method:
    COPY  # stretches of slots are already in wire order
    REORDER  # they are but for the order of colours in each pixel
    GATHER  # each byte is a slot from anywhere
    SHADE  # a byte depends on several slots, or on more than 8 bits

cdef struct Snapshot:
    uint8_t *slots
    int64_t *lost_ns  # for each page: when its last source left; NEVER while it has one, -NEVER before any
    uint8_t *has_lost_slots  # for each page: some slots have lost their last source while others have not
    int64_t *slot_lost_ns  # for each cell of such a page: when, or NEVER

cdef struct Stretch:
    int cell
    int size

cdef struct Part:  # one segment
    Method method
    int first_chip
    int pixels
    int *sources  # GATHER: the cell for each byte
    Stretch *stretches  # COPY and REORDER
    int stretch_count
    int shifts[4]  # REORDER: how far from its own place each byte of a pixel finds its slot
    uint8_t *lookup  # after any of those three, where colour options apply: 256 levels for each wire position
    int lookup_dimmer  # the dimmer level that they are for
    int *cells  # for each chip, the cells of its console pixel
    int slots_per_pixel
    int places[4]  # where r, g, b and w lie among those, or ABSENT
    bint wide  # two slots a colour
    int white
    const uint16_t *curve  # indexed by a console level, of 8 or 16 bits
    uint32_t gains[4]  # 65536 is full
    int dimmer  # a cell, or ABSENT


cdef inline void *reserve_lazily(list owner, Py_ssize_t size) except NULL:
    # Like `reserve`, for memory that is seldom used: the kernel backs it only once it is written.
    import mmap
    block = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    owner.append(block)
    return address_of(block)


cdef inline int allot_snapshot(Snapshot *snapshot, int universes, list memory) except -1:
    snapshot.slots = <uint8_t *>reserve(memory, (universes + 1) * SLOTS + SPARE_BYTES)
    snapshot.lost_ns = <int64_t *>reserve(memory, (universes + 1) * sizeof(int64_t))
    snapshot.has_lost_slots = <uint8_t *>reserve(memory, universes + 1)
    snapshot.slot_lost_ns = <int64_t *>reserve_lazily(memory, (universes + 1) * SLOTS * sizeof(int64_t))
    for page in range(universes + 1):
        snapshot.lost_ns[page] = -NEVER
    return 0


cdef int build_part(Part *part, object segment, object plan, dict pages, list memory) except -1
cdef int cell_of(object run, dict pages) except -1
