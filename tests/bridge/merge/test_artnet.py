"""ArtDmx and ArtSync, by Art-Net 4."""

import pytest

from tests.bridge.scene import BLACK, BLUE, GREEN, OTHER, RED, THIRD, Desk, changed, keep_sending, stage_of
from tests.support.packets import ARTNET_PORT, artaddress, artdmx, artnet, artpoll, artsync, pattern
from tests.support.patches import output, pixels_of
from tests.support.stage import Stage


@pytest.mark.parametrize("universe", [0, 1, 0x1234, 0x7FFF])
def test_the_universe_is_net_and_subuni(universe):
    assert stage_of([universe]).show(artdmx(universe, RED), artdmx(universe ^ 0x100, BLUE)) == [RED]


def test_the_top_bit_of_net_is_not_part_of_the_universe():
    assert stage_of().show(artdmx(0x8001, RED)) == [RED]


def test_artnet_offset_moves_artnet_alone():
    stage = stage_of([1, 2], artnet_offset=-1)
    assert stage.show(artdmx(0, RED), artdmx(2, GREEN), Desk(1).packet(2, BLUE)) == [RED, BLUE]


@pytest.mark.parametrize(("length", "present", "taken"), [(4, 6, 4), (6, 4, 4), (5, 5, 5), (0xFFFF, 1, 1)])
def test_a_packet_sets_the_least_of_its_length_and_its_bytes_and_the_rest_keep_their_value(length, present, taken):
    stage = stage_of(pixels=2)
    stage.show(artdmx(1, [9] * 6))
    assert stage.show(artdmx(1, [200] * present, length=length)) == pixels_of([200] * taken + [9] * (6 - taken))


def test_slots_past_512_reach_no_universe():
    stage = Stage(output({"universe": 1, "address": 510, "pixels": 1}, {"universe": 2, "pixels": 1}))
    assert stage.show(artdmx(1, pattern(0, 600))) == [tuple(pattern(0)[509:]), BLACK]


@pytest.mark.parametrize(
    "packet",
    [
        changed(artdmx(1, RED), 7, b"!"),
        changed(artdmx(1, RED), 11, [13]),
        artdmx(1, RED)[:17],
        artdmx(1, RED, length=0),
        artpoll()[:13],
        artsync()[:13],
        artaddress(4)[:106],
        b"",
    ],
    ids=["id", "version", "short ArtDmx", "no slots", "short poll", "short sync", "short address", "empty"],
)
def test_a_malformed_packet_is_counted_and_dropped(packet):
    stage = stage_of()
    assert stage.show(packet, port=ARTNET_PORT) == [BLACK]
    assert stage.counters.malformed == 1


@pytest.mark.parametrize("opcode", [0x5100, 0x2100, 0x8000], ids=["ArtNzs", "ArtPollReply", "ArtTodRequest"])
def test_other_opcodes_are_never_pixels(opcode):
    stage = stage_of()
    assert stage.show(artnet(opcode, artdmx(1, RED)[12:])) == [BLACK]
    assert (stage.counters.ignored, stage.counters.malformed) == (1, 0)


def test_a_protocol_left_out_of_the_patch_is_not_heard():
    assert stage_of(protocols=["sacn"]).show(artdmx(1, RED)) == [BLACK]


@pytest.mark.parametrize(
    ("first", "second", "shown"),
    [(10, 11, 1), (10, 10, 1), (10, 9, 0), (10, 0, 1), (0, 0, 1), (0, 250, 1), (255, 1, 1), (1, 255, 0), (10, 90, 1)],
)
def test_only_a_late_sequence_number_is_dropped(first, second, shown):
    stage = stage_of()
    stage.show(artdmx(1, RED, first))
    assert stage.show(artdmx(1, BLUE, second)) == [BLUE if shown else RED]
    assert (stage.counters.late, stage.counters.lost) == (1 - shown, 0)


def test_sequences_are_apart_for_each_source_and_universe():
    stage = stage_of([1, 2])
    stage.show(artdmx(1, RED, 50), artdmx(2, RED, 40))
    assert stage.show(artdmx(1, BLUE, 30), source=OTHER) == [(255, 0, 255), RED]


def test_a_restarted_sender_is_back_by_its_fourth_packet():
    stage = stage_of()
    stage.show(artdmx(1, RED, 40))
    assert [stage.show(artdmx(1, (n, 0, 0), n))[0][0] for n in range(1, 7)] == [255, 255, 255, 4, 5, 6]


def test_a_sender_that_refreshes_every_4_s_is_never_lost():
    stage = stage_of(on_loss="black")
    keep_sending(stage, 24_000, lambda: [artdmx(1, RED)], every_ms=4000)
    assert stage.looks() == [[BLACK], [RED]]


def test_a_silent_source_stays_in_the_merge_for_10_s():
    stage = stage_of()
    stage.send(artdmx(1, RED), source=OTHER)
    assert keep_sending(stage, 9900, lambda: [artdmx(1, BLUE)]) == [(255, 0, 255)]
    assert keep_sending(stage, 200, lambda: [artdmx(1, BLUE)]) == [BLUE]


def test_two_physical_ports_of_one_address_are_two_sources():
    assert stage_of().show(artdmx(1, RED), artdmx(1, BLUE, physical=1)) == [(255, 0, 255)]


@pytest.mark.parametrize(("merge", "mixed"), [("htp", (200, 90, 30)), ("ltp", (10, 90, 0))])
def test_two_sources_merge_and_a_third_is_ignored(merge, mixed):
    stage = stage_of(merge=merge)
    stage.show(artdmx(1, (200, 20, 30)))
    stage.show(artdmx(1, (10, 90, 0)), source=OTHER)
    assert stage.show(artdmx(1, (255, 255, 255)), source=THIRD) == [mixed]
    assert stage.counters.third_artnet_source == 1


@pytest.mark.parametrize(
    ("inputs", "priority", "shown"),
    [({}, 99, RED), ({}, 100, (255, 0, 255)), ({}, 101, BLUE), ({"artnet_priority": 150}, 149, RED)],
)
def test_against_sacn_it_counts_as_artnet_priority(inputs, priority, shown):
    assert stage_of(**inputs).show(artdmx(1, RED), *Desk(1, priority=priority).frame(BLUE)) == [shown]


@pytest.fixture
def synced():
    stage = stage_of([1, 2])
    assert stage.show(artdmx(1, RED), artdmx(2, RED), artsync()) == [RED, RED]
    return stage


def test_after_an_artsync_data_waits_for_the_next(synced):
    assert synced.show(artdmx(1, BLUE), artdmx(2, BLUE), ms=1000) == [RED, RED]
    assert synced.show(artsync(), ms=1) == [BLUE, BLUE]


def test_data_runs_free_after_4_s_without_artsync(synced):
    assert synced.show(artdmx(1, BLUE), artdmx(2, BLUE), ms=3950) == [RED, RED]
    assert synced.show(ms=50) == [BLUE, BLUE]
    assert synced.show(artdmx(1, GREEN), artdmx(2, GREEN), ms=1) == [GREEN, GREEN]


def test_an_artsync_from_another_address_releases_nothing(synced):
    synced.send(artdmx(1, BLUE), artdmx(2, BLUE))
    assert synced.show(artsync(), source=OTHER) == [RED, RED]
    assert synced.show(artdmx(9, BLUE), artsync(), source=OTHER) == [RED, RED]


def test_an_artsync_from_another_address_holds_nothing():
    stage = stage_of()
    stage.show(artdmx(1, RED))
    stage.show(artsync(), source=OTHER)
    assert stage.show(artdmx(1, BLUE)) == [BLUE]


def test_a_universe_that_merges_ignores_artsync(synced):
    synced.show(artdmx(1, BLACK), source=OTHER)
    assert synced.show(artsync(), artdmx(1, BLUE), artdmx(2, BLUE)) == [BLUE, RED]


def test_an_artsync_for_a_lone_universe_waits_4_ms_for_the_others():
    stage = stage_of([1, 2])
    stage.show(artdmx(1, RED), artdmx(2, RED), artsync())
    assert stage.show(artdmx(1, BLUE), artsync(), ms=3.9) == [RED, RED]
    assert stage.show(ms=1) == [BLUE, RED]
