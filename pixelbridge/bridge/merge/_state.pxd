# What the receiver knows. A sender is a console; a source is what one sender sends to one universe.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from pixelbridge._limits cimport MAX_SOURCES, SLOTS
from pixelbridge.bridge.packets._parse cimport CID_BYTES, NAME_BYTES, Protocol


cdef enum Stage:  # of a source's incoming levels
    SETTLED  # the levels take part in the merge
    ARRIVED  # waiting for the rest of their frame
    HELD  # waiting for a sync

cdef struct Sender:
    int source_count  # 0 marks a free entry
    Protocol protocol
    uint32_t address
    uint8_t cid[CID_BYTES]
    uint8_t name[NAME_BYTES]
    int64_t synced_ns  # when the sender's latest ArtSync or DDP push came
    int sync_address  # the sACN sync address that the sender named last
    int64_t arrived_ns
    uint64_t burst_tick  # when its latest pass over its universes began
    int last_number, last_sequence  # of the latest arrival
    int rises, rises_before  # steps up in universe number: in this pass, and in the one before
    int steady_passes  # in a row, each as long as the last, with no quiet between them

cdef struct Buffers:
    uint8_t incoming[SLOTS]
    uint8_t levels[SLOTS]
    uint8_t priorities[SLOTS]
    uint32_t changed_at[SLOTS]  # LTP: the universe's `changes` when each level last moved

cdef struct Source:
    Buffers *buffers
    int sender
    int physical
    Stage stage
    bint has_levels
    bint shown  # the source decides the level of some slot
    bint moved_output  # its latest commit counts for the strips; a backup console's does not
    bint terminated
    int incoming_size
    int size
    int incoming_priority
    int priority
    int64_t expires_ns
    int64_t priorities_expire_ns  # 0 without priorities for each slot

    int sequence  # -1 before the first
    int late_run
    bint counts_in_ones

    int sync_address
    int64_t synced_ns
    bint syncs_itself
    bint runs_free

    int64_t arrived_ns
    uint64_t arrived_tick
    uint64_t serial
    uint64_t packets
    uint64_t lost

cdef struct Universe:
    bint in_use
    int number
    unsigned feeds  # a bit for each feed that reads it; 0 when it is not patched
    unsigned unpublished  # the feeds that have yet to get `merged`
    bint ltp
    bint forgets  # a source that comes after a loss starts from zeros, not from the old look
    bint cancel_merge  # ArtAddress: the next ArtDmx takes the universe for itself
    bint exclusive  # after cancel-merge, only one Art-Net source is admitted
    uint32_t changes
    int64_t lost_ns  # as in Snapshot
    uint8_t *merged
    const uint8_t *local  # the local sender's levels, or NULL if its frame lacks this universe
    int local_priority
    bint local_shown
    int source_count
    Source sources[MAX_SOURCES]

cdef struct Tally:  # of packets; Python reads it as `_survey.Counters`
    uint64_t received, malformed, ignored, late, lost
    uint64_t over_source_limit, over_universe_limit, third_artnet_source
