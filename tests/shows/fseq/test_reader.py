import hashlib
import json
import random
import tracemalloc

import pytest
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st

from pixelbridge.shows.fseq.faults import BadShow
from pixelbridge.shows.fseq.reader import Show
from tests.fuzz.shows import seeds, try_show
from tests.support.fseq import make_fseq
from tests.support.needs import need_shared
from tests.support.shows import frames_of, show_of

FRAMES = [random.Random(index).randbytes(31) for index in range(10)]
KINDS = ["v1", "plain", "zstd", "zlib"]


def test_real_shows_give_the_hashes_of_fpps_reader():
    folders = sorted(need_shared("files/fseq").iterdir())
    assert folders
    for folder in folders:
        expected, digest = json.loads((folder / "expected.json").read_text()), hashlib.sha256()
        with Show.open(folder / "show.fseq") as show:
            show.check()
            for stored in frames_of(show):
                full = bytearray(expected["full_frame_bytes"])
                for each in show.header.ranges:
                    full[each.start : each.stop], stored = stored[: len(each)], stored[len(each) :]
                digest.update(full)
        assert digest.hexdigest() == expected["all_full_frames_sha256"], folder.name
        assert (show.header.version, show.header.step_ms) == (expected["version"], expected["step_ms"])


@pytest.mark.parametrize("kind", KINDS)
@settings(derandomize=True, deadline=None, max_examples=40)
@given(width=st.sampled_from([1, 7, 70_000]), per_block=st.integers(1, 12), order=st.lists(st.integers(0, 9)))
def test_frames_come_in_any_order(kind, width, per_block, order):
    frames = [random.Random(index).randbytes(width) if index % 3 else bytes(width) for index in range(10)]
    with show_of(make_fseq(frames, kind, per_block=per_block) + b"after the frames") as show:
        assert [show.frame(index) for index in order] == [frames[index] for index in order]
        show.check()


def test_a_block_may_be_several_streams_and_a_table_may_be_empty():
    data = make_fseq(FRAMES, per_block=10, pack=lambda raw: zstandard.compress(raw[:50]) + zstandard.compress(raw[50:]))
    for each in (data, data[:32] + bytes(8) + data[40:]):
        with show_of(each) as show:
            assert frames_of(show) == FRAMES


@pytest.mark.parametrize("kind", ["zstd", "zlib"])
def test_a_huge_block_is_not_held(kind):
    data = make_fseq([bytes(10_000)] * 2000, kind, per_block=2000)
    show_of(data).close()
    tracemalloc.start()
    with show_of(data) as show:
        show.check()
        assert show.frame(1999) == bytes(10_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000


@pytest.mark.parametrize("kind", KINDS)
def test_a_show_cut_anywhere_is_refused(kind):
    data = make_fseq(FRAMES, kind)
    for size in range(4, len(data)):
        with pytest.raises(BadShow, match="cut short"):
            show_of(data[:size])


@pytest.mark.parametrize(
    ("at", "change", "cause"),
    [
        (0, b"ESEQ", "an effect"),
        (0, b"PK", "not an FSEQ"),
        (4, b"\x21\0", "inside a header"),
        (7, b"\3", "version 3"),
        (10, b"\xff" * 4, "the limit is 8388608"),
        (10, bytes(4), "no channels"),
        (10, b"\x20", "sparse ranges hold 31"),
        (14, bytes(4), "no frames"),
        (14, b"\xff" * 4, "too few frames"),
        (18, b"\0", "step is 0"),
        (20, b"\7", "compression type 7"),
        (32, b"\1", "begins at frame 1"),
        (40, b"\x08", "out of order"),
        (120, b"oops", "frames 0 to 2 cannot be unpacked"),
    ],
)
def test_damage_is_named(at, change, cause):
    data = make_fseq(FRAMES, ranges=[(5, 31)])
    with pytest.raises(BadShow, match=cause), show_of(data[:at] + change + data[at + len(change) :]) as show:
        show.check()


def test_a_block_cannot_ask_for_a_huge_window():
    # A zstd frame with a window of 1 GiB, and one raw block.
    data = make_fseq([b"a"], pack=lambda raw: b"\x28\xb5\x2f\xfd\0\xa0\x09\0\0" + raw)
    with pytest.raises(BadShow, match="over 32 MiB"), show_of(data) as show:
        show.frame(0)


def test_frames_after_a_damaged_block_can_still_be_read():
    data = make_fseq(FRAMES)
    with show_of(data[:72] + b"oops" + data[76:]) as show:
        with pytest.raises(BadShow):
            show.frame(0)
        assert show.frame(3) == FRAMES[3]


def test_a_mangled_show_plays_whole_or_is_refused():
    chance, outcomes = random.Random(1), set()
    for seed in seeds():
        for _ in range(300):
            data = bytearray(seed)
            for _ in range(chance.randint(1, 3)):
                data[chance.randrange(len(data))] = chance.choice([0, 1, 255, chance.randrange(256)])
            outcomes.add(try_show(bytes(data)))
    assert outcomes == {True, False}
