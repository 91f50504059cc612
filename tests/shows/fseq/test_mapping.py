from pathlib import Path

import pytest

from pixelbridge.shows.fseq.faults import BadShow
from pixelbridge.shows.fseq.mapping import ShowMap
from pixelbridge.shows.fseq.note import StoredRun, pack_note
from pixelbridge.shows.player.reels import ShowReel
from tests.support.fseq import make_fseq, read_fseq
from tests.support.patches import output, rig_of
from tests.support.shows import merged, record, show_of
from tests.support.stage import Stage

DIMMER = {"universe": 9, "address": 2}
SAMPLE = Path(__file__).with_name("recording-v1.fseq")  # Users keep such files for years. Never edit or remake it.


def played(data, rig, index=0):
    with show_of(data) as show:
        mapping = ShowMap(show, rig)
        slots = mapping.slots(show.frame(index))
    return {each: list(slots[512 * at :][:512].rstrip(b"\0")) for at, each in enumerate(mapping.universes)}


def strip(*universes, **keys):
    return rig_of(output(*({"universe": each, "pixels": 1, **keys} for each in universes)))


def test_a_short_show_is_padded_and_leaves_out_what_it_does_not_reach():
    assert played(make_fseq([bytes([1, 2, 3, 4])]), strip(5, 2, 7)) == {5: [1, 2, 3], 2: [4]}


def test_sparse_ranges_go_to_their_own_channels():
    data = make_fseq([bytes([1, 2, 3])], ranges=[(7, 2), (1, 1)])
    assert played(data, strip(1, 2, 3)) == {1: [0, 3], 3: [0, 1, 2]}
    assert played(data, strip(1, channel=100)) == {}


def test_a_foreign_show_plays_at_full_whatever_follows_its_pixels():
    segment = {"universe": 1, "pixels": 1, "dimmer": DIMMER}
    rig = rig_of(output(segment, chip="tm1903", current_ma=10, current_from={"universe": 1, "address": 5}))
    for frame in (bytes([1, 2, 3]), bytes([1, 2, 3, 0, 9, 9, 9, 9])):
        assert played(make_fseq([frame]), rig) == {1: [1, 2, 3, 0, 255, 255, 255], 9: [0, 255]}


def test_a_frame_reaches_the_strip_through_the_local_sender():
    stage = Stage(output({"universe": 1, "pixels": 1, "dimmer": DIMMER}, gamma=1))
    with show_of(make_fseq([bytes([10, 20, 30, 0])])) as show:
        stage.path.local.cue([(stage.now_ns, "a", 0, ShowReel(show, stage.rig).at(0)[0], None)], stage.now_ns)
    assert stage.show() == [(10, 20, 30)]


def test_a_recording_follows_its_universes_when_strips_are_added_and_reordered(tmp_path):
    record(tmp_path / "a", strip(1, 2, 3, dimmer=DIMMER), [merged(0, {1: [1], 2: [2], 3: [3], 9: [0, 77]})])
    data = (tmp_path / "a").read_bytes()
    assert played(data, strip(4, 2, 1, dimmer=DIMMER)) == {1: [1], 2: [2], 9: [0, 77]}
    assert played(data, strip(2, dimmer={"universe": 8, "address": 1})) == {2: [2], 8: [255]}


@pytest.mark.parametrize(
    ("channels", "ranges", "frame"),
    [
        ((1, 6), [], [1, 2, 3, 0, 0, 4, 5, 6]),
        ((1, 2), [], [1, 2, 3, 6, 4, 5]),
        ((90_001, 10_001), [(10_000, 3), (90_000, 3)], None),
        ((1, 900_000_000), [], None),
    ],
)
def test_a_recording_keeps_every_slot_whatever_the_channels(tmp_path, channels, ranges, frame):
    rig = rig_of(output(*({"universe": 1 + at, "pixels": 1, "channel": each} for at, each in enumerate(channels))))
    levels = {1: [1, 2, 3], 2: [4, 5, 6]}
    record(tmp_path / "a", rig, [merged(0, levels)])
    data = (tmp_path / "a").read_bytes()
    assert read_fseq(data).ranges == ranges
    assert frame is None or read_fseq(data).frames == [bytes(frame)]
    assert played(data, rig) == levels


def test_the_note_of_the_most_universes_is_small():
    assert len(pack_note(StoredRun(510 * each, 1 + each, 1, 510) for each in range(2048))) < 200


@pytest.mark.parametrize(
    ("note", "cause"),
    [
        (b"pixelbridge\2", "newer pixelbridge"),
        (b"pixelbridge\1oops", "note of universes"),
        (pack_note([StoredRun(2, 1, 1, 3)]), "note of universes"),
        (pack_note([StoredRun(0, 1, 511, 3)]), "note of universes"),
    ],
)
def test_a_bad_note_is_refused(note, cause):
    with pytest.raises(BadShow, match=cause):
        show_of(make_fseq([b"abc"], variables={b"pb": note}))


def test_the_first_format_of_recording_still_plays():
    for index in (0, 59):
        expected = {3: [index, 2, 3], 1: [4, 5, index + 1], 9: [0, 200]}
        assert played(SAMPLE.read_bytes(), strip(1, 2, 3, dimmer=DIMMER), index) == expected
