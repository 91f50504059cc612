"""Captures of real senders, with the values that tests/captures/README.md gives, and those senders' habits."""

import random

import pytest

from tests.bridge.scene import BLACK, BLUE, RED, Desk, keep_sending, play_capture, stage_of
from tests.support.packets import artdmx, artsync, pattern, sacn
from tests.support.patches import output, pixels_of
from tests.support.stage import Stage


def look(*universes):
    """170 pixels of each of these patterns; a pair is a pattern and how many of its slots came."""
    slots = (pattern(*each) if isinstance(each, tuple) else pattern(each) for each in universes)
    return [pixel for each in slots for pixel in pixels_of(each.ljust(510, b"\0")[:510])]


def played(name, universes, **settings):
    stage = stage_of(universes, 170, **settings)
    play_capture(stage, name)
    assert (stage.counters.malformed, stage.counters.late, stage.counters.lost) == (0, 0, 0)
    assert not stage.violations
    return stage


@pytest.mark.parametrize(
    ("name", "universes", "patterns"),
    [
        ("qlc_artnet_broadcast_full", [0, 1], [0, (1, 9)]),
        ("qlc_e131_multicast_full", [1, 2], [0, (1, 9)]),
        ("ola_artnet", [1], [0]),
        ("pysacn_basic", [1, 2], [0, (1, 9)]),
        ("stupidartnet_basic", [0, 0x1234], [0, (1, 9)]),
    ],
)
def test_a_capture_ends_on_its_pattern(name, universes, patterns):
    assert played(name, universes).pixels() == look(*patterns)


@pytest.mark.parametrize(("name", "universes"), [("pysacn_sync", [1, 2]), ("stupidartnet_sync", [0, 1])])
def test_a_synced_capture_shows_its_three_whole_frames_and_no_other(name, universes):
    assert played(name, universes).looks()[1:] == [look(0, 1), look(2, 3), look(4, 5)]


def test_the_priority_capture_goes_to_the_higher_source_and_back():
    assert played("pysacn_priority", [1]).looks()[1:] == [look(0), look(1), look(0)]


@pytest.mark.parametrize(("on_loss", "after"), [("hold", []), ("black", [[BLACK] * 170])])
def test_the_termination_capture_ends_its_source(on_loss, after):
    stage = played("pysacn_terminate", [1], on_loss=on_loss)
    assert stage.looks()[1:] == [look(0), *after]
    assert not stage.universes[1].sources


def test_the_slot_priority_capture_wins_its_first_pixel_and_leaves_its_second():
    stage, ours = played("pysacn_per_address_priority", [1]), look(0)
    assert stage.pixels() == [ours[0], BLACK, *ours[2:]]
    assert stage.show(sacn(1, [1] * 510, cid=9, priority=150)) == [ours[0], *[(1, 1, 1)] * 169]


@pytest.mark.parametrize("name", ["qlc_artnet_broadcast_full", "qlc_e131_multicast_full"])
def test_qlc_universe_1_is_artnet_0_and_sacn_1(name):
    assert played(name, [1, 2], artnet_offset=-1).pixels() == look(0, (1, 9))


def test_qlc_varies_the_order_of_universes_and_sends_no_sync():
    stage, shuffler = stage_of(range(4)), random.Random(1)
    for shade in range(1, 30):
        for universe in shuffler.sample(range(4), 4):
            stage.show(artdmx(universe, [shade] * 3, shade), ms=1)
        stage.wait(16)
    assert stage.looks() == [[(shade,) * 3] * 4 for shade in range(30)]


def test_qlc_idles_at_one_packet_in_2_s_and_exits_without_a_word(log):
    stage = stage_of(on_loss="black")
    keep_sending(stage, 12_000, lambda: [artdmx(1, RED)], every_ms=2000)
    stage.wait(8100)
    assert stage.looks() == [[BLACK], [RED], [BLACK]]
    assert log.text.count("is lost: it timed out") == 1


def test_ola_sends_no_keep_alive_so_by_default_the_look_holds():
    stage = Stage(output(pixels=1))
    assert stage.show(artdmx(1, RED), ms=60_000) == [RED]
    assert not stage.universes[1].sources


def test_madmapper_sends_only_what_changed_and_waits_4_ms_at_most():
    stage = stage_of([1, 2, 3])
    stage.show(*(artdmx(universe, RED) for universe in (1, 2, 3)))
    assert stage.show(artdmx(2, BLUE), ms=4.5) == [RED, BLUE, RED]


def test_xlights_sends_universes_of_30_slots():
    stage, slots = Stage(output({"universe": 1, "pixels": 20, "universe_size": 30})), pattern(0, 60)
    assert stage.show(sacn(1, slots[:30]), sacn(2, slots[30:])) == pixels_of(slots)


@pytest.mark.parametrize(("packing", "filled"), [("pixels", 510), ("channels", 512)], ids=["Jinx", "split pixels"])
def test_senders_fill_510_slots_or_512(packing, filled):
    stage, slots = Stage(output({"universe": 1, "pixels": 200, "packing": packing})), pattern(0, 600)
    assert stage.show(artdmx(1, slots[:filled]), artdmx(2, slots[filled:])) == pixels_of(slots)


def test_falcon_player_skips_and_repeats_sequence_numbers_beside_its_artsync():
    stage = stage_of([1, 2])
    for shade, sequence in enumerate([1, 3, 3, 7, 9, 9, 120, 240, 255, 2], 1):
        stage.show(artdmx(1, [shade] * 3, sequence), artdmx(2, [shade] * 3, sequence), artsync())
    assert stage.looks() == [[(shade,) * 3] * 2 for shade in range(11)]
    assert (stage.counters.late, stage.counters.lost) == (0, 0)


def test_pyartnet_names_a_sync_address_and_never_syncs():
    stage, desk = stage_of(), Desk(1, sync=7)
    for shade in range(1, 9):
        assert stage.show(*desk.frame([shade] * 3), ms=1) == [(shade,) * 3]
        stage.wait(1000)


@pytest.mark.parametrize("length", [512, 3])
def test_stupidartnet_syncs_after_every_universe_and_may_misstate_its_length(length):
    stage = stage_of([0, 1, 2])
    for shade in range(1, 6):
        for universe in range(3):
            stage.show(artdmx(universe, [shade] * 6, length=length), artsync(), ms=1)
        stage.wait(25)
    assert stage.looks() == [[(shade,) * 3] * 3 for shade in range(6)]
