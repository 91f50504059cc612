"""The captures of tests/captures/faults, with the results that its README gives."""

import logging

import pytest

from pixelbridge.virtual.capture import read_capture
from tests.bridge.scene import BLACK, BLUE, CAPTURES, GREEN, RED, play_capture, stage_from
from tests.support.process import pixelbridge
from tests.support.stage import MS

FAULTS = CAPTURES / "faults"


@pytest.fixture
def played(log):
    """Plays a capture, which must bring no warning. Its time 0 is the stage's `began_ns`."""

    def play(name):
        stage = stage_from((FAULTS / f"{name}.toml").read_text())
        stage.began_ns = play_capture(stage, f"faults/{name}")
        stage.replay.review()
        assert [record.getMessage() for record in log.records if record.levelno >= logging.WARNING] == []
        assert (stage.counters.malformed, stage.counters.late, stage.counters.lost) == (0, 0, 0)
        return stage

    return play


@pytest.mark.parametrize(
    ("name", "look"),
    [("ddp-destination", [RED]), ("released-slots", [RED]), ("art-ext", [RED]), ("same-cid", [RED])],
)
def test_the_strip_is_red_throughout(played, name, look):
    assert played(name).looks("a") == [[BLACK], look]


def test_two_machines_with_one_cid_are_both_listed(played):
    assert [(each.priority, each.shown) for each in played("same-cid").universes[1].sources] == [
        (150, True),
        (100, False),
    ]


def test_a_shared_counter_plays_its_cue(played):
    stage = played("shared-counter")
    assert stage.looks("a") == [[BLACK], [RED], [BLUE]]
    blue_ns = next(latch.time_ns for latch in stage.latches["a"] if latch.pixels == [BLUE])
    assert 880 <= (blue_ns - stage.began_ns) / MS <= 881


def test_a_shared_counter_is_not_blamed_on_the_cable(played):
    assert played("shared-counter-log").pixels("a")[0] == (109,) * 3


def test_a_fixed_sequence_number_shows_every_frame_and_is_named(played, log):
    assert played("fixed-sequence").looks("a") == [[(level,) * 3] for level in range(161)]
    assert log.text.count("same sequence number") == 1
    assert "timed out" not in log.text


@pytest.mark.parametrize(("name", "frames"), [("paced", 62), ("ddp-push-always", 10)])
def test_from_half_a_second_on_every_frame_is_one_grey(played, name, frames):
    stage = played(name)
    looks = stage.looks("a", stage.began_ns + 500 * MS)
    assert [len(set(look)) for look in looks] == [1] * frames


def test_a_dimmer_that_never_moves_keeps_no_frame_waiting(played):
    stage = played("still-dimmer")
    whole = [each.time_ns for each in read_capture(FAULTS / "still-dimmer.pcap") if each.payload[114] == 2]
    assert len(whole) == 30
    assert all(stage.starts_ns(stage.began_ns + each)[0] - stage.began_ns - each <= 2 * MS for each in whole)


def test_a_short_override_takes_only_its_own_slots(played):
    assert played("short-override").looks("a")[1:] == [[GREEN] * 3, [RED, GREEN, GREEN]]


def test_replay_names_the_channel_that_ddp_starts_at_and_the_mend():
    result = pixelbridge("replay", FAULTS / "ddp-offset.toml", FAULTS / "ddp-offset.pcap")
    assert result.stderr.count("sends channels 4501-4509, which miss the pixels") == 1
    assert "Set channel = 4501 on the first segment" in result.stderr
