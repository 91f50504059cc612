import random
from itertools import groupby

import pytest

from pixelbridge.shows.files.draft import Draft, ShowBusy
from pixelbridge.shows.files.recorder import Recorder, save_look
from pixelbridge.shows.fseq import writer
from pixelbridge.shows.fseq.faults import ShowError
from tests.support.fseq import make_fseq, read_fseq
from tests.support.packets import sacn
from tests.support.patches import output, rig_of
from tests.support.shows import MS, frames_of, merged, record, show_of
from tests.support.stage import Stage

RIG = rig_of(output(pixels=1))


def counting(times_ms):
    return [merged(time_ms, {1: count.to_bytes(3)}) for count, time_ms in enumerate(times_ms)]


def counts(path):
    return [int.from_bytes(frame) for frame in read_fseq(path.read_bytes()).frames]


def test_what_a_console_sends_is_recorded_by_channel_with_its_dimmer(tmp_path):
    stage = Stage(output({"universe": 2, "pixels": 1, "dimmer": {"universe": 2, "address": 9}}))
    log = stage.path.start_log(stage.now_ns)
    recorder = Recorder(Draft(tmp_path / "a"), stage.rig, stage.now_ns, at_change=True)
    stage.wait(200)
    for level in range(1, 50):
        stage.show(sacn(2, bytes([level, 2, 3, 0, 0, 0, 0, 0, 128]), level))
        recorder.add(log.take(), stage.now_ns)
    assert recorder.finish(stage.now_ns).state == "finished"
    show = read_fseq((tmp_path / "a").read_bytes())
    assert show.frames == [bytes([level, 2, 3, 128]) for level in range(1, 50)]
    assert show.step_ms == 25 and show.is_ended


@pytest.mark.parametrize("jitter_ms", [3, 13, 40])
def test_jitter_loses_no_frame(tmp_path, jitter_ms):
    chance = random.Random(1)
    times_ms = sorted(100 + 25 * count + chance.uniform(-jitter_ms, jitter_ms) for count in range(800))
    assert record(tmp_path / "a", RIG, counting(times_ms)).merged == 0
    assert [count for count, _ in groupby(counts(tmp_path / "a"))] == list(range(800))
    assert len(counts(tmp_path / "a")) <= 804


@pytest.mark.parametrize("rate_hz", [10, 44, 100])
def test_other_rates_keep_their_tempo_and_their_last_frame(tmp_path, rate_hz):
    record(tmp_path / "a", RIG, counting(1000 * count / rate_hz for count in range(10 * rate_hz + 1)))
    assert 401 <= len(counts(tmp_path / "a")) <= 405
    assert counts(tmp_path / "a")[-1] == 10 * rate_hz


def test_it_can_wait_for_a_change(tmp_path):
    frames = [merged(25 * step, {1: [0, 0, level]}) for step, level in enumerate([7] * 20 + [8, 9])]
    record(tmp_path / "a", RIG, frames, at_change=True)
    assert counts(tmp_path / "a") == [8, 9]
    assert "nothing changed" in record(tmp_path / "b", RIG, frames[:20], at_change=True).problem
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


def test_a_look_is_one_frame_and_an_unheard_current_is_the_patchs(store):
    rig = rig_of(output(pixels=1, chip="tm1903", current_ma=10, current_from={"universe": 9, "address": 1}))
    save_look(store.draft("warm"), rig, merged(5, {1: [1, 2, 3], 9: []}, unheard=[9]))
    assert read_fseq((store.folder / "warm.fseq").read_bytes()).frames == [bytes([1, 2, 3, 255, 255, 255])]
    assert store.info("warm").kind == "look"


def test_a_change_of_patch_moves_no_universe(tmp_path):
    rig = rig_of(output({"universe": 2, "pixels": 1}, {"universe": 3, "pixels": 1}))
    progress = record(tmp_path / "a", rig, [merged(0, {2: [2], 3: [3]}), merged(25, {1: [9], 2: [4]})])
    assert read_fseq((tmp_path / "a").read_bytes()).frames == [b"\2\0\0\3\0\0", b"\4\0\0\3\0\0"]
    assert "universes changed" in progress.notes[0]


class Card:
    """Notes each file that a power cut could leave: what was synced, with or without each later write."""

    def __init__(self):
        self.data, self.safe, self.leftovers = b"", b"", []

    def write_at(self, data, offset):
        self.data, alone = (
            old[:offset].ljust(offset, b"\0") + data + old[offset + len(data) :] for old in (self.data, self.safe)
        )
        if any(self.safe[14:18]):
            self.leftovers += [self.data, alone]

    def sync(self):
        self.safe = self.data


def test_a_power_cut_at_any_write_leaves_a_show_that_plays(monkeypatch):
    monkeypatch.setattr(writer, "_BLOCKS_OF_ONE_LENGTH", 2)
    card, frames = Card(), [random.Random(index).randbytes(9) for index in range(400)]
    out = writer.Writer(card, 9, 25, (), {})
    for count, frame in enumerate(frames, 1):
        out.add(frame)
        if count % 50 == 0:
            out.commit()
            assert read_fseq(card.safe).frames == frames[:count]
    assert len(card.leftovers) > 20
    for data in card.leftovers:
        with show_of(data) as show:
            show.check()
            assert frames_of(show) == frames[: show.header.frames] == read_fseq(data).frames


def test_a_running_recording_is_safe_and_spares_the_older_show(store):
    store.folder.mkdir()
    (store.folder / "a.fseq").write_bytes(older := make_fseq([b"old"]))
    recorder = Recorder(store.draft("a"), RIG, 0)
    recorder.add(counting([0]), 0)
    for now_ms in range(500, 6000, 500):
        recorder.add([], now_ms * MS)
        if now_ms >= 1500:
            assert now_ms - 25 * len(counts(store.folder / "a (unfinished).fseq")) < 1500
    assert (store.folder / "a.fseq").read_bytes() == older
    for change in (store.delete, store.draft):
        with pytest.raises(ShowBusy):
            change("a (unfinished)")
    assert recorder.finish(6000 * MS).name == "a"
    assert [(each.name, each.kind, each.seconds) for each in store.listing()] == [("a", "recording", 6)]


def test_it_stops_short_of_filling_the_card(store, small_card):
    recorder = Recorder(store.draft("a"), rig_of(output(pixels=170)), 0)
    frames = [random.Random(index).randbytes(510) for index in range(500)]
    going = [recorder.add([merged(25 * at, {1: frame})], 25 * at * MS) for at, frame in enumerate(frames)]
    progress, data = recorder.finish(0), (store.folder / "a.fseq").read_bytes()
    assert not going[-1] and progress.state == "stopped" and "nearly full" in progress.problem
    assert 100_000 < len(data) <= 180_000
    assert read_fseq(data).frames == frames[: progress.frames] and read_fseq(data).is_ended


def test_a_day_and_a_half_fits_the_block_table(tmp_path):
    with Draft(tmp_path / "a") as draft:
        out = writer.Writer(draft, 1, 250, (), {})
        with pytest.raises(ShowError, match="as long as"):
            while True:
                out.add(b"x")
        out.finish()
        draft.keep()
    show = read_fseq((tmp_path / "a").read_bytes())
    assert show.blocks == 4095 and len(show.frames) == out.frames > 36 * 3600 * 4
