"""Calls, the trigger and FPP against the timetable, and shows that fail."""

import struct

import pytest

from pixelbridge.rig.playback import playlist_of
from tests.support.building import numbered, put_show
from tests.support.fseq import make_fseq
from tests.support.packets import artdmx, artpoll, fpp_sync, sacn


def test_the_trigger_picks_a_show_from_its_start(building):
    stage = building(default="a", trigger={"universe": 9, "address": 2}, trigger_shows=["b", "c"])
    stage.wait(110)
    shown = [stage.show(sacn(9, [7, level], turn), ms=40)[0] for turn, level in enumerate([1, 1, 2, 0, 3, 1])]
    assert [mark for mark, _, _ in shown] == [2, 2, 3, 1, 1, 2]
    assert (shown[0][1], shown[1][1], shown[2][1]) == (1, 3, 1)
    assert stage.after(2600)[0] == 1  # its sender is lost


def test_the_later_of_call_and_trigger_wins(building):
    stage = building(default="a", trigger={"universe": 9}, trigger_shows=["b", "#090909"])
    assert stage.show(artdmx(9, [1, 0]), ms=50)[0][0] == 2
    stage.player.director.call(playlist_of(["c"]), stage.now_ns)
    assert stage.show(artdmx(9, [1, 0]), ms=50)[0][0] == 3
    assert stage.show(artdmx(9, [2, 0]), ms=50)[0][0] == 9


def test_a_call_can_play_once(building):
    stage = building(default="#090909")
    stage.wait(100)
    stage.player.director.call(playlist_of(["a", "b"]), stage.now_ns, once=True)
    stage.wait(2000)
    assert stage.firsts() == [(9, 9, 9), *((mark, index, 0) for mark in (1, 2) for index in range(10)), (9, 9, 9)]


def test_a_call_that_has_played_once_is_over_whatever_becomes_of_its_file(building, tmp_path):
    stage = building(default="#090909")
    stage.player.director.call(playlist_of(["a"]), stage.now_ns, once=True)
    assert (stage.after(100)[0], stage.after(400)[0]) == (1, 9)
    put_show(tmp_path, "a", numbered(8, 4000))
    assert stage.after(2000)[0] == 9
    (tmp_path / "shows/a.fseq").unlink()
    assert (stage.after(2000)[0], stage.turn.problems) == (9, ())


def test_a_missing_show_is_reported_and_the_default_plays_until_it_comes(building, tmp_path, caplog):
    stage = building(default="a", schedule=[{"show": "gala"}])
    assert stage.after(40_000)[0] == 1
    assert stage.turn.problems == ('There is no show called "gala". Upload or record it first.',)
    assert caplog.text.count("gala") == 1
    put_show(tmp_path, "gala", numbered(8))
    assert (stage.after(1010)[0], stage.turn.problems) == (8, ())
    (tmp_path / "shows/gala.fseq").unlink()
    assert stage.after(1010)[0] == 1


def test_a_show_that_fails_half_way_gives_way_with_no_black_frame(building, tmp_path):
    data = bytearray(numbered(8, 200, per_block=100))
    data[struct.unpack_from("<H", data, 4)[0] + struct.unpack_from("<I", data, 36)[0]] ^= 0xFF
    put_show(tmp_path, "gala", data)
    stage = building(default="#090909", schedule=[{"show": "gala", "from": "12:00"}])
    stage.wait(12_000)
    assert stage.firsts() == [*((8, index, 0) for index in range(100)), (9, 9, 9)]
    assert '"gala" cannot play. The show is damaged' in stage.turn.problems[0]


def test_a_list_goes_on_without_what_cannot_play(building, tmp_path):
    put_show(tmp_path, "elsewhere", make_fseq([b"abc"], ranges=[(9000, 3)]))
    stage = building(default=["a", "gone", "elsewhere", "b"])
    stage.wait(490)
    assert [mark for mark, _, _ in stage.firsts()] == [1] * 10 + [2] * 10
    assert len(stage.turn.problems) == 2


def test_a_building_with_no_console_has_no_diagnosis(building):
    stage = building(default="a")
    for turn in range(12):  # another rig's console shares the network
        stage.show(artpoll(), sacn(40, b"abc", turn), sacn(41, b"abc", turn), ms=1000)
    assert stage.replay.diagnosis.findings == []


def hear(stage, *packet):
    stage.playing.hear(fpp_sync(*packet), "10.0.0.9", stage.now_ns)


def test_an_fpp_player_is_joined_followed_and_left(building, tmp_path):
    put_show(tmp_path, "gala", numbered(8, 200))
    stage = building(default="#090909", follow_fpp=True)
    stage.wait(100)
    for frame in range(40, 120, 10):
        hear(stage, 2, "gala.fseq", frame, frame * 0.025 + 0.0001)
        stage.wait(250)
    hear(stage, 1, "gala.fseq")
    stage.wait(100)
    assert stage.firsts()[:81] == [(9, 9, 9), *((8, index, 0) for index in range(40, 120))]
    assert stage.pixels() == [(9, 9, 9)]


def test_past_the_end_of_our_copy_the_last_frame_holds_until_the_player_is_lost(building):
    stage = building(default="#090909", follow_fpp=True)
    hear(stage, 0, "a.fseq")
    assert [stage.after(4900), stage.after(300)] == [(1, 9, 0), (9, 9, 9)]


@pytest.mark.parametrize("name", ["white", "white.fseq", "#ffffff", "../shows/a.fseq"])
def test_a_name_from_the_network_means_a_stored_show_or_nothing(building, name):
    stage = building(default="#090909", follow_fpp=True)
    hear(stage, 0, name)
    assert stage.after(100) == (9, 9, 9)
