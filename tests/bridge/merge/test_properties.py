"""Seeded properties of the parsers and the receiver. `make fuzz` goes deeper, under AddressSanitizer."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.bridge.scene import BLACK, BLUE, RED, Desk, changed, stage_of
from tests.support import packets
from tests.support.packets import ARTNET_PORT, DDP_PORT, SACN_PORT, artdmx, ddp, sacn
from tests.support.patches import pixels_of

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
ALL = {"protocols": ["artnet", "sacn", "ddp"]}
octets = st.integers(0, 255)
slots = st.binary(min_size=1, max_size=8)
universes = st.integers(1, 3)
sound_packets = st.one_of(
    st.builds(artdmx, universes, slots, octets, st.integers(0, 2)),
    st.builds(
        sacn,
        universes,
        slots,
        octets,
        cid=st.integers(1, 10),
        name=st.binary(max_size=64),
        priority=st.integers(0, 200),
        sync=st.sampled_from([0, 7]),
        options=st.sampled_from([0, 0, 0x20, 0x40, 0x80]),
        start_code=st.sampled_from([0, 0, 0xDD, 0x17]),
    ),
    st.builds(packets.sacn_sync, st.just(7), octets, cid=st.integers(1, 3)),
    st.builds(ddp, st.integers(0, 12), slots, push=st.booleans()),
    st.sampled_from([packets.artsync(), packets.artpoll(targets=(1, 2)), packets.artaddress(4)]),
)


@st.composite
def datagrams(draw):
    """(port, bytes): sound, damaged, cut short or noise."""
    packet = draw(sound_packets)
    port = packets.port_of(packet)
    for offset, value in draw(st.lists(st.tuples(st.integers(0, len(packet) - 1), octets), max_size=2)):
        packet = changed(packet, offset, [value])
    cut = st.integers(0, len(packet)).map(lambda size: packet[:size])
    return port, draw(st.one_of(st.just(packet), cut, st.binary(max_size=200)))


@seeded
@given(st.lists(st.tuples(datagrams(), st.integers(1, 4), st.sampled_from([0, 1, 5, 900, 2600])), max_size=25))
def test_whatever_came_before_all_sources_end_and_the_next_console_plays(steps):
    stage = stage_of([1, 2], on_loss="black", **ALL)
    for (port, payload), host, pause_ms in steps:
        stage.show(payload, port=port, source=f"10.0.0.{host}", ms=pause_ms)
    assert stage.show(ms=10_200) == [BLACK, BLACK]
    assert {number: each.sources for number, each in stage.universes.items()} == {1: (), 2: ()}
    assert stage.show(*Desk(1, [1, 2], priority=0).frame(RED)) == [RED, RED]
    assert stage.counters.received == len(steps) + 2
    assert not stage.violations


@seeded
@given(st.lists(datagrams(), max_size=25))
def test_nothing_at_a_lower_priority_touches_a_playing_console(noise):
    stage = stage_of(**ALL)
    stage.show(sacn(1, BLUE, cid=1 << 100 | 1 << 64 | 1 << 32, priority=200))
    for port, payload in noise:
        outranks = port == SACN_PORT and (payload[108:109] == b"\xc8" or payload[125:126] == b"\xdd")
        stage.show(*[payload] * (not outranks), port=port, ms=5)
    assert stage.looks() == [[BLACK], [BLUE]]


@seeded
@given(st.sampled_from([(SACN_PORT, sacn(1, RED)), (DDP_PORT, ddp(0, RED)), (ARTNET_PORT, artdmx(1, b""))]), st.data())
def test_a_packet_cut_short_is_malformed(whole, data):
    stage, (port, packet) = stage_of(**ALL), whole
    assert stage.show(packet[: data.draw(st.integers(0, len(packet) - 1))], port=port) == [BLACK]
    assert stage.counters.malformed == 1


@seeded
@given(st.sampled_from(["artnet", "sacn", "ddp"]), st.lists(st.binary(min_size=1, max_size=512), max_size=3))
def test_the_strip_shows_the_bytes_sent(protocol, frames):
    stage, desk, expected = stage_of(pixels=170, **ALL), Desk(1), bytearray(512)
    for frame in frames:
        expected[: len(frame)] = frame
        stage.show({"artnet": artdmx(1, frame), "sacn": desk.packet(1, frame), "ddp": ddp(0, frame)}[protocol])
    assert stage.pixels() == pixels_of(expected)


ranks = st.sampled_from([0, 1, 100, 200])
colours = st.tuples(octets, octets, octets)


@seeded
@given(st.lists(st.tuples(ranks, st.none() | st.tuples(ranks, ranks, ranks), colours), min_size=1, max_size=8))
def test_each_slot_is_the_highest_level_of_its_highest_priority(sources):
    stage, bids = stage_of(), [[], [], []]
    for cid, (priority, slot_priorities, levels) in enumerate(sources):
        desk = Desk(cid, priority=priority)
        stage.show(*(desk.frame(slot_priorities, start_code=0xDD) if slot_priorities else []), *desk.frame(levels))
        for slot, level in enumerate(levels):
            if not slot_priorities or slot_priorities[slot]:
                bids[slot].append((slot_priorities[slot] if slot_priorities else priority, level))
    assert stage.pixels() == [tuple(max(each, default=(0, 0))[1] for each in bids)]
