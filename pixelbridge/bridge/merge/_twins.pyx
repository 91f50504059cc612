"""Tells whether two addresses with one sACN CID are one console on two networks, or two machines.

The CID cannot say: every FPP shares one, as does every xLights. So the packets do. Twins send the same contents under
the same sequence numbers. An address that sends other contents under a number is a rival, and a source of its own.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcmp

from pixelbridge._native cimport MS
from pixelbridge.bridge.merge._journal cimport SENDER_WAS_TWIN
from pixelbridge.bridge.merge._roster cimport Roster
from pixelbridge.bridge.merge._sequence cimport NOTHING, OTHER_PACKET_OF_TWIN, SAME_PACKET, Memory, recall
from pixelbridge.bridge.merge._state cimport Sender, Source, Universe
from pixelbridge.bridge.packets._parse cimport CID_BYTES, NAME_BYTES, SACN, Origin, Packet

cdef int64_t HANDOVER_NS = 1000 * MS  # after so long a silence of its first address, a sender goes by its second


cdef Source *identify(
    Roster roster, Universe *universe, const Packet *packet, const Origin *origin, uint32_t fingerprint, int64_t now_ns
) noexcept nogil:
    # The source that an sACN packet belongs to, or NULL if it is the first of a new one.
    cdef Source *own = roster.find_source(universe, packet, origin)
    cdef Source *source
    cdef Sender *sender
    cdef int index
    for index in range(universe.source_count):
        source = &universe.sources[index]
        sender = &roster.senders[source.sender]
        if source == own or sender.protocol != SACN or memcmp(sender.cid, packet.cid, CID_BYTES):
            continue
        if not is_twin(source, sender, packet, origin.address, fingerprint, own != NULL, now_ns):
            if sender.twin_address == origin.address:
                sender.twin_address = 0
            continue
        sender.twin_address = origin.address
        if now_ns - sender.heard_ns > HANDOVER_NS:
            sender.address, sender.twin_address, sender.heard_ns = origin.address, sender.address, now_ns
        if own:  # the slower route had been taken for a machine of its own
            roster.drop(universe, own - universe.sources, SENDER_WAS_TWIN, now_ns)
            return own if index == universe.source_count else source  # the last source has moved into the gap
        return source

    if own:
        sender = &roster.senders[own.sender]
        sender.heard_ns = now_ns
        if sender.twin_address and recall(own, packet.sequence, fingerprint, now_ns) == OTHER_PACKET_OF_TWIN:
            own.rival_address, sender.twin_address = sender.twin_address, 0
            own.count.sequence = -1
    return own


cdef inline bint is_twin(
    Source *source, const Sender *sender, const Packet *packet, uint32_t address, uint32_t fingerprint,
    bint needs_proof, int64_t now_ns,
) noexcept nogil:
    if address == source.rival_address or memcmp(sender.name, packet.name, NAME_BYTES):
        return False
    cdef Memory memory = recall(source, packet.sequence, fingerprint, now_ns)
    if memory == SAME_PACKET:
        return True
    if memory != NOTHING:
        source.rival_address = address
    if memory != NOTHING or needs_proof or packet.priority != source.incoming_priority:
        return False
    return address == sender.twin_address or <uint8_t>(packet.sequence - source.count.sequence) == 1
