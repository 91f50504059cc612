"""Universe synchronization, by ANSI E1.31-2018."""

import pytest

from tests.bridge.scene import BLUE, GREEN, RED, Desk, keep_sending, stage_of
from tests.support.packets import FORCE_SYNC, sacn_sync

BOTH = (1, 2)


def in_sync(options=0, **inputs):
    stage, desk = stage_of(BOTH, **inputs), Desk(1, BOTH, sync=7, options=options)
    stage.send(*desk.frame(RED), desk.sync())
    return stage, desk


def test_nothing_is_held_until_a_sync_has_come():
    assert stage_of(BOTH).show(*Desk(1, BOTH, sync=7).frame(RED), ms=1) == [RED, RED]


def test_data_waits_for_its_sync_and_only_the_newest_shows():
    stage, desk = in_sync()
    assert stage.show(*desk.frame(GREEN), *desk.frame(BLUE), ms=500) == [RED, RED]
    assert stage.show(desk.sync(), ms=1) == [BLUE, BLUE]
    assert [GREEN, GREEN] not in stage.looks()


def test_a_new_universe_is_held_when_its_sync_is_already_running():
    stage, desk = stage_of(), Desk(1, sync=7)
    before = stage.show(desk.sync())
    assert stage.show(*desk.frame(RED)) == before
    assert stage.show(desk.sync()) == [RED]


def test_a_sync_for_another_address_releases_nothing():
    stage, desk = in_sync()
    assert stage.show(*desk.frame(BLUE), sacn_sync(8, 1)) == [RED, RED]


def test_a_sync_that_comes_twice_does_not_release_half_the_next_frame():
    stage, desk = in_sync()
    assert stage.show(desk.packet(1, BLUE), sacn_sync(7, 0)) == [RED, RED]


def test_data_with_sync_address_0_applies_at_once():
    stage, desk = in_sync()
    assert stage.show(*desk.frame(GREEN), *desk.frame(BLUE, sync=0), ms=1) == [BLUE, BLUE]


def test_the_sync_may_come_from_another_device():
    stage, desk = stage_of(BOTH), Desk(1, BOTH, sync=7)
    stage.show(*desk.frame(RED), sacn_sync(7, 0, cid=9))
    assert stage.show(*desk.frame(BLUE)) == [RED, RED]
    assert stage.show(sacn_sync(7, 1, cid=9)) == [BLUE, BLUE]


def test_a_backups_sync_does_not_release_half_a_frame_of_the_main():
    stage, main = in_sync()
    backup = Desk(2, BOTH, sync=7, priority=50)
    assert stage.show(main.packet(1, BLUE), *backup.frame(GREEN), backup.sync()) == [RED, RED]


@pytest.mark.parametrize(("options", "sync_loss"), [(FORCE_SYNC, "standard"), (0, "free")])
def test_when_sync_stops_data_runs_free_after_2500_ms(options, sync_loss, log):
    stage, desk = in_sync(options, sync_loss=sync_loss)
    assert keep_sending(stage, 2400, lambda: desk.frame(BLUE)) == [RED, RED]
    assert stage.show(ms=110) == [BLUE, BLUE]
    assert keep_sending(stage, 2000, lambda: desk.frame(GREEN)) == [GREEN, GREEN]
    assert "frozen" not in log.text


def test_without_force_sync_the_look_freezes_until_sync_returns_and_the_log_says_so(log):
    stage, desk = in_sync(on_loss="black")
    assert keep_sending(stage, 6000, lambda: desk.frame(BLUE)) == [RED, RED]
    assert log.text.count('frozen on universes 1-2. Restart its sync, or set sync_loss = "free"') == 1
    assert stage.show(desk.sync()) == [BLUE, BLUE]
