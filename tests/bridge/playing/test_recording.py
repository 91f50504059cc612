"""What a recording holds while the bridge plays, and while its patch changes."""

import pytest

from pixelbridge.bridge.playing.replayed import ReplayedRecorder
from pixelbridge.shows.files.draft import Draft
from tests.support.building import Building
from tests.support.fseq import read_fseq
from tests.support.packets import artdmx, sacn
from tests.support.patches import output


def test_it_holds_the_console_and_neither_our_playback_nor_its_fade(tmp_path):
    strip = output({"universe": 1, "pixels": 1}, {"universe": 2, "pixels": 1})
    stage = Building(tmp_path, strip, default="rainbow", fade_s=1)
    recorder = ReplayedRecorder(stage.replay, Draft(tmp_path / "out.fseq"))
    stage.wait(500)
    for index in range(60):
        stage.show(sacn(1, [index, 1, 2], index))
        if index == 30:
            stage.repatch(strip, playback={"default": "white", "priority": 200})
    recorder.finish(stage.now_ns)
    frames = read_fseq((tmp_path / "out.fseq").read_bytes()).frames
    assert frames == [bytes([index, 1, 2, 0, 0, 0]) for index in range(60)]


def test_a_current_slot_is_at_full_until_the_very_frame_that_first_sends_it(tmp_path):
    stage = Building(tmp_path, output(pixels=1, chip="tm1903", current_from={"universe": 2, "address": 1}))
    recorder = ReplayedRecorder(stage.replay, Draft(tmp_path / "out.fseq"))
    for index in range(10):
        stage.show(*[sacn(2, [9, 9, 9], index)] * (index >= 5), sacn(1, [index, 0, 0], index))
    recorder.finish(stage.now_ns)
    frames = read_fseq((tmp_path / "out.fseq").read_bytes()).frames
    assert [frame[3] for frame in frames[:10]] == [255] * 5 + [9] * 5


def test_the_logs_times_never_fall(tmp_path):
    stage = Building(tmp_path, output(pixels=1))
    log = stage.path.start_log(0)
    stage.wait(100)
    stage.show(sacn(1, b"abc", 1))
    stage.path.local.commit({1: b"xyz"}, 0, name="late", priority=200)
    stage.replay.now_ns = 0
    stage.show(sacn(1, b"def", 2))
    first, second = log.take()
    assert first.time_ns <= second.time_ns


@pytest.mark.parametrize("universe", [9, 5], ids=["trigger", "dimmer"])
def test_a_wall_panel_that_stands_still_costs_the_console_no_frame(tmp_path, universe):
    strip = output({"universe": 1, "pixels": 1, "dimmer": {"universe": 5, "address": 1}})
    stage = Building(tmp_path, strip, trigger={"universe": 9}, trigger_shows=["red"])
    recorder = ReplayedRecorder(stage.replay, Draft(tmp_path / "out.fseq"))
    for index in range(100):
        stage.show(sacn(1, [index, 1, 2], index), ms=12)
        stage.show(*[artdmx(universe, [200, 0])] * (index % 4 != 3), ms=13)
    merged = recorder.finish(stage.now_ns).merged
    reds = [frame[0] for frame in read_fseq((tmp_path / "out.fseq").read_bytes()).frames]
    assert merged == 0 and reds[reds.index(3) :][:97] == list(range(3, 100)) and len(reds) <= 103


def test_the_trigger_alone_is_no_console_to_record(tmp_path):
    stage = Building(tmp_path, output(pixels=1), trigger={"universe": 9}, trigger_shows=["red"])
    recorder = ReplayedRecorder(stage.replay, Draft(tmp_path / "out.fseq"))
    for index in range(10):
        stage.show(sacn(9, [1], index))
    assert "no console was heard" in recorder.finish(stage.now_ns).problem


def test_a_change_of_universes_puts_no_stutter_in_the_recording(tmp_path):
    stage = Building(tmp_path, output(pixels=1))
    recorder = ReplayedRecorder(stage.replay, Draft(tmp_path / "out.fseq"))
    for index in range(40):
        stage.show(sacn(1, [index, 1, 2], index))
        if index == 20:
            stage.repatch(output({"universe": 1, "pixels": 1}, {"universe": 2, "pixels": 1}))
    recorder.finish(stage.now_ns)
    assert [frame[0] for frame in read_fseq((tmp_path / "out.fseq").read_bytes()).frames] == list(range(40))
