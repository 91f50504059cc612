"""DDP, as WLED and LedFx speak it."""

import pytest

from tests.bridge.scene import BLACK, BLUE, GREEN, RED, Desk, stage_of, strip
from tests.support.packets import ddp, pattern
from tests.support.patches import output, pixels_of
from tests.support.stage import Stage

DDP = {"protocols": ["sacn", "ddp"]}


def test_it_is_off_unless_the_patch_asks_for_it():
    assert stage_of().show(ddp(0, RED, push=True)) == [BLACK]


def test_bytes_run_on_across_universes_and_packets():
    stage, slots = Stage(output(pixels=600), input=DDP), pattern(0, 1800)
    assert stage.show(ddp(0, slots[:1440]), ddp(1440, slots[1440:], push=True), ms=60) == pixels_of(slots)


@pytest.mark.parametrize("offset", range(15))
def test_any_offset_finds_its_slot_in_the_files_order(offset):
    stage = stage_of([9, 3, 7, 1, 5], **DDP)
    assert stage.show(ddp(offset, [200])) == pixels_of([200 * (slot == offset) for slot in range(15)])


def test_outputs_follow_each_other_in_the_files_order():
    stage = Stage(strip([9], gpio=18), strip([1], name="second", gpio=21), input=DDP)
    assert (stage.show(ddp(0, RED + BLUE, push=True)), stage.pixels("second")) == ([RED], [BLUE])


@pytest.mark.parametrize("fields", [{"flags": 0x50}, {"destination": 255}], ids=["timecode", "all devices"])
def test_pixels_in_other_dress_play(fields):
    assert stage_of(**DDP).show(ddp(0, RED, **fields)) == [RED]


@pytest.mark.parametrize(
    "packet",
    [
        *(ddp(0, RED, destination=json) for json in (246, 250, 251)),
        *(ddp(0, RED, flags=flags) for flags in (0x42, 0x44, 0x00, 0x80)),
        ddp(0, RED)[:-1],
        ddp(0, RED, flags=0x50)[:-1],
        ddp(3, RED),
        ddp(0xFFFFFFFF, [255] * 4),
    ],
)
def test_json_queries_other_versions_short_packets_and_bytes_past_the_patch_light_nothing(packet):
    stage = stage_of(**DDP)
    assert stage.show(packet) == [BLACK]
    assert stage.counters.received == 1


def test_data_shows_at_once_until_a_push_is_seen_and_then_on_each_push():
    stage = stage_of([1, 2], **DDP)
    assert stage.show(ddp(0, RED), ms=1) == [RED, BLACK]
    assert stage.show(ddp(3, RED, push=True)) == [RED, RED]
    assert stage.show(ddp(0, BLUE), ddp(3, BLUE), ms=500) == [RED, RED]
    assert stage.show(ddp(0, b"", push=True), ms=1) == [BLUE, BLUE]


def test_a_sender_that_forgets_to_push_runs_free_after_1_s():
    stage = stage_of(**DDP)
    stage.send(ddp(0, RED, push=True))
    assert stage.show(ddp(0, BLUE), ms=990) == [RED]
    assert stage.show(ms=20) == [BLUE]
    assert stage.show(ddp(0, GREEN), ms=1) == [GREEN]


def test_it_counts_as_artnet_priority_and_is_lost_after_2500_ms():
    stage, desk = stage_of(artnet_priority=120, **DDP), Desk(1, priority=119)
    stage.show(ddp(0, RED, push=True), ms=2400)
    assert stage.show(*desk.frame(BLUE), ms=90) == [RED]
    assert stage.show(ms=20) == [BLUE]
