"""sACN data packets, by ANSI E1.31-2018, and ETC's priority for each slot."""

import pytest

from tests.bridge.scene import BLACK, BLUE, GREEN, OTHER, RED, Desk, changed, keep_sending, stage_of
from tests.support.packets import PREVIEW, SACN_PORT, TERMINATED, sacn, sacn_sync

GOOD = sacn(1, RED)
FAULTS = {
    "preamble": changed(GOOD, 1, [0x11]),
    "postamble": changed(GOOD, 3, [1]),
    "identifier": changed(GOOD, 15, [1]),
    "root vector": changed(GOOD, 21, [3]),
    "framing vector": changed(GOOD, 43, [1]),
    "DMP vector": changed(GOOD, 117, [1]),
    "address type": changed(GOOD, 118, [0xA2]),
    "first address": changed(GOOD, 120, [1]),
    "increment": changed(GOOD, 122, [2]),
    "count overruns": GOOD[:-1],
    "no start code": changed(GOOD, 123, [0, 0]),
    "513 slots": sacn(1, [255] * 513),
    "priority 201": sacn(1, RED, priority=201),
    "universe 0": sacn(0, RED),
    "universe 64000": sacn(64000, RED),
    "short sync": sacn_sync(7)[:48],
    "sync to 0": sacn_sync(0),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_malformed_packet_is_counted_and_dropped(fault):
    stage = stage_of([0, 1])
    assert stage.show(FAULTS[fault], port=SACN_PORT) == [BLACK, BLACK]
    assert stage.counters.malformed == 1


@pytest.mark.parametrize(("universe", "priority"), [(1, 0), (63999, 200)])
def test_the_ends_of_each_range_play(universe, priority):
    assert stage_of([universe]).show(sacn(universe, RED, priority=priority)) == [RED]


def test_universe_discovery_counts_as_ignored():
    stage = stage_of()
    stage.show(changed(sacn_sync(7), 43, [2]) + bytes(80))
    assert (stage.counters.ignored, stage.counters.malformed) == (1, 0)


def test_bytes_past_the_count_are_not_slots():
    assert stage_of().show(sacn(1, [7]) + b"\xff\xff") == [(7, 0, 0)]


def test_a_console_that_changes_its_address_stays_one_source():
    stage = stage_of()
    stage.show(sacn(1, RED, 0))
    assert stage.show(sacn(1, BLUE, 1), source=OTHER) == [BLUE]
    assert stage.show(sacn(1, GREEN, 1, cid=2), source=OTHER) == [(0, 255, 255)]


@pytest.mark.parametrize("first", [5, 250])
@pytest.mark.parametrize(("step", "shown"), [(1, BLUE), (127, BLUE), (0, RED), (-1, RED), (-19, RED), (-20, BLUE)])
def test_a_sequence_step_of_minus_19_to_0_is_dropped(first, step, shown):
    stage = stage_of()
    stage.show(sacn(1, RED, first - 1), sacn(1, RED, first))
    assert stage.show(sacn(1, BLUE, first + step)) == [shown]


def test_sequences_are_apart_for_each_source_and_universe():
    shown = stage_of([1, 2]).show(sacn(1, RED, 10), sacn(2, RED, 5), sacn(1, BLUE, 5, cid=2))
    assert shown == [(255, 0, 255), RED]


def test_the_highest_priority_wins_even_with_black():
    stage = stage_of()
    stage.show(sacn(1, RED))
    assert stage.show(sacn(1, BLACK, cid=2, priority=101)) == [BLACK]


def test_a_source_that_lowers_its_priority_gives_way():
    stage = stage_of()
    assert stage.show(sacn(1, RED, priority=150), sacn(1, BLUE, cid=2)) == [RED]
    assert stage.show(sacn(1, RED, 1, priority=50)) == [BLUE]


def test_equals_merge_htp_and_a_lower_priority_has_no_part():
    packets = [sacn(1, (9, 200, 0)), sacn(1, (90, 20, 1), cid=2), sacn(1, [255] * 3, cid=3, priority=99)]
    assert stage_of().show(*packets) == [(90, 200, 1)]


def test_ltp_goes_by_the_latest_change_in_each_slot_and_does_not_flicker():
    stage, first, second = stage_of(merge="ltp"), Desk(1), Desk(2)
    stage.show(*first.frame((100, 100, 100)))
    assert stage.show(*second.frame((50, 50, 50))) == [(50, 50, 50)]
    since_ns = stage.now_ns
    for _ in range(5):
        stage.show(*first.frame((100, 7, 100)))
        stage.show(*second.frame((50, 50, 50)))
    assert stage.looks(since_ns=since_ns) == [[(50, 7, 50)]]


def test_a_source_is_lost_after_2500_ms():
    stage = stage_of(on_loss="black")
    assert stage.show(sacn(1, RED), ms=2499) == [RED]
    assert stage.show(ms=10) == [BLACK]


def test_one_universe_times_out_while_its_sender_plays_another():
    stage, desk = stage_of([1, 2], on_loss="black"), Desk(1, [1, 2])
    stage.send(*desk.frame(RED))
    assert keep_sending(stage, 2525, lambda: [desk.packet(2, RED)], every_ms=25) == [BLACK, RED]


@pytest.mark.parametrize("fields", [{"options": PREVIEW}, {"start_code": 0x17}, {"start_code": 0xCC}])
def test_preview_data_and_other_start_codes_are_never_shown(fields):
    stage, desk = stage_of(), Desk(1)
    stage.show(*desk.frame(RED), *desk.frame(RED))
    assert stage.show(*desk.frame(BLUE, **fields), sacn(1, BLUE, cid=2, priority=200, **fields)) == [RED]
    assert stage.show(*desk.frame(GREEN)) == [GREEN]
    assert stage.counters.lost == 0


def test_termination_drops_the_source_at_once_and_its_values_are_ignored():
    stage = stage_of()
    stage.show(sacn(1, RED, priority=150), sacn(1, BLUE, cid=2))
    stage.show(sacn(1, GREEN, 1, priority=150, options=TERMINATED), ms=5)
    assert stage.looks() == [[BLACK], [RED], [BLUE]]


def test_a_late_termination_or_a_strangers_ends_nothing():
    stage = stage_of(on_loss="black")
    stage.show(sacn(1, RED, 10))
    assert stage.show(sacn(1, RED, 9, options=TERMINATED), sacn(1, RED, 11, cid=2, options=TERMINATED)) == [RED]
    assert len(stage.universes[1].sources) == 1


@pytest.mark.parametrize("pause_ms", [1, 50])
def test_a_terminated_source_may_start_again_from_any_sequence_number(pause_ms):
    stage = stage_of()
    stage.show(sacn(1, RED, 10))
    stage.show(sacn(1, RED, 11, options=TERMINATED), ms=pause_ms)
    assert stage.show(sacn(1, BLUE, 0)) == [BLUE]


def test_slot_priorities_win_merge_or_stand_aside_slot_by_slot():
    stage, desk = stage_of(pixels=2), Desk(1)
    stage.show(sacn(1, [50] * 6, cid=2))
    shown = stage.show(*desk.frame([101, 100, 100, 99, 0], start_code=0xDD), *desk.frame([10, 10, 90, 90, 90, 90]))
    assert shown == [(10, 50, 90), (50, 50, 50)]


@pytest.mark.parametrize(("on_loss", "shown"), [("hold", (9, 9, 9)), ("black", (9, 0, 9))])
def test_a_slot_that_nobody_controls_follows_on_loss(on_loss, shown):
    stage, desk = stage_of(on_loss=on_loss), Desk(1)
    stage.show(*desk.frame((9, 9, 9)))
    assert stage.show(*desk.frame((100, 0, 1), start_code=0xDD), *desk.frame((9, 50, 9))) == [shown]


def test_slot_priorities_alone_keep_no_levels_alive():
    stage, desk = stage_of(on_loss="black"), Desk(1)
    stage.send(*desk.frame(RED))
    assert keep_sending(stage, 2400, lambda: desk.frame([100] * 3, start_code=0xDD)) == [RED]
    assert keep_sending(stage, 3000, lambda: desk.frame([100] * 3, start_code=0xDD)) == [BLACK]


def test_a_source_has_no_say_past_the_end_of_its_latest_packet_whatever_its_slot_priorities():
    stage, under, over = stage_of(pixels=2), Desk(1), Desk(2)
    assert (
        stage.show(*under.frame(GREEN * 2), *over.frame([150] * 6, start_code=0xDD), *over.frame(RED * 2)) == [RED] * 2
    )
    assert stage.show(*over.frame(RED)) == [RED, GREEN]


def test_slot_priorities_without_levels_take_nothing():
    stage = stage_of()
    stage.show(sacn(1, RED))
    assert stage.show(sacn(1, [200] * 3, cid=2, start_code=0xDD)) == [RED]


def test_slot_priorities_share_the_sequence_of_the_levels():
    stage = stage_of()
    stage.show(sacn(1, RED, 10))
    assert stage.show(sacn(1, BLACK, 10, start_code=0xDD)) == [RED]
    assert stage.show(sacn(1, [100] * 3, 11, start_code=0xDD), sacn(1, BLUE, 11)) == [RED]


def test_slot_priorities_lapse_after_2500_ms():
    stage, desk = stage_of(), Desk(1)
    stage.send(*desk.frame((0, 100, 100), start_code=0xDD))
    assert keep_sending(stage, 2400, lambda: desk.frame((9, 9, 9))) == [(0, 9, 9)]
    assert keep_sending(stage, 200, lambda: desk.frame((9, 9, 9))) == [(9, 9, 9)]
