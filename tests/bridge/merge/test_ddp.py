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


def at_channels(*channels, pixels=1, **inputs):
    segments = ({"universe": place, "pixels": pixels, "channel": each} for place, each in enumerate(channels, 1))
    return Stage(output(*segments), input=DDP | inputs)


def test_a_segment_takes_the_bytes_at_its_channel_and_a_gap_takes_none():
    assert at_channels(4510, 4501).show(ddp(4497, GREEN + RED + GREEN * 2 + BLUE, push=True)) == [BLUE, RED]


@pytest.mark.parametrize(("first", "shown"), [(4501, (1, 2, 3)), (4499, (3, 4, 5)), (4503, (0, 0, 1)), (4504, BLACK)])
def test_offset_0_means_ddp_first_channel(first, shown):
    assert at_channels(4501, ddp_first_channel=first).show(ddp(0, range(1, 7), push=True)) == [shown]


def test_segments_that_overlap_in_channels_each_get_their_bytes():
    stage, slots = at_channels(1, 4, 301, pixels=170), pattern(0, 900)
    packets = [ddp(start, slots[start : start + 100], push=start == 800) for start in range(0, 900, 100)]
    assert stage.show(*packets, ms=60) == pixels_of(slots[:510] + slots[3:513] + slots[300:810])


@pytest.mark.parametrize("fields", [{"flags": 0x50}, *({"destination": each} for each in (0, 2, 249, 254, 255))])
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


def test_data_is_framed_until_a_push_is_seen_and_then_on_each_push():
    stage = stage_of([1, 2], **DDP)
    assert stage.show(ddp(0, RED), ms=3.9) == [BLACK, BLACK]
    assert stage.show(ms=1) == [RED, BLACK]
    assert stage.show(ddp(3, RED, push=True)) == [RED, RED]
    assert stage.show(ddp(0, BLUE), ddp(3, BLUE), ms=500) == [RED, RED]
    assert stage.show(ddp(0, b"", push=True), ms=1) == [BLUE, BLUE]


@pytest.mark.parametrize("still_ms", [1500, 60_000])
def test_the_first_frame_after_a_long_stillness_waits_for_its_push(still_ms):
    stage = stage_of([1, 2], **DDP)
    stage.show(ddp(0, RED), ddp(3, RED, push=True), ms=still_ms)
    assert stage.show(ddp(0, BLUE), ms=30) == [RED, RED]
    assert stage.show(ddp(3, BLUE, push=True), ms=1) == [BLUE, BLUE]


def test_a_sender_that_no_longer_pushes_when_it_comes_back_is_held_up_only_briefly():
    stage = stage_of([1, 2], **DDP)
    stage.show(ddp(0, RED), ddp(3, RED, push=True), ms=5000)
    assert stage.show(ddp(0, BLUE), ddp(3, BLUE), ms=220) == [BLUE, BLUE]
    assert stage.show(ddp(0, GREEN), ddp(3, GREEN), ms=1) == [GREEN, GREEN]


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
