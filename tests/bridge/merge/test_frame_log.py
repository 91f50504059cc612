"""The timestamped copy of the merged slots."""

import pytest

from tests.bridge.scene import BLUE, GREEN, RED, Desk, stage_of, strip
from tests.support.packets import artdmx
from tests.support.stage import Stage


def two_ports():
    return Stage(strip([1, 2]), strip([3, 4], name="other", gpio=10))


def firsts(frames):
    return [list(frame.slots[::512]) for frame in frames]


def play(stage, level, universes=(1, 2, 3, 4), gap_ms=1):
    """Returns when the last packet came."""
    for universe in universes:
        stage.wait(gap_ms)
        stage.send(artdmx(universe, [level] * 3, level))
    return stage.now_ns


def test_each_frame_is_whole_across_ports_and_has_the_time_of_its_last_packet():
    stage = two_ports()
    log, times_ns = stage.path.start_log(stage.now_ns), []
    for level in range(1, 6):
        times_ns.append(play(stage, level))
        stage.wait(21)
    frames = log.take()
    assert firsts(frames) == [[level] * 4 for level in range(1, 6)]
    assert [frame.time_ns for frame in frames] == times_ns
    assert (log.take(), log.missed) == ([], 0)


def test_it_starts_with_the_present_look_and_holds_the_merge_of_the_consoles_alone():
    stage, desk = stage_of([1, 2]), Desk(1, sync=7)
    stage.show(artdmx(1, RED))
    began_ns = stage.now_ns
    log = stage.path.start_log(began_ns)
    stage.show(desk.sync(), *desk.frame(BLUE), desk.sync())
    stage.path.local.commit({2: bytes(GREEN)}, stage.now_ns, name="show")
    frames = log.take()
    assert frames[0].time_ns == began_ns
    assert [(frame.slots_of(1)[:3] + frame.slots_of(2)[:3]).hex() for frame in frames] == [
        "ff0000000000",
        "ff00ff000000",
    ]


@pytest.mark.parametrize("sent", [1, 2, 3])
def test_a_log_started_within_a_frame_holds_no_torn_one(sent):
    stage = two_ports()
    play(stage, 1)
    stage.wait(21)
    play(stage, 2, range(1, sent + 1))
    log = stage.path.start_log(stage.now_ns)
    play(stage, 2, range(sent + 1, 5))
    assert firsts(log.take()) == [[2] * 4]


def test_a_slow_reader_misses_frames_and_is_told_while_the_strip_misses_none():
    stage = stage_of()
    log = stage.path.start_log(stage.now_ns, memory_bytes=5 * 512)
    for level in range(1, 21):
        play(stage, level, [1], gap_ms=25)
    assert (firsts(log.take()), log.missed) == ([[1], [2], [3], [4], [5]], 15)
    play(stage, 21, [1], gap_ms=25)
    assert firsts(log.take()) == [[21]]
    stage.wait(25)
    assert len(stage.looks()) == 22


def test_it_follows_a_change_of_patch_and_keeps_what_was_unread():
    stage = stage_of([1, 2])
    log = stage.path.start_log(stage.now_ns)
    play(stage, 1, [1, 2])
    stage.wait(25)
    stage.repatch(strip([2, 3]))
    play(stage, 2, [2, 3])
    stage.wait(25)
    frames = log.take()
    assert [frame.universes for frame in frames[:2]] == [(1, 2), (2, 3)]
    assert firsts(frames[:2] + frames[-1:]) == [[1, 1], [1, 0], [2, 2]]


def test_changes_of_patch_cannot_pile_up_unread_frames():
    stage = stage_of()
    log = stage.path.start_log(stage.now_ns, memory_bytes=4 * 512)
    for universe in range(2, 12):
        stage.repatch(strip([universe]))
        play(stage, 1, [universe], gap_ms=25)
    assert (len(log.take()), log.missed) == (5, 5)


def test_a_stopped_log_gets_no_more():
    stage = stage_of()
    log = stage.path.start_log(stage.now_ns)
    play(stage, 1, [1])
    stage.path.stop_log()
    play(stage, 2, [1], gap_ms=25)
    assert firsts(log.take()) == [[1]]
