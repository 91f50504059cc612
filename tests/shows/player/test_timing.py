"""Frames on the show's clock, whatever the player's thread meets."""

from itertools import pairwise

import pytest

from pixelbridge.shows.files.store import ShowStore
from tests.support.building import numbered, put_show, time_of_day
from tests.support.fseq import make_fseq
from tests.support.patches import output
from tests.support.stage import MS


def change_times_ns(stage):
    return [two.time_ns for one, two in pairwise(stage.latches["strip"]) if one.pixels != two.pixels]


@pytest.mark.parametrize("kind", ["v1", "plain", "zstd", "zlib"])
def test_a_show_loops_with_no_seam_and_no_drift(building, tmp_path, kind):
    put_show(tmp_path, "long", numbered(7, 125, kind=kind))
    stage = building(default="long")
    stage.wait(9990)
    assert stage.firsts() == [(7, index % 125, 0) for index in range(400)]
    assert {two - one for one, two in pairwise(change_times_ns(stage))} == {25 * MS}
    assert (stage.player.underruns, stage.violations) == (0, [])


def test_a_stall_shorter_than_the_read_ahead_makes_no_frame_late(building, tmp_path):
    put_show(tmp_path, "long", numbered(7, 200))
    stage = building(default="long")
    stage.wait(500)
    stage.is_stalled = True
    stage.wait(1700)
    stage.is_stalled = False
    stage.wait(790)
    assert stage.firsts() == [(7, index, 0) for index in range(120)]
    assert {two - one for one, two in pairwise(change_times_ns(stage))} == {25 * MS}


def test_after_a_longer_stall_it_goes_on_from_where_its_clock_is(building, tmp_path):
    put_show(tmp_path, "long", numbered(7, 200))
    stage = building(default="long")
    stage.wait(100)
    stage.is_stalled = True
    assert 70 < stage.after(3900)[1] < 90
    stage.is_stalled = False
    assert (stage.after(10), stage.player.underruns) == ((7, 160, 0), 1)


def test_a_step_of_one_millisecond_keeps_its_tempo(building, tmp_path):
    put_show(tmp_path, "quick", numbered(7, 250, step_ms=1))
    stage = building(default="quick")
    assert stage.after(1100.9)[1] in (99, 100)
    assert stage.player.underruns == 0


def test_bridges_that_start_apart_are_in_step(building):
    early, late = building(default=["a", "b", "c"]), building(default=["a", "b", "c"], at="2027-01-01T12:00:01.330")
    early.wait(1330)
    assert [early.after(101) for _ in range(20)] == [late.after(101) for _ in range(20)]


def test_a_list_plays_in_turn_and_a_still_lasts_ten_seconds(building, tmp_path):
    put_show(tmp_path, "look", numbered(9, 1))
    stage = building(schedule=[{"show": ["a", "#010203", "look"], "from": "12:00"}])
    assert [stage.after(ms) for ms in (240, 20, 9980, 20, 9980, 20)] == [
        (1, 9, 0),
        *[(1, 2, 3)] * 2,
        *[(9, 0, 0)] * 2,
        (1, 0, 0),
    ]


@pytest.mark.parametrize("year", [1970, 2099])
def test_a_still_is_cued_once_in_any_year(building, year):
    stage = building(default="#010203", at=f"{year}-01-01T00:00:00")
    assert (stage.after(5000), stage.path.local.frames) == ((1, 2, 3), 1)


def test_an_entry_starts_at_its_hour_and_the_default_returns(building):
    stage = building(default="a", at="2027-01-01T17:59:59", schedule=[{"show": "b", "from": "18:00", "until": "18:01"}])
    assert [stage.after(990), stage.after(20)] == [(1, 9, 0), (2, 0, 0)]
    stage.playing.time = time_of_day("2027-01-01T18:00:59.100", stage.now_ns, steps=1)
    assert [stage.after(10), stage.after(900)] == [(2, 4, 0), (1, 0, 0)]


def test_the_default_plays_until_the_time_is_known(building):
    stage = building(default="a", known=False, schedule=[{"show": "b"}])
    assert stage.after(10)[0] == 1
    stage.playing.time = stage.playing.time._replace(known=True)
    assert stage.after(10)[0] == 2


def test_a_change_of_patch_keeps_the_place(building, tmp_path):
    put_show(tmp_path, "long", numbered(7, 200))
    stage = building(default="long", fade_s=1)
    stage.wait(510)
    stage.repatch(output(pixels=1, universe=5), playback={"default": "long", "timezone": "UTC"})
    stage.wait(480)
    assert stage.firsts() == [(7, index, 0) for index in range(40)]
    stage.repatch(output(pixels=1, universe=5))
    assert (stage.after(3000), stage.universes[5].local) == ((7, 39, 0), None)


def test_a_slow_change_of_patch_neither_delays_a_frame_nor_steps_back(building, tmp_path, monkeypatch):
    put_show(tmp_path, "long", numbered(7, 200))
    stage, open_show = building(default="long"), ShowStore.open

    def slowly(*arguments):
        stage.is_stalled = True
        stage.wait(600)
        stage.is_stalled = False
        return open_show(*arguments)

    stage.wait(510)
    monkeypatch.setattr(ShowStore, "open", slowly)
    stage.repatch(output(pixels=1), playback={"default": "long", "timezone": "UTC", "fade_s": 0})
    stage.player.step(stage.now_ns, stage.rig, stage.playing.time, 0)
    stage.wait(880)
    assert stage.firsts() == [(7, index, 0) for index in range(80)]
    assert {two - one for one, two in pairwise(change_times_ns(stage))} == {25 * MS}


def test_a_pattern_moves_and_a_stored_show_beats_it(building, tmp_path):
    stage = building(default="rainbow")
    stage.wait(400)
    assert len(stage.firsts()) >= 10
    put_show(tmp_path, "rainbow", make_fseq([b"\5\6\7"]))
    assert stage.after(1000) == (5, 6, 7)


def test_playing_leaves_the_folder_as_it_was(building, tmp_path):
    def marks():
        return {path: path.stat()[6:] for path in paths}

    paths = [tmp_path, *tmp_path.rglob("*")]
    before = marks()
    building(default=["a", "b"]).wait(2000)
    assert (marks(), sorted(tmp_path.rglob("*"))) == (before, sorted(paths[1:]))


def test_a_stall_is_counted_even_if_the_plan_changed_meanwhile(building):
    stage = building(default="a")
    stage.wait(100)
    stage.is_stalled = True
    stage.wait(3000)
    stage.player.director.call((), stage.now_ns)
    stage.is_stalled = False
    stage.wait(100)
    assert stage.player.underruns == 1
