"""Whole frames with no sync, and the pace of a port."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.packets import artdmx, sacn
from tests.support.patches import output
from tests.support.stage import MS, Stage

PROTOCOLS = pytest.mark.parametrize("make", [artdmx, sacn])


def strip_of(*universes, **keys):
    """A pixel for each universe."""
    return output(*({"universe": universe, "pixels": 1} for universe in universes), **keys)


def send_frame(stage, make, level, universes, gap_ms=0.1):
    for index, universe in enumerate(universes):
        stage.wait(gap_ms if index else 0)
        stage.send(make(universe, [level] * 3, level))


def levels(stage, name="strip"):
    return [[pixel[0] for pixel in look] for look in stage.looks(name)]


@PROTOCOLS
def test_a_frame_leaves_the_moment_its_last_universe_is_in(make):
    stage = Stage(strip_of(1, 2, 3))
    for level, order in enumerate([(1, 2, 3), (3, 1, 2), (2, 3, 1)], 1):
        began_ns = stage.now_ns
        send_frame(stage, make, level, order, gap_ms=1)
        assert stage.starts_ns(began_ns) == [stage.now_ns]
        stage.wait(25)

    assert levels(stage) == [[0] * 3, [1] * 3, [2] * 3, [3] * 3]


@given(st.sampled_from([artdmx, sacn]), st.integers(0, 999), st.sampled_from([0, 0.05, 3]), st.sampled_from([0, 1, 25]))
def test_no_frame_mixes_two_of_the_consoles_when_all_packets_arrive(make, seed, gap_ms, pause_ms):
    # Universe 3 feeds both drivers, and 9 is not patched.
    stage = Stage(strip_of(1, 2, 3), strip_of(3, 4, 5, name="other", gpio=10))
    chance = random.Random(seed)
    for level in range(1, 20):
        send_frame(stage, make, level, chance.sample([1, 2, 3, 4, 5, 9], 6), gap_ms)
        stage.wait(pause_ms)
    stage.wait(25)

    for name in stage.chains:
        assert all(len(set(look)) == 1 for look in levels(stage, name))
        assert levels(stage, name)[-1] == [19] * 3


@PROTOCOLS
def test_a_missing_universe_costs_4_ms_and_does_not_tear_the_next_frame(make):
    stage = Stage(strip_of(1, 2))
    send_frame(stage, make, 1, [1, 2])
    stage.wait(25)
    began_ns = stage.now_ns
    send_frame(stage, make, 2, [1])
    stage.wait(25)
    assert stage.starts_ns(began_ns) == [began_ns + 4 * MS]

    send_frame(stage, make, 3, [2, 1], gap_ms=1)
    stage.wait(25)
    assert levels(stage) == [[0, 0], [1, 1], [2, 1], [3, 3]]


@pytest.mark.parametrize("ever_sent", [False, True])
def test_a_universe_that_the_sender_does_not_send_is_not_waited_for(ever_sent):
    stage = Stage(strip_of(1, 2))
    for level in range(1, 180):
        send_frame(stage, artdmx, level, [1, 2] if ever_sent and level == 1 else [1])
        stage.wait(25)

    began_ns = stage.now_ns
    send_frame(stage, artdmx, 180, [1])
    assert stage.starts_ns(began_ns) == [began_ns]


def test_a_busy_neighbour_universe_does_not_keep_a_frame_waiting():
    stage = Stage(strip_of(1, 2))
    began_ns = stage.now_ns
    stage.send(artdmx(1, [5] * 3))
    for level in range(1, 50):
        stage.wait(1)
        stage.send(artdmx(7, [level] * 3))

    assert stage.starts_ns(began_ns)[0] <= began_ns + 5 * MS


@pytest.mark.parametrize("numbered", [False, True])
def test_packets_that_come_twice_do_not_tear(numbered):
    stage = Stage(strip_of(1, 2))
    for level in range(1, 6):
        for universe in (1, 1, 2, 2):
            stage.show(artdmx(universe, [level] * 3, level * numbered), ms=0.5)
        stage.wait(25)

    assert levels(stage) == [[level] * 2 for level in range(6)]


def test_two_consoles_on_one_strip_each_keep_their_frames_whole():
    stage = Stage(strip_of(1, 2, 3, 4))
    for level in range(1, 6):
        for universe, cid in ((1, 1), (3, 2), (2, 1), (4, 2)):
            stage.show(sacn(universe, [level + 100 * cid] * 3, level, cid=cid), ms=1)
        stage.wait(25)

    assert all(look[0] == look[1] and look[2] == look[3] for look in levels(stage))
    assert levels(stage)[-1] == [105, 105, 205, 205]


def test_data_that_changes_no_slot_of_the_patch_does_not_take_the_wire():
    stage = Stage(strip_of(1))
    stage.show(artdmx(1, [1] * 3))
    began_ns = stage.now_ns
    for level in range(10):
        stage.show(artdmx(1, [1, 1, 1, level]))

    assert stage.starts_ns(began_ns) == []


def test_a_backup_console_does_not_keep_the_wire_busy():
    stage = Stage(strip_of(1))
    stage.show(sacn(1, [1] * 3, cid=1, priority=150))
    began_ns = stage.now_ns
    stage.show(sacn(1, [2] * 3, cid=2, priority=100))

    assert stage.starts_ns(began_ns) == []


@pytest.mark.parametrize(("board", "driver"), [("pi4", "pwm"), ("pi4", "spi"), ("pi5", "pio")])
def test_a_strip_that_cannot_keep_up_shows_the_newest_frame_and_queues_none(board, driver):
    stage = Stage(output({"universe": 1, "pixels": 1000, "group": 1000}, driver=driver), board=board)
    began_ns = stage.now_ns
    for level in range(1, 201):
        stage.show(artdmx(1, [level] * 3), ms=1)
    stage.wait(150)

    frame_ms = stage.rig.ports[0].frame_ns / MS
    for start_ns, look in zip(stage.starts_ns(began_ns), stage.looks()[1:], strict=True):
        assert min((start_ns - began_ns) // MS + 1, 200) - look[0][0] <= 1
    assert len(stage.starts_ns(began_ns)) == 200 // frame_ms + 2
    assert stage.pixels()[0] == (200,) * 3


def test_a_long_strip_does_not_slow_a_short_one_on_another_driver():
    stage = Stage(output({"universe": 1, "pixels": 2000, "group": 2000}), strip_of(1, name="short", gpio=10))
    for level in range(1, 41):
        stage.show(artdmx(1, [level] * 3), ms=5)

    assert levels(stage, "short") == [[level] for level in range(41)]


def test_strips_start_black_even_when_the_console_is_there_first():
    stage = Stage(strip_of(1), warm_up_ms=0)
    stage.show(artdmx(1, [9] * 3))

    assert levels(stage) == [[0], [9]]


def test_a_held_look_is_sent_again_for_a_strip_plugged_in_late():
    stage = Stage(strip_of(1))
    stage.show(artdmx(1, [9] * 3))
    began_ns = stage.now_ns
    stage.wait(2000)

    assert len(stage.starts_ns(began_ns)) == 4
    assert stage.looks(since_ns=began_ns) == [[(9, 9, 9)]]


def test_a_cue_that_wakes_an_idle_universe_does_not_tear():
    stage = Stage(strip_of(1, 2))
    for level in range(1, 150):
        send_frame(stage, artdmx, level, [1, 2] if level == 1 else [1])
        stage.wait(25)
    send_frame(stage, artdmx, 200, [1, 2])
    stage.wait(25)

    assert levels(stage)[-2:] == [[149, 1], [200, 200]]


@pytest.mark.parametrize("make", [artdmx, sacn, lambda universe, slots, _: artdmx(universe, slots)])
def test_a_sender_that_never_pauses_is_caught_up_with_from_the_middle_of_a_frame(make):
    stage = Stage(strip_of(*range(1, 9)))
    for level in range(1, 31):
        send_frame(stage, make, level, range(5 if level == 1 else 1, 9), gap_ms=3.125)
        stage.wait(3.125)

    assert levels(stage)[-19:] == [[level] * 8 for level in range(12, 31)]


def test_a_numbered_sender_that_never_pauses_may_start_its_frames_anywhere():
    stage = Stage(strip_of(1, 2, 3))
    for level in range(1, 31):
        send_frame(stage, sacn, level, [3, 1, 2], gap_ms=1)
        stage.wait(1)

    assert levels(stage) == [[level] * 3 for level in range(31)]


def test_an_art_net_sender_that_restarts_after_a_pause_loses_no_cue():
    stage = Stage(strip_of(1))
    stage.show(artdmx(1, [1] * 3, 30), ms=2000)

    assert stage.show(artdmx(1, [2] * 3, 1)) == [(2, 2, 2)]
